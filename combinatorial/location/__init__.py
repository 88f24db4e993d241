"""Facility location: which sites to open, so that customers are served cheaply."""
