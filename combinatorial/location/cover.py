"""Each customer's nearest open sites, kept in step with the current solution (Whitaker 1983)."""

from __future__ import annotations

import numpy as np

from combinatorial.location.costs import NONE, Costs
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array


class Cover:
    """`site[k, u]` is customer u's k-th nearest open site, and `cost[k, u]` what it costs.

    Where there is none below the customer's ceiling, they are `NONE` and that ceiling. A move is
    a site that closes and one that opens; either may be `NONE`.
    """

    def __init__(self, costs: Costs, depth: int = 2) -> None:
        n, m = len(costs.demand), len(costs.opening)
        self.costs = costs
        self.site, self.cost = np.full((depth, n), NONE), np.tile(costs.ceiling, (depth, 1))
        self.opened, self.count = np.zeros(m, np.int64), 0
        self.slot = np.full(m, NONE)  # where each site stands in `opened`
        self.position = np.zeros(m, np.int64)  # and where an open one stands in a subset x
        self.wanted = np.zeros(m, np.bool_)
        self.scratch = np.zeros((2, n))
        self.value = 0.0  # of the current solution, where a model has use for it

    @outlined
    def load(self, x: Array) -> None:
        """Follow `x`: site by site if little has changed, and otherwise afresh."""
        wanted, changes = self.wanted, 0
        for site in range(len(wanted)):
            wanted[site] = self.costs.p == 0 and x[site] == 1
        for k in range(self.costs.p):
            wanted[x[k]], self.position[x[k]] = True, k
        for site in range(len(wanted)):
            changes += wanted[site] != (self.slot[site] != NONE)
        is_afresh = changes > 8 and 4 * changes > self.count
        for phase in range(2):  # opening first leaves closing less to look for
            for site in range(len(wanted)):
                if wanted[site] == (phase == 0) and wanted[site] == (self.slot[site] == NONE):
                    self._toggle(site)
                    if not is_afresh:
                        self._follow(site)
        for customer in range(self.site.shape[1] if is_afresh else 0):
            self._look_anew(customer)
        self._revalue()

    @outlined
    def make(self, x: Array, closing: int, opening: int) -> None:
        """Follow a move, and make it in `x` too, unless that is empty."""
        for site in (opening, closing):
            if site != NONE:
                self._toggle(site)
                self._follow(site)
                if len(x) and self.costs.p == 0:
                    x[site] = 1 - x[site]
        if closing != NONE and opening != NONE:
            self.position[opening] = self.position[closing]
            if len(x) and self.costs.p:
                x[self.position[opening]] = opening
        self._revalue()

    @compiled
    def change(self, closing: int, opening: int) -> float:
        """What a move adds to the cost, in one pass over the customers."""
        costs, change = self.costs, 0.0
        if costs.outliers:
            change = costs.without_outliers(self._paid(closing, opening), self.scratch[1])
            change -= self.value
        else:
            row, nearest = costs.row(opening, self.scratch[1]), self.site[0]
            first, second = self.cost[0], self.cost[1]
            for u in range(len(row)):
                change += min(second[u] if nearest[u] == closing else first[u], row[u]) - first[u]
        if opening != NONE:
            change += costs.opening[opening]
        return change if closing == NONE else change - costs.opening[closing]

    @inlined
    def violation_change(self, closing: int, opening: int) -> int:
        change = self.costs.as_violation(self.costs.lock(closing) - self.costs.lock(opening))
        return change + self.unserved(closing, opening) - self.unserved(NONE, NONE)

    @inlined
    def is_barred(self, closing: int, opening: int) -> bool:
        """Whether a move closes a required site, or opens a forbidden one."""
        return self.costs.lock(closing) > 0 or self.costs.lock(opening) < 0

    @outlined
    def unserved(self, closing: int, opening: int) -> int:
        """How many customers too many a move would leave without a site."""
        if self.costs.has_gaps:
            return self.costs.unserved(self._paid(closing, opening))
        count = self.count + (opening != NONE) - (closing != NONE)
        return 0 if count else self.costs.unserved_by_none

    @inlined
    def near_exchange(self, index: int) -> tuple[int, int]:
        """The sites that close and open in one of two exchanges for each site; or `NONE` first.

        What closes is the nearest or the second open site of a customer beside the one that opens.
        """
        opening = index >> 1
        closing = self.site[index & 1, self.costs.neighbour[opening]]
        is_possible = self.slot[opening] == NONE and not self.is_barred(closing, opening)
        return closing if is_possible else NONE, opening

    @outlined
    def _paid(self, closing: int, opening: int) -> Array:
        paid, row = self.scratch[0], self.costs.row(opening, self.scratch[1])
        nearest, first, second = self.site[0], self.cost[0], self.cost[1]
        for u in range(len(row)):
            paid[u] = min(second[u] if nearest[u] == closing else first[u], row[u])
        return paid

    @inlined
    def _revalue(self) -> None:
        if self.costs.outliers:
            self.value = self.costs.without_outliers(self._paid(NONE, NONE), self.scratch[1])

    @compiled
    def _toggle(self, site: int) -> None:
        if self.slot[site] == NONE:
            self.opened[self.count], self.slot[site] = site, self.count
            self.count += 1
        else:
            self.count -= 1
            last = self.opened[self.count]
            self.opened[self.slot[site]], self.slot[last] = last, self.slot[site]
            self.slot[site] = NONE

    @outlined
    def _follow(self, site: int) -> None:
        """Mend the customers whom the opening or closing of this site concerns."""
        if self.slot[site] != NONE:
            row, farthest = self.costs.row(site, self.scratch[1]), self.cost[len(self.cost) - 1]
            for customer in range(len(row)):
                if row[customer] < farthest[customer]:
                    self._insert(customer, site, row[customer])
            return
        for rank in range(len(self.site)):
            sites = self.site[rank]
            for customer in range(len(sites)):
                if sites[customer] == site:
                    self._look_anew(customer)

    @outlined
    def _look_anew(self, customer: int) -> None:
        """Go down the customer's list, or through the open sites where those are few."""
        costs, depth = self.costs, len(self.site)
        self._forget(customer)
        if 4 * self.count * self.count > depth * len(self.slot):
            near, found = costs.near[customer], 0
            for k in range(len(near)):
                if self.slot[near[k]] != NONE:
                    if costs.near_cost[customer, k] >= costs.ceiling[customer]:
                        return
                    self.site[found, customer] = near[k]
                    self.cost[found, customer] = costs.near_cost[customer, k]
                    found += 1
                    if found == depth:
                        return
            self._forget(customer)
        for k in range(self.count):
            cost = costs.between(self.opened[k], customer)
            if cost < self.cost[depth - 1, customer]:
                self._insert(customer, self.opened[k], cost)

    @inlined
    def _forget(self, customer: int) -> None:
        for rank in range(len(self.site)):
            self.site[rank, customer] = NONE
            self.cost[rank, customer] = self.costs.ceiling[customer]

    @inlined
    def _insert(self, customer: int, site: int, cost: float) -> None:
        rank = len(self.site) - 1
        while rank > 0 and cost < self.cost[rank - 1, customer]:
            self.site[rank, customer] = self.site[rank - 1, customer]
            self.cost[rank, customer] = self.cost[rank - 1, customer]
            rank -= 1
        self.site[rank, customer], self.cost[rank, customer] = site, cost
