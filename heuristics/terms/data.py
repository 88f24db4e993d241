"""Reads a problem's data as compiled code would, for many lanes at once."""

from __future__ import annotations

import ctypes
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.native import layouts
from heuristics.native.library.forms import BUCKET_SHIFT, MULTIPLIER
from heuristics.terms.nodes import NotUnderstood, Value, apply, op

_NOWHERE = np.zeros(4096, np.int64)  # what is read in lanes whose lists are empty


@dataclass
class Data:
    """A value that is not a number, by its layout and its words."""

    layout: layouts.Layout
    words: tuple[Value, ...]

    def attribute(self, name: str) -> Any:
        if isinstance(self.layout, layouts.Lookup):
            at = ("keys_", "values_", "heads", "links").index(name)
            return Data(self.layout.parts.items[at], self.words[2 * at : 2 * at + 2])
        if isinstance(self.layout, layouts.Block) and name == "shape":
            return self.words[1 : 1 + self.layout.dimensions]
        if not isinstance(self.layout, layouts.Record) or name not in self.layout.fields:
            raise NotUnderstood(f"{name} is not followed")
        offset, layout = self.layout.fields[name]
        return _load(layout, op("add", self.words[0], 8 * offset))

    def length(self) -> Value:
        return self.words[1]

    def item(self, index: tuple[Value, ...]) -> Any:
        layout, address = self.layout, self.words[0]
        if isinstance(layout, layouts.Many):
            size = 8 * layouts.width(layout.item)
            return _load(layout.item, apply(_address, address, index[0], self.words[1], size))
        assert isinstance(layout, layouts.Block)
        count, dtype = layout.dimensions, np.dtype(layout.dtype)
        shape, strides = self.words[1 : 1 + count], list(self.words[1 + count :])
        for extent in (
            () if strides else (1, *(shape[:-1] if layout.order == "F" else shape[:0:-1]))
        ):
            strides.append(op("mul", strides[-1] if strides else dtype.itemsize, extent))
        strides = strides[::-1] if layout.order == "C" else strides
        for place, extent, stride in zip(index, shape, strides, strict=False):
            address = apply(_address, address, place, extent, stride)
        if len(index) == count:
            return apply(_reader(dtype), address)
        row = layouts.Block(layout.dtype, count - len(index), False, "A")
        return Data(row, (address, *shape[len(index) :], *strides[len(index) :]))

    def find(self, key: Any) -> Value:
        """`library.tables.find`, for keys made of whole numbers."""
        assert isinstance(self.layout, layouts.Lookup)
        own = self.layout.key
        items = own.items if isinstance(own, layouts.Group) else (own,)
        parts = key if isinstance(key, tuple) else (key,)
        if set(items) != {layouts.Number("int64")} or len(parts) != len(items):
            raise NotUnderstood("a dict or a set has other keys than whole numbers")
        return apply(_find, *self.words, *parts)


def of_array(array: Any) -> Data:
    layout = layouts.Block(array.dtype.name, array.ndim, False, "A")
    return Data(layout, (array.ctypes.data, *array.shape, *array.strides))


def _load(layout: layouts.Layout, address: Value) -> Any:
    if isinstance(layout, layouts.Number):
        word = apply(
            _reader(np.dtype("float64" if layout.dtype == "float64" else "int64")), address
        )
        return op("ne", word, 0) if layout.dtype == "bool" else word
    if isinstance(layout, layouts.Group):
        offsets = np.cumsum([0, *map(layouts.width, layout.items)]).tolist()
        places = (op("add", address, 8 * offset) for offset in offsets)
        return tuple(map(_load, layout.items, places))
    places = (op("add", address, 8 * k) for k in range(layouts.width(layout)))
    return Data(layout, tuple(apply(_reader(np.dtype("int64")), place) for place in places))


def _address(start: Any, index: Any, extent: Any, stride: Any) -> Any:
    """A lane whose index is out of range is one that an `if` keeps from running."""
    index = np.asarray(index).astype(np.int64, copy=False)
    if index.size and (index.min() < 0 or index.max() >= np.min(extent)):
        index = np.clip(np.where(index < 0, index + extent, index), 0, np.maximum(extent - 1, 0))
    address = start + index * stride
    return (
        address
        if np.all(extent) and np.all(start)
        else np.where((extent > 0) & (start > 0), address, 0)[()]
    )


@functools.cache
def _reader(dtype: np.dtype[Any]) -> Any:
    def read(address: Any) -> Any:
        address = np.asarray(address, np.int64)
        if not address.size:
            return np.zeros(address.shape, dtype)
        if address.min() < _NOWHERE.nbytes:
            address = np.where(address < _NOWHERE.nbytes, _NOWHERE.ctypes.data, address)
        low, size = int(address.min()), dtype.itemsize
        span: Any = (ctypes.c_char * (int(address.max()) - low + size)).from_address(low)
        values = np.frombuffer(span, dtype)[(address - low) >> (size.bit_length() - 1)]
        return values.astype(np.int64) if dtype.kind in "iu" and size < 8 else values

    return read


def _find(*given: Any) -> Any:
    keys, _, _, _, heads, buckets, links, _, *parts = np.broadcast_arrays(*given)
    read, code = _reader(np.dtype("int64")), np.zeros(keys.shape, np.uint64)
    for part in parts:
        code = (code + part.astype(np.int64).view(np.uint64) + np.uint64(1)) * np.uint64(MULTIPLIER)
    bucket = (code >> np.uint64(BUCKET_SHIFT)).astype(np.int64) & (buckets - 1)
    entry = np.where(buckets > 0, read(np.where(buckets > 0, heads + 8 * bucket, 0)), -1)
    while True:
        rows = np.where(entry >= 0, keys + 8 * len(parts) * entry, 0)
        differs = [read(rows + 8 * k) != part for k, part in enumerate(parts)]
        goes_on = (entry >= 0) & np.any(differs, axis=0)
        if not goes_on.any():
            return entry[()]
        entry = np.where(goes_on, read(np.where(goes_on, links + 8 * entry, 0)), entry)
