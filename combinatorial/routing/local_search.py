"""2-opt and segment insertion among near neighbours, with a queue of cities to look at."""

from __future__ import annotations

import numpy as np

from combinatorial.routing.moves import Neighbours, Positions, splice
from combinatorial.routing.route import Route
from heuristics.arrays import Array
from heuristics.engine.budget import Budget
from heuristics.native.marks import compiled, outlined
from heuristics.spaces.reordering import reverse

UNKNOWN = -2


class Descent(Positions):
    """One run's local search. It remembers the last tour, and starts only where the next differs.

    Items are indices into `route.free`.
    """

    def __init__(self, route: Route, near: Neighbours, margin: float) -> None:
        super().__init__(m := len(route.free))
        self.route, self.near, self.margin = route, near, margin
        self.settled = np.full((m, 2), UNKNOWN)  # each item's two sides when last looked at
        self.stack, self.is_waiting = np.zeros(m, np.int64), np.zeros(m, np.bool_)
        self.height = 0

    @compiled
    def run(self, x: Array, budget: Budget) -> None:
        for i in range(len(x)):
            before, after = self.route.at(x, i - 1), self.route.at(x, i + 1)
            old_before, old_after = self.settled[x[i], 0], self.settled[x[i], 1]
            is_same = old_before == before and old_after == after
            is_turned = old_before == after and old_after == before and self.near.is_symmetric
            if not (is_same or is_turned):
                self._wake(x, i)
        while self.height and budget.spend(1):
            self.height -= 1
            item = self.stack[self.height]
            self.is_waiting[item] = False
            i = self.position[item]
            self.settled[item, 0] = self.route.at(x, i - 1)
            self.settled[item, 1] = self.route.at(x, i + 1)
            if not self._two_opt(x, i, budget):
                self._insert(x, i, budget)

    @outlined
    def _wake(self, x: Array, i: int) -> None:
        item = x[i % len(x)]
        if not self.is_waiting[item]:
            self.is_waiting[item] = True
            self.stack[self.height] = item
            self.height += 1

    @compiled
    def _wake_edge(self, x: Array, i: int) -> None:
        """Wake both ends of the edge from position i to the next."""
        self._wake(x, i)
        self._wake(x, i + 1)

    @outlined
    def _relocate(self, x: Array, i: int, j: int) -> None:
        for k in range(i, j + 1):
            self.position[x[k]] = k

    @compiled
    def _two_opt(self, x: Array, here: int, budget: Budget) -> bool:
        """Replace one of the two edges at `here` by a shorter one to a neighbour."""
        route, city = self.route, self.route.at(x, here)
        if not self.near.is_symmetric:
            return False  # a reversal's delta would take linear time
        for side in range(2):
            longest = route.leg(city, route.at(x, here + 1 - 2 * side))
            for rank in range(self.near.outward.shape[1]):
                other = self.near.outward[x[here], rank]
                if other < 0 or route.leg(city, route.free[other]) >= longest:
                    break
                there = self.position[other]
                i, j = min(here, there) + 1 - side, max(here, there) - side
                if i < j and budget.spend(1) and route.reverse_delta(x, i, j) < -self.margin:
                    self._wake_edge(x, i - 1)
                    self._wake_edge(x, j)
                    reverse(x, i, j)
                    self._relocate(x, i, j)
                    return True
        return False

    @compiled
    def _insert(self, x: Array, here: int, budget: Budget) -> bool:
        """Put behind `here` a segment that begins at a neighbour.

        It ends up to two cities from there (Or-opt), or at a neighbour of the next city.
        """
        route, near, m = self.route, self.near, len(x)
        city, count = route.at(x, here), near.outward.shape[1]
        longest = route.leg(city, route.at(x, here + 1))
        for rank in range(count):
            other = near.outward[x[here], rank]
            if other < 0 or route.leg(city, route.free[other]) >= longest:
                break
            head = self.position[other]
            for choice in range(-5, count):
                end = near.inward[x[here + 1 - m], choice] if choice >= 0 else 0
                tail = self.position[end] if choice >= 0 else head + choice + 3
                i, j, flip = min(head, tail), max(head, tail), int(tail < head)
                if end < 0 or i < 0 or j >= m or i - 1 <= here <= j:
                    continue
                if (flip and not near.is_symmetric) or not budget.spend(1):
                    continue
                if route.circle_delta(x, i, j, i, here, flip) < -self.margin:
                    for edge in (i - 1, j, here):
                        self._wake_edge(x, edge)
                    splice(x, i, j, i, here, flip)
                    self._relocate(x, min(i, here), max(j, here))
                    return True
        return False
