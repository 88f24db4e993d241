"""Local search for location problems: open a site, close one, or both."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from combinatorial.location.costs import NONE, Costs
from combinatorial.location.cover import Cover
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array


class Offer(NamedTuple):
    profit: float
    closing: int
    opening: int


class Interchange(Cover):
    """A cover that can find its own best move (Resende and Werneck 2007).

    Opening i for r has the profit gain[i] - loss[r] + extra[r, i]. Only sites nearer than a
    customer's second one add to these, so a sweep reads just the heads of the sorted lists. The
    current outliers are left out, which can only underrate a move.
    """

    def __init__(self, costs: Costs) -> None:
        super().__init__(costs)
        n, m = len(costs.demand), len(costs.opening)
        self.gain, self.extra = np.zeros(m), np.zeros(m)
        self.touched = np.zeros(m + 1, np.int64)
        self.head, self.following = np.zeros(m, np.int64), np.zeros(n, np.int64)  # a site's own
        self.is_outlier = np.zeros(n, np.bool_)

    @compiled
    def descend(self, x: Array, budget: Any) -> None:
        m, failures = len(self.slot), 0
        site = budget.integer(m)
        while failures < m:
            self._mark_outliers()
            if self.costs.near.shape[1] * self.count >= 4 * m or self.costs.near.shape[1] == m:
                offer, failures = self._sweep(budget), m
            elif budget.spend(self.count + 1):  # the lists are too short: try one site at a time
                site, failures = (site + 1) % m, failures + 1
                offer = self._probe(site)
            else:
                return
            # The margin keeps rounding errors from sending tied moves round in a circle.
            margin = 1e-15 * self.costs.huge
            if offer.profit > margin and self.change(offer.closing, offer.opening) < -margin:
                self.make(x, offer.closing, offer.opening)
                failures = 0

    @inlined
    def _mark_outliers(self) -> None:
        left = self.costs.outliers
        if left:
            self._revalue()
            threshold, paid = self.scratch[1, 0], self.cost[0]
            for u in range(len(paid)):
                left -= paid[u] > threshold
            for u in range(len(paid)):
                self.is_outlier[u] = paid[u] > threshold or (paid[u] == threshold and left > 0)
                left -= paid[u] == threshold

    @outlined
    def _sweep(self, budget: Any) -> Offer:
        """The best move of all, or none if the budget ends."""
        best = nothing = Offer(0.0, NONE, NONE)
        if not budget.spend(len(self.slot) - self.count):
            return nothing
        addition = self._sum_gains()
        is_free = self.costs.p == 0
        if is_free and addition.profit > 0:
            best = addition
        for k in range(self.count):
            closing = self.opened[k]
            loss, touched = self._sum_extras(closing)
            if is_free and -loss > best.profit:
                best = Offer(-loss, closing, NONE)
            if addition.profit - loss > best.profit:
                best = Offer(addition.profit - loss, closing, addition.opening)
            for t in range(touched):
                site = self.touched[t]
                profit = self.gain[site] + self.extra[site] - loss
                self.extra[site] = 0.0
                if profit > best.profit and self.slot[site] == NONE:
                    best = Offer(profit, closing, site)
            if not budget.spend(touched + 1):
                return nothing
        return best

    @inlined
    def _sum_gains(self) -> Offer:
        """Fill `gain`, chain each site's customers together, and give the best site to add."""
        costs, gain = self.costs, self.gain
        for site in range(len(gain)):
            gain[site], self.head[site] = -costs.opening[site], NONE
        for u in range(len(self.following)):
            if self.is_outlier[u]:
                continue
            first, near, near_cost = self.cost[0, u], costs.near[u], costs.near_cost[u]
            for k in range(len(near)):
                if near_cost[k] >= first:
                    break
                gain[np.uint32(near[k])] += first - near_cost[k]
            if self.site[0, u] != NONE:
                self.following[u], self.head[self.site[0, u]] = self.head[self.site[0, u]], u
        best = Offer(-math.inf, NONE, NONE)
        for site in range(len(gain)):
            if gain[site] > best.profit and self.slot[site] == NONE:
                best = Offer(gain[site], NONE, site)
        return best

    @inlined
    def _sum_extras(self, closing: int) -> tuple[float, int]:
        """Fill `extra` for this site, and give its loss and the count of the `touched` sites."""
        costs, extra, touched = self.costs, self.extra, self.touched
        loss, count, u = -costs.opening[closing], 0, self.head[closing]
        while u != NONE:
            first, second = self.cost[0, u], self.cost[1, u]
            near, near_cost = costs.near[u], costs.near_cost[u]
            loss += second - first
            for k in range(len(near) if second > first else 0):
                if near_cost[k] >= second:
                    break
                site = np.uint32(near[k])
                touched[count] = site
                count += extra[site] == 0
                extra[site] += second - max(near_cost[k], first)
            u = self.following[u]
        return loss, count

    @outlined
    def _probe(self, site: int) -> Offer:
        """The best move that opens this site, or if it is open, closes it."""
        costs, loss = self.costs, self.gain
        if self.slot[site] != NONE:
            return Offer(0.0 if costs.p else -self.change(site, NONE), site, NONE)
        for k in range(self.count):
            loss[self.opened[k]] = -costs.opening[self.opened[k]]
        row, gain = costs.row(site, self.scratch[1]), -costs.opening[site]
        for u in range(len(row)):
            if not self.is_outlier[u]:
                if row[u] < self.cost[0, u]:
                    gain += self.cost[0, u] - row[u]
                elif self.site[0, u] != NONE:
                    loss[self.site[0, u]] += min(row[u], self.cost[1, u]) - self.cost[0, u]
        best = Offer(0.0 if costs.p else gain, NONE, site)
        for k in range(self.count):
            if gain - loss[self.opened[k]] > best.profit:
                best = Offer(gain - loss[self.opened[k]], self.opened[k], site)
        return best
