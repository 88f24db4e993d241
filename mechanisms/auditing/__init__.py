"""Audits: the search for a lie that pays, and for the worst ratio."""
