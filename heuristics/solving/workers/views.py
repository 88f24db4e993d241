"""Arrays as a pickle must hold them, if those that share memory are to share it again.

A plain pickle makes a copy of each view, so that a write to one no longer shows in the others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.lib.stride_tricks import as_strided

from heuristics.support.arrays import Array, root_of

ALIGNMENT = 16  # bytes, which suit every dtype


class View(NamedTuple):
    """An array as a part of `memory`, which others hold too."""

    memory: Array
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    dtype: np.dtype[Any]
    is_writable: bool

    def array(self) -> Array:
        own: Array = np.ndarray(self.shape, self.dtype, self.memory, self.offset, self.strides)
        own.flags.writeable = self.is_writable
        return own


def is_plain(value: Any) -> bool:
    """Whether it is an array that is no more than its bytes."""
    return type(value) is np.ndarray and value.nbytes > 0 and not value.dtype.hasobject


def as_views(arrays: Sequence[Array]) -> list[Array | View]:
    """Plain arrays, with a `View` for each that shares memory. No more of a base goes than that."""
    parts: list[Array | View] = list(arrays)
    for places, low, high in _overlapping(arrays):
        group = [arrays[place] for place in places]
        is_smaller = high - low <= sum(own.nbytes for own in group)
        if len(group) == 1 or not (is_smaller or any(own.flags.writeable for own in group)):
            continue
        low -= low % ALIGNMENT
        memory = np.zeros(high - low, np.uint8)
        for place, own in zip(places, group, strict=True):
            view = View(memory, own.ctypes.data - low, own.shape, own.strides, own.dtype, True)
            view.array()[...] = own
            parts[place] = view._replace(is_writable=own.flags.writeable)
    return parts


def as_arrays(parts: Sequence[Array | View]) -> list[Array]:
    return [part.array() if isinstance(part, View) else part for part in parts]


def reduced(array: Array) -> tuple[Any, ...] | None:
    """An array that is not plain, in terms of those whose memory it has; if that is known."""
    cls = type(array)
    if cls is np.ma.MaskedArray:
        masked: Any = array
        return _masked, (masked.data, np.ma.getmask(masked), masked.fill_value, masked.hardmask)
    if cls in (np.matrix, np.recarray):
        return np.ndarray.view, (np.asarray(array), cls)
    root = root_of(array)
    is_of_objects = cls is np.ndarray and array.dtype == root.dtype == object and array.size > 0
    if is_of_objects and root is not array and type(root) is cls and root.flags.forc:
        first = (array.ctypes.data - root.ctypes.data) // root.itemsize
        return _objects, (root, first, array.shape, array.strides, array.flags.writeable)
    return None


def _masked(data: Array, mask: Any, fill_value: Any, is_hard: bool) -> Array:
    return np.ma.MaskedArray(data, mask, fill_value=fill_value, hard_mask=is_hard)


def _objects(
    root: Array, first: int, shape: tuple[int, ...], strides: tuple[int, ...], is_writable: bool
) -> Array:
    return as_strided(root.ravel("K")[first:], shape, strides, writeable=is_writable)


def _overlapping(arrays: Sequence[Array]) -> Iterator[tuple[list[int], int, int]]:
    """The places of arrays whose addresses overlap, with their lowest address and their end."""
    places: list[int] = []
    low = high = 0
    for (start, end), place in sorted((byte_bounds(own), k) for k, own in enumerate(arrays)):
        if start >= high:
            if places:
                yield places, low, high
            places, low = [], start
        places.append(place)
        high = max(high, end)
    if places:
        yield places, low, high
