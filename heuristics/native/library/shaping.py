"""The same elements in another shape or order."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    along,
    cheap,
    copied,
    each_of,
    elementwise,
    family,
    is_constant,
    lazy,
    masked,
    position,
    refuse,
    replaces,
    require,
    reshaped,
)


def put(index: Any, axis: Any, value: Any) -> Any:
    at = axis % len(index)
    return (*index[:at], value, *index[at + 1 :])


def _without(index: Any, axis: Any) -> Any:
    at = axis % len(index)
    return index[:at] + index[at + 1 :]


@replaces(np.reshape, array="reshape")
def _reshape(a: Any, *shape: Any) -> Any:
    return reshaped(a, shape[0] if len(shape) == 1 else shape)


@replaces(np.ravel, array="ravel")
def _ravel(a: Any) -> Any:
    return masked(a) if masked(a).ndim == 1 else reshaped(a, -1)


@replaces(array="flatten")
def _flatten(a: Any) -> Any:
    return copied(np.ravel(a))


@replaces(array="transpose")
def _transpose(a: Any, *axes: Any) -> Any:
    return np.transpose(a, None if len(axes) == 0 else axes[0] if len(axes) == 1 else axes)


@replaces(np.moveaxis)
def _move_axis(a: Any, source: Any, destination: Any) -> Any:
    values = np.asarray(a)
    others, at = _without((0, 1, 2, 3, 4, 5)[: values.ndim], source), destination % values.ndim
    return np.transpose(values, (*others[:at], source, *others[at:]))


@replaces(np.swapaxes, array="swapaxes")
def _swap_axes(a: Any, first: Any, second: Any) -> Any:
    axes = (0, 1, 2, 3, 4, 5)[: np.asarray(a).ndim]
    return np.transpose(a, put(put(axes, first, second), second, first))


@replaces(np.expand_dims)
def _add_axis(a: Any, axis: Any) -> Any:
    shape = np.asarray(a).shape
    at = axis % (len(shape) + 1)
    return reshaped(a, (*shape[:at], 1, *shape[at:]))


@replaces(np.atleast_1d)
def _at_least_a_row(a: Any) -> Any:
    return reshaped(a, 1) if np.asarray(a).ndim == 0 else np.asarray(a)


@replaces(np.broadcast_to)
def _broadcast(a: Any, shape: Any) -> Any:
    return elementwise(lambda value, _: value, a, lazy(shape, lambda *_: 0))


@replaces(np.flip)
def _flip(a: Any, axis: Any = None) -> Any:
    values = np.asarray(a)
    if axis is None:
        return values[(slice(None, None, -1),) * values.ndim]
    return values[put((slice(None),) * values.ndim, axis, slice(None, None, -1))]


@replaces(np.roll)
def _roll(a: Any, shift: Any, axis: Any = None) -> Any:
    values = np.asarray(a)
    if axis is None and values.ndim > 1:
        return reshaped(np.roll(np.ravel(values), shift), values.shape)
    own = 0 if axis is None else axis
    count = values.shape[own]
    step = shift % max(count, 1)
    return lazy(values.shape, lambda *i: values[put(i, own, position(i[own] - step, count))])


@replaces(np.diff)
def _differences(
    a: Any, n: Any = 1, axis: Any = -1, prepend: Any = None, append: Any = None
) -> Any:
    if not is_constant(n):
        refuse("the order of differences is not written as a number")
    if prepend is not None or append is not None:
        values = np.asarray(a)

        def edge(given: Any) -> Any:
            return (
                np.broadcast_to(given, put(values.shape, axis, 1))
                if family(given) == "number"
                else given
            )

        parts = (() if prepend is None else (edge(prepend),)) + (values,)
        return np.diff(
            np.concatenate(parts + (() if append is None else (edge(append),)), axis), n, axis
        )
    values = cheap(a if n == 1 else np.diff(a, n - 1, axis))

    def difference(*i: Any) -> Any:
        after, before = values[put(i, axis, i[axis] + 1)], values[i]
        return after != before if isinstance(before, bool) else after - before

    return lazy(put(values.shape, axis, max(values.shape[axis] - 1, 0)), difference)


@replaces(np.take, array="take")
def _take(a: Any, indices: Any, axis: Any = None) -> Any:
    if axis is None:
        return np.ravel(a)[indices]
    return np.asarray(a)[put((slice(None),) * np.asarray(a).ndim, axis, indices)]


@replaces(np.take_along_axis)
def _take_along(a: Any, indices: Any, axis: Any = -1) -> Any:
    values, places = cheap(a), np.asarray(indices)
    count = values.shape[axis]
    return lazy(places.shape, lambda *i: values[put(i, axis, position(places[i], count))])


@replaces(np.diagonal, array="diagonal")
def _diagonal(a: Any, offset: Any = 0) -> Any:
    values, row, column = np.asarray(a), max(-offset, 0), max(offset, 0)
    count = max(min(values.shape[0] - row, values.shape[1] - column), 0)
    return lazy(count, lambda i: values[i + row, i + column])


@replaces(np.diag)
def _diag(a: Any, k: Any = 0) -> Any:
    values = np.asarray(a)
    if values.ndim == 2:
        return np.diagonal(values, k)
    count, zero = len(values) + abs(k), values.dtype.type(0)
    return lazy((count, count), lambda i, j: values[min(i, j)] if j - i == k else zero)


@replaces(np.triu)
def _upper(a: Any, k: Any = 0) -> Any:
    values = np.asarray(a)
    return lazy(values.shape, lambda i, j: values[i, j] if j - i >= k else values.dtype.type(0))


@replaces(np.tril)
def _lower(a: Any, k: Any = 0) -> Any:
    values = np.asarray(a)
    return lazy(values.shape, lambda i, j: values[i, j] if j - i <= k else values.dtype.type(0))


@replaces(np.triu_indices)
def _upper_indices(n: Any, k: Any = 0) -> Any:
    return np.nonzero(lazy((n, n), lambda i, j: j - i >= k))


@replaces(np.tril_indices)
def _lower_indices(n: Any, k: Any = 0) -> Any:
    return np.nonzero(lazy((n, n), lambda i, j: j - i <= k))


@replaces(np.triu_indices_from)
def _upper_indices_of(a: Any, k: Any = 0) -> Any:
    return np.triu_indices(len(a), k)


@replaces(np.repeat, array="repeat")
def _repeat(a: Any, repeats: Any, axis: Any = None) -> Any:
    values, own = (cheap(np.ravel(a)), 0) if axis is None else (cheap(a), axis)
    if family(repeats) == "number":
        shape = put(values.shape, own, values.shape[own] * repeats)
        return lazy(shape, lambda *i: values[put(i, own, i[own] // repeats)])
    require(len(repeats) == values.shape[own])
    places = [k for k, count in enumerate(repeats) for _ in range(count)]
    return np.take(values, np.array(places, int), own)


@replaces(np.tile)
def _tile(a: Any, reps: Any) -> Any:
    given, counts = np.atleast_1d(a), (reps,) if family(reps) == "number" else (*reps,)
    values = cheap(reshaped(given, (1,) * (len(counts) - given.ndim) + given.shape))
    shape = each_of(operator.mul, values.shape, (1,) * (values.ndim - len(counts)) + counts)
    return lazy(shape, lambda *i: values[each_of(lambda k, n: k % n, i, values.shape)])


@replaces(np.pad)
def _pad(a: Any, pad_width: Any, mode: Any = "constant", constant_values: Any = 0) -> Any:
    values = np.asarray(a)
    if mode != "constant":
        refuse("np.pad is given another mode than constant", "Use np.concatenate")
    pair = (pad_width, pad_width) if family(pad_width) == "number" else pad_width
    widths = (pair,) * values.ndim if family(pair[0]) == "number" else pair

    def element(*i: Any) -> Any:
        inner = each_of(lambda k, width: k - width[0], i, widths)
        is_inside = all(each_of(lambda k, n: 0 <= k < n, inner, values.shape))
        return values[inner] if is_inside else values.dtype.type(constant_values)

    return lazy(each_of(lambda n, width: n + width[0] + width[1], values.shape, widths), element)


@replaces(np.lib.stride_tricks.sliding_window_view)
def _windows(a: Any, window_shape: Any, axis: Any = None) -> Any:
    values, own = cheap(a), 0 if axis is None else axis
    width = window_shape if family(window_shape) == "number" else window_shape[0]
    require(width <= values.shape[own] and (axis is not None or values.ndim == 1))
    shape = (*put(values.shape, own, values.shape[own] - width + 1), width)
    return lazy(shape, lambda *i: values[put(i[:-1], own, i[:-1][own] + i[-1])])


@replaces(np.unravel_index)
def _unravel(index: Any, shape: Any) -> Any:
    if len(shape) == 1:
        return (index,)
    return (*_unravel(index // shape[-1], shape[:-1]), index % shape[-1])


@replaces(np.apply_along_axis)
def _apply_along(function: Any, axis: Any, a: Any) -> Any:
    return along(a, axis, function)
