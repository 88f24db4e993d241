"""Sorting, and what comes of it. Every sort is stable."""

from __future__ import annotations

import heapq
import math
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    along,
    apart,
    copied,
    elementwise,
    family,
    is_constant,
    is_display,
    lazy,
    listed,
    masked,
    real,
    refuse,
    replaces,
    require,
    reshaped,
    series,
)

_RUN = 12  # so many are sorted by insertion


@apart
def order(keys: Any, is_reversed: Any) -> Any:
    """The keys' positions, from the least key to the largest or back. A merge sort."""
    count = len(keys)
    places = np.empty(count, int)

    def comes_before(i: Any, j: Any) -> Any:
        is_before = keys[j] < keys[i] if is_reversed else keys[i] < keys[j]
        if family(keys) == "array" and isinstance(keys[i], float):  # NaN comes last
            return is_before or (keys[j] != keys[j] and keys[i] == keys[i])
        return is_before

    for i in range(count):
        at, start = i, i - i % _RUN
        while at > start and comes_before(i, places[at - 1]):
            places[at] = places[at - 1]
            at -= 1
        places[at] = i
    if count > _RUN:
        spare, width = np.empty(count, int), _RUN
        while width < count:
            for start in range(0, count, 2 * width):
                middle, stop = min(start + width, count), min(start + 2 * width, count)
                left, right = start, middle
                for k in range(start, stop):
                    is_right = left == middle or (
                        right < stop and comes_before(places[right], places[left])
                    )
                    spare[k] = places[right if is_right else left]
                    left, right = left + 1 - is_right, right + is_right
            places, spare, width = spare, places, 2 * width
    return places


@replaces(sorted)
def _sorted(items: Any, *, key: Any = None, reverse: Any = False) -> Any:
    if is_display(items) and len(items) == 2 and key is None and is_constant(reverse):
        a, b = items
        return [max(a, b), min(a, b)] if reverse else [min(a, b), max(a, b)]
    rows = real(copied(items) if family(items) == "array" else listed(items))
    places = order(rows if key is None else [key(row) for row in rows], reverse)
    return series(len(places), lambda k: rows[places[k]])


@replaces(list="sort")
def _sort_list(items: Any, *, key: Any = None, reverse: Any = False) -> Any:
    for k, item in enumerate(sorted(items, key=key, reverse=reverse)):
        items[k] = item


@replaces(heapq.nsmallest)
def _smallest(n: Any, items: Any, key: Any = None) -> Any:
    return sorted(items, key=key)[: max(n, 0)]


@replaces(heapq.nlargest)
def _largest(n: Any, items: Any, key: Any = None) -> Any:
    return sorted(items, key=key, reverse=True)[: max(n, 0)]


def _by_lanes(function: Any, a: Any, axis: Any, dtype: Any) -> Any:
    """`function` of each row along an axis, which gives a row as long."""
    values = np.ravel(a) if axis is None else masked(a)
    if values.ndim == 1:
        return function(real(copied(values)))
    result = np.empty(values.shape, values.dtype if dtype is None else dtype)
    source, target = np.moveaxis(values, axis, -1), np.moveaxis(result, axis, -1)
    for index in np.ndindex(source.shape[:-1]):
        target[index] = function(real(copied(source[index])))
    return result


@replaces(np.argsort, array="argsort")
def _argsort(a: Any, axis: Any = -1, kind: Any = None, *, stable: Any = None) -> Any:
    return _by_lanes(lambda row: order(row, False), a, axis, int)


@replaces(np.sort)
def _sort(a: Any, axis: Any = -1, kind: Any = None, *, stable: Any = None) -> Any:
    return _by_lanes(lambda row: row[order(row, False)], a, axis, None)


@replaces(array="sort")
def _sort_in_place(a: Any, axis: Any = -1, kind: Any = None) -> Any:
    a[...] = np.sort(a, axis)


@replaces(np.partition)
def _partition(a: Any, kth: Any, axis: Any = -1) -> Any:
    return np.sort(a, axis)


@replaces(np.argpartition, array="argpartition")
def _argpartition(a: Any, kth: Any, axis: Any = -1) -> Any:
    return np.argsort(a, axis)


@replaces(np.lexsort)
def _lexsort(keys: Any) -> Any:
    if not is_display(keys):
        return order([[*column[::-1]] for column in np.transpose(keys)], False)
    return order([*zip(*keys[::-1], strict=True)], False)


@replaces(np.unique)
def _unique(
    ar: Any, return_index: Any = False, return_inverse: Any = False, return_counts: Any = False
) -> Any:
    values = real(copied(np.ravel(ar)))
    places = order(values, False)
    is_first = lazy(
        len(places),
        lambda k: k == 0 or values[places[k]] != values[places[k - 1]] == values[places[k - 1]],
    )
    results: Any = (values[places[is_first]],)
    if return_index:
        results = (*results, places[is_first])
    if return_inverse:
        inverse = np.empty(len(places), int)
        inverse[places] = np.cumsum(is_first) - 1
        results = (*results, reshaped(inverse, np.asarray(ar).shape))
    if return_counts:
        results = (*results, np.diff(np.flatnonzero(is_first), append=len(places)))
    return results if len(results) > 1 else results[0]


@replaces(np.setdiff1d)
def _difference(a: Any, b: Any, assume_unique: Any = False) -> Any:
    values = real(copied(np.ravel(a)) if assume_unique else np.unique(a))
    return values[np.isin(values, b, invert=True)]


@replaces(np.intersect1d)
def _intersection(a: Any, b: Any, assume_unique: Any = False) -> Any:
    values = real(np.unique(a))
    return values[np.isin(values, b)]


@replaces(np.union1d)
def _union(a: Any, b: Any) -> Any:
    return np.unique(np.concatenate((a, b), None))


@replaces(np.quantile)
def _quantile(a: Any, q: Any, axis: Any = None) -> Any:
    def quantile(lane: Any) -> Any:
        values = real(np.sort(lane, None))

        def between(share: Any) -> Any:
            require(0 <= share <= 1)
            if len(values) == 0:
                return math.nan
            below = int(place := share * (len(values) - 1))
            if place == below:
                return float(values[below])
            return values[below] + (place - below) * (values[below + 1] - values[below])

        return elementwise(between, q)

    if axis is not None and family(q) != "number":
        refuse("several quantiles are taken along an axis", "Take them one by one")
    return along(a, axis, quantile)


@replaces(np.percentile)
def _percentile(a: Any, q: Any, axis: Any = None) -> Any:
    return np.quantile(a, np.divide(q, 100), axis)


@replaces(np.median)
def _median(a: Any, axis: Any = None) -> Any:
    return np.quantile(a, 0.5, axis)
