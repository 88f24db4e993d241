"""Several goals: the archive of a search, and the front that comes of it."""
