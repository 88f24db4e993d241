"""Any route as a closed tour of nodes, with each node's candidate edges."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.route import Route
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array


class Ring:
    """A node is an element of a TSP's `x`, or a cluster, and stands at its `city`.

    A route with ends gets two more nodes, the last and then the first, which an edge of weight
    -`dear` holds together. `near` has each node's candidates, by rising `near_length`.
    """

    def __init__(self, route: Route, city: Array, near: Array, dear: float) -> None:
        self.route, self.distances, self.dear = route, route.distances, dear
        self.is_symmetric, self.items = route.distances.is_symmetric, len(city)
        ends = [] if route.is_ring else [route.last, route.first]
        self.city, self.size = np.append(city, ends).astype(np.int64), len(city) + len(ends)
        has_gaps = route.if_missing != 0 and np.isinf(route.distances.matrix).any()
        self.is_plain = not (ends or len(route.fixed) or has_gaps)
        if ends:  # both are everyone's candidates, and theirs are any few
            some = np.resize(np.arange(self.items), (2, near.shape[1]))
            near = np.hstack(
                [np.vstack([near, some]), np.tile([self.items, self.items + 1], (self.size, 1))]
            )
        self.near = np.where(near < 0, np.arange(self.size)[:, None], near).astype(np.int32)
        self.near_length = np.full(near.shape, math.nan)

    @inlined
    def length(self, a: int, b: int) -> float:
        if self.is_plain:
            return self.distances.between(self.city[a], self.city[b])
        return self._any_length(a, b)

    @outlined
    def _any_length(self, a: int, b: int) -> float:
        last, first = self.items, self.items + 1
        if self.is_symmetric and (a == last or b == first):
            a, b = (last, first) if a + b == last + first else (b, a)
        if a == last or b == first:
            return -self.dear if a + b == last + first else self.dear
        if a == first and b == last:
            return -self.dear if self.is_symmetric else self.dear
        return self.route.leg(self.city[a], self.city[b])

    @outlined
    def measure(self) -> None:
        """Sort the candidates, for the cities at which the nodes stand now."""
        for node in range(self.size):
            near, lengths = self.near[node], self.near_length[node]
            for rank in range(len(near)):
                other, place = near[rank], rank
                length = math.inf if other == node else self.length(node, other)
                while place and lengths[place - 1] > length:
                    near[place], lengths[place] = near[place - 1], lengths[place - 1]
                    place -= 1
                near[place], lengths[place] = other, length

    @compiled
    def close(self, items: Array, order: Array) -> None:
        """The nodes in their order, from that of the items."""
        if math.isnan(self.near_length[0, 0]):
            self.measure()
        for k in range(self.size):
            order[k] = items[k] if k < self.items else k

    @outlined
    def open(self, order: Array, items: Array) -> None:
        """The reverse. Should the ends have come apart, the items are still all there."""
        k, step = 0, 1
        if self.size > self.items:
            while order[k] != self.items + 1:
                k += 1
            step = -1 if order[k + 1 - self.size] == self.items and self.is_symmetric else 1
        for i in range(self.items):
            while order[k] >= self.items:
                k = (k + step) % self.size
            items[i], k = order[k], k + step
            k = 0 if k == self.size else self.size - 1 if k < 0 else k
