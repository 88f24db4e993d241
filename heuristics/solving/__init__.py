"""The course of a search: the trial, the workers, progress, and the final check."""
