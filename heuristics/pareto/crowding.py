"""Thins a front by what follows from each point's neighbours in each goal."""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.entries import mutable, run_compiled
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array


def by_neighbours(points: Array, size: int, *, as_area: bool = False) -> Array:
    """The rows that remain, by crowding distance or, for two goals, by each point's own area."""
    crowd = mutable(_Crowd(points, size, as_area))
    run_compiled(_thin, crowd)
    return np.sort(crowd.live().heap[:size])


class _Crowd:
    """`heap` has the least valuable row on top, by the worth that was last `known` of each."""

    def __init__(self, points: Array, size: int, as_area: bool) -> None:
        self.points, self.size, self.as_area = np.array(points, order="C"), size, as_area
        self.below, self.above = np.full((2, *points.shape), -1)
        for goal, order in enumerate(points.T.argsort(axis=1, kind="stable")):
            self.below[order[1:], goal], self.above[order[:-1], goal] = order[:-1], order[1:]
        self.heap, self.known = np.arange(len(points)), np.zeros(len(points))

    @compiled
    def worth(self, row: int) -> float:
        area, distance = 1.0, 0.0
        for goal in range(self.points.shape[1]):
            below, above = self.below[row, goal], self.above[row, goal]
            if below < 0 or above < 0:
                return math.inf
            area *= self.points[above, goal] - self.points[row, goal]
            distance += self.points[above, goal] - self.points[below, goal]
        return area if self.as_area else distance

    @compiled
    def unlink(self, row: int) -> None:
        for goal in range(self.points.shape[1]):
            below, above = self.below[row, goal], self.above[row, goal]
            if below >= 0:
                self.above[below, goal] = above
            if above >= 0:
                self.below[above, goal] = below

    @compiled
    def sink(self, place: int, count: int) -> None:
        while True:
            least = place
            for child in range(2 * place + 1, min(2 * place + 3, count)):
                if self._is_less(self.heap[child], self.heap[least]):
                    least = child
            if least == place:
                return
            self.heap[place], self.heap[least] = self.heap[least], self.heap[place]
            place = least

    @compiled
    def _is_less(self, a: int, b: int) -> bool:
        return self.known[a] < self.known[b] or (self.known[a] == self.known[b] and a < b)


@compiled
def _thin(crowd: _Crowd) -> None:
    """Drop the least valuable row, again and again. A worth only rises as neighbours go."""
    count = len(crowd.heap)
    for row in range(count - 1, -1, -1):
        crowd.known[row] = crowd.worth(row)
        crowd.sink(row, count)
    while count > crowd.size:
        row = crowd.heap[0]
        now = crowd.worth(row)
        if now > crowd.known[row]:
            crowd.known[row] = now
        else:
            crowd.unlink(row)
            count -= 1
            crowd.heap[0] = crowd.heap[count]
        crowd.sink(0, count)
