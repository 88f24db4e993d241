"""Orders."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import LONGEST, Move, Space, require_distinct, require_within
from heuristics.model.spaces.reordering import Reverse, Shift, Swap
from heuristics.support.arrays import Array, whole_number


@dataclass
class Permutation(Space):
    """The orders of 0 to n - 1. Moves: `swap(i, j)`, `shift(i, j)` and `reverse(i, j)`."""

    n: int

    def __post_init__(self) -> None:
        self.n = whole_number("Permutation's n", self.n, 1, LONGEST)

    def __hash__(self) -> int:
        return hash(self.n)

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.permutation(self.n)

    def moves(self) -> Sequence[Move]:
        return Swap(self.n), Shift(self.n), Reverse(self.n)

    def validate(self, x: Array) -> None:
        require_within(x, self.n, 0, self.n - 1)
        require_distinct(x)

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        if self.n > 20 or math.factorial(self.n) > most:
            return None
        return itertools.permutations(range(self.n))
