"""A part of a tour between two fixed stops, with the times by which changes are priced.

Lateness is counted as time warp (Nagata, Bräysy and Dullaert 2010): a late tour pays to go back to
the window's end. That is 0 just if nobody is late, and joins two paths in constant time.
"""

from __future__ import annotations

import numpy as np

from combinatorial.routing.windows.guide import Guide
from heuristics.native.marks import inlined, outlined
from heuristics.support.arrays import Array

OUTSIDE = -1


class Stretch:
    """`stops[0]` and `stops[last]` stay where they are. The other arrays go by place too.

    Service at place p begins at `start[p]`, after `before[p]` of warp. To arrive there at time t
    costs `after[p]` from then on, and whatever t is past `latest[p]`.
    """

    def __init__(self, guide: Guide) -> None:
        self.guide, n = guide, len(guide.due)
        self.stops, self.place = np.zeros(n + 2, np.int64), np.full(n, OUTSIDE)
        self.element = np.zeros(n, np.int64)
        self.element[guide.free] = np.arange(len(guide.free))
        self.start, self.before, self.latest, self.after = np.zeros((4, n + 2))
        self.leg, self.leg_time = np.zeros((2, n + 2))  # from each place to the next
        self.offset = self.last = 0
        self.deadline = self.warp = 0.0

    @outlined
    def load(self, x: Array) -> None:
        """The whole tour."""
        guide = self.guide
        self.offset, self.last = 0, len(x) + 1
        self.stops[0] = self.stops[self.last] = guide.depot
        for p in range(len(x)):
            self.stops[p + 1] = guide.free[x[p]]
        self.start[0], self.deadline = guide.departure, guide.due[guide.depot]
        self.refresh(1, len(x))

    @outlined
    def narrow(self, first: int, last: int) -> None:
        """From the whole tour to these places, so that changes take time in proportion to them."""
        for p in range(1, self.last):
            self.place[self.stops[p]] = OUTSIDE
        self.start[0], self.deadline = self.start[first], self.latest[last]
        self.offset, self.last = first, last - first
        for p in range(self.last + 1):
            self.stops[p] = self.stops[first + p]
        self.refresh(1, self.last - 1)

    @outlined
    def unload(self, x: Array) -> None:
        for p in range(1, self.last):
            x[self.offset + p - 1] = self.element[self.stops[p]]

    @outlined
    def refresh(self, first: int, last: int) -> None:
        """After the stops at these places have changed. Linear in the whole stretch."""
        guide, stops, end = self.guide, self.stops, self.last
        for p in range(first - 1, last + 1):
            self.leg[p] = guide.length[stops[p], stops[p + 1]]
            self.leg_time[p] = guide.time[stops[p], stops[p + 1]]
        ready, due, times = guide.ready, guide.due, self.leg_time
        time, warp = self.start[first - 1], self.before[first - 1]
        for p in range(first, end):
            time += times[p - 1]
            warp += max(time - due[stops[p]], 0.0)
            time = max(min(time, due[stops[p]]), ready[stops[p]])
            self.start[p], self.before[p], self.place[stops[p]] = time, warp, p
        self.warp = warp + max(time + times[end - 1] - self.deadline, 0.0)
        self.latest[end], self.after[end] = self.deadline, 0.0
        time, warp = self.latest[last + 1], self.after[last + 1]
        for p in range(last, 0, -1):
            time -= times[p]
            warp += max(ready[stops[p]] - time, 0.0)
            time = min(max(time, ready[stops[p]]), due[stops[p]])
            self.latest[p], self.after[p] = time, warp

    @outlined
    def insert(self, stop: int, place: int) -> None:
        for p in range(self.last, place - 1, -1):
            self.stops[p + 1] = self.stops[p]
            self.leg[p + 1], self.leg_time[p + 1] = self.leg[p], self.leg_time[p]
            self.latest[p + 1], self.after[p + 1] = self.latest[p], self.after[p]
        self.stops[place] = stop
        self.last += 1
        self.refresh(place, place)

    @outlined
    def length(self) -> float:
        total = 0.0
        for p in range(self.last):
            total += self.leg[p]
        return total

    @inlined
    def is_late(self, place: int) -> bool:
        """Whether warp arises here, or beyond the stretch if this is its last free place."""
        until = self.warp if place == self.last - 1 else self.before[place]
        return until > self.before[place - 1]
