"""networkx graphs as input."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from combinatorial.geometry import LARGEST_MATRIX
from heuristics.arrays import Array
from heuristics.errors import InputError


def edge_matrix(graph: Any, weight: str) -> Array:
    """The weights, in the order of the nodes: the least of parallel edges, infinity for none."""
    if not hasattr(graph, "edges"):
        raise InputError(f"A graph must come from networkx; a {type(graph).__name__} will not do")
    if not 1 <= len(graph) <= LARGEST_MATRIX:
        raise InputError(f"A graph must have 1 to {LARGEST_MATRIX:,} nodes, not {len(graph):,}")
    index = {node: i for i, node in enumerate(graph)}
    matrix = np.full((len(index), len(index)), math.inf)
    for u, v, value in graph.edges(data=weight):
        if value is None:
            raise InputError(f"The edge from {u!r} to {v!r} has no attribute {weight!r}")
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise InputError(f"The edge from {u!r} to {v!r} has the {weight} {value!r}")
        matrix[index[u], index[v]] = min(matrix[index[u], index[v]], value)
    return matrix if graph.is_directed() else np.minimum(matrix, matrix.T)


def node_values(graph: Any, attribute: str) -> list[Any]:
    for node, value in graph.nodes(data=attribute):
        if value is None:
            raise InputError(f"The node {node!r} has no attribute {attribute!r}")
    return [value for _, value in graph.nodes(data=attribute)]


def node_positions(graph: Any) -> Array | None:
    """Where to draw the nodes, if all have a `pos` of two numbers."""
    try:
        positions = np.array([position for _, position in graph.nodes(data="pos")], dtype=float)
    except (TypeError, ValueError):
        return None
    return positions if positions.shape[1:] == (2,) and np.isfinite(positions).all() else None
