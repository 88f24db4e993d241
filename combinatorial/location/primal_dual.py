"""Algorithm 1 of Wang, Xu and Wu, and the greedy augmentation of Guha and Khuller."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.location.costs import DENSE, NONE, Costs, pricer
from heuristics.native.entries import mutable, prepare
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError


def best_of_all_guesses(costs: Costs) -> Array:
    """Step 0: each site in turn is taken for the dearest of an optimum, or there is none."""
    if costs.near.shape[1] < len(costs.opening):
        raise InputError(f"The primal-dual algorithm takes up to {DENSE:,} customers times sites")
    ascent = Ascent(costs)
    run = prepare(_run, mutable(ascent))
    is_required = costs.opening < 0  # so paid for from the start
    best = ascent.x | is_required
    price = pricer(costs)
    least = price(best)
    for guess, dearest in enumerate(costs.opening):
        if costs.lock(guess) < 0:
            continue
        ascent.due[:] = np.where(costs.opening > dearest, math.inf, costs.opening)
        ascent.due[guess] = 0
        run(0)
        ascent.x[is_required] = 1
        if (total := price(ascent.x)) < least:
            best, least = ascent.x.copy(), total
    return best


def augmented(costs: Costs, x: Array) -> Array:
    """While a site saves more than it costs, open the one that saves most for its price."""
    x = x.copy()
    while True:
        paid = _paid(costs, x)
        savings = _counted(costs, paid) - _counted(costs, np.minimum(costs.matrix, paid))
        pays = (savings > costs.opening) & (x == 0)
        if not pays.any():
            return x
        x[np.where(pays, savings / (costs.opening + 1e-100), 0).argmax()] = 1


class Ascent:
    """Steps 1 to 3. Each customer's budget grows with time until it is frozen.

    An event is a customer's budget reaching a site, or, with the site `NONE`, its penalty.
    """

    def __init__(self, costs: Costs) -> None:
        m, n = costs.matrix.shape
        times = np.vstack([costs.ceiling, costs.matrix]).ravel()
        order = times.argsort(kind="stable")
        self.costs, self.times = costs, times[order]
        self.sites, self.customers = order // n - 1, order % n
        self.budget = np.zeros(n)  # infinite until frozen
        self.has_reached = np.zeros((n, m), np.bool_)
        self.due = np.zeros(m)  # what a site still lacks at the time `since`
        self.since, self.payers = np.zeros(m), np.zeros(m, np.int64)
        self.is_paid, self.paid_in_order = np.zeros(m, np.bool_), np.zeros(m, np.int64)
        self.is_claimed, self.x = np.zeros(n, np.bool_), np.zeros(m, np.int64)
        self.paid_count = self.unfrozen = 0

    @compiled
    def reset(self) -> None:
        for site in range(len(self.due)):
            self.since[site], self.payers[site], self.is_paid[site], self.x[site] = 0, 0, False, 0
        for u in range(len(self.budget)):
            self.budget[u], self.is_claimed[u] = math.inf, False
            for site in range(len(self.due)):
                self.has_reached[u, site] = False
        self.paid_count, self.unfrozen = 0, len(self.budget)

    @compiled
    def ascend(self) -> None:
        event, next_paid, now = 0, self._next_paid(), 0.0
        while self.unfrozen > self.costs.outliers:
            if self._paid_at(next_paid) <= self.times[event]:  # event 2
                now = max(now, self._paid_at(next_paid))
                self._open(next_paid, now)
                next_paid = self._next_paid()
                continue
            now, site, u = self.times[event], self.sites[event], self.customers[event]
            event += 1
            if self.budget[u] < math.inf:
                continue
            if site == NONE or self.is_paid[site]:  # events 3 and 1.1
                self._freeze(u, now)
                next_paid = self._next_paid()
            else:  # event 1.2
                self.has_reached[u, site] = True
                self._change_payers(site, now, 1)
                if self._paid_at(site) < self._paid_at(next_paid):
                    next_paid = site
        for u in range(len(self.budget)):
            self.budget[u] = min(self.budget[u], now)

    @compiled
    def prune(self) -> None:
        """Step 3.2: open paid sites in their order, but no two to which one customer gave."""
        for k in range(self.paid_count):
            site, is_free = self.paid_in_order[k], True
            for u in range(len(self.budget)):
                if self.is_claimed[u] and self._gave(u, site):
                    is_free = False
            self.x[site] = is_free
            for u in range(len(self.budget) if is_free else 0):
                self.is_claimed[u] |= self._gave(u, site)

    @compiled
    def _gave(self, u: int, site: int) -> bool:
        return self.has_reached[u, site] and self.budget[u] > self.costs.matrix[site, u]

    @compiled
    def _paid_at(self, site: int) -> float:
        if self.is_paid[site] or (self.due[site] > 0 and self.payers[site] == 0):
            return math.inf
        return self.since[site] + max(self.due[site], 0.0) / max(self.payers[site], 1)

    @compiled
    def _next_paid(self) -> int:
        first = 0
        for site in range(len(self.due)):
            if self._paid_at(site) < self._paid_at(first):
                first = site
        return first

    @compiled
    def _change_payers(self, site: int, now: float, change: int) -> None:
        self.due[site] -= self.payers[site] * (now - self.since[site])
        self.since[site] = now
        self.payers[site] += change

    @compiled
    def _open(self, site: int, now: float) -> None:
        self.is_paid[site], self.paid_in_order[self.paid_count] = True, site
        self.paid_count += 1
        for u in range(len(self.budget)):
            if self.has_reached[u, site] and self.budget[u] == math.inf:
                self._freeze(u, now)

    @compiled
    def _freeze(self, u: int, now: float) -> None:
        self.budget[u] = now
        self.unfrozen -= 1
        for site in range(len(self.due)):
            if self.has_reached[u, site]:
                self._change_payers(site, now, -1)


@compiled
def _run(ascent: Ascent) -> None:
    ascent.reset()
    ascent.ascend()
    ascent.prune()


def _paid(costs: Costs, x: Array) -> Array:
    return np.minimum(costs.matrix[x == 1].min(axis=0, initial=math.inf), costs.ceiling)


def _counted(costs: Costs, paid: Array) -> Array:
    """The sum of each row without its outliers."""
    kept = paid.shape[-1] - costs.outliers
    return np.partition(paid, max(kept - 1, 0))[..., :kept].sum(axis=-1)
