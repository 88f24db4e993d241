"""Lenses, through which compiled hooks see a flat array as their space's `x`.

A lens belongs to one array. What is `shown` is laid out once, and `look` brings that up to date
without allocating anything.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np

from heuristics.model.spaces import Choice, Integer, Lists, Mixed, Space
from heuristics.model.spaces.splices import GAP
from heuristics.native.columns import Columns
from heuristics.native.layouts import Block, Laid, Many, Number, Record
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.native.memory import Memory
from heuristics.native.routines import Resolver
from heuristics.support.arrays import Array
from heuristics.support.errors import NoLayout

ADDRESS, LENGTH = range(2)  # the columns of a table of rows


def lens_on(space: Space, x: Array, resolver: Resolver, names: Iterable[str]) -> Any:
    """`names` are the attributes that the hooks use, of a choice's options too."""
    if isinstance(space, Lists):
        return ListLens(x, space.lists)
    if isinstance(space, Mixed):
        return MixedLens(x, space, resolver, set(names))
    return Window(space._view(x))


def as_lists(rows: Array) -> Laid:
    """A table with each list's address and length, as a sequence of arrays."""
    return Laid(Many(Block("int64", 1, True), is_live=True), [rows.ctypes.data, len(rows)], rows)


class Window:
    """For a view that is the array itself, in some shape."""

    def __init__(self, view: Array) -> None:
        self.shown = view

    @inlined
    def look(self) -> Array:
        return self.shown


class ListLens:
    def __init__(self, x: Array, lists: int) -> None:
        self.x, self.address, self.rows = x, x.ctypes.data, np.zeros((lists, 2), np.int64)
        self.shown = as_lists(self.rows)

    @inlined
    def look(self) -> Any:
        find_rows(self.x, self.address, self.rows)
        return self.shown


@outlined
def find_rows(x: Array, address: int, rows: Array) -> None:
    end = 0
    for k in range(len(rows)):
        start = end
        while end < len(x) and x[end] != GAP:
            end += 1
        rows[k, ADDRESS], rows[k, LENGTH], end = address + 8 * start, end - start, end + 1


class MixedLens:
    """The view is an object whose fields are `words`. Its arrays lie in copies of `x`."""

    def __init__(self, x: Array, space: Mixed, resolver: Resolver, names: set[str]) -> None:
        self.x, self.whole, self.real = x, np.zeros(len(x), np.int64), np.zeros(len(x))
        self.address = self.whole.ctypes.data
        counts = [part.lists for part in space.parts.values() if isinstance(part, Lists)]
        self.rows = np.zeros((sum(counts), 2), np.int64)
        record = Record("x", {}, {}, False, cls=SimpleNamespace, is_live=True)
        options = [part._options for part in space.parts.values() if isinstance(part, Choice)]
        columns = Columns(resolver, Memory(), names, options)
        words, table = list[int](), list[int]()
        numbers, bounds, choices, lists = ([] for _ in range(4))  # type: ignore[var-annotated]
        for name, part in space.parts.items():
            place, offset = space._places[name], len(words)
            if isinstance(part, Choice):
                try:
                    layout, each = columns.pack(part._options)
                except NoLayout as error:
                    record.refused[name] = str(error)
                    continue
                choices.append((place.start, offset, len(table), each.shape[1]))
                table, own = table + each.ravel().tolist(), each[0].tolist()
            elif isinstance(part, Lists):
                first = lists[-1][3] if lists else 0
                lists.append((place.start, place.stop, first, first + part.lists))
                laid = as_lists(self.rows[first : first + part.lists])
                layout, own = laid.layout, laid.words
            elif isinstance(part, Space):
                array = part._view((self.real if part.continuous else self.whole)[place])
                layout = Block(array.dtype.name, array.ndim, True, is_firm=1 not in array.shape)
                own = [array.ctypes.data, *array.shape]
            else:
                numbers.append((place.start, offset, part.log, isinstance(part, Integer)))
                bounds.append((part.low, part.high))
                layout, own = Number("int64" if isinstance(part, Integer) else "float64"), [0]
            record.fields[name], words = (offset, layout), words + own
        self.words, self.options = np.array([*words, 0], np.int64), np.array(table, np.int64)
        self.floats, self.bounds = self.words.view(float), np.array(bounds, float).reshape(-1, 2)
        self.numbers, self.choices, self.lists = (
            np.array(own, np.int64).reshape(-1, 4) for own in (numbers, choices, lists)
        )
        self.shown = Laid(record, [self.words.ctypes.data], columns.alive)

    @inlined
    def look(self) -> Any:
        self._refresh()
        return self.shown

    @outlined
    def _refresh(self) -> None:
        for i in range(len(self.x)):
            self.whole[i], self.real[i] = int(self.x[i]), self.x[i]
        for k in range(len(self.numbers)):
            self._set_number(k)
        for k in range(len(self.choices)):
            place, offset, first, width = self.choices[k]
            for word in range(width):
                self.words[offset + word] = self.options[first + self.whole[place] * width + word]
        for k in range(len(self.lists)):
            start, stop, first, last = self.lists[k]
            find_rows(self.whole[start:stop], self.address + 8 * start, self.rows[first:last])

    @compiled
    def _set_number(self, k: int) -> None:
        place, offset, is_log, is_whole = self.numbers[k]
        value = self.real[place]
        if is_log:
            value = min(max(math.exp(value), self.bounds[k, 0]), self.bounds[k, 1])
        if is_whole:
            self.words[offset] = int(np.rint(value))
        else:
            self.floats[offset] = value
