"""Vectors of yes or no."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import LONGEST, Move, Space, require_within
from heuristics.model.spaces.reordering import value_reorderings
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only, whole_number


@dataclass
class Binary(Space):
    """n zeros and ones. Moves: `flip(i)`, `swap(i, j)`, `shift(i, j)` and `reverse(i, j)`."""

    n: int

    def __post_init__(self) -> None:
        self.n = whole_number("Binary's n", self.n, 1, LONGEST)

    def __hash__(self) -> int:
        return hash(self.n)

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.integers(2, size=self.n)

    def moves(self) -> Sequence[Move]:
        low, high = (read_only(np.full(self.n, bound)) for bound in (0, 1))
        return Flip(self.n), *value_reorderings(low, high)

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
