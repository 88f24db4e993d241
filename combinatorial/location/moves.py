"""Exchanges with a site nearby, which tend to pay, and moves that spare the sites under a rule."""

from __future__ import annotations

from combinatorial.location.costs import NONE
from combinatorial.location.cover import Cover
from heuristics.model.spaces.binary import Flip
from heuristics.model.spaces.reordering import Swap
from heuristics.model.spaces.subset import Replace
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array


class AllowedReplace(Replace):
    """`replace(i, item)`, unless x[i] is required or `item` forbidden."""

    @inlined
    def pick(self, x: Array, index: int, cache: Cover) -> tuple[int, int] | None:  # type: ignore[override]
        item, i = divmod(index, len(x))
        return None if cache.slot[item] != NONE or cache.is_barred(x[i], item) else (i, item)


class AllowedFlip(Flip):
    """`flip(i)`, unless that closes a required site or opens a forbidden one."""

    def __init__(self, locks: Array) -> None:
        self.size, self.locks = len(locks), locks

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int] | None:
        return None if self.locks[index] == 2 * x[index] - 1 else (index,)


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
