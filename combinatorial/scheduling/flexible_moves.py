"""The moves of a shop with conditions, for the shared searchers."""

from __future__ import annotations

from typing import Any

import numpy as np

from combinatorial.scheduling.critical_moves import Carrier
from combinatorial.scheduling.flexible_graph import FlexibleGraph
from combinatorial.scheduling.workshop import Shop
from heuristics.model.spaces.base import Move
from heuristics.native.marks import compiled, inlined
from heuristics.support.arrays import Array, read_only

STRIDES = read_only(np.array([-1, -1, -1, 1, 1, -2, -2, 2, -3, 3, -5, 5, -9, 9, -20, 20]))


class Reinsert(Move):
    """`reinsert(i, j, op, option)`: an operation that holds up a costly end goes from i to j.

    It takes any of its options, and a place on that machine near the time at which it is ready.
    """

    name = "reinsert"

    def __init__(self, shop: Shop) -> None:
        self.shop, self.machine = shop, np.zeros(len(shop.job), np.int64)
        self.carrier = Carrier(shop.job, shop.first_of_job, shop.machines)
        self.widest = int(np.diff(shop.first_option).max())
        self.size = len(shop.job) * self.widest * len(STRIDES)

    @compiled
    def pick(self, x: Array, index: int, cache: FlexibleGraph) -> tuple[int, int, int, int] | None:
        op, option, slot = self._target(index, cache)
        left, right, i = cache.queue[slot - 1], cache.queue[slot], cache.position[op]
        if op == left or op == right:  # noqa: SIM109
            return None
        j = max(i, cache.position[left]) if left != cache.none else i
        return i, min(j, cache.position[right]), op, option - self.shop.first_option[op]

    @compiled
    def apply(self, x: Array, i: int, j: int, op: int, option: int) -> None:
        shop, n = self.shop, len(self.machine)
        if len(x) > n:
            x[n + op] = option
        if i != j:
            for k in range(n):
                self.machine[k] = shop.machine[
                    shop.first_option[k] + (x[n + k] if len(x) > n else 0)
                ]
            self.carrier.carry(x[:n], i, j, self.machine)

    @inlined
    def _target(self, index: int, cache: FlexibleGraph) -> tuple[int, int, int]:
        """An operation, an option, and the place in the queue before which it is to go."""
        shop, stride = self.shop, STRIDES[index % len(STRIDES)]
        op, choice = divmod(index // len(STRIDES), self.widest)
        op = cache.path[op % cache.length] if cache.length else op
        first = shop.first_option[op]
        option = first + choice % (shop.first_option[op + 1] - first)
        machine = shop.machine[option]
        if option == cache.option[op]:
            slot = cache.slot[op] + stride + (stride > 0)
        else:
            slot = cache.first_ending_after(machine, cache.end[op] - cache.time[op])
            slot += stride + (stride < 0)
        return op, option, min(max(slot, cache.front[machine]), cache.back[machine])


class Trade(Reinsert):
    """`trade(i, j, op, option, other, its_option)`: two operations take each other's places."""

    name = "trade"

    @compiled
    def pick(self, x: Array, index: int, cache: FlexibleGraph) -> Any:
        shop = self.shop
        op, option, slot = self._target(index, cache)
        other = cache.queue[slot]
        if other != cache.none and shop.job[other] != shop.job[op]:
            first, i, j = shop.first_option[other], cache.position[op], cache.position[other]
            for its in range(first, shop.first_option[other + 1]):
                if shop.machine[its] == shop.machine[cache.option[op]]:
                    return i, j, op, option - shop.first_option[op], other, its - first
        return None

    @compiled
    def apply(self, x: Array, i: int, j: int, op: int, option: int, other: int, its: int) -> None:  # type: ignore[override]
        n = len(self.machine)
        x[i], x[j] = x[j], x[i]
        if len(x) > n:
            x[n + op], x[n + other] = option, its
