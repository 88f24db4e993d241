"""The two models of supply, behind one face: what `x` means, what it costs, and its operators."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from combinatorial.location.capacitated.exchange import Exchange
from combinatorial.location.capacitated.moves import Reassign, Relocate
from combinatorial.location.capacitated.network import Network
from combinatorial.location.capacitated.regrouping import Regrouping
from combinatorial.location.capacitated.transport import COST, SHORTAGE, Dispatcher, Transport
from combinatorial.location.moves import AllowedFlip
from heuristics import Binary, Integers, Move, Space
from heuristics.model.spaces.draws import PRIME, next_draw
from heuristics.model.spaces.reordering import Swap
from heuristics.native.entries import mutable, prepare
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array


class Judge(NamedTuple):
    """For Python: a solution from a choice of sites, and its cost, infinite unless feasible."""

    x_from: Callable[[Array], Array]
    cost: Callable[[Array], float]


class Split:
    """`x` has a 1 for each open site, and costs what the cheapest deliveries from those do."""

    def __init__(self, network: Network) -> None:
        self.network, self.transport = network, Transport(network)

    def space(self) -> Space:
        return Binary(len(self.network.opening))

    def moves(self) -> list[Move]:
        return [AllowedFlip(self.network.locks), Swap(len(self.network.opening))]

    def operators(self) -> Exchange:
        return Exchange(self.network)

    def judge(self) -> Judge:
        m = len(self.network.opening)
        return Judge(lambda sites: np.bincount(sites, minlength=m), Dispatcher(self.network).cost)

    @compiled
    def cost(self, x: Array) -> float:
        self.transport.solve(x, math.inf)
        return self.transport.outcome[COST]

    @compiled
    def violation(self, x: Array) -> float:
        self.transport.solve(x, math.inf)
        violation = self.transport.outcome[SHORTAGE]
        for site in range(len(x)):
            violation += self.network.locks[site] == 1 - 2 * x[site]
        return violation


class Whole:
    """`x` holds each customer's site. A site is open if it has a customer, or is required."""

    def __init__(self, network: Network) -> None:
        self.network, self.load = network, np.zeros(len(network.opening))

    def space(self) -> Space:
        n, m = self.network.cost.shape
        return Integers(0, m - 1, shape=n)

    def moves(self) -> list[Move]:
        return [Reassign(self.network), Swap(len(self.network.demand)), Relocate(self.network)]

    def operators(self) -> Regrouping:
        return Regrouping(self.network)

    def judge(self) -> Judge:
        network, groups = self.network, self.operators()
        own, values = np.zeros(len(network.demand), np.int64), np.zeros(2)
        improve = prepare(_improve, mutable(groups), own, mutable(_Plenty()))
        price = prepare(_price, Whole(network), own, values)

        def x_from(sites: Array) -> Array:
            own[:] = (
                sites[network.by_site[sites].argmin(axis=0)] if len(sites) else network.near[:, 0]
            )
            improve(0)
            return own.copy()

        def cost(x: Array) -> float:
            own[:] = x
            price(0)
            return math.inf if values[1] else float(values[0])

        return Judge(x_from, cost)

    @compiled
    def cost(self, x: Array) -> float:
        network, total = self.network, 0.0
        self._fill(x)
        for u in range(len(x)):
            total += network.cost[u, x[u]]
        for site in range(len(self.load)):
            total += network.opening[site] if self.load[site] >= 0 else 0.0
        return total

    @compiled
    def violation(self, x: Array) -> float:
        """Overloads in usual demands, pairs that may not be, and sites beyond p."""
        network, violation, count = self.network, 0.0, 0
        self._fill(x)
        for u in range(len(x)):
            violation += network.cost[u, x[u]] >= network.huge
        for site in range(len(self.load)):
            violation += network.excess(site, self.load[site]) / network.usual_demand
            count += self.load[site] >= 0
        return violation + (max(count - network.p, 0) if network.p else 0)

    @compiled
    def _fill(self, x: Array) -> None:
        """A closed site has the load -1."""
        for site in range(len(self.load)):
            self.load[site] = 0.0 if self.network.locks[site] > 0 else -1.0
        for u in range(len(x)):
            self.load[x[u]] = max(self.load[x[u]], 0.0) + self.network.demand[u]


Sourcing = Split | Whole


class _Plenty:
    """A budget for work outside a search. Its numbers come from Lehmer's generator."""

    def __init__(self) -> None:
        self.state, self.left = 1, 0

    @compiled
    def spend(self, count: int) -> bool:
        self.left -= count
        return self.left > 0

    @compiled
    def random(self) -> float:
        self.state = next_draw(self.state)
        return self.state / PRIME

    @compiled
    def integer(self, n: int) -> int:
        return int(self.random() * n)


@compiled
def _improve(groups: Regrouping, x: Array, budget: _Plenty) -> None:
    budget.left = 50_000_000
    groups.improve(x, 0, budget)


@compiled
def _price(whole: Whole, x: Array, values: Array) -> None:
    values[0], values[1] = whole.cost(x), whole.violation(x)
