"""Adapters and reference answers that several test modules share."""
