"""Ordinary Python, form by form. Each takes the `Data` and six integers from 0 to 5."""
