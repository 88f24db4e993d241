"""networkx graphs as input."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from combinatorial.geometry import LARGEST_MATRIX
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.stopwatch import loading


def edge_list(graph: Any, weight: str) -> Array:
    """A row for each edge: the places of its ends among the nodes, and its weight."""
    if not hasattr(graph, "edges"):
        raise InputError(f"A graph must come from networkx; a {type(graph).__name__} will not do")
    if not len(graph):
        raise InputError("The graph has no nodes")
    index, rows = {node: i for i, node in enumerate(graph)}, []
    for u, v, value in graph.edges(data=weight):
        if value is None:
            raise InputError(f"The edge from {u!r} to {v!r} has no attribute {weight!r}")
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise InputError(f"The edge from {u!r} to {v!r} has the {weight} {value!r}")
        rows.append((index[u], index[v], value))
    return np.array(rows, float).reshape(-1, 3)


def edge_matrix(graph: Any, weight: str) -> Array:
    """The weights, in the order of the nodes: the least of parallel edges, infinity for none."""
    edges = edge_list(graph, weight)
    if len(graph) > LARGEST_MATRIX:
        raise InputError(f"A graph must have 1 to {LARGEST_MATRIX:,} nodes, not {len(graph):,}")
    matrix = np.full((len(graph), len(graph)), math.inf)
    np.minimum.at(matrix, tuple(edges[:, :2].T.astype(int)), edges[:, 2])
    return matrix if graph.is_directed() else np.minimum(matrix, matrix.T)


def shortest_paths(edges: Array, n: int, sources: Iterable[int], is_directed: bool) -> Array:
    """The distance from each source to each of n nodes. A weight of zero is an edge."""
    with loading():
        from scipy.sparse import csgraph, csr_matrix

    edges = edges[edges[:, 2].argsort()]
    _, least = np.unique(edges[:, 0] * n + edges[:, 1], return_index=True)  # of parallel edges
    ends = edges[least, :2].T.astype(np.int32)
    graph = csr_matrix((edges[least, 2], tuple(ends)), shape=(n, n))
    return csgraph.dijkstra(graph, is_directed, list(sources))


def node_values(graph: Any, attribute: str, nodes: Iterable[Any] | None = None) -> list[Any]:
    values = []
    for node in graph if nodes is None else nodes:
        if (value := graph.nodes[node].get(attribute)) is None:
            raise InputError(f"The node {node!r} has no attribute {attribute!r}")
        values.append(value)
    return values


def node_positions(graph: Any) -> Array | None:
    """Where to draw the nodes, if all have a `pos` of two numbers."""
    try:
        positions = np.array([position for _, position in graph.nodes(data="pos")], dtype=float)
    except (TypeError, ValueError):
        return None
    return positions if positions.shape[1:] == (2,) and np.isfinite(positions).all() else None
