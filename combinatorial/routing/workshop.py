"""The caches of the TSP and the GTSP: the state of one run's operators."""

from __future__ import annotations

import numpy as np

from combinatorial.routing.cluster_optimisation import Layers
from combinatorial.routing.clusters import ClusterTours
from combinatorial.routing.edge_assembly import EdgeAssembly
from combinatorial.routing.lin_kernighan import LinKernighan
from combinatorial.routing.moves import Positions
from combinatorial.routing.reinsertion import Reinsertion
from combinatorial.routing.ring import Ring
from heuristics.model.budget import Budget
from heuristics.native.entries import mutable
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array

SMALLEST = 4  # nodes: fewer have no move to make


class Workshop(Positions):
    def __init__(self, ring: Ring, margin: float) -> None:
        super().__init__(ring.items)
        self.search: LinKernighan = mutable(LinKernighan(ring, margin))  # type: ignore[assignment]
        self.assembly: EdgeAssembly = mutable(EdgeAssembly(ring, margin))  # type: ignore[assignment]
        self.size = ring.size

    @compiled
    def improve(self, x: Array, kicks: int, budget: Budget) -> None:
        if self.size >= SMALLEST:
            self.search.load(x)
            self.search.descend(budget)
            self.search.kick(kicks, budget)
            self.search.unload(x)


class ClusterWorkshop(Positions):
    def __init__(self, space: ClusterTours, ring: Ring, margin: float) -> None:
        super().__init__(space.n)
        self.search: LinKernighan = mutable(LinKernighan(ring, margin))  # type: ignore[assignment]
        self.links: Reinsertion = mutable(Reinsertion(space, ring, margin))  # type: ignore[assignment]
        self.layers, self.cluster_of, self.city = (
            Layers(space, ring.route),
            space.cluster_of,
            ring.city,
        )
        self.clusters, self.is_taken = np.zeros(space.n, np.int64), np.zeros(space.n, np.bool_)

    @compiled
    def improve(self, x: Array, budget: Budget) -> None:
        """In turns: the best cities for the order, a better order, and both for each cluster."""
        has_gained = len(x) > 1
        while has_gained and budget.spend(len(x)):
            self.layers.optimise(x)
            has_gained = len(x) >= SMALLEST and self._reorder(x, budget)
            self.links.load(x)
            has_gained |= self.links.descend(budget)
            self.links.unload(x)

    @compiled
    def _reorder(self, x: Array, budget: Budget) -> bool:
        for i in range(len(x)):
            self.clusters[i] = cluster = self.cluster_of[x[i]]
            self.city[cluster] = x[i]
        self.search.ring.measure()
        self.search.load(self.clusters)
        gain = self.search.descend(budget)
        self.search.unload(self.clusters)
        for i in range(len(x)):
            x[i] = self.city[self.clusters[i]]
        return gain > 0

    @compiled
    def cross(self, x: Array, other: Array, budget: Budget) -> None:
        """A path of the other tour, then the rest as x has it (after Gutin and Karapetyan 2010)."""
        m, child = len(x), self.clusters
        first, count = budget.integer(m), 1 + budget.integer(max(m // 2, 1))
        for i in range(m):
            self.is_taken[i] = False
        for k in range(count):
            child[k] = other[(first + k) % m]
            self.is_taken[self.cluster_of[child[k]]] = True
        start = self.position[self.cluster_of[child[count - 1]]]
        is_turned = self.is_taken[self.cluster_of[x[(start + 1) % m]]]
        step = -1 if is_turned and self.search.ring.is_symmetric else 1
        for k in range(1, m):
            city = x[(start + step * k) % m]
            if not self.is_taken[self.cluster_of[city]]:
                child[count], count = city, count + 1
        for i in range(m):
            x[i] = child[i]
