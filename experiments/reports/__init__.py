"""The report of a study: its scores, tests, plots and page."""
