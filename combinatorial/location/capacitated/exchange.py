"""Operators for split demand: open a site, close one, or both, as the prices suggest."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from combinatorial.location.capacitated.knapsack import Knapsack
from combinatorial.location.capacitated.network import Network
from combinatorial.location.capacitated.transport import COST, COUNT, SHORTAGE, Transport
from combinatorial.location.costs import NONE
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

WEIGHED, SOLVED = 16, 3  # for each open site: the exchanges that get a knapsack, and a transport


class Exchange:
    """At the current prices of capacity, a customer's two best offers are `first` and `second`.

    They give a least cost for every move, as in the relaxation. Only a move that may still pay
    gets its deliveries worked out.
    """

    def __init__(self, network: Network) -> None:
        n, m = network.cost.shape
        self.network, self.transport, self.knapsack = network, Transport(network), Knapsack(n)
        self.first, self.second, self.bids = np.zeros(n), np.zeros(n), np.zeros(n)
        self.home, self.rent = np.zeros(n, np.int64), np.zeros(m)
        self.gain, self.hope, self.promise = np.zeros(m), np.zeros(m), np.zeros(m)
        self.cost = self.spare = 0.0

    @compiled
    def improve(self, x: Array, size: int, budget: Any) -> None:
        """Change up to three sites in one area, unless `size` is 0, and descend."""
        m = len(x)
        if size:
            self._disturb(x, 1 + (size > 4) + (size > 20), budget)
        if not self._repair(x, budget):
            return
        site, failures = budget.integer(m), 0
        while failures < m and budget.spend(1 + x[site] * WEIGHED):
            is_better = self.network.locks[site] == 0 and self._vary(x, site)
            site, failures = (site + 1) % m, 0 if is_better else failures + 1

    @inlined
    def _disturb(self, x: Array, count: int, budget: Any) -> None:
        near = self.network.near[budget.integer(len(self.first))]
        for _ in range(count):
            chance = budget.random()
            opening = near[int(len(near) * budget.random() ** 2)]
            for site in near:
                if chance < 0.8 and x[site] and budget.random() < 0.7:
                    x[site] = 0
                    break
            x[opening] |= chance > 0.2

    @inlined
    def _repair(self, x: Array, budget: Any) -> bool:
        """Keep to the rules, and open the most wanted sites until the demand is met."""
        locks = self.network.locks
        for site in range(len(x)):
            x[site] = x[site] if locks[site] == 0 else locks[site] > 0
        while budget.spend(1):
            self.transport.solve(x, math.inf)
            self._appraise()
            if self.transport.outcome[SHORTAGE] == 0:
                return True
            best, most = NONE, -math.inf
            for site in range(len(x)):
                if x[site] == 0 and locks[site] == 0 and self.gain[site] > most:
                    worth = self._worth(site, self.first)
                    if worth > most:
                        best, most = site, worth
            if best == NONE:
                return False
            x[best] = 1
        return False

    @outlined
    def _appraise(self) -> None:
        """Take over the transport's solution. `gain` is a site's worth if it had no limit."""
        network, transport, first, second = self.network, self.transport, self.first, self.second
        self.cost, self.spare = transport.outcome[COST], -network.total
        for u in range(len(first)):
            first[u] = second[u] = transport.fine * network.demand[u] or network.huge
            self.home[u] = NONE
        for row in range(transport.tally[COUNT]):
            site, price = transport.opened[row], transport.price[row]
            self.rent[site], costs = price * network.capacity[site], network.by_site[site]
            self.spare += network.room[site]
            for u in range(len(first)):
                offer = (
                    costs[u] + price * network.demand[u] if costs[u] < network.huge else math.inf
                )
                self.home[u] = site if offer < first[u] else self.home[u]
                first[u], second[u] = min(first[u], offer), min(second[u], max(first[u], offer))
        gain = self.gain
        for site in range(len(gain)):
            gain[site] = -network.opening[site]
        for u in range(len(first)):
            costs, bid = network.cost[u], min(first[u], network.huge)
            for site in range(len(gain)):
                gain[site] += max(bid - costs[site], 0.0)

    @outlined
    def _worth(self, site: int, bids: Array) -> float:
        network = self.network
        for u in range(len(bids)):
            self.bids[u] = min(bids[u], network.huge)
        self.knapsack.offer(self.bids, network.by_site[site], network.demand)
        return self.knapsack.pack(network.capacity[site], False) - network.opening[site]

    @inlined
    def _vary(self, x: Array, site: int) -> bool:
        """Try to open a closed site; or to close an open one, alone or for another."""
        if x[site] == 0:
            may_pay = self.gain[site] > 0 and self._worth(site, self.first) > 0
            return may_pay and self._try(x, NONE, site)
        lacking = self.network.room[site] - self.spare
        loss = self._vacate(site)
        if loss < 0 and lacking <= 0 and self._try(x, site, NONE):
            return True
        for other in range(len(x)):
            self.promise[other] = -math.inf
            if x[other] or self.network.locks[other] or self.network.room[other] < lacking:
                self.hope[other] = -math.inf
        for _ in range(WEIGHED):
            other = _take_best(self.hope, loss)
            if other != NONE:
                self.promise[other] = self._worth(other, self.bids)
        for _ in range(SOLVED):
            other = _take_best(self.promise, loss)
            if other != NONE and self._try(x, site, other):
                return True
        return False

    @inlined
    def _vacate(self, site: int) -> float:
        """The least that closing a site costs. `bids` and `hope` are `first` and `gain` then."""
        network, hope = self.network, self.hope
        loss = self.rent[site] - network.opening[site]
        for other in range(len(hope)):
            hope[other] = self.gain[other]
        for u in range(len(self.bids)):
            self.bids[u] = first = min(self.first[u], network.huge)
            if self.home[u] == site:
                self.bids[u] = second = min(self.second[u], network.huge)
                loss, costs = loss + second - first, network.cost[u]
                for other in range(len(hope)):
                    hope[other] += max(second - max(costs[other], first), 0.0)
        return loss

    @outlined
    def _try(self, x: Array, closing: int, opening: int) -> bool:
        _toggle(x, closing, opening)
        is_better = self.transport.solve(x, self.cost * (1 - 1e-12))
        if is_better and self.transport.outcome[COST] < self.cost:
            self._appraise()
            return True
        _toggle(x, closing, opening)
        return False


@inlined
def _toggle(x: Array, closing: int, opening: int) -> None:
    for site in (closing, opening):
        if site != NONE:
            x[site] = 1 - x[site]


@outlined
def _take_best(values: Array, least: float) -> int:
    """Strike out the highest value above `least`, and give its place."""
    best = NONE
    for k in range(len(values)):
        if values[k] > least:
            best, least = k, values[k]
    if best != NONE:
        values[best] = -math.inf
    return best
