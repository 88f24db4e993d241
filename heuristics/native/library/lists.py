"""Lists, and the queues and heaps that are made of them."""

from __future__ import annotations

import copy
import heapq
from typing import Any

from heuristics.native.library.forms import (
    apart,
    append,
    each_of,
    family,
    indexed,
    is_display,
    is_own,
    listed,
    real,
    replaces,
    require,
    resize,
    series,
)


@replaces(list, list="copy")
def _list(items: Any = ()) -> Any:
    return listed(items)


@replaces(tuple)
def _tuple(items: Any = ()) -> Any:
    return (*items,)


@replaces(copy.copy)
def _copy(value: Any) -> Any:
    return value.copy() if family(value) in ("list", "array", "set", "dict") else value


@replaces(copy.deepcopy)
def _deep_copy(value: Any) -> Any:
    if family(value) == "list":
        return [_deep_copy(item) for item in value]
    if family(value) == "tuple":
        return each_of(_deep_copy, value)
    if family(value) == "dict":
        return {key: _deep_copy(item) for key, item in value.items()}
    return _copy(value)


@replaces(list="append")
def _append(items: Any, item: Any) -> Any:
    append(real(items), item)


@replaces(list="extend __iadd__")
def extend(items: Any, others: Any) -> Any:
    target = real(items)
    for item in indexed(others) if is_own(others) else others:  # it may be the same list
        append(target, item)


@replaces(list="__imul__")
def _repeat(items: Any, count: Any) -> Any:
    items[:] = items * count


@replaces(list="__add__")
def _joined(a: Any, b: Any) -> Any:
    return [*a, *b]


@replaces(list="__mul__")
def _repeated(items: Any, count: Any) -> Any:
    held = each_of(real, items) if is_display(items) else indexed(items)
    if is_display(items) and len(items) == 1:
        return series(max(count, 0), lambda _: held[0])
    return [item for _ in range(count) for item in held]


@replaces(list="pop")
def _pop(items: Any, index: Any = -1) -> Any:
    return resize(real(items), "pop", index)


@replaces(list="clear")
def _clear(items: Any) -> Any:
    resize(items, "clear")


@replaces(list="insert")
def _insert(items: Any, index: Any, item: Any) -> Any:
    at = min(index, len(items)) if index >= 0 else max(index + len(items), 0)
    append(items, held := real(item))
    for k in range(len(items) - 1, at, -1):
        items[k] = items[k - 1]
    items[at] = held


@replaces(list="index")
def _index(items: Any, wanted: Any, start: Any = 0) -> Any:
    at = next((k for k, item in enumerate(items) if k >= start and item == wanted), -1)
    require(at >= 0)
    return at


@replaces(list="count")
def _count(items: Any, wanted: Any) -> Any:
    return sum(item == wanted for item in items)


@replaces(list="remove")
def _remove(items: Any, wanted: Any) -> Any:
    items.pop(items.index(wanted))


@replaces(list="reverse")
def _reverse(items: Any) -> Any:
    for k in range(len(items) // 2):
        items[k], items[-1 - k] = items[-1 - k], items[k]


@replaces(list="__delitem__")
def _delete(items: Any, index: Any) -> Any:
    if family(index) == "slice":
        set_slice(items, index, ())
    else:
        items.pop(index)


def set_slice(items: Any, part: Any, others: Any) -> Any:
    places, count = range(len(items))[part], len(items)
    if part.step is not None:
        new = real(listed(others))
        require(len(new) == len(places))
        for at, item in zip(places, new):
            items[at] = item
        return
    start = 0 if part.start is None else len(range(count)[: part.start])
    whole = real([*items[:start], *others, *items[start + len(places) :]])
    items.clear()
    extend(items, whole)


@replaces(heapq.heappush)
def _push(heap: Any, item: Any) -> Any:
    append(heap, item)
    _sift_up(heap, len(heap) - 1, 0)


@replaces(heapq.heappop)
def _take_least(heap: Any) -> Any:
    last = heap.pop()
    return _replace_least(heap, last) if heap else last


@replaces(heapq.heapreplace)
def _replace_least(heap: Any, item: Any) -> Any:
    least, heap[0] = heap[0], item
    _sift_down(heap, 0)
    return least


@replaces(heapq.heappushpop)
def _push_and_take(heap: Any, item: Any) -> Any:
    return _replace_least(heap, item) if heap and heap[0] < item else item


@replaces(heapq.heapify)
def _make_heap(heap: Any) -> Any:
    for k in range(len(heap) // 2 - 1, -1, -1):
        _sift_down(heap, k)


@apart
def _sift_up(heap: Any, at: Any, top: Any) -> Any:
    while at > top and heap[at] < heap[(parent := (at - 1) // 2)]:
        heap[at], heap[parent] = heap[parent], heap[at]
        at = parent


@apart
def _sift_down(heap: Any, top: Any) -> Any:
    at = top
    while (child := 2 * at + 1) < len(heap):
        child += child + 1 < len(heap) and not heap[child] < heap[child + 1]
        heap[at], heap[child] = heap[child], heap[at]
        at = child
    _sift_up(heap, at, top)
