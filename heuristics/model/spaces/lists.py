"""Items dealt out to lists: routes, machines' queues, bins or teams."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from heuristics.model.spaces.base import (
    LONGEST,
    Move,
    Space,
    as_numbers,
    is_flat_array,
    require_distinct,
)
from heuristics.model.spaces.splices import EXCHANGE, GAP, RELOCATE, REVERSE, TAILS, Splicing
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError


@dataclass(unsafe_hash=True)
class Lists(Space):
    """`lists` arrays that hold each of 0 to `items` - 1 once, or at most once if `optional`.

    A list may be empty. Unless they are `ordered`, the order within a list must not matter.
    Moves relocate and exchange strings of items, reverse them, and exchange the tails of lists.
    """

    items: int
    lists: int
    _: KW_ONLY
    optional: bool = False
    ordered: bool = True

    def __post_init__(self) -> None:
        self.items = whole_number("Lists' items", self.items, 1, LONGEST)
        self.lists = whole_number("Lists' lists", self.lists, 1, LONGEST)
        for name in ("optional", "ordered"):
            if not isinstance(flag := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} must be True or False, not {flag!r:.40}")
            setattr(self, name, bool(flag))

    def sample(self, rng: np.random.Generator) -> list[Array]:
        x = np.append(np.arange(self.items), np.full(self.lists - 1, GAP))
        x = rng.permutation(x)
        if self.optional:
            x = x[(x == GAP) | (rng.random(len(x)) < rng.random())]
        return split(x)

    def moves(self) -> Sequence[Move]:
        kinds = [RELOCATE, EXCHANGE, *[REVERSE] * self.ordered, *[TAILS] * (self.lists > 1)]
        return [Splicing(kind, self._length, self.ordered) for kind in kinds]

    def validate(self, x: Sequence[Array]) -> None:
        self._flatten(x)

    def normalize(self, x: Sequence[Array]) -> Sequence[Array]:
        return x if self.ordered else [np.sort(own) for own in x]

    def list_all(self, most: int) -> Iterable[Any] | None:
        n, m = self.items, self.lists
        if n > 64:
            return None
        used = range(0 if self.optional else n, n + 1)
        ways = (math.comb(n, k) * (math.perm(k + m - 1, k) if self.ordered else m**k) for k in used)
        return self._all() if sum(ways) <= most else None

    def _all(self) -> Iterator[Any]:
        for homes in itertools.product(range(self.lists + self.optional), repeat=self.items):
            lists = [[i for i, home in enumerate(homes) if home == k] for k in range(self.lists)]
            yield from (
                itertools.product(*map(itertools.permutations, lists)) if self.ordered else [lists]
            )

    @property
    def _length(self) -> int:
        """Of the flat array, in which the items that are left out form one more list."""
        return self.items + self.lists - 1 + self.optional

    @property
    def _is_flat(self) -> bool:
        return False

    def _view(self, x: Array) -> list[Array]:
        return split(x)[: self.lists]

    def _plain(self, x: Array) -> list[list[int]]:
        return [own.tolist() for own in self._view(x)]

    def _flatten(self, values: Any) -> Array:
        if is_flat_array(values, self._length):
            if np.array_equal(
                np.sort(values), np.arange(self.items - self._length, self.items).clip(GAP)
            ):
                return values
            raise InputError(f"a solution is {self.lists} lists of items")
        lists = self._read(values)
        items = np.concatenate(lists)
        for item in items[(items < 0) | (items >= self.items)]:
            raise InputError(f"there is no item {item}: they are 0 to {self.items - 1}")
        require_distinct(items)
        absent = np.flatnonzero(np.bincount(items, minlength=self.items) == 0)
        if len(absent) and not self.optional:
            raise InputError(f"item {absent[0]} is in no list")
        ends = np.cumsum([len(own) for own in lists])[: self._length - self.items]
        return np.insert(np.append(items, absent), ends, GAP)

    def _read(self, values: Any) -> list[Array]:
        try:
            lists = [
                as_numbers(sorted(own) if isinstance(own, set) else own, False) for own in values
            ]
        except (TypeError, InputError):
            lists = []
        if not lists or isinstance(values, Mapping):
            raise InputError(
                f"a solution is {self.lists} lists of whole numbers, not {values!r:.60}"
            )
        if len(lists) != self.lists:
            raise InputError(f"a solution has {self.lists} lists, empty ones too, not {len(lists)}")
        return lists


def split(x: Array, separators: Any = GAP) -> list[Array]:
    """The stretches between the separators, empty ones too."""
    is_gap = x == GAP if separators is GAP else np.isin(x, separators)
    ends = [-1, *is_gap.nonzero()[0].tolist(), len(x)]
    return [x[before + 1 : after] for before, after in itertools.pairwise(ends)]
