"""Turns other libraries' objects into their stand-ins, without importing any of those libraries."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.native.library.frames import Column, Frame, Labels
from heuristics.native.library.graphs import Graph
from heuristics.native.library.sparse import Compressed, Sparse
from heuristics.support.arrays import Array


@functools.cache
def stand_in(cls: Any) -> Callable[[Any], Any] | None:
    """What converts objects of this class, if anything does."""
    names = {(base.__module__.partition(".")[0], base.__name__) for base in cls.__mro__}
    if ("networkx", "MultiGraph") in names:
        return None
    return next((convert for name, convert in _CONVERTERS.items() if name in names), None)


def _values(column: Any) -> Array:
    values = np.asarray(column)
    if values.dtype.kind == "O" and getattr(column.dtype, "kind", "O") in "iuf":
        return column.to_numpy(float, na_value=np.nan)
    return values


def _labels(index: Any) -> Labels:
    values = _values(index)
    if values.dtype.kind in "iu" and np.array_equal(values, np.arange(len(values))):
        return Labels(values, None)
    return Labels(values, {label: k for k, label in enumerate(index)} if index.is_unique else "")


def _column(column: Any) -> Column:
    return Column(_values(column), _labels(column.index))


def _frame(table: Any) -> Frame:
    data = {name: _values(column) for name, column in table.items()}
    is_numeric = all(values.dtype.kind in "biuf" for values in data.values())
    matrix = np.column_stack(list(data.values())) if is_numeric and data else None
    return Frame(data, _labels(table.index), _labels(table.columns), matrix, None)


def _graph(graph: Any) -> Graph:
    adj = {node: dict(ends) for node, ends in graph.adjacency()}
    pred = {node: dict(ends) for node, ends in graph.pred.items()} if graph.is_directed() else {}
    nodes, links = dict(graph.nodes(data=True)), list(graph.edges(data=True))
    return Graph(adj, pred, nodes, links, "yes" if graph.is_directed() else None)


def _sparse(matrix: Any) -> Sparse:
    rows, columns = (
        Compressed(m.indptr, m.indices, m.data) for m in (matrix.tocsr(), matrix.tocsc())
    )
    is_matrix = any(base.__name__ == "spmatrix" for base in type(matrix).__mro__)
    return Sparse(rows, columns, matrix.shape, matrix.format, "yes" if is_matrix else None)


_CONVERTERS: dict[tuple[str, str], Callable[[Any], Any]] = {
    ("pandas", "DataFrame"): _frame,
    ("pandas", "Series"): _column,
    ("pandas", "Index"): _labels,
    ("networkx", "Graph"): _graph,
    ("networkx", "OutEdgeView"): list,
    ("scipy", "_spbase"): _sparse,
}
