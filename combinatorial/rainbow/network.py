"""A connected graph to colour, laid out for compiled code."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from combinatorial.graphs import node_positions
from combinatorial.labels import Labels
from heuristics.native.entries import run_compiled
from heuristics.native.marks import compiled, outlined
from heuristics.support.arrays import Array, read_only, whole_number
from heuristics.support.errors import InputError

MOST_VERTICES = 20_000
MOST_EDGES = 1_000_000


class Links(NamedTuple):
    """The places from `first[v]` to `first[v + 1]` hold v's neighbours, and the edges to them."""

    first: Array
    neighbour: Array
    edge: Array


class Network:
    """In a circulant, `along[i, v]` is the edge from v to v + steps[i]. Others have no steps."""

    def __init__(self, vertices: Labels, edges: Array, steps: tuple[int, ...] = ()) -> None:
        self.vertices, self.n, self.steps = vertices, len(vertices.all), steps
        self.edges, self.positions = read_only(edges), None
        ends = edges.T.ravel()
        order = ends.argsort(kind="stable")
        first = np.searchsorted(ends[order], np.arange(self.n + 1))
        links = first, edges[:, ::-1].T.ravel()[order], order % max(len(edges), 1)
        self.links = Links(*map(read_only, links))
        counts = [self.n // 2 if 2 * step == self.n else self.n for step in steps]
        rows = [sum(counts[:i]) + np.arange(self.n) % count for i, count in enumerate(counts)]
        self.along = read_only(np.array(rows, np.int64).reshape(len(steps), self.n))

    @classmethod
    def circulant(cls, n: int, steps: Iterable[int]) -> Network:
        n = whole_number("n", n, 2, MOST_VERTICES)
        given = [whole_number("A step", step, -(2**62)) for step in steps]
        name = f"G({n}; {', '.join(map(str, given))})"
        if not given or any(step % n == 0 for step in given):
            raise InputError(f"{name} needs steps, and none that leads a vertex to itself")
        if (divisor := math.gcd(n, *given)) > 1:
            raise InputError(
                f"{name} is not connected: n and all steps share the divisor {divisor}, so the gcd "
                "is not 1 and no path leads from 0 to 1"
            )
        own = tuple(dict.fromkeys(min(step % n, -step % n) for step in given))
        _require_size(n, n * len(own))
        starts = [np.arange(n // 2 if 2 * step == n else n) for step in own]
        edges = [np.column_stack([v, (v + step) % n]) for v, step in zip(starts, own, strict=True)]
        return cls(Labels(None, n, "vertex"), np.vstack(edges), own)

    @classmethod
    def of(cls, graph: Any) -> Network:
        """From a networkx graph. Loops are on no path, and are left out."""
        if isinstance(graph, Network):
            return graph
        if not hasattr(graph, "edges") or not len(graph):
            raise InputError("A graph must come from networkx, and have a vertex")
        _require_size(len(graph), graph.number_of_edges())
        if graph.is_directed():
            raise InputError("A rainbow colouring needs an undirected graph: use to_undirected()")
        index = {node: k for k, node in enumerate(graph)}
        pairs = [(index[u], index[v]) for u, v in graph.edges() if u != v]
        if len(set(map(frozenset, pairs))) < len(pairs):
            raise InputError("The graph has parallel edges: keep one between any two vertices")
        network = cls(Labels(graph, len(graph), "vertex"), np.array(pairs, np.int64).reshape(-1, 2))
        network.positions = node_positions(graph)  # type: ignore[assignment]
        for stranded in np.flatnonzero(network.distances([0])[0] < 0)[:1]:
            a, b = network.vertices.of([0, stranded])
            raise InputError(f"The graph is not connected: no path leads from {a!r} to {b!r}")
        return network

    def distances(self, roots: Iterable[int]) -> Array:
        """A row for each root, with -1 for a vertex that it cannot reach."""
        chosen = np.array(list(roots), np.int64)
        rows = np.zeros((len(chosen), self.n), np.int64)
        run_compiled(_measure, self.links, chosen, rows, np.zeros(self.n, np.int64))
        return rows

    @functools.cached_property
    def eccentricities(self) -> Array:
        """Of each vertex; in a circulant, where all are alike, of the first."""
        blocks = np.array_split(np.arange(1 if self.steps else self.n), self.n // 200 + 1)
        return np.concatenate([self.distances(roots).max(axis=1, initial=0) for roots in blocks])

    @property
    def diameter(self) -> int:
        return int(self.eccentricities.max())

    def listed(self, colours: Array) -> list[list[Any]]:
        """[u, v, colour] for each edge, with the colours numbered from 1 as they first occur."""
        _, firsts, inverse = np.unique(colours, return_index=True, return_inverse=True)
        numbers = (firsts.argsort().argsort()[inverse] + 1).tolist()
        ends = self.edges.tolist()
        return [[*self.vertices.of(pair), c] for pair, c in zip(ends, numbers, strict=True)]

    def colours_of(self, colouring: Any) -> Array:
        """From [u, v, colour] for each edge, or a mapping from (u, v): colours numbered from 0."""
        place = {frozenset(pair): k for k, pair in enumerate(self.edges.tolist())}
        colours, numbers = np.full(len(place), -1), dict[Any, int]()
        try:
            is_mapping = isinstance(colouring, Mapping)
            rows = [(*pair, c) for pair, c in colouring.items()] if is_mapping else colouring
            triples = [(u, v, numbers.setdefault(colour, len(numbers))) for u, v, colour in rows]
        except (TypeError, ValueError):
            raise InputError("a colouring is a list of [u, v, colour], one for each edge") from None
        for u, v, colour in triples:
            edge = place.get(frozenset(map(self.vertices.index, (u, v))))
            if edge is None or colours[edge] >= 0:
                fault = "is no edge" if edge is None else "is coloured twice"
                raise InputError(f"{u!r} to {v!r} {fault}")
            colours[edge] = colour
        for edge in np.flatnonzero(colours < 0)[:1]:
            u, v = self.vertices.of(self.edges[edge])
            raise InputError(f"the edge from {u!r} to {v!r} has no colour")
        return colours


def _require_size(vertices: int, edges: int) -> None:
    if vertices > MOST_VERTICES or edges > MOST_EDGES:
        raise InputError(f"The limits are {MOST_VERTICES:,} vertices and {MOST_EDGES:,} edges")


@outlined
def breadth_first(links: Links, root: int, distance: Array, order: Array) -> None:
    """Fill `distance`, and `order` with the vertices from the nearest to the farthest."""
    for v in range(len(distance)):
        distance[v] = -1
    distance[root], order[0], done, count = 0, root, 0, 1
    while done < count:
        v = order[done]
        done += 1
        for place in range(links.first[v], links.first[v + 1]):
            w = links.neighbour[place]
            if distance[w] < 0:
                distance[w], order[count] = distance[v] + 1, w
                count += 1


@compiled
def _measure(links: Links, roots: Array, rows: Array, order: Array) -> None:
    for k in range(len(roots)):
        breadth_first(links, roots[k], rows[k], order)
