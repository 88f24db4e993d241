"""Dicts and counters, and the hash table that they share with sets."""

from __future__ import annotations

import collections
from typing import Any

from heuristics.native.library.comparing import hashed
from heuristics.native.library.forms import (
    BUCKET_SHIFT,
    MISSING,
    REMOVED,
    apart,
    append,
    factory_of,
    family,
    is_own,
    listed,
    new_table,
    pairs_of,
    real,
    replaces,
    require,
    spelt_out,
    table_of,
)


def _bucket(table: Any, key: Any) -> Any:
    return (hashed(0, key) >> BUCKET_SHIFT) & (len(table.heads) - 1 - is_own(table))


@apart
def find(table: Any, key: Any) -> Any:
    """The key's entry, or -1."""
    entry = table.heads[_bucket(table, key)] if len(table.heads) else -1
    while entry >= 0 and table.keys_[entry] != key:
        entry = table.links[entry]
    return entry


@apart
def enter(table: Any, key: Any) -> Any:
    """A new entry, whose value the caller appends."""
    append(table.keys_, key)
    append(table.links, -1)
    first = len(table.links) - 1
    if len(table.links) >= len(table.heads):
        _grow(table.heads)
        first = 0
    for entry in range(first, len(table.links)):
        if table.links[entry] != REMOVED:
            bucket = _bucket(table, table.keys_[entry])
            table.links[entry], table.heads[bucket] = table.heads[bucket], entry
    return len(table.links) - 1


@apart
def _grow(heads: Any) -> Any:
    """More buckets, all empty."""
    buckets, removed = max(16, 4 * (len(heads) - 1)), heads[-1] if len(heads) else 0
    while len(heads) <= buckets:
        append(heads, -1)
    for bucket in range(buckets):
        heads[bucket] = -1
    heads[-1] = removed


@apart
def erase(table: Any, entry: Any) -> Any:
    bucket = _bucket(table, table.keys_[entry])
    if table.heads[bucket] == entry:
        table.heads[bucket] = table.links[entry]
    else:
        after = table.heads[bucket]
        while table.links[after] != entry:
            after = table.links[after]
        table.links[after] = table.links[entry]
    table.links[entry] = REMOVED
    table.heads[-1] += 1


def size(given: Any) -> Any:
    table = table_of(given)
    return len(table.links) - (table.heads[-1] if is_own(table) and len(table.heads) else 0)


def entries(table: Any) -> Any:
    for entry in range(len(table.links)):
        if not is_own(table) or table.links[entry] != REMOVED:
            yield entry


@replaces(dict="keys")
def keys(given: Any) -> Any:
    table = table_of(given)
    return listed(table.keys_[entry] for entry in entries(table)) if is_own(table) else table.keys_


@replaces(dict="values")
def _values(given: Any) -> Any:
    table = table_of(given)
    return listed(table.values_[k] for k in entries(table)) if is_own(table) else table.values_


@replaces(dict="items")
def _items(given: Any) -> Any:
    if (pairs := pairs_of(given)) is not None:
        return pairs
    table = table_of(given)
    return listed((table.keys_[entry], table.values_[entry]) for entry in entries(table))


@replaces(dict="__contains__", set="__contains__")
def _contains(given: Any, key: Any) -> Any:
    if (field := spelt_out(given, key)) is not None:
        return field[0]
    return find(table_of(given), key) >= 0


@replaces(dict="get")
def _get(given: Any, key: Any, default: Any = None) -> Any:
    if (field := spelt_out(given, key)) is not None:
        return field[1] if field[0] else default
    entry = find(table := table_of(given), key)
    return table.values_[entry] if entry >= 0 else default


@replaces(dict="__getitem__")
def _item(given: Any, key: Any) -> Any:
    if (field := spelt_out(given, key)) is not None:
        require(field[0], KeyError)
        return field[1]
    factory = factory_of(table := table_of(given))
    if family(factory) == "tuple":  # a missing key is read, and not entered
        return _get(table, key, factory[0])
    return table.values_[entry_to_change(table, key)]


