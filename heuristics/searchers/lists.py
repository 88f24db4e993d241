"""A solution as its lists, each with its own cost and violation, and a way to undo changes."""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.marks import compiled, inlined, outlined, succeeds
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import COST, VIOLATION, Pricer
from heuristics.terms.separators import Cut, split

NOTHING = -1
SLACK = 0.05  # under a maximum, the weight of the shorter lists' costs, where the longest has 1


class Lists:
    """List k is `items[k, :lengths[k]]`. It must be `touch`ed before it changes."""

    def __init__(self, cut: Cut, pricer: Pricer, x: Array) -> None:
        self.slots, self.buffer, self.out = pricer.slots, pricer.buffer, pricer.out
        self.sign, self.has_violation = pricer.sign, pricer.has_violation
        self.separators, self.count = cut.separators, len(cut.separators) + 1
        self.cost_is_maximum, self.empty_cost, self.cost_offset = cut.cost
        self.violation_is_maximum, self.empty_violation, self.violation_offset = cut.violation
        self.lead = pricer.lead
        shape = self.count, len(cut.items)
        self.items, self.kept_items = np.zeros((2, *shape), np.int64)
        self.lengths, self.kept_lengths, self.touched = np.zeros((3, self.count), np.int64)
        self.costs, self.violations, self.kept_costs, self.kept_violations = np.zeros((4, shape[0]))
        self.is_touched, self.touches = np.zeros(self.count, np.bool_), 0
        self.home = np.zeros(len(x), np.int64)  # an item's list, or the last one that it was in
        for k, items in enumerate(split(x[len(cut.lead) :], cut.separators)):
            self.items[k, : len(items)], self.lengths[k], self.home[items] = items, len(items), k
        self.penalty = 1.0
        self.ceiling, self.band = math.inf, 1.0  # see `aim`
        self.priced = 0  # evaluations that are not yet paid for
        self.has_failed = False  # whether a method has raised an exception, or given no number

    @compiled
    def ask(self, measure: int, k: int, place: int, item: int) -> float:
        """The adapter's measure of list k with `item`, or `NOTHING`, put in at `place`."""
        length, extra = self.lengths[k], int(item != NOTHING)
        for position in range(length):
            self.buffer[position + extra * (position >= place)] = self.items[k, position]
        if extra:
            self.buffer[place] = item
        if succeeds(self.slots, measure, length + extra) <= 0:
            self.has_failed = True
            return 0.0
        return self.sign * self.out[0] if measure == COST else self.out[0]

    @outlined
    def measure(self, k: int) -> None:
        self.costs[k], self.violations[k] = self.empty_cost, self.empty_violation
        if self.lengths[k]:
            self.priced += 1
            self.costs[k] = self.ask(COST, k, 0, NOTHING)
            if self.has_violation:
                self.violations[k] = self.ask(VIOLATION, k, 0, NOTHING)

    @inlined
    def weigh(self, cost: float) -> float:
        """A list's part in the score. A maximum alone would be blind to all lists but one."""
        if self.cost_is_maximum:
            return SLACK * cost + max(cost - self.ceiling, 0.0) ** 2 / (2 * self.band)
        return cost

    @compiled
    def change(self) -> tuple[float, float]:
        """How the weighed costs and the violations have changed since `keep`."""
        cost = violation = 0.0
        for index in range(self.touches):
            k = self.touched[index]
            cost += self.weigh(self.costs[k]) - self.weigh(self.kept_costs[k])
            violation += self.violations[k] - self.kept_violations[k]
        return cost, violation

    @outlined
    def totals(self) -> tuple[float, float]:
        """The cost and the violation that the whole solution should have."""
        return (
            _fold(self.costs, self.cost_is_maximum) + self.cost_offset,
            _fold(self.violations, self.violation_is_maximum) + self.violation_offset,
        )

    @compiled
    def aim(self, highest: float, share: float) -> None:
        """Where the cost is a maximum, press on the lists within this share of `highest`."""
        if self.cost_is_maximum:
            band = share * abs(highest - self.empty_cost)
            self.band = band if band > 0 else 1.0
            self.ceiling = highest - self.band

    @outlined
    def touch(self, k: int) -> None:
        if not self.is_touched[k]:
            self.is_touched[k], self.touched[self.touches] = True, k
            self.touches += 1
            self.kept_lengths[k] = self.lengths[k]
            self.kept_costs[k], self.kept_violations[k] = self.costs[k], self.violations[k]
            for position in range(self.lengths[k]):
                self.kept_items[k, position] = self.items[k, position]

    @compiled
    def insert(self, k: int, place: int, item: int) -> None:
        for position in range(self.lengths[k], place, -1):
            self.items[k, position] = self.items[k, position - 1]
        self.items[k, place], self.home[item] = item, k
        self.lengths[k] += 1

    @compiled
    def keep(self) -> None:
        for index in range(self.touches):
            self.is_touched[self.touched[index]] = False
        self.touches = 0

    @compiled
    def undo(self) -> None:
        for index in range(self.touches):
            k = self.touched[index]
            self.lengths[k] = self.kept_lengths[k]
            self.costs[k], self.violations[k] = self.kept_costs[k], self.kept_violations[k]
            for position in range(self.lengths[k]):
                item = self.kept_items[k, position]
                self.items[k, position], self.home[item] = item, k
        self.keep()

    @compiled
    def join(self, x: Array) -> None:
        """Write the whole permutation."""
        end = len(self.lead)
        if end:
            x[0] = self.lead[0]
        for k in range(self.count):
            for position in range(self.lengths[k]):
                x[end + position] = self.items[k, position]
            end += self.lengths[k] + 1
            if k < len(self.separators):
                x[end - 1] = self.separators[k]


@compiled
def _fold(values: Array, is_maximum: bool) -> float:
    total = values[0]
    for k in range(1, len(values)):
        total = max(total, values[k]) if is_maximum else total + values[k]
    return total
