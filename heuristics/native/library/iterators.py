"""Python's functions over sequences, and those of itertools."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from typing import Any

from heuristics.native.library.forms import (
    MISSING,
    copied,
    each_of,
    family,
    holds_numbers,
    indexed,
    is_analysed,
    is_constant,
    is_display,
    is_indexed,
    is_own,
    later,
    refuse,
    replaces,
    require,
    series,
    spreads,
)


def count_items(items: Any) -> Any:
    count = 0
    for _ in items.flat if family(items) == "array" else items:
        count += 1
    return count


@replaces(sum, math.fsum)
def _sum(items: Any, start: Any = 0) -> Any:
    total = copied(start) if family(start) == "array" else start
    for item in items:
        total = total + item
    return total


@replaces(math.prod)
def _product(items: Any, start: Any = 1) -> Any:
    total = start
    for item in items:
        total = total * item
    return total


@replaces(any)
def _any(items: Any) -> Any:
    if is_analysed():
        return sum(bool(item) for item in items) > 0
    for item in items:
        if item:
            return True
    return False


@replaces(all)
def _all(items: Any) -> Any:
    if is_analysed():
        return sum(not item for item in items) == 0
    for item in items:
        if not item:
            return False
    return True


def extreme(is_max: Any, items: Any, key: Any = None, default: Any = MISSING) -> Any:
    if is_analysed() and key is None and default is MISSING and holds_numbers(items):
        bound = -math.inf if is_max else math.inf
        for item in items:
            bound = max(bound, item) if is_max else min(bound, item)
        return bound
    best, least, is_found = later(), later(), False
    for item in items:
        value = item if key is None else key(item)
        if not is_found or (value > least if is_max else value < least):
            least = value
            if key is not None:
                best = item
        is_found = True
    if default is MISSING:
        require(is_found)
        return least if key is None else best
    return (least if key is None else best) if is_found else default


@replaces(next)
def _next(items: Any, default: Any = MISSING) -> Any:
    if is_own(items):
        refuse("next is used on an iterator that was kept", "Keep an index instead")
    for item in items:
        return item
    if default is MISSING:
        raise StopIteration
    return default


@replaces(iter)
def _iter(items: Any) -> Any:
    yield from items


@replaces(enumerate)
def _enumerate(items: Any, start: Any = 0) -> Any:
    if is_indexed(items):
        rows = indexed(items)
        return series(
            len(rows),
            lambda i: (i if is_constant(start) and start == 0 else i + start, rows[i]),
            items,
        )
    if is_display(items) and len(items) <= 3:
        return each_of(lambda k, item: (start + k, item), (0, 1, 2), items)
    return _numbered(items, start)


def _numbered(items: Any, start: Any) -> Any:
    count = start - 1
    for item in items:
        count += 1
        yield count, item


@replaces(zip)
def _zip(*sources: Any, strict: Any = False) -> Any:
    if len(sources) == 0:
        return ()
    if all_of(each_of(is_display, sources)):
        return each_of(lambda *row: row, *sources)
    lists = each_of(indexed, sources)
    lengths = each_of(len, lists)
    count = min(*lengths) if len(lengths) > 1 else lengths[0]
    if strict:
        require(count == max(0, *lengths))
    return series(count, lambda i: each_of(lambda items: items[i], lists), *sources)


def all_of(tests: Any) -> Any:
    return len(tests) == 0 or (tests[0] and all_of(tests[1:]))


@spreads(zip)
def _columns(rows: Any) -> Any:
    table = indexed(rows)
    if is_display(table[0]):
        places = (0, 1, 2, 3, 4, 5, 6, 7)
        return each_of(lambda k, _: [row[k] for row in table], places, table[0])
    count = min((len(row) for row in table), default=0)
    return [[row[k] for row in table] for k in range(count)]


@replaces(reversed)
def _reversed(items: Any) -> Any:
    rows = indexed(items)
    count = len(rows)
    return series(count, lambda i: rows[count - 1 - i], items)


@replaces(itertools.pairwise)
def _pairwise(items: Any) -> Any:
    rows = indexed(items)
    return series(max(len(rows) - 1, 0), lambda i: (rows[i], rows[i + 1]), items)


@replaces(map)
def _map(function: Any, first: Any, *others: Any) -> Any:
    if len(others) == 0:
        return (function(item) for item in first)
    return (function(*row) for row in zip(first, *others))


@replaces(filter)
def _filter(function: Any, items: Any) -> Any:
    return (item for item in items if (item if function is None else function(item)))


@replaces(functools.reduce)
def _reduce(function: Any, items: Any, start: Any = MISSING) -> Any:
    total, is_begun = later() if start is MISSING else start, start is not MISSING
    for item in items:
        total = function(total, item) if is_begun else item
        if start is MISSING:
            is_begun = True
    require(is_begun)
    return total


@replaces(itertools.accumulate)
def _accumulate(items: Any, func: Any = operator.add, *, initial: Any = None) -> Any:
    total, is_begun = later() if initial is None else initial, initial is not None
    if initial is not None:
        yield total
    for item in items:
        total = func(total, item) if is_begun else item
        if initial is None:
            is_begun = True
        yield total


@replaces(itertools.chain)
def _chain(*sources: Any) -> Any:
    for items in sources:
        yield from items


@spreads(itertools.chain)
@replaces(itertools.chain.from_iterable)
def _flattened(sources: Any) -> Any:
    for items in sources:
        yield from items


@replaces(itertools.product)
def _every_choice(*sources: Any, repeat: Any = 1) -> Any:
    return _choices(each_of(indexed, sources) * repeat, ())


def _choices(lists: Any, chosen: Any) -> Any:
    if len(lists) == 0:
        yield chosen
    else:
        for item in lists[0]:
            yield from _choices(lists[1:], (*chosen, item))


@replaces(itertools.combinations)
def _combinations(items: Any, r: Any) -> Any:
    _require_constant(r)
    return _rising(indexed(items), r, 0, 1, ())


@replaces(itertools.combinations_with_replacement)
def _multisets(items: Any, r: Any) -> Any:
    _require_constant(r)
    return _rising(indexed(items), r, 0, 0, ())


def _rising(items: Any, count: Any, start: Any, step: Any, chosen: Any) -> Any:
    if count == 0:
        yield chosen
    else:
        for k in range(start, len(items)):
            yield from _rising(items, count - 1, k + step, step, (*chosen, items[k]))


@replaces(itertools.permutations)
def _permutations(items: Any, r: Any = None) -> Any:
    _require_constant(count := len(items) if r is None else r)
    rows = indexed(items)
    return (each_of(lambda k: rows[k], places) for places in _distinct(len(rows), count, ()))


def _distinct(length: Any, count: Any, chosen: Any) -> Any:
    if count == 0:
        yield chosen
    else:
        for k in range(length):
            if k not in chosen:
                yield from _distinct(length, count - 1, (*chosen, k))


def _require_constant(count: Any) -> Any:
    if not is_constant(count):
        refuse("the tuples' length is not written as a number", "Write it so, or use loops")


@replaces(itertools.groupby)
def _runs(items: Any, key: Any = None) -> Any:
    rows, start = indexed(items), 0
    while start < len(rows):
        label, stop = rows[start] if key is None else key(rows[start]), start + 1
        while stop < len(rows) and (rows[stop] if key is None else key(rows[stop])) == label:
            stop += 1
        yield label, rows[start:stop]
        start = stop


@replaces(itertools.islice)
def _part(items: Any, *bounds: Any) -> Any:
    start, stop = (0, bounds[0]) if len(bounds) == 1 else bounds[:2]
    for k, item in enumerate(items):
        if stop is not None and k >= stop:
            break
        if k >= start and (len(bounds) < 3 or (k - start) % bounds[2] == 0):
            yield item


@replaces(itertools.compress)
def _compress(items: Any, selectors: Any) -> Any:
    return (item for item, is_chosen in zip(items, selectors) if is_chosen)


@replaces(itertools.takewhile)
def _while(function: Any, items: Any) -> Any:
    for item in items:
        if not function(item):
            break
        yield item


@replaces(itertools.count)
def _counting(start: Any = 0, step: Any = 1) -> Any:
    value = start
    while True:
        yield value
        value += step


@replaces(operator.itemgetter)
def _item_getter(*keys: Any) -> Any:
    return lambda row: row[keys[0]] if len(keys) == 1 else each_of(lambda key: row[key], keys)


@replaces(operator.attrgetter)
def _attribute_getter(name: Any) -> Any:
    return lambda owner: getattr(owner, name)
