"""Which open sites to fortify: a 0/1 knapsack, solved exactly by branch and bound."""

from __future__ import annotations

import numpy as np

from combinatorial.location.verifier import Risk
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array


class Fortification:
    """`exposure[site]` is what the site's customers would pay more at their backups."""

    def __init__(self, risk: Risk, p: int) -> None:
        self.failure, self.price, self.budget = risk
        self.exposure = np.zeros(len(risk.price))
        self.losses, self.prices = np.zeros(p), np.zeros(p)  # the items, best for its price first
        self.is_taken = np.zeros(p, np.bool_)
        self.room, self.lost = np.zeros(p + 1), np.zeros(p + 1)  # before deciding on each item

    @outlined
    def expected_loss(self, x: Array, i: int, item: int) -> float:
        """What failures cost after the best fortification, with `item` in the place of x[i].

        It leaves `exposure` at zero for the next solution.
        """
        count, certain = 0, 0.0
        for k in range(len(x)):
            site = item if k == i else x[k]
            loss, self.exposure[site] = self.failure[site] * self.exposure[site], 0.0
            if self.price[site] > self.budget:
                certain += loss
            elif loss > 0 and self.price[site] > 0:
                self._insert(count, loss, self.price[site])
                count += 1
        return certain + self._least_loss(count)

    @inlined
    def _insert(self, k: int, loss: float, price: float) -> None:
        while k > 0 and self.losses[k - 1] * price < loss * self.prices[k - 1]:
            self.losses[k], self.prices[k] = self.losses[k - 1], self.prices[k - 1]
            k -= 1
        self.losses[k], self.prices[k] = loss, price

    @compiled
    def _least_loss(self, count: int) -> float:
        """Depth first, taking an item before leaving it (Horowitz and Sahni 1974)."""
        best, k, room, lost = np.inf, 0, self.room, self.lost
        room[0], lost[0] = self.budget, 0.0
        while True:
            while k < count:
                self.is_taken[k] = taken = self.prices[k] <= room[k] and not self._is_outdone(k)
                room[k + 1] = room[k] - taken * self.prices[k]
                lost[k + 1] = lost[k] + (not taken) * self.losses[k]
                k += 1
            best = min(best, lost[count])
            while True:  # back to the last item whose leaving could still do better
                k -= 1
                if k < 0:
                    return best
                if self.is_taken[k]:
                    self.is_taken[k] = False
                    room[k + 1], lost[k + 1] = room[k], lost[k] + self.losses[k]
                    if self._at_best(k + 1, count) < best * (1 - 1e-14):
                        break
            k += 1

    @inlined
    def _is_outdone(self, k: int) -> bool:
        """Whether an item was left that saves as much for no more."""
        for j in range(k):
            is_as_good = self.prices[j] <= self.prices[k] and self.losses[j] >= self.losses[k]
            if is_as_good and not self.is_taken[j]:
                return True
        return False

    @inlined
    def _at_best(self, first: int, count: int) -> float:
        """The loss if items could be taken in part."""
        room, lost = self.room[first], self.lost[first]
        for k in range(first, count):
            share = min(max(room, 0.0) / self.prices[k], 1.0)
            room, lost = room - self.prices[k], lost + (1 - share) * self.losses[k]
        return lost
