"""Sets. One that is made as the code runs keeps its items in the order in which they came."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from heuristics.native.library import tables
from heuristics.native.library.forms import (
    MISSING,
    family,
    natural,
    real,
    replaces,
    require,
    spreads,
    table_of,
)

replaces(set="add")(tables.add)


@replaces(set, frozenset, set="copy")
def _set(items: Any = MISSING) -> Any:
    return {*()} if items is MISSING else tables.new_set(items)


def _as_set(items: Any) -> Any:
    return table_of(items) if family(items) in ("set", "dict") else set(items)


@replaces(set="update __ior__")
def _update(table: Any, *others: Any) -> Any:
    for items in others:
        tables.add_all(table, items)


@replaces(set="discard")
def _discard(table: Any, key: Any) -> Any:
    if (entry := tables.find(table, key)) >= 0:
        tables.erase(table, entry)


@replaces(set="remove")
def _remove(table: Any, key: Any) -> Any:
    require((entry := tables.find(table, key)) >= 0, KeyError)
    tables.erase(table, entry)


@replaces(set="pop")
def _pop(table: Any) -> Any:
    tables.erase(table, entry := next(tables.entries(table)))
    return real(table.keys_[entry])


@replaces(set.union, set="union __or__")
def _union(first: Any, *others: Any) -> Any:
    _update(table := set(first), *others)
    return table


@spreads(_union)
def _union_with_all(first: Any, others: Any) -> Any:
    return set(itertools.chain(first, itertools.chain.from_iterable(others)))


@spreads(set.union)
def _union_of_all(sets: Any) -> Any:
    return set(itertools.chain.from_iterable(sets))


@replaces(set.intersection, set="intersection __and__")
def _intersection(a: Any, b: Any) -> Any:
    other = _as_set(b)
    return {key for key in a if key in other}


@replaces(set="difference __sub__")
def _difference(a: Any, b: Any) -> Any:
    other = _as_set(b)
    return {key for key in a if key not in other}


@replaces(set="symmetric_difference __xor__")
def _either(a: Any, b: Any) -> Any:
    other = _as_set(b)
    return (a - other) | (other - a)


@replaces(set="difference_update __isub__")
def _take_away(table: Any, items: Any) -> Any:
    for key in items:
        _discard(table, key)


@replaces(set="intersection_update __iand__")
def _keep(table: Any, items: Any) -> Any:
    _take_away(table, table - _as_set(items))


@replaces(set="__ixor__")
def _toggle(table: Any, items: Any) -> Any:
    for key in set(items):
        if key in table:
            _discard(table, key)
        else:
            tables.add(table, key)


@replaces(set="isdisjoint")
def _is_disjoint(a: Any, b: Any) -> Any:
    return not any(key in a for key in b)


@replaces(set="issubset __le__")
def _is_within(a: Any, b: Any) -> Any:
    other = _as_set(b)
    return all(key in other for key in a)


@replaces(set="issuperset __ge__")
def _holds(a: Any, b: Any) -> Any:
    table = table_of(a)
    return all(key in table for key in b)


@replaces(set="__lt__")
def _is_strictly_within(a: Any, b: Any) -> Any:
    return len(a) < len(b) and a <= b


@replaces(set="__gt__")
def _strictly_holds(a: Any, b: Any) -> Any:
    return b < a


def count_distinct(items: Any) -> Any:
    """`len(set(items))` of whole numbers, as the totals that can be taken apart."""
    size = 0
    for item in items:
        size = max(size, natural(item) + 1)
    is_seen = np.zeros(size, bool)
    for item in items:
        is_seen[item] = True
    return np.count_nonzero(is_seen)
