"""Turns other libraries' objects into their stand-ins, without importing any of those libraries."""

from __future__ import annotations

import datetime
import enum
import functools
import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.native.library.frames import Frame
from heuristics.native.library.graphs import Graph
from heuristics.native.library.series import Column, Labels
from heuristics.native.library.sparse import Compressed, Sparse
from heuristics.native.library.times import DAY, Duration, Member, Moment
from heuristics.support.arrays import Array
from heuristics.support.errors import NoLayout

VALUES = Duration, Member, Moment  # stand-ins that are also made as the code runs
_TICK = datetime.timedelta(microseconds=1)


@functools.cache
def stand_in(cls: Any) -> Callable[[Any], Any] | None:
    """What converts objects of this class, if anything does."""
    names = {(base.__module__.partition(".")[0], base.__name__) for base in cls.__mro__}
    if ("networkx", "MultiGraph") in names:
        return None
    if issubclass(cls, enum.Enum):
        return _plain_member if issubclass(cls, int | str) else _member
    return next((convert for name, convert in _CONVERTERS.items() if name in names), None)


def _digest(text: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(text, digest_size=7).digest()) + 1


def _plain_member(member: Any) -> Any:
    return member.value


def _member(member: enum.Enum) -> Member:
    cls = type(member)
    code = _digest(f"{cls.__qualname__}.{member.name}".encode())
    has_one_type = len({type(other.value) for other in cls}) == 1
    return Member(code, member.name, member.value if has_one_type else None)


def _moment(value: datetime.date) -> Moment:
    if not isinstance(value, datetime.datetime):
        return Moment(value.toordinal() * DAY, DAY)
    if value.tzinfo is not None or value != value:
        raise NoLayout("it has a time zone, or is no time")
    seconds = (value.hour * 60 + value.minute) * 60 + value.second
    return Moment(value.toordinal() * DAY + seconds * 10**6 + value.microsecond, 1)


def _values(column: Any) -> Array:
    values = np.asarray(column)
    if values.dtype.kind in "mM":
        return np.asarray(column.astype(object))
    if values.dtype.kind == "O" and getattr(column.dtype, "kind", "O") in "iuf":
        return column.to_numpy(float, na_value=np.nan)
    return values


def _labels(index: Any) -> Labels:
    values = _values(index)
    digest = _digest(values.tobytes() if values.dtype.kind in "iu" else repr(list(values)).encode())
    if values.dtype.kind in "iu" and np.array_equal(values, np.arange(len(values))):
        return Labels(values, None, digest)
    return Labels(
        values, {label: k for k, label in enumerate(index)} if index.is_unique else "", digest
    )


def _column(column: Any) -> Column:
    return Column(_values(column), _labels(column.index))


def _frame(table: Any) -> Frame:
    data = {name: _values(column) for name, column in table.items()}
    is_numeric = all(values.dtype.kind in "biuf" for values in data.values())
    matrix = np.column_stack(list(data.values())) if is_numeric and data else None
    return Frame(data, _labels(table.index), _labels(table.columns), matrix, None, ())


def _graph(graph: Any) -> Graph:
    adj = {node: dict(ends) for node, ends in graph.adjacency()}
    pred = {node: dict(ends) for node, ends in graph.pred.items()} if graph.is_directed() else None
    nodes, links = dict(graph.nodes(data=True)), list(graph.edges(data=True))
    return Graph(adj, pred, nodes, links)


def _sparse(matrix: Any) -> Sparse:
    rows, columns = (
        Compressed(m.indptr, m.indices, m.data) for m in (matrix.tocsr(), matrix.tocsc())
    )
    is_matrix = any(base.__name__ == "spmatrix" for base in type(matrix).__mro__)
    return Sparse(rows, columns, matrix.shape, matrix.format, "yes" if is_matrix else None)


_CONVERTERS: dict[tuple[str, str], Callable[[Any], Any]] = {
    ("datetime", "date"): _moment,
    ("datetime", "timedelta"): lambda value: Duration(value // _TICK),
    ("pandas", "DataFrame"): _frame,
    ("pandas", "Series"): _column,
    ("pandas", "Index"): _labels,
    ("networkx", "Graph"): _graph,
    ("networkx", "OutEdgeView"): list,
    ("scipy", "_spbase"): _sparse,
}
