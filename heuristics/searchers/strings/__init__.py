"""Ruin and repair for solutions that consist of lists."""
