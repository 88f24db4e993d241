"""Vectors of bounded whole numbers."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import Move, require_within
from heuristics.model.spaces.grids import Grid, Shape
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError

MOST_CHOICES = 1024  # values that one change can reach; a wider range is covered evenly
LARGEST_BOUND = 2**60


class Integers(Grid):
    """Whole numbers with low[i] <= x[i] <= high[i].

    Moves: `change(i, value)` and `swap(i, j)`; `shift(i, j)` and `reverse(i, j)` too if all
    variables have the same bounds. With a `shape`, the bounds are stretched to it, and `blocks`
    takes the place of those two.
    """

    def __init__(self, low: ArrayLike, high: ArrayLike, *, shape: Shape | None = None) -> None:
        bounds = self._bounds(low, high, shape)
        for bound in bounds:
            wrong = (bound != np.rint(bound)) if bound.dtype.kind == "f" else False
            wrong |= abs(bound.astype(float)) > LARGEST_BOUND
            if np.any(wrong):
                raise InputError(
                    f"Integers' bounds must be whole numbers up to 2**60, not {bound[wrong][0]}"
                )
        self.low, self.high = (read_only(bound.astype(np.int64)) for bound in bounds)
        self.n = len(self.low)

    def __repr__(self) -> str:
        return f"Integers({self.low}, {self.high}{f', shape={self._shape}' * bool(self._shape)})"

    def sample(self, rng: np.random.Generator) -> Array:
        return self._view(rng.integers(self.low, self.high, endpoint=True))

    def moves(self) -> Sequence[Move]:
        steps = [Step(self.low, self.high)] if (self.high - self.low).max() > 4 else []
        return *steps, Change(self.low, self.high), *self._reorderings(self.low, self.high)

    def validate(self, x: Array) -> None:
        require_within(x, self.n, self.low, self.high)

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        counts = self.high - self.low + 1
        if np.count_nonzero(counts > 1) > 64 or math.prod(counts.tolist()) > most:
            return None
        return itertools.product(*map(range, self.low, self.high + 1))


class Change(Move):
    """`change(i, value)`: set x[i] to another value."""

    name = "change"
    essential = True

    def __init__(self, low: Array, high: Array) -> None:
        self.low, self.high = low, high
        self.size = len(low) * min(int((high - low).max()), MOST_CHOICES)

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, int] | None:
        choice, i = divmod(index, len(x))
        count = self.high[i] - self.low[i] + 1
        offset = (choice + 1) * ((count + MOST_CHOICES) // (MOST_CHOICES + 1))
        if offset >= count:
            return None
        value = x[i] + offset
        return i, value - count if value > self.high[i] else value

    @inlined
    def apply(self, x: Array, i: int, value: int) -> None:
        x[i] = value


class Step(Change):
    """A change by 1, 2, 4, ... up or down: the near values that an ordered variable needs."""

    def __init__(self, low: Array, high: Array) -> None:
        super().__init__(low, high)
        self.size = len(low) * 2 * int((high - low).max()).bit_length()

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, int] | None:
        choice, i = divmod(index, len(x))
        value = x[i] + (1 - 2 * (choice & 1)) * (1 << (choice >> 1))
        return (i, value) if self.low[i] <= value <= self.high[i] else None
