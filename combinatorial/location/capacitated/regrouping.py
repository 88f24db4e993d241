"""Operators for whole demands: take one area's customers off their sites, and place them anew."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from combinatorial.location.capacitated.clusters import Clusters
from combinatorial.location.capacitated.network import Network
from combinatorial.location.costs import NONE
from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.support.arrays import Array

FIRST_PACE, LAST_PACE = 0.5, 0.02  # of the toll, which seeks to have half of all descents overload
WIDEST = 1e6  # times its first value, up or down
MOST_TAKEN = 30  # customers, beside those of sites that open or close


class Regrouping(Clusters):
    """The first `loose` customers of `waiting` have no site."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.waiting, self.loose = np.zeros(len(network.demand), np.int64), 0
        listed = np.take_along_axis(network.cost, network.near[:, :10], 1)
        usual = listed[listed < network.huge].mean() + network.opening.mean() / len(listed)
        self.toll = self.first_toll = 2 * float(usual or 1) / network.usual_demand
        self.pace = FIRST_PACE

    @compiled
    def improve(self, x: Array, size: int, budget: Any) -> None:
        """Take off about `size` customers, perhaps change sites among them, and descend.

        An `x` within the capacities is never given up for one beyond them: where sites are nearly
        full, the way back would undo much good work. Nor does a mere descent make it dearer.
        """
        self._take_over(x, size == 0)
        before = math.inf if self.loose else self._cost()
        if size:
            self._disturb(size, budget)
        self._make_room(budget)
        self._place(budget)
        factor = 1 / (1 + self.pace) if self.descend(budget) else 1 + self.pace
        self.pace = max(0.95 * self.pace, LAST_PACE)
        self.toll = min(max(self.toll * factor, self.first_toll / WIDEST), self.first_toll * WIDEST)
        after = self._cost()
        if after <= before or (size and after < math.inf):
            copy(self.home, x)
        if after == math.inf and (size == 0 or before == math.inf):
            self._evict(budget)
            if self._cost() < before:
                copy(self.home, x)

    @inlined
    def _evict(self, budget: Any) -> None:
        """A last resort that needs no descent: overloads go wherever there is room."""
        for u in range(len(self.home)):
            if self.due(self.home[u], 0.0) > 0:
                self._loosen(u)
        toll, self.toll = self.toll, self.first_toll * WIDEST
        self._place(budget)
        self.toll = toll

    @outlined
    def _cost(self) -> float:
        """Infinite if a site is overloaded."""
        total = 0.0
        for k in range(self.count):
            site = self.opened[k]
            if self.load[site] > self.network.room[site]:
                return math.inf
            total += self.network.opening[site]
        for u in range(len(self.paid)):
            total += self.paid[u]
        return total if total < self.network.huge else math.inf

    @inlined
    def _take_over(self, x: Array, is_new: bool) -> None:
        """Follow `x`, but for its least used sites beyond p, and pairs that may not be."""
        network, self.loose = self.network, 0
        self.clear()
        for u in range(len(x)):
            if network.locks[x[u]] >= 0:
                self.join(u, x[u])
            else:
                self.home[u], self.waiting[self.loose], self.loose = NONE, u, self.loose + 1
        for k in range(self.count):
            self.is_unsettled[self.opened[k]] = self.is_off_centre[self.opened[k]] = is_new
        while self.count > network.p > 0:
            least = NONE
            for site in range(len(self.slot)):
                if self.slot[site] != NONE and network.locks[site] == 0:
                    least = site if least == NONE or self.size[site] < self.size[least] else least
            self._close(least)

    @inlined
    def _disturb(self, size: int, budget: Any) -> None:
        network, n = self.network, len(self.home)
        u, chance = budget.integer(n), budget.random()
        area = network.around[self._any_near(u, budget)]
        if chance < 0.6:
            self._change_site(u, budget)
        if chance < 0.2:
            other = area[budget.integer(len(area))] if chance < 0.15 else budget.integer(n)
            self._change_site(other, budget)
        for k in range(min(size + 2, MOST_TAKEN, len(area))):
            self._loosen(area[k])

    @outlined
    def _change_site(self, u: int, budget: Any) -> None:
        """Close a customer's site and open another, mostly nearby. Without p, perhaps just one."""
        p, chance = self.network.p, budget.random()
        if self.home[u] != NONE and (self.count == p or (p == 0 and chance < 0.8)):
            self._close(self.home[u])
        if self.count < p or (p == 0 and chance > 0.25):
            near = u if budget.random() < 0.8 else budget.integer(len(self.home))
            self._open(self._any_near(near, budget))

    @inlined
    def _any_near(self, u: int, budget: Any) -> int:
        near = self.network.near[u]
        within = min(2 * len(self.slot) // max(self.count, 1) + 2, len(near))
        return near[budget.integer(within if budget.random() < 0.9 else len(near))]

    @inlined
    def _make_room(self, budget: Any) -> None:
        """Open sites near loose customers until there are p, or enough for the demand."""
        network = self.network
        for _ in range(50):
            room = 0.0
            for k in range(self.count):
                room += network.room[self.opened[k]]
            if self.count >= network.p if network.p else room >= network.total:
                return
            u = budget.integer(self.loose or len(self.home))
            self._open(self._any_near(self.waiting[u] if self.loose else u, budget))

    @outlined
    def _open(self, site: int) -> None:
        if self.slot[site] == NONE and self.network.locks[site] >= 0:
            self.open(site)
            costs = self.network.by_site[site]
            for u in range(len(costs)):
                if costs[u] < self.paid[u]:
                    self._loosen(u)

    @outlined
    def _close(self, site: int) -> None:
        while self.head[site] != NONE:
            self._loosen(self.head[site])
        self.close_if_empty(site)

    @outlined
    def _loosen(self, u: int) -> None:
        if self.home[u] != NONE:
            self.leave(u)
            self.waiting[self.loose], self.loose = u, self.loose + 1

    @outlined
    def _place(self, budget: Any) -> None:
        """In a random order, each where it costs least. One whom no open site reaches opens one."""
        network, waiting = self.network, self.waiting
        while self.loose:
            k, self.loose = budget.integer(self.loose), self.loose - 1
            u, waiting[k] = waiting[k], waiting[self.loose]
            best, least, demand = network.near[u, 0], math.inf, network.demand[u]
            for k in range(self.count):
                site = self.opened[k]
                cost = network.cost[u, site] + self.due(site, demand) - self.due(site, 0.0)
                if cost < least:
                    best, least = site, cost
            may_open = network.p == 0 or self.count < network.p
            is_stranded = may_open and network.cost[u, best] >= network.huge
            self.join(u, network.near[u, 0] if is_stranded else best)
        for site in range(len(self.slot)):
            self.close_if_empty(site)
