"""Orders."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import LONGEST, Move, Space, require_distinct, require_within
from heuristics.model.spaces.reordering import Reverse, Shift, Swap, ValueSwap
from heuristics.support.arrays import Array, read_only, whole_number
from heuristics.support.errors import InputError


@dataclass
class Permutation(Space):
    """The orders of 0 to n - 1. Moves: `swap(i, j)`, `shift(i, j)` and `reverse(i, j)`.

    `repeats` says how often each element occurs: one count for all, or a count for each.
    """

    n: int
    repeats: Any = field(default=1, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        self.n = whole_number("Permutation's n", self.n, 1, LONGEST)
        given = vars(self).pop("repeats", 1)  # left out unless it matters, for a study's keys
        if not hasattr(given, "__iter__"):
            counts = np.full(self.n, whole_number("repeats", given, 1, LONGEST))
        elif (
            len(counts := np.array([whole_number("repeats", c, 0, LONGEST) for c in given]))
            != self.n
        ):
            raise InputError(f"repeats has {len(counts)} counts, but there are {self.n} elements")
        whole_number("The sum of the repeats", counts.sum(), 1, LONGEST)
        if (counts != 1).any():
            self.repeats = tuple(counts.tolist())

    def __repr__(self) -> str:
        return f"{type(self).__qualname__}(n={self.n}{f', repeats={self.repeats}' * self._repeats})"

    def __hash__(self) -> int:
        return hash(self.n)

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.permutation(self._elements())

    def moves(self) -> Sequence[Move]:
        length = len(self._elements())
        if not self._repeats:
            return Swap(length), Shift(length), Reverse(length)
        low, high = (read_only(np.full(length, bound)) for bound in (0, self.n - 1))
        return ValueSwap(low, high), Shift(length), Reverse(length)

    def validate(self, x: Array) -> None:
        require_within(x, sum(self.repeats) if self._repeats else self.n, 0, self.n - 1)
        if not self._repeats:
            return require_distinct(x)
        counts = np.bincount(x, minlength=self.n)
        for i in np.flatnonzero(counts != self.repeats):
            raise InputError(f"{i} occurs {counts[i]} times, not {self.repeats[i]}")
        return None

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        if len(elements := self._elements()) > 64:
            return None
        counts = np.bincount(elements).tolist()
        if math.factorial(len(elements)) // math.prod(map(math.factorial, counts)) > most:
            return None
        return _orders(counts) if self._repeats else itertools.permutations(range(self.n))

    @property
    def _repeats(self) -> bool:
        return isinstance(self.repeats, tuple)

    def _elements(self) -> Array:
        return np.repeat(np.arange(self.n), self.repeats if self._repeats else 1)


def _orders(counts: list[int]) -> Iterator[tuple[int, ...]]:
    if not any(counts):
        yield ()
    for first in np.flatnonzero(counts).tolist():
        rest = [count - (element == first) for element, count in enumerate(counts)]
        yield from ((first, *order) for order in _orders(rest))
