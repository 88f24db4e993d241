"""Dynasearch for weighted tardiness (Congram, Potts and van de Velde 2002).

A dynamic programme finds the best set of moves that do not overlap. Beside swaps it has the two
shifts, as Grosso, Della Croce and Tadei (2004) proposed.
"""

from __future__ import annotations

import numpy as np

from heuristics import Budget, compiled
from heuristics.model.spaces.reordering import shift
from heuristics.native.marks import inlined, outlined
from heuristics.support.arrays import Array

SWAP, FORWARD, BACKWARD, STAY = range(4)
REACH = 400  # positions; keeps a pass linear on large instances


class Dynasearch:
    """The current order's data, by position. A prefix sum has the empty prefix at 0."""

    def __init__(self, processing: Array, weight: Array, due: Array) -> None:
        n = len(processing)
        self.jobs = processing, weight, due
        self.p, self.w, self.d, self.moved_up = np.zeros((4, n))
        self.clock, self.cost, self.late_weight, self.least = np.zeros((4, n + 1))
        self.begin, self.move = np.zeros((2, n + 1), np.int64)

    @outlined
    def load(self, x: Array) -> None:
        for k in range(len(x)):
            self.p[k], self.w[k], self.d[k] = (
                self.jobs[0][x[k]],
                self.jobs[1][x[k]],
                self.jobs[2][x[k]],
            )
            end = self.clock[k + 1] = self.clock[k] + self.p[k]
            self.cost[k + 1] = self.cost[k] + self.at(k, end)
            self.late_weight[k + 1] = self.late_weight[k] + (end > self.d[k]) * self.w[k]

    @inlined
    def at(self, k: int, end: float) -> float:
        """What the job at position k costs if it ends then."""
        return self.w[k] * max(end - self.d[k], 0.0)

    @inlined
    def delayed(self, first: int, stop: int, delay: float) -> float:
        total = 0.0
        for k in range(first, stop):
            total += self.at(k, self.clock[k + 1] + delay)
        return total

    @compiled
    def swap_change(self, i: int, j: int) -> float:
        between = self.delayed(i + 1, j, self.p[j] - self.p[i])
        ends = self.at(j, self.clock[i] + self.p[j]) + self.at(i, self.clock[j + 1])
        return between + ends - (self.cost[j + 1] - self.cost[i])

    @compiled
    def shift_change(self, i: int, j: int) -> float:
        if i < j:
            new = self.delayed(i + 1, j + 1, -self.p[i]) + self.at(i, self.clock[j + 1])
        else:
            new = self.delayed(j, i, self.p[i]) + self.at(i, self.clock[j] + self.p[i])
        return new - (self.cost[max(i, j) + 1] - self.cost[min(i, j)])

    @compiled
    def descend(self, x: Array, budget: Budget) -> None:
        n = len(x)
        while True:
            done = 0
            while done < n and budget.spend(3 * min(done, REACH)):
                self._extend(done)
                done += 1
            if not self.least[done] < self.cost[done] * (1 - 1e-13):
                return
            self._make_moves(x, done)
            self.load(x)

    @outlined
    def _extend(self, j: int) -> None:
        """The least cost of positions 0 to j, whose last move may run from any i to j."""
        p, end, least = self.p[j], self.clock[j + 1], self.least
        best, begin, move = least[j] + self.at(j, end), j, STAY
        self.moved_up[j] = pushed_back = 0.0
        for i in range(j - 1, max(j - REACH, 0) - 1, -1):
            self.moved_up[i] += self.at(j, end - self.p[i])  # i + 1 to j, without i before them
            pushed_back += self.at(i, self.clock[i + 1] + p)  # i to j - 1, with j before them
            first, last = self.at(j, self.clock[i] + p), self.at(i, end)
            if least[i] + self.moved_up[i] + last < best:
                best, begin, move = least[i] + self.moved_up[i] + last, i, FORWARD
            if least[i] + first + pushed_back < best:
                best, begin, move = least[i] + first + pushed_back, i, BACKWARD
            # Tardiness is convex, so its tangent bounds what the jobs in between will cost.
            delay, ends = p - self.p[i], least[i] + first + last
            slope = self.late_weight[j] - self.late_weight[i + 1]
            if ends + max(self.cost[j] - self.cost[i + 1] + delay * slope, 0.0) < best:
                swapped = ends + self.delayed(i + 1, j, delay)
                if swapped < best:
                    best, begin, move = swapped, i, SWAP
        least[j + 1], self.begin[j + 1], self.move[j + 1] = best, begin, move

    @compiled
    def _make_moves(self, x: Array, stop: int) -> None:
        while stop:
            i, j, move = self.begin[stop], stop - 1, self.move[stop]
            if move == SWAP:
                x[i], x[j] = x[j], x[i]
            elif move == FORWARD:
                shift(x, i, j)
            elif move == BACKWARD:
                shift(x, j, i)
            stop = i
