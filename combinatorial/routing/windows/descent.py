"""Or-opt and 2-opt under time windows, around the stops at which something has changed."""

from __future__ import annotations

import numpy as np

from combinatorial.routing.windows.guide import Guide
from combinatorial.routing.windows.stretch import OUTSIDE, Stretch
from heuristics.model.budget import Budget
from heuristics.native.marks import inlined, outlined

LONGEST_PATH = 3  # stops, in Or-opt
REACH = 40  # places, of a move that adds length to save warp


class Descent(Stretch):
    """It lowers the length plus `penalty` times the warp. A move is timed only if it could gain."""

    def __init__(self, guide: Guide) -> None:
        super().__init__(guide)
        n = len(guide.due)
        self.awake, self.is_awake = np.zeros(n, np.int64), np.zeros(n, np.bool_)
        self.order = np.zeros(n + 2, np.int64)
        self.waiting, self.penalty = 0, 0.0

    @outlined
    def wake(self, first: int, last: int) -> None:
        for p in range(max(first, 1), min(last + 1, self.last)):
            if not self.is_awake[self.stops[p]]:
                self.awake[self.waiting], self.is_awake[self.stops[p]] = self.stops[p], True
                self.waiting += 1

    @outlined
    def descend(self, budget: Budget) -> None:
        """Until no stop is awake. The moves that join two stops count as one evaluation."""
        near = self.guide.near
        while self.waiting:
            self.waiting -= 1
            stop = self.awake[self.waiting]
            self.is_awake[stop] = False
            if self.place[stop] != OUTSIDE and budget.spend(near.shape[1]):
                for rank in range(near.shape[1]):
                    other = self.place[near[stop, rank]]
                    if other != OUTSIDE and self._join(self.place[stop], other):
                        break

    @inlined
    def _join(self, p: int, q: int) -> bool:
        """Make the first move that gains by putting the stops at these places side by side."""
        stops, length, near = self.stops, self.guide.length, self.guide.near
        shorter = min(length[stops[p], stops[q]], length[stops[q], stops[p]])
        if self.warp == 0 and shorter >= max(self.leg[p - 1], self.leg[p]):
            return False
        for more in range(LONGEST_PATH):
            if self._move(p, p + more, q, False) or self._move(p - more, p, q - 1, False):
                return True
            if more and (self._move(p - more, p, q, True) or self._move(p, p + more, q - 1, True)):
                return True
        i, j = min(p, q), max(p, q)
        if self._move(i + 1, j, i, True) or self._move(i, j - 1, i - 1, True):
            return True
        if length[stops[p], stops[q]] < self.leg[p]:  # a path of any length, which stays as it is
            for rank in range(near.shape[1]):
                if p < q:
                    if self._move(q, self.place[near[stops[p + 1], rank]], p, False):
                        return True
                elif self._move(self.place[near[stops[q - 1], rank]], p, q - 1, False):
                    return True
        return False

    @outlined
    def _move(self, i: int, j: int, behind: int, turned: bool) -> bool:
        """Put the path from place i to j behind another place, or turn it round, if that gains."""
        if i < 1 or j < i or j >= self.last or i <= behind <= j:
            return False
        stops, length, leg = self.stops, self.guide.length, self.leg
        head, tail = (stops[j], stops[i]) if turned else (stops[i], stops[j])
        gain = leg[i - 1] + leg[j] - length[stops[behind], head] - self.guide.length_error
        if behind != i - 1:
            gain += leg[behind] - length[stops[i - 1], stops[j + 1]]
            gain -= length[tail, stops[behind + 1]]
        elif turned and i < j:
            gain -= length[tail, stops[j + 1]]
        else:
            return False
        first, last = min(i, behind + 1), max(j, behind)
        if gain <= 0 and (self.warp == 0 or last - first > REACH):
            return False
        if turned and not self.guide.is_symmetric:
            for p in range(i, j):
                gain += leg[p] - length[stops[p + 1], stops[p]]
        room = gain / self.penalty
        if self.warp > 0:
            room += self.warp - self.before[first - 1] - self.after[last + 1]
            room -= self.guide.time_error
        if room <= 0 or not self._fits(i, j, behind, turned, room):
            return False
        self.wake(i - 1, i)
        self.wake(j, j + 1)
        self.wake(behind, behind + 1)
        for p in range(first, last + 1):
            stops[p] = self.order[p]
        self.refresh(first, last)
        return True

    @inlined
    def _fits(self, i: int, j: int, behind: int, turned: bool, room: float) -> bool:
        """Write the changed places to `order`, unless their warp uses up the room."""
        guide, size = self.guide, j - i + 1
        first, last = min(i, behind + 1), max(j, behind)
        begin, step = (first, -size) if behind < i else (last - size + 1, size)
        here, time = self.stops[first - 1], self.start[first - 1]
        for p in range(first, last + 1):
            source = p + step
            if begin <= p < begin + size:
                source = j - (p - begin) if turned else i + (p - begin)
            self.order[p] = stop = self.stops[source]
            time = max(time + guide.time[here, stop], guide.ready[stop])
            if time > guide.due[stop]:
                room, time = room - (time - guide.due[stop]), guide.due[stop]
                if room <= 0:
                    return False
            here = stop
        return time + guide.time[here, self.stops[last + 1]] - self.latest[last + 1] < room
