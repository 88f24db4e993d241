"""The measures of each list, and the score by which a search is guided."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.native.entries import mutable
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.searchers.strings.shelves import NOTHING, Shelves
from heuristics.support.arrays import Array
from heuristics.terms.folds import LEAST, MOST, SUM, folded
from heuristics.terms.list_pricing import Quotes
from heuristics.terms.pairs import Linker
from heuristics.terms.pieces import Pieces

EMPTY = 4  # in a fold
SLACK = 0.05  # under a maximum, the weight of the shorter lists' costs, where the longest has 1


class Scores:
    """A row of `values` has a list's costs, its violation, its load and its length.

    Where costs are blind to how a list is arranged, hints add to the score: a length that
    violates if it is too great should be short, and loads should be full or empty.
    """

    def __init__(self, pieces: Pieces, shelves: Any, quotes: Any, weights: Array) -> None:
        self.shelves: Shelves = shelves
        self.quotes: Quotes = quotes
        pairs, cut, self.goals = pieces.pairs, pieces.cut, len(weights)
        self.linker: Linker = mutable(Linker(quotes, pairs.probe, pairs.empty, pairs.alone))  # type: ignore[assignment]
        self.alone, self.links, self.backlinks = pairs.alone, pairs.links, pairs.backlinks
        self.kind = pieces.kind * (len(pairs.alone) > 1)
        self.bulk, self.capacity = pieces.loads
        self.weights, self.folds = weights, np.array(cut.folds, float)
        self.values, self.kept = np.zeros((2, len(cut.separators) + 1, self.goals + 3))
        self.totals = np.zeros(self.goals + 1)  # the measures of the whole

        total, most, least = (weights * self.folds[:-1, term] for term in (SUM, MOST, LEAST))
        self.on_most, self.on_least = np.maximum(most, 0), np.maximum(-least, 0)
        self.slopes = np.where(total, total, SLACK * (most + least))
        self.has_extremes = bool(most.any() or least.any())
        self.ceiling, self.floor, self.band = np.zeros((3, self.goals))
        self.highest, self.lowest = np.zeros((2, self.goals))  # of the best solution's lists
        self.penalty, self.on_length, self.on_load = 1.0, 0.0, 0.0
        self.priced = 0  # evaluations that are not yet paid for

    @inlined
    def link(self, kind: int, a: int, b: int) -> float:
        return self.links[kind, a, b] if self.links.shape[1] else self.linker.link(kind, a, b)

    @compiled
    def load_buffer(self, k: int, place: int, item: int) -> int:
        """List k with `item`, or `NOTHING`, put in at `place`. Gives its length."""
        own, buffer, extra = self.shelves.of(k), self.quotes.buffer, int(item != NOTHING)
        for position in range(place):
            buffer[position] = own[position]
        buffer[place] = item
        for position in range(place, len(own)):
            buffer[position + extra] = own[position]
        return len(own) + extra

    @outlined
    def measure(self, k: int) -> None:
        if k == self.shelves.count:  # what is left out
            return
        row, own, load, length = self.values[k], self.shelves.of(k), 0.0, 0.0
        for line in range(self.goals + 1):
            row[line] = self.folds[line, EMPTY]
        if len(own):
            self.priced += 1
            self.quotes.measure(k, self.load_buffer(k, 0, NOTHING), row[: self.goals + 1])
        for position in range(len(own)):
            load += self.bulk[own[position]]
            if self.on_length:
                length += self.alone[0, own[position]]
                length += self.link(0, own[position - 1], own[position]) if position else 0.0
        row[self.goals + 1], row[self.goals + 2] = load, length

    @inlined
    def weigh_goal(self, goal: int, cost: float) -> float:
        """A list's part in the score. A maximum alone would be blind to all lists but one."""
        score = self.slopes[goal] * cost
        if self.has_extremes:
            above, below = max(cost - self.ceiling[goal], 0.0), max(self.floor[goal] - cost, 0.0)
            pressure = self.on_most[goal] * above**2 + self.on_least[goal] * below**2
            score += pressure / (2 * self.band[goal])
        return score

    @inlined
    def weigh_costs(self, costs: Array) -> float:
        score = 0.0
        for goal in range(self.goals):
            score += self.weigh_goal(goal, costs[goal])
        return score

    @inlined
    def weigh_load(self, load: float, violation: float) -> float:
        return -self.on_load * (load - violation) ** 2

    @outlined
    def change(self) -> tuple[float, float, float]:
        """How the weighed costs, the hints and the violations have changed since `keep`."""
        cost = hint = violation = 0.0
        g = self.goals
        for k in self.shelves.touched[: self.shelves.touches]:
            new, old = self.values[k], self.kept[k]
            cost += self.weigh_costs(new) - self.weigh_costs(old)
            hint += self.weigh_load(new[g + 1], new[g]) - self.weigh_load(old[g + 1], old[g])
            hint += self.on_length * (new[g + 2] - old[g + 2])
            violation += new[g] - old[g]
        return cost, hint, violation

    @outlined
    def fold(self) -> tuple[float, float]:
        """Fill `totals`, and give the cost and the violation that the whole should have."""
        cost = 0.0
        for line in range(self.goals + 1):
            self.totals[line] = folded(self.folds[line], self.values, line, self.shelves.count)
            cost += self.weights[line] * self.totals[line] if line < self.goals else 0.0
        return cost, self.totals[self.goals]

    @compiled
    def note_extremes(self) -> None:
        for goal in range(self.goals if self.has_extremes else 0):
            self.highest[goal], self.lowest[goal] = -math.inf, math.inf
            for k in range(self.shelves.count):
                self.highest[goal] = max(self.highest[goal], self.values[k, goal])
                self.lowest[goal] = min(self.lowest[goal], self.values[k, goal])

    @compiled
    def aim(self, share: float) -> None:
        """Press on the lists that are within this share of the extremes."""
        for goal in range(self.goals if self.has_extremes else 0):
            empty = self.folds[goal, EMPTY]
            band = share * max(abs(self.highest[goal] - empty), abs(self.lowest[goal] - empty))
            self.band[goal] = band if band > 0 else 1.0
            self.ceiling[goal] = self.highest[goal] - self.band[goal]
            self.floor[goal] = self.lowest[goal] + self.band[goal]

    @inlined
    def is_critical(self, k: int) -> bool:
        is_high = self.on_most[0] > 0 and self.values[k, 0] > self.ceiling[0]
        return is_high or self.values[k, self.goals] > 0

    @inlined
    def touch(self, k: int) -> None:
        if not self.shelves.is_touched[k]:
            self.shelves.touch(k)
            for column in range(self.values.shape[1]):
                self.kept[k, column] = self.values[k, column]

    @outlined
    def undo(self) -> None:
        for k in self.shelves.touched[: self.shelves.touches]:
            for column in range(self.values.shape[1]):
                self.values[k, column] = self.kept[k, column]
        self.shelves.undo()
