"""Greedy insertion with blinks: the recreate of Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.engine.meter import Meter
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.searchers.lists import NOTHING, Lists
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import COST, VIOLATION
from heuristics.terms.pieces import Pieces

BLINK_RATE = 0.01
MOST_ASKED = 48  # places of a chain whose violation is asked, for one item
MOST_SCANNED = 100  # places that are priced at random, where there is no chain
CLOSE = 12  # and the nearest items, beside which all places are


class Repair:
    """Puts each absent item where it raises the score least."""

    def __init__(self, pieces: Pieces, lists: Any) -> None:
        self.lists: Lists = lists
        self.alone, self.links, self.backlinks, self.nearest = pieces.pairs
        self.bulk, self.is_monotone = pieces.bulk, pieces.is_monotone
        self.order_violates = pieces.order_violates
        self.is_ordered = pieces.order_costs or pieces.order_violates
        self.is_chain = pieces.is_chain
        n, count = len(pieces.cut.items), len(pieces.cut.separators) + 1
        self.is_local = self.is_chain and n > 4 * self.nearest.shape[1]
        self.scan_rate = MOST_SCANNED / n
        self.keys = np.zeros(n)
        self.turn = 0  # counts the insertions. A mark holds if it is of this turn.
        self.list_marks, self.item_marks = np.zeros((2, n + count), np.int64)
        # The lists that are open to an item. Each has its cheapest place yet untried, and a bound.
        self.open, self.cheapest = np.zeros((2, count), np.int64)
        self.bounds, self.rises = np.zeros(count), np.zeros((count, n + 1))
        self.best_list = self.best_place = 0
        self.best_score = self.best_cost = self.best_violation = 0.0

    @compiled
    def sort(self, absent: Array, count: int, budget: Meter) -> None:
        """At random, the bulky first, the far first or the close first, as 4 to 4 to 2 to 1."""
        rule = budget.integer(11 if count < len(absent) else 8)  # by distance, all would tangle
        for index in range(count):
            item, key = absent[index], budget.random()
            if rule >= 4:
                size = self.bulk[item] if rule < 8 else self.alone[item]
                key = (size if rule == 10 else -size) + 1e-9 * key
            while index > 0 and self.keys[index - 1] > key:
                self.keys[index], absent[index] = self.keys[index - 1], absent[index - 1]
                index -= 1
            self.keys[index], absent[index] = key, item

    @compiled
    def insert(self, item: int, budget: Meter) -> None:
        lists, count = self.lists, self._open_lists(item)
        self.best_list = NOTHING
        while self.best_list == NOTHING:  # or it has blinked at every place
            self.best_score = math.inf
            if self.is_chain:
                self._try_cheapest(item, count, budget)
            else:
                self._scan(item, count, budget)
        k = self.best_list
        lists.touch(k)
        lists.insert(k, self.best_place, item)
        lists.costs[k], lists.violations[k] = self.best_cost, self.best_violation

    @compiled
    def _open_lists(self, item: int) -> int:
        """One empty list, and all others or those nearby. Ties go to the first, as in first fit."""
        lists, count, has_empty = self.lists, 0, False
        self.turn += 1
        if self.is_local:
            for rank in range(self.nearest.shape[1]):
                self.list_marks[lists.home[self.nearest[item, rank]]] = self.turn
        for k in range(lists.count):
            if lists.lengths[k] == 0:
                is_open, has_empty = not has_empty, True
            else:
                is_open = (
                    not self.is_local or self.list_marks[k] == self.turn or lists.is_touched[k]
                )
            self.open[count] = k
            count += is_open
        return count

    @compiled
    def _try_cheapest(self, item: int, count: int, budget: Meter) -> None:
        """Try places by their rise in cost, until none that is left can win."""
        for index in range(count):
            self._price_places(self.open[index], item)
            self._advance(index)
        for _ in range(MOST_ASKED):
            index = 0
            for other in range(1, count):
                if self.bounds[other] < self.bounds[index]:
                    index = other
            if not self.bounds[index] < self.best_score:
                return
            k, place = self.open[index], self.cheapest[index]
            blinks = budget.random() < BLINK_RATE
            if not blinks:
                self._try(k, place, item, self.lists.costs[k] + self.rises[k, place])
            self.rises[k, place] = self.bounds[index] = math.inf
            if blinks or self.order_violates:
                self._advance(index)
        for index in range(count):  # an empty list is dear, but the likeliest to have room
            k = self.open[index]
            if self.lists.lengths[k] == 0:
                self._try(k, 0, item, self.lists.costs[k] + self.alone[item])

    @inlined
    def _price_places(self, k: int, item: int) -> None:
        """The rise in a chain's cost at each place, in constant time for each."""
        lists, length, alone = self.lists, self.lists.lengths[k], self.alone[item]
        before, arrival = NOTHING, 0.0
        for place in range(length):
            after = lists.items[k, place]
            broken = self.links[before, after] if place else 0.0
            self.rises[k, place] = alone + arrival + self.links[item, after] - broken
            before, arrival = after, self.backlinks[item, after]
        self.rises[k, length] = alone + arrival
        lists.priced += length + 1

    @inlined
    def _advance(self, index: int) -> None:
        k, cheapest, rise = self.open[index], 0, math.inf
        for place in range(self.lists.lengths[k] + 1):
            if self.rises[k, place] < rise:
                cheapest, rise = place, self.rises[k, place]
        self.cheapest[index] = cheapest
        self.bounds[index] = self._weighed_rise(k, self.lists.costs[k] + rise) - self._relief(k)

    @compiled
    def _scan(self, item: int, count: int, budget: Meter) -> None:
        """Ask the adapter for the cost of each place; of many, for the close ones and a sample."""
        lists = self.lists
        for rank in range(min(CLOSE, self.nearest.shape[1])):
            self.item_marks[self.nearest[item, rank]] = self.turn
        for index in range(count):
            k = self.open[index]
            length = lists.lengths[k]
            first = 0 if self.is_ordered else budget.integer(length + 1)
            for place in range(first, length + 1 if self.is_ordered else first + 1):
                chance = budget.random()
                is_due = not self.is_ordered or chance < self.scan_rate or self._is_close(k, place)
                if is_due and chance > BLINK_RATE:
                    lists.priced += 1
                    cost = lists.ask(COST, k, place, item)
                    if self._weighed_rise(k, cost) - self._relief(k) < self.best_score:
                        self._try(k, place, item, cost)

    @inlined
    def _is_close(self, k: int, place: int) -> bool:
        if place == 0 or place == self.lists.lengths[k]:
            return True
        before, after = self.lists.items[k, place - 1], self.lists.items[k, place]
        return self.item_marks[before] == self.turn or self.item_marks[after] == self.turn

    @inlined
    def _weighed_rise(self, k: int, cost: float) -> float:
        return self.lists.weigh(cost) - self.lists.weigh(self.lists.costs[k])

    @inlined
    def _relief(self, k: int) -> float:
        """The most that one more item can take off a list's penalty."""
        return 0.0 if self.is_monotone else self.lists.penalty * self.lists.violations[k]

    @outlined
    def _try(self, k: int, place: int, item: int, cost: float) -> None:
        lists = self.lists
        violation = lists.ask(VIOLATION, k, place, item) if lists.has_violation else 0.0
        score = self._weighed_rise(k, cost) + lists.penalty * (violation - lists.violations[k])
        if score < self.best_score or self.best_list == NOTHING:
            self.best_list, self.best_place, self.best_score = k, place, score
            self.best_cost, self.best_violation = cost, violation
