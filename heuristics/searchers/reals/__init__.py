"""Searchers for `Reals`, which work on vectors in a box and not on moves."""
