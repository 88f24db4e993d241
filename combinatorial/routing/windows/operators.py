"""The operators of a tour with time windows. Each takes stops out, inserts them, and descends."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.windows.descent import Descent
from combinatorial.routing.windows.guide import Guide
from combinatorial.routing.windows.stretch import OUTSIDE
from heuristics.model.budget import Budget
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

STRICT = 1e7  # the penalty, in paces, at which being on time comes first
LENIENT, SPREAD = 0.1, 100.0  # the least penalty of a round, and the factor to its largest
BLINK = 0.05  # the chance to overlook a place (Christiaens and Vanden Berghe 2020)
SHORTEST_STRETCH, STOPS_PER_ROUND = 60, 100


class Operators(Descent):
    """One run's cache. An operator whose budget ends while stops are out leaves `x` as it was."""

    def __init__(self, guide: Guide) -> None:
        super().__init__(guide)
        n = len(guide.due)
        self.out, self.kept = np.zeros(n, np.int64), np.zeros(n + 2, np.int64)
        self.taken = 0
        self.trace = np.zeros((n + 3, 2))  # for the deltas of `Lateness`

    @compiled
    def improve(self, x: Array, budget: Budget) -> None:
        """The stops that are late get new places, if that helps; then a descent."""
        self.load(x)
        self.penalty, warp = STRICT * self.guide.pace, self.warp
        if warp > 0:
            self._take_late()
            if not self._put_back(budget) or self.warp >= warp:
                self.load(x)
        self.wake(1, self.last)
        self.descend(budget)
        self.unload(x)

    @compiled
    def rebuild(self, x: Array, size: int, budget: Budget) -> None:
        """A long tour gets more rounds, to pay for loading it. Those are kept only if they gain."""
        self.load(x)
        span = int(SHORTEST_STRETCH * (2 * len(x) / SHORTEST_STRETCH) ** budget.random())
        if SHORTEST_STRETCH <= span < len(x):
            first = min(max(self._centre(budget) - span // 2, 0), self.last - span)
            self.narrow(first, first + span)
        last = self.last
        for turn in range(1 + len(x) // STOPS_PER_ROUND):
            warp, length = self.warp, self.length()
            for p in range(last + 1):
                self.kept[p] = self.stops[p]
            self._take_paths(size, budget)
            is_whole = self._repair(budget)
            is_worse = self.length() > length if self.warp == warp else self.warp > warp
            if not is_whole or (turn and is_worse):
                self.last = last
                for p in range(last + 1):
                    self.stops[p] = self.kept[p]
                self.refresh(1, last - 1)
        self.unload(x)

    @compiled
    def cross(self, x: Array, other: Array, budget: Budget) -> None:
        """Some places get the other tour's stops. Those that they push out are inserted anew."""
        self.load(x)
        n, free, stops = len(x), self.guide.free, self.stops
        count = 1 + budget.integer(n // 2 + 1)
        first = min(max(budget.integer(n + count) - count, 0), max(n - count, 0))
        end, self.taken, self.last = min(first + count, n), 0, 1
        for p in range(first, end):
            self.place[free[other[p]]] = OUTSIDE
        for p in range(n):
            stop, is_given = free[x[p]], first <= p < end
            if is_given and self.place[stop] != OUTSIDE:
                self._take(stop)
            if is_given or self.place[stop] != OUTSIDE:
                stops[self.last] = free[other[p]] if is_given else stop
                follows_gap = p > 0 and not is_given and stops[self.last - 1] != free[x[p - 1]]
                self.last += 1
                if follows_gap or p in (first, end - 1):
                    self.wake(self.last - 2, self.last - 1)
        stops[self.last] = self.guide.depot
        self.refresh(1, self.last - 1)
        if self._repair(budget):
            self.unload(x)

    @outlined
    def _repair(self, budget: Budget) -> bool:
        """A lenient penalty leads through late tours to others that no strict descent reaches."""
        self.penalty = LENIENT * SPREAD ** budget.random() * self.guide.pace
        if not self._put_back(budget):
            return False
        self.descend(budget)
        if self.warp > 0:
            self.penalty = STRICT * self.guide.pace
            for p in range(1, self.last):
                if self.is_late(p):
                    self.wake(p - 3, p + 1)
            self.descend(budget)
        return True

    @outlined
    def _centre(self, budget: Budget) -> int:
        """A random place; in a late tour, mostly one that is late."""
        centre, count = 1 + budget.integer(self.last - 1), 0
        if self.warp > 0 and budget.random() < 0.5:
            for p in range(1, self.last):
                if self.is_late(p):
                    count += 1
                    centre = p if budget.integer(count) == 0 else centre
        return centre

    @inlined
    def _take(self, stop: int) -> None:
        self.out[self.taken], self.place[stop] = stop, OUTSIDE
        self.taken += 1

    @inlined
    def _take_paths(self, size: int, budget: Budget) -> None:
        """Up to `size` stops, in paths through one stop and its neighbours."""
        near, seed = self.guide.near, self.stops[self._centre(budget)]
        self.taken = 0
        for rank in range(near.shape[1] + 1):
            place = self.place[near[seed, rank - 1] if rank else seed]
            if place != OUTSIDE and self.taken < size:
                count = 1 + budget.integer(size - self.taken)
                first = place - budget.integer(count)
                for p in range(max(first, 1), min(first + count, self.last)):
                    if self.place[self.stops[p]] != OUTSIDE:
                        self._take(self.stops[p])
        self._close_gaps()

    @inlined
    def _take_late(self) -> None:
        """All that would be late behind those that stay."""
        guide, here, time = self.guide, self.stops[0], self.start[0]
        self.taken = 0
        for p in range(1, self.last):
            stop = self.stops[p]
            start = max(time + guide.time[here, stop], guide.ready[stop])
            if start > min(guide.due[stop], self.deadline):
                self._take(stop)
            else:
                here, time = stop, start
        self._close_gaps()

    @inlined
    def _close_gaps(self) -> None:
        count = 1
        for p in range(1, self.last):
            if self.place[self.stops[p]] != OUTSIDE:
                self.stops[count], count = self.stops[p], count + 1
            elif self.place[self.stops[p - 1]] != OUTSIDE or p == 1:
                self.wake(count - 1, count - 1)
        self.stops[count], self.last = self.stops[self.last], count
        self.refresh(1, count - 1)

    @outlined
    def _put_back(self, budget: Budget) -> bool:
        """In random order, each at its best place, which counts as one evaluation."""
        if not budget.spend(self.taken):
            return False
        while self.taken:
            chosen = budget.integer(self.taken)
            self.taken -= 1
            stop, self.out[chosen] = self.out[chosen], self.out[self.taken]
            place = self._best_place(stop, budget)
            self.insert(stop, place)
            self.wake(place, place)
        return True

    @inlined
    def _best_place(self, stop: int, budget: Budget) -> int:
        guide, stops = self.guide, self.stops
        ready, due, best, least = guide.ready[stop], guide.due[stop], 1, math.inf
        for p in range(self.last):
            if self.penalty * (self.start[p] - due) > least + self.penalty * self.warp:
                break
            added = guide.length[stops[p], stop] + guide.length[stop, stops[p + 1]] - self.leg[p]
            time = max(self.start[p] + guide.time[stops[p], stop], ready)
            onward = min(time, due) + guide.time[stop, stops[p + 1]] - self.latest[p + 1]
            warp = self.before[p] + max(time - due, 0.0) + max(onward, 0.0) + self.after[p + 1]
            added += self.penalty * (warp - self.warp)
            if added < least and (p == 0 or budget.random() > BLINK):
                best, least = p + 1, added
        return best
