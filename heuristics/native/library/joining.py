"""Joins arrays, and cuts them up."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    astype,
    each_of,
    family,
    is_display,
    listed,
    real,
    refuse,
    replaces,
    require,
    reshaped,
    series,
)
from heuristics.native.library.shaping import put


@replaces(np.concatenate)
def _concatenate(arrays: Any, axis: Any = 0) -> Any:
    if is_display(arrays):
        parts = each_of(np.ravel if axis is None else np.asarray, arrays)
        zero = functools.reduce(_zero_for_both, each_of(lambda part: part.dtype.type(0), parts))
        dtype = np.asarray(zero).dtype
    else:
        parts = real(listed(arrays))
        require(len(parts) > 0)
        dtype = np.asarray(parts[0]).dtype
    own, shape, start = 0 if axis is None else axis, np.asarray(parts[0]).shape, 0
    joined = np.empty(put(shape, own, sum(_each(lambda p: np.asarray(p).shape[own], parts))), dtype)
    for part in _each(np.asarray, parts):
        require(put(part.shape, own, 0) == put(shape, own, 0))
        for index in np.ndindex(part.shape):
            joined[put(index, own, start + index[own])] = part[index]
        start += part.shape[own]
    return joined


def _zero_for_both(a: Any, b: Any) -> Any:
    return a & b if isinstance(a, bool) and isinstance(b, bool) else a + b


def _each(function: Any, items: Any) -> Any:
    return each_of(function, items) if is_display(items) else [function(item) for item in items]


@replaces(np.r_)
def _joined(*parts: Any) -> Any:
    def as_row(part: Any) -> Any:
        if family(part) != "slice":
            return np.atleast_1d(part)
        step = 1 if part.step is None else part.step
        return np.arange(0 if part.start is None else part.start, part.stop, step)

    return np.concatenate(each_of(as_row, parts))


@replaces(np.append)
def _append(a: Any, values: Any, axis: Any = None) -> Any:
    return np.concatenate((a, values), axis)


@replaces(np.stack)
def _stack(arrays: Any, axis: Any = 0) -> Any:
    return np.concatenate(_each(lambda a: np.expand_dims(a, axis), arrays), axis)


@replaces(np.hstack)
def _side_by_side(arrays: Any) -> Any:
    parts = _each(np.atleast_1d, arrays)
    held = parts if is_display(parts) else real(parts)
    return np.concatenate(held, min(held[0].ndim - 1, 1))


@replaces(np.vstack)
def _one_above_another(arrays: Any) -> Any:
    return np.concatenate(
        _each(lambda a: reshaped(a, (1, -1)) if np.asarray(a).ndim < 2 else a, arrays)
    )


@replaces(np.column_stack)
def _as_columns(arrays: Any) -> Any:
    return np.concatenate(
        _each(lambda a: reshaped(a, (-1, 1)) if np.asarray(a).ndim < 2 else a, arrays), 1
    )


@replaces(np.c_)
def _columns(*parts: Any) -> Any:
    return np.column_stack(parts)


@replaces(np.array_split)
def _cut(a: Any, indices_or_sections: Any, axis: Any = 0) -> Any:
    values = real(np.asarray(a))
    count = values.shape[axis]

    def part(start: Any, stop: Any) -> Any:
        return values[put((slice(None),) * values.ndim, axis, slice(start, stop))]

    if family(indices_or_sections) == "number":
        size, extra = divmod(count, indices_or_sections)
        return series(
            indices_or_sections,
            lambda k: part(k * size + min(k, extra), (k + 1) * size + min(k + 1, extra)),
        )
    cuts = real(np.array(indices_or_sections, int))
    return series(
        len(cuts) + 1, lambda k: part(cuts[k - 1] if k else 0, cuts[k] if k < len(cuts) else count)
    )


@replaces(np.split)
def _split(a: Any, indices_or_sections: Any, axis: Any = 0) -> Any:
    if family(indices_or_sections) == "number":
        require(np.asarray(a).shape[axis] % indices_or_sections == 0)
    return np.array_split(a, indices_or_sections, axis)


@replaces(np.delete)
def _delete(a: Any, obj: Any, axis: Any = None) -> Any:
    values, own = (np.ravel(a), 0) if axis is None else (np.asarray(a), axis)
    stays = real(np.ones(values.shape[own], bool))
    stays[obj] = False
    return np.take(values, np.flatnonzero(stays), own)


@replaces(np.insert)
def _insert(a: Any, obj: Any, values: Any) -> Any:
    if family(obj) != "number":
        refuse("np.insert is given several places", "Use np.concatenate")
    row = np.ravel(a)
    require(-len(row) <= obj <= len(row))
    return np.concatenate((row[:obj], astype(np.atleast_1d(values), row.dtype), row[obj:]))
