"""Joins an adapter to a searcher, and keeps the limits. See docs/architecture.md."""
