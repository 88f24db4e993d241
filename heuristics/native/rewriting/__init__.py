"""Rewrites a user's function as loops over numbers, which numba compiles quickly and well."""
