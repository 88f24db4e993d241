"""Vectors of bounded real numbers.

A move's number serves as its random bits. Steps come in every size from the whole range down to
a billionth of it, so that no step size needs tuning.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from heuristics.arrays import Array, read_only
from heuristics.native.marks import compiled, inlined
from heuristics.spaces.base import LARGEST_SIZE, Move, Space, read_bounds, require_within

DECADES = 9
PRIME = 2**31 - 1  # of Park and Miller's generator, whose products fit in 64 bits


class Reals(Space):
    """Real numbers with low[i] <= x[i] <= high[i]. Move: `change(i, value)`, and steps of all."""

    continuous = True

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self.low, self.high = (read_only(bound.astype(float)) for bound in read_bounds(low, high))
        self.n = len(self.low)

    def __repr__(self) -> str:
        return f"Reals({self.low}, {self.high})"

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.uniform(self.low, self.high)

    def moves(self) -> Sequence[Move]:
        return Change(self.low, self.high), Drift(self.low, self.high)

    def validate(self, x: Array) -> None:
        require_within(x, self.n, self.low, self.high)

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        return [self.low] if (self.low == self.high).all() else None


@inlined
def step_size(index: int) -> float:
    """A share of the range, from a number's top 20 bits. Half of the shares exceed 0.5%."""
    level = (index >> 33) / 2**20
    return 10.0 ** (-DECADES * level * level)


class _Stepping(Move):
    size = LARGEST_SIZE

    def __init__(self, low: Array, high: Array) -> None:
        self.low, self.high = low, high

    @inlined
    def stepped(self, x: Array, i: int, share: float, bits: int) -> float:
        value = x[i] + (2 * bits / PRIME - 1) * share * (self.high[i] - self.low[i])
        return min(max(value, self.low[i]), self.high[i])


class Change(_Stepping):
    """`change(i, value)`: set x[i] to another value."""

    name = "change"
    essential = True

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, float] | None:
        i = index % len(x)
        value = self.stepped(x, i, step_size(index), (index & PRIME) * 48271 % PRIME)
        return None if value == x[i] else (i, value)

    @inlined
    def apply(self, x: Array, i: int, value: float) -> None:
        x[i] = value


class Drift(_Stepping):
    """A step of all variables at once, which can follow a valley or a constraint's edge."""

    name = "drift"

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int] | None:
        return (index,)

    @compiled
    def apply(self, x: Array, index: int) -> None:
        share, bits = step_size(index), index % (PRIME - 1) + 1
        for i in range(len(x)):
            bits = bits * 48271 % PRIME
            x[i] = self.stepped(x, i, share, bits)
