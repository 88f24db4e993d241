"""New arrays, and conversions."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    astype,
    cheap,
    copied,
    each_of,
    family,
    lazy,
    listed,
    masked,
    real,
    replaces,
    require,
)


@replaces(np.array, np.copy, np.ascontiguousarray, array="copy")
def _array(values: Any, dtype: Any = None) -> Any:
    return copied(values if dtype is None else astype(masked(values), dtype))


@replaces(array="astype")
def _as_type(values: Any, dtype: Any) -> Any:
    return astype(values, dtype)


@replaces(np.fromiter)
def _from_items(items: Any, dtype: Any, count: Any = -1) -> Any:
    values = np.array(real(listed(items)), dtype)
    return values if count < 0 else values[:count]


@replaces(array="tolist")
def _to_list(a: Any) -> Any:
    values = masked(a)
    if values.ndim == 0:
        return a
    return listed(values) if values.ndim == 1 else [_to_list(row) for row in values]


@replaces(array="item")
def _item(a: Any) -> Any:
    require(np.size(a) == 1)
    return next(np.asarray(a).flat)


@replaces(np.size)
def _size(a: Any) -> Any:
    return masked(a).size


@replaces(np.shape)
def _shape(a: Any) -> Any:
    return np.asarray(a).shape


@replaces(np.full)
def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    value = fill_value if dtype is None else astype(fill_value, dtype)
    if family(value) == "number":
        return lazy(shape, lambda *_: value)
    return copied(np.broadcast_to(value, shape))


@replaces(np.ones)
def _ones(shape: Any, dtype: Any = float) -> Any:
    return np.full(shape, 1, dtype)


@replaces(np.zeros_like, np.empty_like)
def _zeros_like(a: Any, dtype: Any = None) -> Any:
    values = np.asarray(a)
    return np.zeros(values.shape, values.dtype if dtype is None else dtype)


@replaces(np.full_like)
def _full_like(a: Any, fill_value: Any, dtype: Any = None) -> Any:
    values = np.asarray(a)
    return np.full(values.shape, fill_value, values.dtype if dtype is None else dtype)


@replaces(np.ones_like)
def _ones_like(a: Any, dtype: Any = None) -> Any:
    return np.full_like(a, 1, dtype)


@replaces(np.arange)
def _arange(start: Any, stop: Any = None, step: Any = 1, dtype: Any = None) -> Any:
    if dtype is not None:
        return astype(np.arange(start, stop, step), dtype)
    first, last = (0, start) if stop is None else (start, stop)
    if isinstance(first + last + step, float):
        return lazy(max(math.ceil((last - first) / step), 0), lambda i: float(first + i * step))
    numbers = range(first, last, step)
    return lazy(len(numbers), lambda i: numbers[i])


@replaces(np.linspace)
def _linspace(start: Any, stop: Any, num: Any = 50, endpoint: Any = True) -> Any:
    step = (stop - start) / max(num - endpoint, 1)
    return lazy(num, lambda i: stop if endpoint and 0 < i == num - 1 else start + i * step)


@replaces(np.eye, np.identity)
def _eye(N: Any, M: Any = None, k: Any = 0, dtype: Any = float) -> Any:
    return lazy((N, N if M is None else M), lambda i, j: astype(j - i == k, dtype))


@replaces(np.ndindex)
def _every_index(*shape: Any) -> Any:
    return itertools.product(*each_of(range, shape[0] if family(shape[0]) == "tuple" else shape))


@replaces(np.ndenumerate)
def _indexed_elements(a: Any) -> Any:
    values = np.asarray(a)
    return ((index, values[index]) for index in np.ndindex(values.shape))


@replaces(np.ix_)
def _open_mesh(*lists: Any) -> Any:
    def spread(axis: Any, items: Any) -> Any:
        given = np.asarray(items)
        places = cheap(np.flatnonzero(given) if given.dtype == np.bool_ else given)
        shape = (1,) * axis + (len(places),) + (1,) * (len(lists) - 1 - axis)
        return lazy(shape, lambda *index: places[index[axis]])

    return each_of(spread, (0, 1, 2, 3, 4, 5), lists)


@replaces(np.meshgrid)
def _mesh(a: Any, b: Any, indexing: Any = "xy") -> Any:
    u, v = cheap(a), cheap(b)
    if indexing == "ij":
        return lazy((len(u), len(v)), lambda i, _: u[i]), lazy((len(u), len(v)), lambda _, j: v[j])
    return lazy((len(v), len(u)), lambda _, j: u[j]), lazy((len(v), len(u)), lambda i, _: v[i])


@replaces(array="fill")
def _fill(a: Any, value: Any) -> Any:
    a[...] = value


@replaces(np.fill_diagonal)
def _fill_diagonal(a: Any, value: Any) -> Any:
    for i in range(min(a.shape)):
        a[i, i] = value if family(value) == "number" else value[i]
