"""What a site's capacity is worth, given what each customer would gain there."""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.marks import inlined, outlined
from heuristics.support.arrays import Array

MOST_NODES = 2000


class Knapsack:
    """Items are `put` one by one. Then `pack` leaves the `share` that it takes of each."""

    def __init__(self, most: int) -> None:
        self.item, self.order = np.zeros(most, np.int64), np.zeros(most, np.int64)
        self.gain, self.weight, self.ratio = np.zeros(most), np.zeros(most), np.zeros(most)
        self.share, self.is_taken = np.zeros(most), np.zeros(most, np.bool_)
        self.is_best = np.zeros(most, np.bool_)
        self.left, self.got = np.zeros(most + 1), np.zeros(most + 1)  # before each decision
        self.count = np.zeros(1, np.int64)

    @inlined
    def put(self, item: int, gain: float, weight: float) -> None:
        k = self.count[0]
        self.count[0] += 1
        self.item[k], self.gain[k], self.weight[k] = item, gain, weight

    @outlined
    def offer(self, bids: Array, costs: Array, demand: Array) -> None:
        """Start anew, with the customers who bid more than they cost."""
        self.count[0] = 0
        for u in range(len(bids)):
            if bids[u] > costs[u]:
                self.put(u, bids[u] - costs[u], demand[u])

    @outlined
    def pack(self, room: float, is_whole: bool) -> float:
        """The most that fits. Where whole items take too long to settle, parts will do."""
        count, gain, weight = self.count[0], 0.0, 0.0
        for k in range(count):
            gain, weight, self.share[k] = gain + self.gain[k], weight + self.weight[k], 1.0
        if weight <= room:
            return gain
        for k in range(count):
            self.ratio[k] = self.gain[k] / self.weight[k] if self.weight[k] > 0 else math.inf
            self.order[k], self.share[k] = k, 0.0
        for k in range(count // 2):
            self._sift(count // 2 - 1 - k, count)
        gain, left, size = 0.0, room, count
        while size > 0 and (left >= 0 or is_whole):  # a heap sort, with the best item last
            size -= 1
            k, self.order[0] = self.order[0], self.order[size]
            self.order[size] = k
            self._sift(0, size)
            if left >= 0:
                self.share[k] = 1.0 if self.weight[k] <= left else left / self.weight[k]
                gain, left = gain + self.share[k] * self.gain[k], left - self.weight[k]
        return self._branch(room, gain) if is_whole else gain

    @outlined
    def _sift(self, place: int, size: int) -> None:
        order, k = self.order, self.order[place]
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size and self.ratio[order[child + 1]] > self.ratio[order[child]]:
                child += 1
            if self.ratio[order[child]] <= self.ratio[k]:
                break
            order[place], place = order[child], child
        order[place] = k

    @inlined
    def _branch(self, room: float, in_parts: float) -> float:
        """Depth first, from the end of `order`: `place` items are still to be decided."""
        count, left, got = self.count[0], self.left, self.got
        best, place = -1.0, count
        left[place], got[place] = room, 0.0
        for _ in range(MOST_NODES):
            if place > 0 and got[place] + self._at_best(place) > best:
                k, place = self.order[place - 1], place - 1
                self.is_taken[place] = is_taken = self.weight[k] <= left[place + 1]
                left[place] = left[place + 1] - is_taken * self.weight[k]
                got[place] = got[place + 1] + is_taken * self.gain[k]
                continue
            if place == 0 and got[0] > best:
                best = got[0]
                for k in range(count):
                    self.is_best[k] = self.is_taken[k]
            while place < count and not self.is_taken[place]:
                place += 1
            if place == count or best >= in_parts:
                for k in range(count):
                    self.share[self.order[k]] = self.is_best[k]
                return best
            self.is_taken[place], left[place], got[place] = False, left[place + 1], got[place + 1]
        return in_parts

    @inlined
    def _at_best(self, place: int) -> float:
        gain, left = 0.0, self.left[place]
        while place > 0:
            k, place = self.order[place - 1], place - 1
            if self.weight[k] > left:
                return gain + left * self.ratio[k]
            gain, left = gain + self.gain[k], left - self.weight[k]
        return gain
