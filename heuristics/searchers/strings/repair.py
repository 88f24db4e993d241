"""Greedy insertion with blinks: the recreate of Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.engine.meter import Meter
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.searchers.strings.scores import Scores
from heuristics.searchers.strings.shelves import NOTHING, Shelves
from heuristics.support.arrays import Array
from heuristics.terms.pieces import Pieces

BLINK_RATE = 0.01
MOST_ASKED = 48  # places of a chain whose violation is asked, for one item
MOST_SCANNED = 100  # lists, and places in them, that are priced at random where there is no chain
CLOSE = 12  # and the nearest items, beside which all places are
FEW = 256  # items, among which every list is near


class Repair:
    """Puts each absent item where it raises the score least."""

    def __init__(self, pieces: Pieces, shelves: Any, scores: Any) -> None:
        self.shelves: Shelves = shelves
        self.scores: Scores = scores
        self.items, self.nearest = pieces.cut.items, pieces.pairs.nearest
        self.is_monotone, self.order_violates = pieces.is_monotone, pieces.order_violates
        self.is_ordered = pieces.order_costs or pieces.order_violates
        self.is_chain, self.is_linked = pieces.is_chain, pieces.is_chain or pieces.is_hinted
        self.has_neighbours, self.has_pool = pieces.has_neighbours, pieces.cut.has_pool
        n, count, goals = len(pieces.loads.bulk), pieces.cut.lists + 1, len(pieces.cut.folds) - 1
        self.scan_rate, self.keys = MOST_SCANNED / n, np.zeros(n)
        self.turn = 0  # counts the insertions. A mark holds if it is of this turn.
        self.list_marks, self.item_marks = np.zeros((2, n + count), np.int64)
        # The lists that are open to an item. Each has its cheapest place yet untried, and a bound.
        self.open, self.cheapest, self.first_rise = np.zeros((3, count), np.int64)
        self.bounds, self.bases, self.rises = np.zeros(count), np.zeros(count), np.zeros(n + count)
        self.opened = self.best_list = self.best_place = 0
        self.best_score = self.best_rise = self.best_violation = 0.0
        self.is_eager = False  # whether an item is left out only if it would violate
        self.goals, self.is_flat = goals, pieces.is_flat

    @compiled
    def sort(self, absent: Array, count: int, budget: Meter) -> None:
        """At random, the bulky first, the far first or the close first, as 4 to 4 to 2 to 1."""
        rule = budget.integer(11)
        self.is_eager = budget.random() < 0.5
        for index in range(count):
            item, key = absent[index], budget.random()
            if rule >= 4:
                size = self.scores.bulk[item] if rule < 8 else self.scores.alone[0, item]
                key = (size if rule == 10 else -size) + 1e-9 * key
            while index > 0 and self.keys[index - 1] > key:
                self.keys[index], absent[index] = self.keys[index - 1], absent[index - 1]
                index -= 1
            self.keys[index], absent[index] = key, item

    @compiled
    def insert(self, item: int, budget: Meter) -> None:
        """The list's values are then estimates, until it is measured."""
        scores, shelves = self.scores, self.shelves
        self._open_lists(item, budget)
        self.best_list = NOTHING
        while self.best_list == NOTHING:  # or it has blinked at every place
            self.best_score = math.inf
            if self.is_linked:
                self._try_cheapest(item, budget)
            else:
                self._scan(item, budget)
        k, place = self.best_list, self.best_place
        if self.has_pool and self.best_score >= 0:
            violates = self.best_violation > scores.values[k, self.goals]
            if violates or not self.is_eager:
                k, place = shelves.count, shelves.lengths[shelves.count]
        scores.touch(k)
        shelves.insert(k, place, item)
        if self.is_chain and k < shelves.count:
            scores.values[k, 0] += self.best_rise
            scores.values[k, 1] = self.best_violation
            scores.values[k, 2] += scores.bulk[item]
        else:
            scores.measure(k)

    @outlined
    def _open_lists(self, item: int, budget: Meter) -> None:
        """An empty list of each class, and those in use: all of few, else near and random ones."""
        shelves = self.shelves
        self.turn, self.opened = self.turn + 1, 0
        takes_all = len(self.items) <= FEW or (not self.is_linked and shelves.used <= MOST_SCANNED)
        for twin in range(len(shelves.first_empty)):
            stop = min(shelves.first_empty[twin] + 1, shelves.class_start[twin + 1])
            for seat in range(
                shelves.class_start[twin] if takes_all else shelves.first_empty[twin], stop
            ):
                self._open(shelves.members[seat])
        for rank in range(self.nearest.shape[1] if self.has_neighbours else 0):
            if rank < CLOSE:
                self.item_marks[self.nearest[item, rank]] = self.turn
            elif takes_all:
                return
            self._open_if_used(shelves.home[self.nearest[item, rank]])
        if takes_all:
            return
        for index in range(max(shelves.touches - 16, 0), shelves.touches):
            self._open_if_used(shelves.touched[index])
        for _ in range(MOST_SCANNED if not self.is_linked or self.opened == 0 else 0):
            self._open_if_used(shelves.home[self.items[budget.integer(len(self.items))]])
        if self.opened == 0:
            self._open(budget.integer(shelves.count))

    @inlined
    def _open_if_used(self, k: int) -> None:
        if self.list_marks[k] != self.turn and k < self.shelves.count and self.shelves.lengths[k]:
            self._open(k)

    @inlined
    def _open(self, k: int) -> None:
        self.open[self.opened], self.list_marks[k] = k, self.turn
        self.opened += 1

    @outlined
    def _try_cheapest(self, item: int, budget: Meter) -> None:
        """Try places by their rise, until none that is left can win."""
        shelves, end = self.shelves, 0
        for index in range(self.opened):
            k = self.open[index]
            self.first_rise[index], end = end, end + shelves.lengths[k] + 1
            self.bases[index], self.cheapest[index] = self._base(k, item), NOTHING
            # A list that would be overloaded waits, on the guess that an item costs something.
            self.bounds[index] = self.bases[index]
            if not (len(self.scores.capacity) and self.bases[index] > 0):
                self._price_places(index, item)
        for _ in range(MOST_ASKED):
            index = 0
            for other in range(1, self.opened):
                if self.bounds[other] < self.bounds[index]:
                    index = other
            if not self.bounds[index] < self.best_score:
                return
            place = self.cheapest[index]
            if place == NOTHING:
                self._price_places(index, item)
                continue
            blinks = budget.random() < BLINK_RATE
            if not blinks:
                self._try_place(index, place, item)
            self.rises[self.first_rise[index] + place] = self.bounds[index] = math.inf
            if blinks or self.order_violates:
                self._advance(index)
        for index in range(self.opened):  # an empty list is dear, but the likeliest to have room
            if shelves.lengths[self.open[index]] == 0:
                self._price_places(index, item)
                self._try_place(index, 0, item)

    @inlined
    def _base(self, k: int, item: int) -> float:
        """The least that the item adds to the score in this list, apart from its rise."""
        scores, base = self.scores, 0.0
        if not self.is_chain:
            base = self._weighed_rise(k, 0, item)
        return base + scores.penalty * (
            self._least_violation(k, item) - scores.values[k, self.goals]
        )

    @inlined
    def _least_violation(self, k: int, item: int) -> float:
        scores = self.scores
        if len(scores.capacity):
            load = scores.values[k, self.goals + 1] + scores.bulk[item]
            return max(load - scores.capacity[k] * (1 + 1e-12), 0.0)
        return scores.values[k, self.goals] if self.is_monotone else 0.0

    @outlined
    def _price_places(self, index: int, item: int) -> None:
        """The rise of a chain at each place, in constant time for each."""
        scores, k = self.scores, self.open[index]
        own, kind, rises = self.shelves.of(k), scores.kind[k], self.rises[self.first_rise[index] :]
        alone, arrival = scores.alone[kind, item], 0.0
        if scores.links.shape[1]:
            links, onward, back = (
                scores.links[kind],
                scores.links[kind, item],
                scores.backlinks[kind, item],
            )
            for place in range(len(own)):
                after = np.uint64(own[place])
                broken = links[np.uint64(own[place - 1]), after] if place else 0.0
                rises[place], arrival = alone + arrival + onward[after] - broken, back[after]
            rises[len(own)] = alone + arrival
            scores.priced += len(own) + 1
        else:
            for place in range(len(own) + 1):
                is_due = self._is_close(own, place) or (
                    self.shelves.is_touched[k] and len(own) < 32
                )
                rises[place] = alone + self._relink(kind, own, place, item) if is_due else math.inf
        self._advance(index)

    @inlined
    def _relink(self, kind: int, own: Array, place: int, item: int) -> float:
        linker, rise = self.scores.linker, 0.0
        self.scores.priced += 1
        if place:
            rise += linker.link(kind, own[place - 1], item)
        if place < len(own):
            rise += linker.link(kind, item, own[place])
            rise -= linker.link(kind, own[place - 1], own[place]) if place else 0.0
        return rise

    @inlined
    def _advance(self, index: int) -> None:
        k, cheapest, rise = self.open[index], 0, math.inf
        rises = self.rises[self.first_rise[index] :]
        for place in range(self.shelves.lengths[k] + 1):
            if rises[place] < rise:
                cheapest, rise = place, rises[place]
        self.cheapest[index] = cheapest
        self.bounds[index] = self.bases[index] + self._weighed(k, rise) if rise < math.inf else rise

    @inlined
    def _weighed(self, k: int, rise: float) -> float:
        scores = self.scores
        if not self.is_chain:
            return scores.on_length * rise
        return scores.weigh_goal(0, scores.values[k, 0] + rise) - scores.weigh_goal(
            0, scores.values[k, 0]
        )

    @inlined
    def _try_place(self, index: int, place: int, item: int) -> None:
        if self._try(self.open[index], place, item, self.bounds[index]):
            self.best_rise = self.rises[self.first_rise[index] + place]

    @outlined
    def _scan(self, item: int, budget: Meter) -> None:
        """Ask the adapter for the cost of each place; of many, for the close ones and a sample."""
        scores = self.scores
        for k in self.open[: self.opened]:
            own, least = self.shelves.of(k), self._least_violation(k, item)
            load, violation = scores.values[k, self.goals + 1], scores.values[k, self.goals]
            base = scores.penalty * (least - violation) - scores.weigh_load(load, violation)
            base += scores.weigh_load(load + scores.bulk[item], least)
            first = 0 if self.is_ordered else budget.integer(len(own) + 1)
            for place in range(first, len(own) + 1 if self.is_ordered else first + 1):
                chance = budget.random()
                is_due = (
                    not self.is_ordered or chance < self.scan_rate or self._is_close(own, place)
                )
                if is_due and chance > BLINK_RATE:
                    bound = base + self._weighed_rise(k, place, item)
                    if bound < self.best_score:
                        self._try(k, place, item, bound)

    @inlined
    def _is_close(self, own: Array, place: int) -> bool:
        if place == 0 or place == len(own):
            return True
        return (
            self.item_marks[own[place - 1]] == self.turn or self.item_marks[own[place]] == self.turn
        )

    @inlined
    def _weighed_rise(self, k: int, place: int, item: int) -> float:
        scores = self.scores
        scores.priced += 1
        if self.is_flat and self.shelves.lengths[k]:
            return 0.0
        scores.quotes.costs(k, scores.load_buffer(k, place, item))
        return scores.weigh_costs(scores.quotes.out) - scores.weigh_costs(scores.values[k])

    @outlined
    def _try(self, k: int, place: int, item: int, bound: float) -> bool:
        """`bound` is the score if the violation is the least that it can be."""
        scores = self.scores
        violation = least = self._least_violation(k, item)
        if len(scores.quotes.slots) > 1 and not len(scores.capacity):
            violation = scores.quotes.violation(k, scores.load_buffer(k, place, item))
        score = bound + scores.penalty * (violation - least)
        is_best = score < self.best_score or self.best_list == NOTHING
        if is_best:
            self.best_list, self.best_place = k, place
            self.best_score, self.best_violation = score, violation
        return is_best
