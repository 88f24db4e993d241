"""Processing times in the form in which they add up fastest, and exactly."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.decimals import grid_of
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only


def as_ticks(times: Array) -> tuple[Array, int]:
    """The times as integers and the ticks to a unit; or if there is no such grid, as they are."""
    grid = grid_of([times])
    if not grid or grid * times.sum() >= 2**52:
        return read_only(np.array(times, float)), 1
    return read_only(np.rint(times * grid).astype(np.int64)), grid


def safely_below(bound: float, is_whole: bool) -> float:
    """A bound without its rounding error, and raised to a whole number if all values are."""
    safe = float(bound) * (1 - 1e-13)
    return max(math.ceil(safe) if is_whole else safe, 0)


@inlined
def lateness(end: float, due: float) -> float:
    """The time past due. A job is not late just because 1.4 + 2.3 is a hair above 3.7."""
    return end - due if end - due > 1e-14 * end else 0.0
