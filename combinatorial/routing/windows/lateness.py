"""By how much a tour is late, and how a move changes that."""

from __future__ import annotations

import math

from combinatorial.routing.windows.stops import Stops
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array, read_only

SWAP, SHIFT, REVERSE = range(3)


class Lateness:
    """The sum over all stops and the return, and 1 for each leg that does not exist.

    A `trace` has a row for each place in `x`: when the stop before is left, and the sum until then.
    """

    def __init__(self, stops: Stops, free: Array) -> None:
        self.travel, self.ready, self.due = stops.travel, stops.ready, stops.due
        self.limit = read_only(stops.due + stops.grace)
        self.service = read_only(stops.stay)
        self.free, self.depot, self.departure = free, stops.depot, stops.departure

    @inlined
    def _step(self, here: int, stop: int, time: float, late: float) -> tuple[float, float]:
        if self.travel[here, stop] < math.inf:
            time += self.travel[here, stop]
        else:
            late += 1
        if time > self.limit[stop]:
            late += time - self.due[stop]
        return max(time, self.ready[stop]) + self.service[stop], late

    @compiled
    def total(self, x: Array) -> float:
        here, time, late = self.depot, self.departure, 0.0
        for p in range(len(x)):
            time, late = self._step(here, self.free[x[p]], time, late)
            here = self.free[x[p]]
        return self._step(here, self.depot, time, late)[1]

    @compiled
    def follow(self, x: Array, trace: Array) -> None:
        here, time, late = self.depot, self.departure, 0.0
        for p in range(len(x) + 1):
            trace[p, 0], trace[p, 1] = time, late
            stop = self.free[x[p]] if p < len(x) else self.depot
            time, late = self._step(here, stop, time, late)
            here = stop
        trace[len(x) + 1, 0], trace[len(x) + 1, 1] = time, late

    @outlined
    def change(self, x: Array, move: int, i: int, j: int, trace: Array) -> float:
        """From the move's first place, until the tour is back on its old times."""
        first, last, n = min(i, j), max(i, j), len(x)
        here = self.free[x[first - 1]] if first else self.depot
        time, late = trace[first, 0], trace[first, 1]
        for p in range(first, n + 1):
            source = p
            if p == j or (move == REVERSE and p < j):
                source = i + j - p
            elif move == SWAP and p == i:
                source = j
            elif move == SHIFT and p <= last:
                source = p + 1 if i < j else p - 1
            stop = self.free[x[source]] if p < n else self.depot
            time, late = self._step(here, stop, time, late)
            here = stop
            if p > last and time == trace[p + 1, 0]:
                return late - trace[p + 1, 1]
        return late - trace[n + 1, 1]
