"""Translates between the rewriter's kinds and numba's types."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import from_dtype, types

from heuristics.native.layouts import Record
from heuristics.native.library.forms import HashTable
from heuristics.native.pointers import Rows, View
from heuristics.native.rewriting import kinds
from heuristics.native.rewriting.kinds import Kind
from heuristics.native.rewriting.values import Static

_NOTHING = Record("nothing", {}, {}, False)


def of_argument(given: Any, is_solution: bool) -> Kind | Static:
    if isinstance(given, types.Omitted):
        return Static(given.value)
    kind = _kind(given)
    if is_solution and isinstance(kind, kinds.Array) and kind.ndim == 1:
        return dataclasses.replace(kind, is_firm=True)
    return kind


def _kind(given: Any) -> Kind:
    given = types.unliteral(given)
    if isinstance(given, View):
        return kinds.Object(given.record)
    if isinstance(given, Rows):
        return kinds.of_layout(given.layout)
    if isinstance(given, types.Number | types.Boolean):
        return kinds.Scalar(np.dtype(str(given)).name)
    if isinstance(given, types.Array) and isinstance(item := _kind(given.dtype), kinds.Scalar):
        return kinds.Array(
            item.dtype, given.ndim, given.mutable, given.layout == "C", origin="data"
        )
    if isinstance(given, types.BaseTuple):
        return kinds.Tuple(tuple(map(_kind, given)), getattr(given, "instance_class", None))
    if isinstance(given, types.Optional):
        return kinds.Maybe(_kind(given.type))
    return {types.none: kinds.NONE, types.unicode_type: kinds.TEXT}.get(given, kinds.UNKNOWN)


def of_kind(kind: Kind, view: Callable[[Record], View]) -> Any:
    match kind:
        case kinds.Scalar(dtype):
            return from_dtype(np.dtype(dtype))
        case kinds.Array(dtype, ndim, is_writable, is_c):
            order = "C" if is_c else "A"
            return types.Array(from_dtype(np.dtype(dtype)), ndim, order, readonly=not is_writable)
        case kinds.Maybe(item):
            return types.Optional(of_kind(item, view))
        case kinds.Tuple(items, cls):
            named = cls if hasattr(cls, "_fields") else None
            return types.BaseTuple.from_types([of_kind(item, view) for item in items], named)
        case kinds.Object(record):
            return view(record)
        case kinds.List() | kinds.Table() if kind.layout:
            return view(_NOTHING).type_of(kind.layout)
        case kinds.List(items):
            return types.List(of_kind(items.kind, view))
        case kinds.Table(keys, values):
            parts = keys.kind, values.kind if values else kinds.NEVER, kinds.INT, kinds.INT
            lists = [types.List(of_kind(part, view)) for part in parts]
            return types.BaseTuple.from_types(lists, HashTable)
    return {kinds.NONE: types.none, kinds.TEXT: types.unicode_type}.get(kind, types.int64)
