"""Scheduling: in which order, and when, jobs are done."""
