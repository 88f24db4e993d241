"""Studies: what is to be run, the processes that run it, and the store of the runs."""