def entry_to_change(given: Any, key: Any) -> Any:
    entry, factory = find(table := table_of(given), key), factory_of(table)
    if factory is None:
        require(entry >= 0, KeyError)
    elif entry < 0:
        append(table.values_, factory[0] if family(factory) == "tuple" else factory())
        entry = enter(table, key)
    return entry


@replaces(dict="__setitem__")
def _set(given: Any, key: Any, value: Any) -> Any:
    entry, held = find(table := table_of(given), key), real(value)
    if entry < 0:
        append(table.values_, held)
        enter(table, key)
    else:
        table.values_[entry] = held


@replaces(dict="setdefault")
def _set_default(given: Any, key: Any, default: Any = None) -> Any:
    entry = find(table := table_of(given), key)
    if entry < 0:
        append(table.values_, default)
        entry = enter(table, key)
    return real(table.values_[entry])


@replaces(dict="pop __delitem__")
def _pop(given: Any, key: Any, default: Any = MISSING) -> Any:
    entry = find(table := table_of(given), key)
    if default is MISSING:
        require(entry >= 0, KeyError)
    elif entry < 0:
        return default
    erase(table, entry)
    return real(table.values_[entry])


@replaces(dict="clear", set="clear")
def clear(table: Any) -> Any:
    for part in (table.keys_, table.values_):
        part.clear()
    table.heads.clear()
    table.links.clear()


def add(table: Any, key: Any) -> Any:
    if find(table, key) < 0:
        enter(table, key)


def add_all(table: Any, items: Any) -> Any:
    for key in items:
        add(table, key)


def new_set(items: Any) -> Any:
    add_all(table := new_table(False), items)
    return table


@replaces(dict="update")
def update(table: Any, items: Any) -> Any:
    if family(factory_of(table_of(table))) == "tuple":
        _count(table, items, 1)
    else:
        _fill(table, items)


def _fill(table: Any, items: Any) -> Any:
    for key, value in items.items() if family(items) == "dict" else items:
        table[key] = value
    return table


def new_dict(items: Any) -> Any:
    return _fill(new_table(True), items)


@replaces(dict)
def _dict(items: Any = MISSING) -> Any:
    return {} if items is MISSING else new_dict(items)


@replaces(dict="copy")
def _copy(table: Any) -> Any:
    factory = factory_of(table_of(table))
    return _fill(new_table(True, factory), table)


@replaces(dict="__or__")
def _merged(a: Any, b: Any) -> Any:
    if family(factory_of(table_of(a))) == "tuple":
        return _counter({key: n for key in [*a, *b] if (n := max(a[key], b[key])) > 0})
    return _fill(new_dict(a), b)


@replaces(dict="__and__")
def _common(a: Any, b: Any) -> Any:
    return _counter({key: n for key in a if (n := min(a[key], b[key])) > 0})


@replaces(dict="__add__")
def _both(a: Any, b: Any) -> Any:
    _count(table := _counter(a), b, 1)
    return _counter({key: count for key, count in table.items() if count > 0})


@replaces(dict.fromkeys)
def _from_keys(items: Any, value: Any = None) -> Any:
    held = real(value)
    return new_dict((key, held) for key in items)


@replaces(collections.defaultdict)
def _default_dict(factory: Any, items: Any = ()) -> Any:
    return _fill(new_table(True, factory), items)


@replaces(collections.Counter)
def _counter(items: Any = ()) -> Any:
    _count(table := new_table(True, (0,)), items, 1)
    return table


def _count(table: Any, items: Any, sign: Any) -> Any:
    for key, count in items.items() if family(items) == "dict" else ((key, 1) for key in items):
        table[key] += sign * count


@replaces(dict="subtract")
def _subtract(table: Any, items: Any) -> Any:
    _count(table, items, -1)


@replaces(dict="__sub__")
def _surplus(a: Any, b: Any) -> Any:
    _count(table := _counter(a), b, -1)
    return _counter({key: count for key, count in table.items() if count > 0})


@replaces(dict="total")
def _total(table: Any) -> Any:
    return sum(table.values())


@replaces(dict="most_common")
def _most_common(table: Any, count: Any = None) -> Any:
    return sorted(table.items(), key=lambda pair: pair[1], reverse=True)[:count]
