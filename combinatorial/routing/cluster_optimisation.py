"""The best cities for a given order of clusters, and moves that choose them (Tang et al., 2.2)."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.clusters import ClusterTours
from combinatorial.routing.moves import destination
from combinatorial.routing.route import Route
from heuristics.model.spaces.base import Move
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

WINDOW = 5  # the most clusters that are chosen anew around a change


class Layers:
    """Shortest paths through consecutive clusters. It has scratch arrays, so it serves one run."""

    def __init__(self, space: ClusterTours, route: Route) -> None:
        self.space, self.route = space, route
        self.length = np.zeros(len(space.members))  # of the shortest path to each member
        self.previous = np.zeros(len(space.members), np.int64)

    @outlined
    def rechoose(self, x: Array, first: int, count: int) -> float:
        """Choose the best cities for `count` positions from `first`, round the ring.

        The cities on both sides stay. Returns the length between them; quadratic in cluster size.
        """
        space, route, m = self.space, self.route, len(x)
        members, length, previous = space.members, self.length, self.previous
        count = min(count, m - 1)
        i = (first - 1) % m
        low = high = 0
        origin = x[i]
        for layer in range(count):
            i = i + 1 if i + 1 < m else 0
            cluster = space.cluster_of[x[i]]
            for member in range(space.starts[cluster], space.starts[cluster + 1]):
                if layer == 0:
                    length[member] = route.leg(origin, members[member])
                else:
                    length[member], previous[member] = self._reach(members[member], low, high)
            low, high = space.starts[cluster], space.starts[cluster + 1]
        total, member = self._reach(x[i + 1 - m], low, high)
        for _ in range(count):
            x[i], member = members[member], previous[member]
            i = i - 1 if i else m - 1
        return total

    @inlined
    def _reach(self, city: int, low: int, high: int) -> tuple[float, int]:
        """The shortest way to `city` from the layer of the members low to high - 1."""
        shortest, via = math.inf, low
        for member in range(low, high):
            length = self.length[member] + self.route.leg(self.space.members[member], city)
            if length < shortest:
                shortest, via = length, member
        return shortest, via

    @outlined
    def optimise(self, x: Array) -> None:
        """Choose the best cities of all: a shortest ring from each city of the smallest cluster."""
        space, i = self.space, 0
        for k in range(len(x)):
            if space.sizes[space.cluster_of[x[k]]] < space.sizes[space.cluster_of[x[i]]]:
                i = k
        cluster = space.cluster_of[x[i]]
        shortest, best = math.inf, x[i]
        for member in range(space.starts[cluster], space.starts[cluster + 1]):
            x[i] = space.members[member]
            length = self.rechoose(x, i + 1, len(x))
            if length < shortest:
                shortest, best = length, x[i]
        if x[i] != best:
            x[i] = best
            self.rechoose(x, i + 1, len(x))

    @compiled
    def around(self, x: Array, i: int, j: int) -> None:
        """Choose anew at both ends of x[i..j], which has new neighbours."""
        if len(x) <= WINDOW:
            self.optimise(x)
        elif j - i + 3 <= WINDOW:
            self.rechoose(x, i - 1, j - i + 3)
        else:
            self.rechoose(x, i - 2, 4)
            self.rechoose(x, j - 1, 4)


class _Rechoosing(Move):
    """A reordering, followed by a short cluster optimisation wherever it made new edges."""

    def __init__(self, move: Move, layers: Layers) -> None:
        self.move, self.layers = move, layers
        self.name, self.size, self.weight = f"rechoosing_{move.name}", move.size, move.weight
        self.pick = move.pick


class RechoosingSwap(_Rechoosing):
    @compiled
    def apply(self, x: Array, i: int, j: int) -> None:
        self.move.apply(x, i, j)
        self.layers.around(x, i, i)
        self.layers.around(x, j, j)


class RechoosingReverse(_Rechoosing):
    @compiled
    def apply(self, x: Array, i: int, j: int) -> None:
        self.move.apply(x, i, j)
        self.layers.around(x, i, j)


class RechoosingShift(_Rechoosing):
    @compiled
    def apply(self, x: Array, i: int, j: int) -> None:
        self.move.apply(x, i, j)
        self.layers.around(x, j, j)
        self.layers.rechoose(x, i if j < i else i - 1, 2)


class RechoosingCircle(_Rechoosing):
    @compiled
    def apply(self, x: Array, i: int, j: int, cut: int, behind: int, flip: int) -> None:
        self.move.apply(x, i, j, cut, behind, flip)
        first = destination(i, j, behind)
        self.layers.around(x, first, first + j - i)
        self.layers.rechoose(x, j if behind < i else i - 1, 2)
        if cut > i:
            self.layers.rechoose(x, first + (cut - i - 1 if flip else j - cut), 2)


class OptimiseClusters(Move):
    """The paper's CO operator on the whole tour."""

    name = "optimise_clusters"
    size = 1

    def __init__(self, layers: Layers) -> None:
        self.layers = layers

    @compiled
    def pick(self, x: Array, index: int) -> tuple[int] | None:
        return (index,) if len(x) > 1 else None

    @compiled
    def apply(self, x: Array, _: int) -> None:
        self.layers.optimise(x)


def rechoosing(moves: list[Move], layers: Layers) -> list[Move]:
    kinds = {
        "swap": RechoosingSwap,
        "shift": RechoosingShift,
        "reverse": RechoosingReverse,
        "circle": RechoosingCircle,
    }
    return [*(kinds[move.name](move, layers) for move in moves), OptimiseClusters(layers)]
