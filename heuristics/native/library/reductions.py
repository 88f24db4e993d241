"""Sums, extremes, means and their like, of a whole array or along an axis."""

from __future__ import annotations

import functools
import math
import statistics
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    along,
    astype,
    beforehand,
    cheap,
    copied,
    detached,
    elementwise,
    family,
    later,
    lazy,
    listed,
    masked,
    plus,
    real,
    refuse,
    replaces,
    require,
)


def total(values: Any) -> Any:
    result = 0
    for value in values.flat:
        result = plus(result, value)
    return result


@replaces(np.sum, array="sum")
def _sum(
    a: Any, axis: Any = None, dtype: Any = None, *, keepdims: Any = False, where: Any = None
) -> Any:
    values = a if where is None else np.where(where, a, 0)
    return along(values if dtype is None else astype(values, dtype), axis, total, keepdims)


@replaces(np.nansum)
def _sum_of_numbers(a: Any, axis: Any = None) -> Any:
    return np.sum(elementwise(lambda v: v if v == v else 0, a), axis)


@replaces(np.count_nonzero)
def _count(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(elementwise(bool, a), axis, total, keepdims)


@replaces(np.prod, array="prod")
def _product(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(a, axis, lambda values: math.prod(values.flat), keepdims)


@replaces(np.any, array="any")
def _any(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(a, axis, lambda values: any(values.flat), keepdims)


@replaces(np.all, array="all")
def _all(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(a, axis, lambda values: all(values.flat), keepdims)


@beforehand
def _limit(dtype: Any, side: int) -> Any:
    """The largest value of a type, or the least."""
    if dtype.kind in "iu":
        return dtype.type(np.iinfo(dtype).max if side > 0 else np.iinfo(dtype).min)
    return side > 0 if dtype.kind == "b" else dtype.type(side * math.inf)


def _extreme(values: Any, side: Any, initial: Any) -> Any:
    best = _limit(values.dtype, -side) if initial is None else initial
    is_found = initial is not None
    for value in values.flat:
        best = np.maximum(best, value) if side > 0 else np.minimum(best, value)
        if initial is None:
            is_found = True
    require(is_found)
    return best


@replaces(np.max, np.amax, array="max")
def _max(a: Any, axis: Any = None, *, keepdims: Any = False, initial: Any = None) -> Any:
    return along(a, axis, lambda values: _extreme(values, 1, initial), keepdims)


@replaces(np.min, np.amin, array="min")
def _min(a: Any, axis: Any = None, *, keepdims: Any = False, initial: Any = None) -> Any:
    return along(a, axis, lambda values: _extreme(values, -1, initial), keepdims)


@replaces(np.nanmax)
def _max_of_numbers(a: Any, axis: Any = None) -> Any:
    return along(a, axis, lambda v: max((u for u in v.flat if u == u), default=math.nan))


@replaces(np.nanmin)
def _min_of_numbers(a: Any, axis: Any = None) -> Any:
    return along(a, axis, lambda v: min((u for u in v.flat if u == u), default=math.nan))


@replaces(np.ptp)
def _range(a: Any, axis: Any = None) -> Any:
    return along(cheap(a), axis, lambda values: values.max() - values.min())


def _place_of_extreme(values: Any, side: Any) -> Any:
    best, place = later(), -1
    for k, value in enumerate(values.flat):
        if place < 0 or (best == best and not (value <= best if side > 0 else value >= best)):
            best, place = value, k
    require(place >= 0)
    return place


@replaces(np.argmax, array="argmax")
def _argmax(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(a, axis, lambda values: _place_of_extreme(values, 1), keepdims)


@replaces(np.argmin, array="argmin")
def _argmin(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(a, axis, lambda values: _place_of_extreme(values, -1), keepdims)


@replaces(np.mean, array="mean")
def _mean(a: Any, axis: Any = None, *, keepdims: Any = False) -> Any:
    return along(a, axis, lambda values: total(values) / values.size, keepdims)


@replaces(np.nanmean)
def _mean_of_numbers(a: Any, axis: Any = None) -> Any:
    return along(a, axis, lambda values: np.mean(values[values == values]))


@replaces(np.average)
def _average(a: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return np.mean(a, axis)
    values, shares = np.asarray(a), cheap(weights)
    if values.ndim > shares.ndim:
        return along(values, axis, lambda lane: (lane @ shares) / shares.sum())
    return np.sum(values * shares, axis) / np.sum(shares, axis)


@replaces(np.var, array="var")
def _variance(a: Any, axis: Any = None, *, ddof: Any = 0, keepdims: Any = False) -> Any:
    def variance(values: Any) -> Any:
        mean = values.mean()
        return total(np.square(values - mean)) / max(values.size - ddof, 0)

    return along(cheap(a), axis, variance, keepdims)


@replaces(np.std, array="std")
def _deviation(a: Any, axis: Any = None, *, ddof: Any = 0, keepdims: Any = False) -> Any:
    return np.sqrt(np.var(a, axis, ddof=ddof, keepdims=keepdims))


@replaces(np.linalg.norm)
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: Any = False) -> Any:
    def norm(values: Any) -> Any:
        if values.ndim > 1 and ord is not None and ord != "fro":
            refuse("this norm of a matrix is not known")
        if ord is None or ord == "fro" or ord == 2:
            return math.sqrt(total(np.square(np.abs(values))))
        if ord == math.inf or ord == 1:
            return float(np.abs(values).sum() if ord == 1 else np.abs(values).max())
        if ord == -math.inf or ord == 0:
            return float(np.count_nonzero(values) if ord == 0 else np.abs(values).min())
        return total(np.abs(values) ** float(ord)) ** (1 / ord)

    return along(x, axis, norm, keepdims)


@replaces(np.trace, array="trace")
def _trace(a: Any, offset: Any = 0) -> Any:
    return np.diagonal(a, offset).sum()


@replaces(np.array_equal)
def _are_equal(a: Any, b: Any) -> Any:
    u, v = np.asarray(a), np.asarray(b)
    return u.ndim == v.ndim and u.shape == v.shape and (u == v).all()


def _sample(data: Any, least: Any) -> Any:
    values = cheap(real(listed(data)))
    require(len(values) >= least)
    return values


@replaces(statistics.mean, statistics.fmean)
def _mean_of(data: Any) -> Any:
    return _sample(data, 1).mean()


@replaces(statistics.median)
def _median_of(data: Any) -> Any:
    return np.median(_sample(data, 1))


@replaces(statistics.pvariance)
def _variance_of_all(data: Any) -> Any:
    return _sample(data, 1).var()


@replaces(statistics.pstdev)
def _deviation_of_all(data: Any) -> Any:
    return _sample(data, 1).std()


@replaces(statistics.variance)
def _variance_of_sample(data: Any) -> Any:
    return _sample(data, 2).var(ddof=1)


@replaces(statistics.stdev)
def _deviation_of_sample(data: Any) -> Any:
    return _sample(data, 2).std(ddof=1)


@replaces(ufunc="reduce")
def _reduce(function: Any, a: Any, axis: Any = 0) -> Any:
    if function is np.add or function is np.multiply:
        return np.sum(a, axis) if function is np.add else np.prod(a, axis)
    if function is np.logical_or or function is np.logical_and:
        return np.any(a, axis) if function is np.logical_or else np.all(a, axis)
    if function is np.bitwise_or or function is np.bitwise_xor:
        return along(a, axis, lambda v: functools.reduce(function, v.flat, v.dtype.type(0)))
    return along(a, axis, lambda values: functools.reduce(function, values.flat))


@replaces(ufunc="accumulate")
def _accumulate(function: Any, a: Any, axis: Any = 0) -> Any:
    values = np.ravel(a) if axis is None else np.asarray(a)
    is_counted = values.dtype == np.bool_ and (function is np.add or function is np.multiply)
    result = real(copied(values * 1 if is_counted else values))
    lanes = np.moveaxis(result, 0 if axis is None else axis, 0)
    for k in range(1, len(lanes)):
        if lanes.ndim == 1:
            lanes[k] = function(lanes[k - 1], lanes[k])
        else:
            for index in np.ndindex(lanes.shape[1:]):
                lanes[(k, *index)] = function(lanes[(k - 1, *index)], lanes[(k, *index)])
    return result


@replaces(np.cumsum, array="cumsum")
def _running_sum(a: Any, axis: Any = None, dtype: Any = None) -> Any:
    return np.add.accumulate(a if dtype is None else astype(a, dtype), axis)


@replaces(np.cumprod, array="cumprod")
def _running_product(a: Any, axis: Any = None) -> Any:
    return np.multiply.accumulate(a, axis)


@replaces(ufunc="reduceat")
def _reduce_parts(function: Any, a: Any, starts: Any) -> Any:
    values, first = cheap(a), cheap(starts)

    def part(k: Any) -> Any:
        stop = first[k + 1] if k + 1 < len(first) else len(values)
        return function.reduce(values[first[k] : max(stop, first[k] + 1)])

    return lazy(
        first.shape + values.shape[1:], lambda k, *rest: part(k)[rest] if rest else part(k), True
    )


@replaces(ufunc="at")
def _apply_at(function: Any, a: Any, indices: Any, given: Any) -> Any:
    b = detached(given, a)
    places = indices if family(indices) == "tuple" else (indices,)
    if np.asarray(places[0]).dtype == np.bool_:
        refuse("a mask is given to at", "Write a[mask] += b")
    if len(places) < a.ndim:
        rows, values = cheap(places[0]), cheap(b)
        for k in range(len(rows)):
            a[rows[k]] = function(a[rows[k]], values[k] if values.ndim == a.ndim else values)
    else:
        for *index, value in elementwise(lambda *parts: parts, *places, b).flat:
            a[(*index,)] = function(a[(*index,)], value)


@replaces(np.bincount)
def _bincount(x: Any, weights: Any = None, minlength: Any = 0) -> Any:
    bins, count = masked(x), minlength
    for value in bins.flat:
        require(value >= 0)
        count = max(count, value + 1)
    totals = np.zeros(count, int if weights is None else float)
    if weights is None:
        for value in bins.flat:
            totals[value] += 1
    else:
        for value, weight in elementwise(lambda *pair: pair, bins, weights).flat:
            totals[value] += weight
    return totals
