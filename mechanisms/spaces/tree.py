"""A network without cycles, with its medians and centres."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from heuristics import InputError
from mechanisms.numerals import Number
from mechanisms.spaces.base import Point
from mechanisms.spaces.network import EdgePoint, Network


class Tree(Network):
    """A network without cycles. Ties are broken towards `root`: left out, its first vertex."""

    _noun = "tree"

    def __init__(
        self, graph: Any, weight: str | None = "weight", *, root: Hashable | None = None
    ) -> None:
        import networkx

        super().__init__(graph, weight)
        if len(self.edges) >= len(self.vertices):
            raise InputError("This graph has a cycle, so it is a Network and no Tree")
        self.root = self.vertices[0] if root is None else root
        if self.root not in self._graph:
            raise InputError(f"The root {root!r} is no vertex")
        self._downwards = list(networkx.bfs_edges(self._graph, self.root))
        self._parent = {child: parent for parent, child in self._downwards}

    @functools.cached_property
    def poles(self) -> tuple[Point, Point]:
        """The first pair of vertices, in their order, that end a longest path."""
        if self._is_rough:
            return self._exact.poles
        ends = self._farthest_pair(self.vertices)
        longest = self.distance(*ends)
        first = next(v for v in self.vertices if max(self.distance(e, v) for e in ends) == longest)
        return first, max(self.vertices, key=functools.partial(self.distance, first))

    def centre(self, points: Sequence[Point]) -> Point:
        """The middle of the path between two of the points that are farthest apart."""
        a, b = self._farthest_pair(points)
        return self.towards(a, b, self.distance(a, b) / 2)

    def _farthest_pair(self, points: Sequence[Point]) -> tuple[Point, Point]:
        a = max(points, key=functools.partial(self.distance, points[0]))
        return a, max(points, key=functools.partial(self.distance, a))

    def towards(self, a: Point, b: Point, length: Number) -> Point:
        """The point on the path from a to b that is `length` away from a, or else b."""
        while length > 0 and a != b:
            u, v, offset = self._way(a, b)
            ahead = self._lengths[u, v] - offset
            if length < ahead or (type(b) is EdgePoint and {u, v} == {b.u, b.v}):
                return b if length >= self.distance(a, b) else self.along(u, v, offset + length)
            a, length = v, length - ahead
        return a

    def _way(self, a: Point, b: Point) -> tuple[Point, Point, Number]:
        """The edge by which a is left for b, directed that way, and a's offset on it."""
        if type(a) is EdgePoint:
            u, v, offset = a
            if type(b) is EdgePoint and b[:2] == (u, v):
                is_forward = b.offset > offset
            else:
                is_forward = self.distance(b, v) < self.distance(b, u)
            return (u, v, offset) if is_forward else (v, u, self._lengths[u, v] - offset)
        if type(b) is EdgePoint and a in b[:2]:
            return a, b.v if a == b.u else b.u, self._zero
        return a, min(self._graph[a], key=functools.partial(self.distance, b)), self._zero

    def median(self, points: Sequence[Point]) -> Point:
        """Of the points with the least sum of distances to these, the one nearest the root."""
        below: Counter[Point] = Counter()  # at a vertex, under it, or on the edge above it
        above = defaultdict(list)
        for point in points:
            if type(point) is EdgePoint:
                is_downwards = self._parent.get(point.v, point) == point.u
                child = point.v if is_downwards else point.u
                above[child].append((point.offset if is_downwards else -point.offset, point))
            below[child if type(point) is EdgePoint else point] += 1
        for parent, child in reversed(self._downwards):
            below[parent] += below[child]
        here = self.root
        for _, child in self._downwards:  # those with a majority form a path
            if 2 * (beyond := below[child]) > len(points):
                for _, point in sorted(above[child], key=lambda pair: pair[0]):
                    if 2 * (beyond := beyond - 1) <= len(points):
                        return point
                here = child
        return here
