"""Where elements are, and whether they are among others."""

from __future__ import annotations

import bisect
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    apart,
    cheap,
    copied,
    elementwise,
    indexed,
    lazy,
    real,
    replaces,
    require,
)


@apart
def positions(mask: Any) -> Any:
    """Where a mask holds, in a new array. The loop has no branch to mispredict."""
    found, count = np.empty(len(mask) + 1, int), 0
    for i in range(len(mask)):
        found[count] = i
        count += mask[i]
    return real(found[:count])


@replaces(np.flatnonzero)
def _flat_nonzero(a: Any) -> Any:
    mask = elementwise(bool, np.asarray(np.ravel(a)))
    return lazy(mask.shape, lambda i: i)[mask]


@replaces(np.nonzero, array="nonzero")
def _nonzero(a: Any) -> Any:
    values = np.asarray(a)
    if values.ndim == 1:
        return (np.flatnonzero(values),)
    return np.unravel_index(real(np.flatnonzero(values)), values.shape)


@replaces(np.argwhere)
def _places(a: Any) -> Any:
    return np.column_stack(np.nonzero(a))


@replaces(np.where)
def _where(condition: Any, x: Any = None, y: Any = None) -> Any:
    if x is None:
        return np.nonzero(condition)
    return elementwise(lambda holds, a, b: a if holds else b, condition, x, y)


@replaces(np.select)
def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    if len(condlist) == 0:
        return default
    return np.where(condlist[0], choicelist[0], _select(condlist[1:], choicelist[1:], default))


@replaces(np.isin)
def _is_in(
    element: Any, test_elements: Any, *, assume_unique: Any = False, invert: Any = False
) -> Any:
    others = np.ravel(test_elements)
    known = real(copied(others)) if len(others) <= 32 else real(np.sort(others))

    def is_known(value: Any) -> Any:
        if len(known) <= 32:
            return (value in known) != invert
        at = _bisect(known, value, False)
        return (at < len(known) and known[at] == value) != invert

    return cheap(elementwise(is_known, element))


def _bisect(items: Any, value: Any, is_right: Any, low: Any = 0, high: Any = None) -> Any:
    start, stop = low, len(items) if high is None else high
    while start < stop:
        middle = (start + stop) // 2
        if not value < items[middle] if is_right else items[middle] < value:
            start = middle + 1
        else:
            stop = middle
    return start


@replaces(np.searchsorted, array="searchsorted")
def _search_sorted(a: Any, v: Any, side: Any = "left") -> Any:
    values = cheap(a)
    return elementwise(lambda value: _bisect(values, value, side == "right"), v)


@replaces(bisect.bisect_left)
def _bisect_left(a: Any, x: Any, lo: Any = 0, hi: Any = None) -> Any:
    return _bisect(indexed(a), x, False, lo, hi)


@replaces(bisect.bisect_right)
def _bisect_right(a: Any, x: Any, lo: Any = 0, hi: Any = None) -> Any:
    return _bisect(indexed(a), x, True, lo, hi)


@replaces(bisect.insort)
def _insert_in_order(a: Any, x: Any) -> Any:
    a.insert(_bisect(a, x, True), x)


@replaces(np.interp)
def _interpolate(x: Any, xp: Any, fp: Any) -> Any:
    knots, values = cheap(xp), cheap(fp)
    require(len(knots) == len(values) > 0)

    def between(point: Any) -> Any:
        k = _bisect(knots, point, True)
        if k == 0 or k == len(knots):
            return float(values[max(k - 1, 0)])
        slope = (values[k] - values[k - 1]) / (knots[k] - knots[k - 1])
        return values[k - 1] + slope * (point - knots[k - 1])

    return elementwise(between, x)
