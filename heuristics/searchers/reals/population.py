"""Points with their scores, and their order: by violation first, then by cost."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.engine.walk import Walk
from heuristics.native.entries import mutable
from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.support.arrays import Array

HOPELESS = 1e-4
ROUNDING = 1e-14


class Population:
    """The first `size` rows are in use. A violation up to `level` counts as none."""

    def __init__(self, room: int, n: int) -> None:
        self.points = np.empty((room, n))  # only rows in use take memory
        self.costs, self.violations = np.zeros((2, room))
        self.order = np.zeros(room, np.int64)
        self.size, self.level = room, 0.0

    @classmethod
    def frame(cls, room: int, n: int) -> Any:
        return mutable(cls(room, n))

    @inlined
    def is_better(self, cost: float, violation: float, member: int) -> bool:
        ours, theirs = max(violation, self.level), max(self.violations[member], self.level)
        return cost < self.costs[member] if ours == theirs else ours < theirs

    @inlined
    def beats(self, first: int, second: int) -> bool:
        return self.is_better(self.costs[first], self.violations[first], second)

    @compiled
    def put(self, member: int, point: Array, cost: float, violation: float) -> None:
        copy(point, self.points[member])
        self.costs[member], self.violations[member] = cost, violation

    @outlined
    def rank(self) -> None:
        """List the members in `order`, the best first, by Shell's sort."""
        order, gap = self.order, self.size
        for k in range(self.size):
            order[k] = k
        while gap > 1:
            gap = gap // 3 + 1
            for k in range(gap, self.size):
                member, place = order[k], k
                while place >= gap and self.beats(member, order[place - gap]):
                    order[place] = order[place - gap]
                    place -= gap
                order[place] = member

    @compiled
    def is_level(self, count: int, precision: float, walk: Walk) -> bool:
        """Whether the first few agree to a precision, or are much closer than they lag the best."""
        first, last = self.order[0], self.order[count - 1]
        if self.violations[last] > 0:
            least, most, best = self.violations[first], self.violations[last], walk.best_violation
            if least == most and self.costs[first] != self.costs[last]:
                return False
        else:
            least, most, best = self.costs[first], self.costs[last], walk.best_cost
        return not most - least > max(precision * abs(least), HOPELESS * (least - best))
