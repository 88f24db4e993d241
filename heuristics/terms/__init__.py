"""An objective taken apart, and kept up to date move by move."""
