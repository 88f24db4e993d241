"""Runs a searcher on one core or several, and gathers what they find."""
