"""Goes through a neighbourhood in a scattered order, so that any stretch of it is a fair sample."""

import math

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled, inlined

LONGEST_SCAN = 1 << 22  # of a larger neighbourhood, this many failures in a row count as all


@compiled
def scatter(walk: Walk, size: int) -> tuple[int, int]:
    """A random first number, and a stride that reaches every number below `size` once."""
    number, stride = walk.budget.integer(size), 1 + walk.budget.integer(size)
    while math.gcd(stride, size) != 1:
        stride -= 1
    return number, stride


@inlined
def following(number: int, stride: int, size: int) -> int:
    return number + stride - size if number + stride >= size else number + stride


@inlined
def is_below(new: float, old: float) -> bool:
    """With a margin, which keeps rounding errors from sending tied moves round in a circle."""
    return new + 1e-12 * min(abs(new), 1e300) < old
