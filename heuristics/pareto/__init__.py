"""Several goals: the archive of a search, and the indicators of a front."""
