"""Each site's customers when demand goes whole to one site, and the moves between the sites."""

from __future__ import annotations

from typing import Any

import numpy as np

from combinatorial.location.capacitated.network import Network
from combinatorial.location.costs import NONE
from heuristics.native.marks import inlined, outlined

REPAIRS, STIFFENING = 4, 6.0


class Clusters:
    """Customers move, change places, or move together to a closed site, while that pays.

    A unit of overload costs `toll`. Only sites whose customers have changed are looked at again:
    those are `is_unsettled`, and then `is_off_centre`. A site that empties closes, if it may.
    """

    def __init__(self, network: Network) -> None:
        n, m = network.cost.shape
        self.network, self.home, self.paid = network, np.zeros(n, np.int64), np.zeros(n)
        self.head, self.size, self.load = np.zeros(m, np.int64), np.zeros(m, np.int64), np.zeros(m)
        self.following, self.before = np.zeros(n, np.int64), np.zeros(n, np.int64)
        self.opened, self.slot, self.count = np.zeros(m, np.int64), np.zeros(m, np.int64), 0
        self.is_unsettled, self.is_off_centre = np.zeros(m, np.bool_), np.zeros(m, np.bool_)
        self.totals, self.toll = np.zeros(m), 0.0

    @outlined
    def clear(self) -> None:
        """No customer has a site, and only the required ones are open."""
        self.count = 0
        for site in range(len(self.head)):
            self.head[site], self.size[site], self.load[site], self.slot[site] = NONE, 0, 0.0, NONE
            if self.network.locks[site] > 0:
                self.open(site)

    @inlined
    def open(self, site: int) -> None:
        if self.slot[site] == NONE:
            self.opened[self.count], self.slot[site] = site, self.count
            self.count += 1

    @outlined
    def close_if_empty(self, site: int) -> None:
        if self.size[site] == 0 and self.slot[site] != NONE and self.network.locks[site] <= 0:
            self.count -= 1
            last = self.opened[self.count]
            self.opened[self.slot[site]], self.slot[last] = last, self.slot[site]
            self.slot[site], self.load[site] = NONE, 0.0

    @outlined
    def join(self, u: int, site: int) -> None:
        self.open(site)
        self.home[u], self.paid[u] = site, self.network.cost[u, site]
        self.following[u], self.before[u] = self.head[site], NONE
        if self.head[site] != NONE:
            self.before[self.head[site]] = u
        self.head[site] = u
        self.size[site] += 1
        self.load[site] += self.network.demand[u]
        self.is_unsettled[site] = self.is_off_centre[site] = True

    @outlined
    def leave(self, u: int) -> None:
        site, before, following = self.home[u], self.before[u], self.following[u]
        if before == NONE:
            self.head[site] = following
        else:
            self.following[before] = following
        if following != NONE:
            self.before[following] = before
        self.home[u] = NONE
        self.size[site] -= 1
        self.load[site] -= self.network.demand[u]
        self.is_unsettled[site] = self.is_off_centre[site] = True

    @inlined
    def due(self, site: int, more: float) -> float:
        """The toll that a site would owe with this much more load."""
        return self.toll * self.network.excess(site, self.load[site] + more)

    @outlined
    def descend(self, budget: Any) -> bool:
        """Settle, and again at higher tolls while a site is overloaded. True if none was."""
        toll, repairs = self.toll, 0
        while self._settle(budget) and self._unsettle_overloads() and repairs < REPAIRS:
            self.toll, repairs = self.toll * STIFFENING, repairs + 1
        self.toll = toll
        return repairs == 0

    @inlined
    def _unsettle_overloads(self) -> bool:
        is_any = False
        for k in range(self.count):
            site = self.opened[k]
            if self.due(site, 0.0) > 0:
                self.is_unsettled[site] = self.is_off_centre[site] = is_any = True
        return is_any

    @inlined
    def _settle(self, budget: Any) -> bool:
        """False if the budget ends first."""
        while True:
            site, k = NONE, 0
            while k < self.count:
                other = self.opened[k]
                if self.is_unsettled[other]:
                    site, self.is_unsettled[other] = other, False
                    if not (budget.spend(len(self.home)) and budget.spend(self._trade(other))):
                        return False
                k += 1
            if site == NONE:
                for k in range(self.count):
                    site = self.opened[k] if self.is_off_centre[self.opened[k]] else site
                if site == NONE:
                    return True
                if not budget.spend(len(self.slot)):
                    return False
                self.is_off_centre[site] = False
                self._relocate(site)

    @inlined
    def _trade(self, site: int) -> int:
        """Try all moves to and from a site in which one customer gains, or a toll is saved.

        Returns how many exchanges were priced.
        """
        costs, paid, home, priced = self.network.by_site[site], self.paid, self.home, 0
        for u in range(len(paid)):
            if costs[u] < paid[u] and home[u] != site:
                priced += self.size[site]
                self._try(u, site)
        u = self.head[site]
        while u != NONE:
            following, costs = self.following[u], self.network.cost[u]
            limit = paid[u] + self.due(site, 0.0) + self._saved_by_closing(site)
            for k in range(self.count):
                other = self.opened[k]
                if costs[other] < limit and other != site:
                    priced += self.size[other]
                    if self._try(u, other):
                        break
            u = following
        return priced

    @inlined
    def _saved_by_closing(self, site: int) -> float:
        is_last = self.size[site] == 1 and self.network.locks[site] <= 0
        return self.network.opening[site] if is_last else 0.0

    @outlined
    def _try(self, u: int, site: int) -> bool:
        """Move a customer to a site, alone or in exchange for the best partner, if that pays."""
        network, home, demand = self.network, self.home[u], self.network.demand[u]
        owed = self.due(home, 0.0) + self.due(site, 0.0)
        change = network.cost[u, site] - self.paid[u] - owed
        best = change + self.due(home, -demand) + self.due(site, demand)
        best, partner = best - self._saved_by_closing(home), NONE
        v, costs = self.head[site], network.by_site[home]
        while v != NONE:
            both = change + costs[v] - self.paid[v]
            if both < best:
                more = network.demand[v] - demand
                both += self.due(home, more) + self.due(site, -more)
                if both < best:
                    best, partner = both, v
            v = self.following[v]
        if not best < -self._margin(self.paid[u] + (self.paid[partner] if partner != NONE else 0)):
            return False
        self.leave(u)
        self.join(u, site)
        if partner != NONE:
            self.leave(partner)
            self.join(partner, home)
        self.close_if_empty(home)
        return True

    @inlined
    def _margin(self, paid: float) -> float:
        """It keeps rounding errors from sending tied moves round in a circle."""
        return 1e-12 * paid + 0.1 * self.toll * self.network.tolerance

    @inlined
    def _relocate(self, site: int) -> None:
        """Move all customers of a site to the closed one that suits them best."""
        network, totals, u = self.network, self.totals, self.head[site]
        if network.locks[site] > 0:
            return
        for other in range(len(totals)):
            totals[other] = network.opening[other]
        while u != NONE:
            costs = network.cost[u]
            for other in range(len(totals)):
                totals[other] += costs[other]
            u = self.following[u]
        best, least = site, totals[site] + self.due(site, 0.0) - self._margin(totals[site])
        for other in range(len(totals)):
            if totals[other] < least and self.slot[other] == NONE and network.locks[other] >= 0:
                total = totals[other] + self.due(other, self.load[site])
                if total < least:
                    best, least = other, total
        for _ in range(self.size[site] if best != site else 0):
            u = self.head[site]
            self.leave(u)
            self.join(u, best)
        self.close_if_empty(site)
