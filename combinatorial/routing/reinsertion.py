"""Takes clusters out of a GTSP's tour and puts them back, each at its best place and city."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.clusters import ClusterTours
from combinatorial.routing.ring import Ring
from heuristics.model.budget import Budget
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

OUT = -1
BLINK = 0.02  # the chance that an insertion overlooks a place (Christiaens and Vanden Berghe 2020)


class Reinsertion:
    """The tour as links between clusters, whose cities are the ring's."""

    def __init__(self, space: ClusterTours, ring: Ring, margin: float) -> None:
        self.space, self.ring, self.margin = space, ring, margin
        self.before, self.after, self.removed = np.zeros((3, space.n), np.int64)
        self.count = self.anchor = 0  # of the removed clusters; and one that is in the tour

    @outlined
    def load(self, x: Array) -> None:
        cluster_of = self.space.cluster_of
        for i in range(len(x)):
            self.ring.city[cluster_of[x[i]]] = x[i]
            self._link(cluster_of[x[i - 1]], cluster_of[x[i]])
        self.anchor = cluster_of[x[0]]

    @outlined
    def unload(self, x: Array) -> None:
        cluster = self.anchor
        for i in range(len(x)):
            x[i], cluster = self.ring.city[cluster], self.after[cluster]

    @compiled
    def descend(self, budget: Budget) -> bool:
        """Move each cluster to its best place. Says whether that gained."""
        gain = 0.0
        for cluster in range(self.space.n if self.space.n > 2 else 0):
            if not budget.spend(1):
                break
            left = self.before[cluster]
            gain += self._remove(cluster)
            gain -= self._insert(cluster, left, 0.0, budget)
        return gain > self.margin * self.space.n

    @compiled
    def rebuild(self, size: int, budget: Budget) -> None:
        """Remove paths of clusters around a random one, and insert them in a random order."""
        near, size = self.ring.near, min(size, self.space.n - 1)
        if not budget.spend(size):
            return
        cluster, longest, self.count = budget.integer(self.space.n), 1 + budget.integer(size), 0
        while self.count < size:
            for _ in range(min(1 + budget.integer(longest), size - self.count)):
                if self.after[cluster] == OUT:
                    break
                following = self.after[cluster]
                self._remove(cluster)
                self.removed[self.count], self.count, cluster = cluster, self.count + 1, following
            cluster = near[self.removed[budget.integer(self.count)], budget.integer(near.shape[1])]
            cluster = self.anchor if self.after[cluster] == OUT else cluster
        if size == self.space.n - 1:  # the one that is left must be able to change too
            first, count = self.space.starts[self.anchor], self.space.sizes[self.anchor]
            self.ring.city[self.anchor] = self.space.members[first + budget.integer(count)]
        while self.count:
            k, self.count = budget.integer(self.count), self.count - 1
            cluster, self.removed[k] = self.removed[k], self.removed[self.count]
            self._insert(cluster, self.anchor, BLINK, budget)

    @inlined
    def _link(self, first: int, second: int) -> None:
        self.after[first], self.before[second] = second, first

    @outlined
    def _remove(self, cluster: int) -> float:
        ring, left, right = self.ring, self.before[cluster], self.after[cluster]
        self._link(left, right)
        self.after[cluster], self.anchor = OUT, left
        return ring.length(left, cluster) + ring.length(cluster, right) - ring.length(left, right)

    @outlined
    def _insert(self, cluster: int, behind: int, blink: float, budget: Budget) -> float:
        """Beside a near cluster, or else `behind` the one that is given. Returns the cost."""
        ring, space, near = self.ring, self.space, self.ring.near[cluster]
        least, best, best_city = math.inf, behind, ring.city[cluster]
        for choice in range(-1, 2 * len(near)):
            left = behind if choice < 0 else near[choice >> 1]
            if self.after[left] == OUT or (choice >= 0 and blink and budget.random() < blink):
                continue
            left = self.before[left] if choice >= 0 and choice & 1 else left
            a, b = ring.city[left], ring.city[self.after[left]]
            saved = ring.route.leg(a, b)
            for member in range(space.starts[cluster], space.starts[cluster + 1]):
                city = space.members[member]
                cost = ring.route.leg(a, city) + ring.route.leg(city, b) - saved
                if cost < least:
                    least, best, best_city = cost, left, city
        ring.city[cluster] = best_city
        self._link(cluster, self.after[best])
        self._link(best, cluster)
        return least
