"""The built-in forms for arrays: making, converting, reshaping, and functions along an axis."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np

from heuristics.native.library import forms
from heuristics.native.rewriting import (
    arrays,
    indexing,
    operators,
    scalars,
    sequences,
)
from heuristics.native.rewriting.kinds import FLOAT, INT, Scalar
from heuristics.native.rewriting.natives import NATIVES as NATIVES
from heuristics.native.rewriting.natives import native
from heuristics.native.rewriting.scalars import constant, solid
from heuristics.native.rewriting.values import (
    NONE,
    Declined,
    Items,
    Unsupported,
    Value,
    family,
    is_none,
    whole,
)
from heuristics.native.rewriting.writer import Writer


@native(forms.elementwise)
def _elementwise(w: Writer, function: Value, *operands: Value) -> Value:
    return arrays.elementwise(w, functools.partial(w.call, function), *operands)


@native(forms.along)
def _along(w: Writer, value: Value, axis: Value, function: Value, keepdims: Value = NONE) -> Value:
    array, axes = arrays.as_array(w, value, is_dense=False), constant(axis)
    count = 1 if array.keep else len(array.shape)
    axes = range(count) if axes is None else axes if isinstance(axes, tuple) else (axes,)
    if not all(-count <= own < count for own in axes):
        raise Unsupported(f"an array of {count} dimensions has no axis {constant(axis)}")
    axes = sorted(own % count for own in axes)
    if len(axes) == count:
        result = w.call(function, array)
    else:
        result = arrays.along(w, array, axes, lambda part: w.call(function, part))
    if not constant(keepdims):
        return result
    where = (NONE if own in axes else indexing.ALL for own in range(count))
    return indexing.subscript(w, arrays.as_array(w, result), list(where))


@native(np.asarray, np.asanyarray)
def _asarray(w: Writer, value: Value, dtype: Value = NONE) -> Value:
    array = arrays.as_array(w, value)
    if is_none(dtype) or _dtype(dtype) == getattr(array.item, "dtype", None):
        return array
    return _convert(Scalar(_dtype(dtype)), w, array)


@native(forms.copied)
def _copied(w: Writer, value: Value) -> Value:
    array = arrays.as_array(w, value, is_dense=False)
    return dataclasses.replace(array, view=None, is_live=False) if array.shape else array.at(())


def _convert(kind: Scalar, w: Writer, value: Value = operators.FALSE) -> Value:
    if family(value := solid(w, value)) in ("array", "list", "object"):
        return arrays.elementwise(w, functools.partial(_convert, kind, w), value)
    if family(value) != "number":
        raise Declined("it converts only numbers")
    return scalars.convert(w, w.real(value), kind)


for _cls in {*np.sctypeDict.values()} - {np.void, np.object_, np.str_, np.bytes_}:
    NATIVES[_cls] = functools.partial(_convert, Scalar(np.dtype(_cls).name))


def _to_number(kind: Scalar, w: Writer, value: Value = operators.FALSE) -> Value:
    is_array = family(value) == "array"
    return _convert(kind, w, w.call(w.attribute(value, "item")) if is_array else value)


NATIVES |= {int: functools.partial(_to_number, INT), float: functools.partial(_to_number, FLOAT)}


@native(forms.astype)
def _astype(w: Writer, value: Value, dtype: Value) -> Value:
    return _convert(Scalar(_dtype(dtype)), w, value)


def _allocate(how: Any, w: Writer, shape: Value, dtype: Value = NONE) -> Value:
    return arrays.allocate(w, how, _extents(w, shape), _dtype(dtype), "array")


NATIVES[np.zeros] = functools.partial(_allocate, forms.zeros)
NATIVES[np.empty] = functools.partial(_allocate, forms.empty)


@native(forms.reshaped)
def _reshaped(w: Writer, value: Value, shape: Value) -> Value:
    return arrays.reshape(w, arrays.as_array(w, value), _extents(w, shape))


@native(np.transpose)
def _transpose(w: Writer, value: Value, axes: Value = NONE) -> Value:
    array = arrays.as_array(w, value)
    order = (
        range(len(array.shape))[::-1]
        if is_none(axes)
        else constant(Items(sequences.parts(w, axes) or ()))
    )
    return arrays.transpose(w, array, [axis % len(array.shape) for axis in order])


def _extents(w: Writer, shape: Value) -> list[str]:
    lengths = [shape] if family(shape) in ("number", "never") else sequences.parts(w, shape)
    if lengths is None:
        raise Declined("a shape is not written as a tuple")
    return [arrays.extent_of(w, length) for length in lengths]


def _dtype(value: Value, default: str = "float64") -> str:
    try:
        dtype = np.dtype(default if is_none(value) else constant(value))
    except (TypeError, Unsupported):
        raise Declined("a dtype is not a constant") from None
    if dtype.kind not in "biufc":
        raise Unsupported("an array is to hold other things than numbers", "Use a list")
    return dtype.name


@native(forms.lazy)
def _lazy(w: Writer, shape: Value, function: Value, is_costly: Value = NONE) -> Value:
    def at(index: arrays.Index) -> Value:
        return w.call(function, *map(whole, index))

    extents = _extents(w, shape)
    return arrays.make(w, extents, at, is_costly=not is_none(is_costly)) if extents else at(())
