"""Vectors of yes or no."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import Move, require_within
from heuristics.model.spaces.grids import Grid
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only


@dataclass
class Binary(Grid):
    """n zeros and ones, or as many as a shape has: `Binary((nurses, days))`.

    Moves: `flip(i)` and `swap(i, j)`; `shift(i, j)` and `reverse(i, j)`, or with rows `blocks`.
    """

    n: Any

    def __post_init__(self) -> None:
        self.n = math.prod(self._take_shape("Binary's n", self.n))

    def __repr__(self) -> str:
        return f"{type(self).__qualname__}(n={self._shape or self.n})"

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and (self.n, self._shape) == (other.n, other._shape)

    def __hash__(self) -> int:
        return hash(self.n)

    def sample(self, rng: np.random.Generator) -> Array:
        return self._view(rng.integers(2, size=self.n))

    def moves(self) -> Sequence[Move]:
        low, high = (read_only(np.full(self.n, bound)) for bound in (0, 1))
        return Flip(self.n), *self._reorderings(low, high)

    def validate(self, x: Array) -> None:
        require_within(x, self.n, 0, 1)

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        return itertools.product((0, 1), repeat=self.n) if self.n < most.bit_length() else None


class Flip(Move):
    """`flip(i)`: set x[i] to 1 - x[i]."""

    name = "flip"
    essential = True

    def __init__(self, n: int) -> None:
        self.size = n

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int] | None:
        return (index,)

    @inlined
    def apply(self, x: Array, i: int) -> None:
        x[i] = 1 - x[i]
