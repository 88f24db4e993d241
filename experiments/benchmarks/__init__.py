"""Timings beside the peers. docs/benchmarks.md has the command and the method."""
