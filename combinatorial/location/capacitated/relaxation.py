"""The Lagrangian relaxation of the rule that each customer is supplied once.

Each customer bids a price. A site is worth the best knapsack of bids above its costs, less its
opening cost. The bound is the bids, less the worth of the best sites: p of them, or any that have
room for the whole demand. That holds for any bids.
"""

from __future__ import annotations

import math

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.location.capacitated.knapsack import Knapsack
from combinatorial.location.capacitated.network import Network
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled, outlined
from heuristics.support.arrays import Array


class Relaxation:
    """`solve` leaves the share of each site that is `chosen`, and each customer's `slack`."""

    def __init__(self, network: Network) -> None:
        n = len(network.demand)
        self.network, self.bids, self.slack = network, np.zeros(n), np.zeros(n)
        self._sites = sites = _Sites(network, self.bids, self.slack)
        self.chosen, self._steps = sites.chosen, np.zeros(1, np.int64)
        self._run = prepare(_run, sites, self._steps)

    def keep_whole(self) -> None:
        """From now on a site takes all of a customer or nothing, which is slower and stronger."""
        self._sites.is_whole[0] = True

    def solve(self) -> float:
        return self._value(is_anew=True)

    def with_site(self, site: int, lock: int) -> float:
        """The last bound, if a free site had to open (1) or to stay closed (-1)."""
        self._sites.locks[site] = lock
        value = self._value(is_anew=False)
        self._sites.locks[site] = 0
        return value

    def _value(self, *, is_anew: bool) -> float:
        self._steps[0] = is_anew
        self._run(0)
        return float(self.bids.sum() - self._sites.best[0])


class _Sites:
    def __init__(self, network: Network, bids: Array, slack: Array) -> None:
        n, m = network.cost.shape
        self.network, self.bids, self.slack = network, bids, slack
        self.knapsack, self.locks = Knapsack(max(n, m)), network.locks.copy()
        self.worth, self.chosen, self.best = np.zeros(m), np.zeros(m), np.zeros(1)
        self.is_whole = np.zeros(1, np.bool_)
        self.limit = network.room if network.is_single_source else network.capacity
        # Capacities add up to a multiple of their common divisor, so the need is rounded up to one.
        capacities = network.capacity[network.locks >= 0]
        grid, unit = grid_of([capacities]), 0.0
        if np.ptp(capacities) == 0:
            unit = capacities[0]
        elif grid and capacities.max() * grid < 2**53:
            unit = np.gcd.reduce(np.rint(capacities * grid).astype(np.int64)) / grid
        need = network.total - 2 * m * network.tolerance
        self.need = float(max(np.ceil(need / unit) * unit, need) if unit else need)
        self.need -= 1e-13 * capacities.sum()

    @outlined
    def pack(self, site: int) -> float:
        network = self.network
        self.knapsack.offer(self.bids, network.by_site[site], network.demand)
        return self.knapsack.pack(self.limit[site], self.is_whole[0])

    @compiled
    def choose(self) -> float:
        """The most that sites are worth. Those that do best to stay closed fill a knapsack."""
        network, knapsack, p = self.network, self.knapsack, self.network.p
        total, spare, top = 0.0, -p if p else -self.need, 0.0
        for site in range(len(self.worth)):  # with p sites, closing too few must never pay
            top = max(top, 2 * self.worth[site] + 1e-100) if p else 0.0
        knapsack.count[0] = 0
        for site in range(len(self.worth)):
            self.chosen[site] = self.locks[site] >= 0
            size = 1.0 if p else network.capacity[site]
            spare += self.chosen[site] * size
            if self.locks[site] == 0 and self.worth[site] < top:
                knapsack.put(site, top - self.worth[site], size)
        if spare < 0:
            return -math.inf
        knapsack.pack(spare, p == 0)
        for k in range(knapsack.count[0]):
            self.chosen[knapsack.item[k]] = 1 - knapsack.share[k]
        for site in range(len(self.worth)):
            total += self.chosen[site] * self.worth[site]
        return total


@compiled
def _run(sites: _Sites, is_anew: Array) -> None:
    network, knapsack, m = sites.network, sites.knapsack, len(sites.worth) * is_anew[0]
    for site in range(m):
        if network.locks[site] >= 0:
            sites.worth[site] = sites.pack(site) - network.opening[site]
    sites.best[0] = sites.choose()
    for u in range(len(sites.slack) * is_anew[0]):
        sites.slack[u] = 1.0
    for site in range(m):
        if sites.chosen[site] > 0:
            sites.pack(site)
            for k in range(knapsack.count[0]):
                sites.slack[knapsack.item[k]] -= sites.chosen[site] * knapsack.share[k]
