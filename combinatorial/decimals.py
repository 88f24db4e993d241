"""Costs with a few decimals, whose sums can be kept exact."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from heuristics.support.arrays import Array


def grid_of(parts: Sequence[Array]) -> int:
    """A power of ten, up to a million, that makes every number whole; or 0 if none does."""
    for grid in 10 ** np.arange(7):
        scaled = (grid * part for part in parts)
        if all((abs(part - np.rint(part)) <= 4e-16 * abs(part)).all() for part in scaled):
            return int(grid)
    return 0
