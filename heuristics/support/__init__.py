"""Errors, arrays, files, markup, the registry, and reading text."""
