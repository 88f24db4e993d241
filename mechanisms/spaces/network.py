"""A network: its vertices, and all the points inside its edges."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from combinatorial.graphs import edge_list, node_positions, shortest_paths
from heuristics import InputError
from mechanisms.numerals import Number, as_positive, clamp, show
from mechanisms.spaces.base import MetricSpace, Point, Range, round_within

FEW = 30  # agents
MOST_VERTICES_FOR_POLES = 5000


class EdgePoint(NamedTuple):
    """The point inside the edge from u to v that is `offset` away from u."""

    u: Hashable
    v: Hashable
    offset: Number


class Network(MetricSpace):
    """A connected networkx graph. A point is a vertex, or `(u, v, offset)` inside an edge.

    `weight` names the edges' lengths. They are 1 if it is None, or if no edge has any attribute.
    """

    _noun = "network"

    def __init__(self, graph: Any, weight: str | None = "weight") -> None:
        import networkx

        if not isinstance(graph, networkx.Graph):
            raise InputError(f"A network must come from networkx, not be a {type(graph).__name__}")
        if graph.is_directed() or not graph.number_of_edges() or not networkx.is_connected(graph):
            raise InputError("A network must be undirected and connected, and have an edge")
        is_bare = weight is None or not any(data for *_, data in graph.edges(data=True))
        if weight is not None and not is_bare:
            edge_list(graph, weight)  # which names an edge that has no length
        self.vertices: list[Point] = list(graph)
        self.edges: list[tuple[Point, Point, Number]] = []
        self._positions = node_positions(graph)
        self._rank = {vertex: k for k, vertex in enumerate(self.vertices)}
        seen = set()
        for u, v, data in graph.edges(data=True):
            if u == v or (u, v) in seen:
                raise InputError(
                    f"The edge from {u!r} to {v!r} is a loop or a second one: put a vertex on it"
                )
            seen.add((u, v))
            length = 1 if is_bare else data[weight]
            self.edges.append((u, v, as_positive(f"The length from {u!r} to {v!r}", length)))
        self._exact = self  # which the twin in floats keeps
        self._link()

    def _link(self) -> None:
        import networkx

        self._graph = networkx.Graph()
        self._graph.add_weighted_edges_from(self.edges)
        self._lengths = {pair: d for u, v, d in self.edges for pair in ((u, v), (v, u))}
        self._zero = 0 * self.edges[0][2]
        self._known: dict[Point, dict[Point, Number]] = {}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"

    def __str__(self) -> str:
        return f"a {self._noun} of {len(self.vertices):,} vertices"

    def distance(self, a: Point, b: Point) -> Number:
        if type(a) is EdgePoint:
            u, v, offset = a
            around = min(
                offset + self.distance(u, b), self._lengths[u, v] - offset + self.distance(v, b)
            )
            is_beside = type(b) is EdgePoint and b[:2] == (u, v)
            return min(around, abs(offset - b.offset)) if is_beside else around
        away = self._known.get(a) or self._distances_from(a)
        if type(b) is not EdgePoint:
            return away[b]
        u, v, offset = b
        return min(away[u] + offset, away[v] + self._lengths[u, v] - offset)

    def nearest(self, points: Sequence[Point], facilities: Sequence[Point]) -> list[Number]:
        if len(points) > FEW:
            return super().nearest(points, facilities)
        # Shortest paths are kept by their start, and a few agents meet very many facilities.
        return [min(self.distance(point, site) for site in facilities) for point in points]

    def _distances_from(self, vertex: Point) -> dict[Point, Number]:
        import networkx

        away = networkx.single_source_dijkstra_path_length(self._graph, vertex)
        if len(self._known) * len(away) > 5_000_000:
            self._known.clear()
        away[vertex], self._known[vertex] = self._zero, away
        return away

    def locate(self, point: Any) -> Point:
        try:
            if point in self._graph:
                return self.vertices[self._rank[point]]
            u, v, given = [] if isinstance(point, str) else point
            length = self._lengths[u, v]
        except (KeyError, TypeError, ValueError):
            raise InputError("is neither a vertex nor (u, v, offset) on an edge") from None
        if (offset := clamp(self._number(given), 0, length)) is None:
            raise InputError(f"is outside its edge, whose length is {show(length)}")
        return self.along(u, v, offset)

    def along(self, u: Point, v: Point, offset: Number) -> Point:
        """The point of the edge from u to v that is `offset` away from u."""
        length = self._lengths[u, v]
        if offset <= 0 or offset >= length:
            return u if offset <= 0 else v
        if self._rank[u] < self._rank[v]:
            return EdgePoint(u, v, offset)
        return EdgePoint(v, u, length - offset)

    @functools.cached_property
    def poles(self) -> tuple[Point, Point]:
        if self._is_rough:  # the same pair, whichever way floats would break a tie
            a, b = map(self.locate, self._exact.poles)
            return a, b
        return max(self._far_pairs(), key=lambda pair: self.distance(*pair))

    def _far_pairs(self) -> Iterator[tuple[Point, Point]]:
        """The farthest points of two edges, or of one, where floats put them near the diameter."""
        if len(self.vertices) > MOST_VERTICES_FOR_POLES:
            raise InputError(f"Poles are found on up to {MOST_VERTICES_FOR_POLES:,} vertices")
        rows = np.array([(self._rank[u], self._rank[v], d) for u, v, d in self.edges], float)
        away = shortest_paths(rows, len(self.vertices), range(len(self.vertices)), False)
        (firsts, seconds), lengths = rows[:, :2].T.astype(int), rows[:, 2]

        def doubled(k: int) -> Any:  # for the edge itself, and then for each later one
            u, v, p, q = away[firsts[k]], away[seconds[k]], firsts[k:], seconds[k:]
            loops = lengths[k] + lengths[k:] + np.minimum(u[p] + v[q], u[q] + v[p])
            loops[0] = lengths[k] + u[seconds[k]]
            return loops

        enough = (1 - 1e-9) * max(doubled(k).max() for k in range(len(rows)))
        d = self.distance
        for k, (u, v, e) in enumerate(self.edges):
            for later in np.flatnonzero(doubled(k) >= enough):
                p, q, f = self.edges[k + later]
                total, lead = (e + f + d(v, q) - d(u, p)) / 2, (e - f + d(v, p) - d(u, q)) / 2
                if later == 0:
                    yield u, self.along(u, v, (e + d(u, v)) / 2)
                else:
                    yield self.along(u, v, (total + lead) / 2), self.along(p, q, (total - lead) / 2)

    def grid(self, steps: int) -> list[Point]:
        inside = (
            self.along(u, v, d * k / steps) for u, v, d in self.edges for k in range(1, steps)
        )
        return [*self.vertices, *inside]

    def show(self, point: Point) -> str:
        if type(point) is not EdgePoint:
            return str(point)
        return f"{point.u}:{point.v}:{show(point.offset)}"

    def _order(self, point: Point) -> Any:
        if type(point) is not EdgePoint:
            return (self._rank[point],)
        return self._rank[point.u], self._rank[point.v], point.offset

    def _measure_in_floats(self) -> None:
        self.edges = [(u, v, float(length)) for u, v, length in self.edges]
        self._link()
        vars(self).pop("poles", None)

    def _ranges(self) -> list[Range]:
        return [len(self.edges), (Fraction(0), Fraction(1))]

    def _point(self, coordinates: Sequence[Number]) -> Point:
        u, v, length = self.edges[coordinates[0]]
        return self.along(u, v, coordinates[1] * length)

    def _rounded(self, point: Point, unit: Fraction) -> Point:
        if type(point) is not EdgePoint:
            return point
        u, v, offset = point
        return self.along(u, v, round_within(offset, unit, self._zero, self._lengths[u, v]))
