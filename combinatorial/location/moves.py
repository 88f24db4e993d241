"""Exchanges of an open site for a closed one nearby, which are the ones that tend to pay."""

from __future__ import annotations

from combinatorial.location.costs import NONE
from combinatorial.location.cover import Cover
from heuristics.model.spaces.reordering import Swap
from heuristics.model.spaces.subset import Replace
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array


class NearReplace(Replace):
    """`replace(i, item)`, where x[i] serves the customers around `item`."""

    def __init__(self, sites: int) -> None:
        self.size = 2 * sites

    @inlined
    def pick(self, x: Array, index: int, cache: Cover) -> tuple[int, int] | None:  # type: ignore[override]
        closing, opening = cache.near_exchange(index)
        return None if closing == NONE else (cache.position[closing], opening)


class NearSwap(Swap):
    """`swap(i, j)` of a closed site and an open one that serves the customers around it."""

    def __init__(self, sites: int) -> None:
        self.size = 2 * sites

    @inlined
    def pick(self, x: Array, index: int, cache: Cover) -> tuple[int, int] | None:  # type: ignore[override]
        closing, opening = cache.near_exchange(index)
        return None if closing == NONE else (min(closing, opening), max(closing, opening))
