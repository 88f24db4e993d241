"""Choices of a fixed number of items."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import LONGEST, Move, Space, require_distinct, require_within
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, whole_number


@dataclass
class Subset(Space):
    """`size` different indices out of 0 to n - 1. Move: `replace(i, item)`.

    During a search the indices are in no order, so that a move changes one position only.
    """

    n: int
    size: int

    def __post_init__(self) -> None:
        self.n = whole_number("Subset's n", self.n, 1, LONGEST)
        self.size = whole_number("Subset's size", self.size, 0, self.n)

    def __hash__(self) -> int:
        return hash((self.n, self.size))

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.choice(self.n, self.size, replace=False)

    def moves(self) -> Sequence[Move]:
        return (Replace(self.n, self.size),)

    def validate(self, x: Array) -> None:
        require_within(x, self.size, 0, self.n - 1)
        require_distinct(x)

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        fewer = min(self.size, self.n - self.size)
        if fewer > 64 or math.comb(self.n, fewer) > most:
            return None
        return itertools.combinations(range(self.n), self.size)

    def normalize(self, x: Array) -> Array:
        return np.sort(x)


class Replace(Move):
    """`replace(i, item)`: set x[i] to an item that is not in x."""

    name = "replace"
    essential = True

    def __init__(self, n: int, size: int) -> None:
        self.size = n * size

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, int] | None:
        item = index // len(x)
        found = 0
        for k in range(len(x)):
            found += x[k] == item
        return None if found else (index - item * len(x), item)

    @inlined
    def apply(self, x: Array, i: int, item: int) -> None:
        x[i] = item
