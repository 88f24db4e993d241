"""Which memory compiled code gets for an array: the user's own wherever it can."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds

from heuristics.native.hashing import Identities
from heuristics.support.arrays import Array, root_of
from heuristics.support.errors import NoLayout


class Memory:
    """Converts each value once, so that all the methods of a run see the same array.

    With `private`, writable arrays are copied, for use by another thread. Views of one array stay
    views of one copy.
    """

    def __init__(self, *, private: bool = False) -> None:
        self._is_private, self.identity = private, Identities()
        self._converted: dict[tuple[int, bool], tuple[Any, Array]] = {}
        self._buffers: dict[int, tuple[Array, Array | None]] = {}

    def meet(self, values: Iterable[Any]) -> None:
        """Note an object's attributes: a read-only view of a writable one must follow its copy."""
        for value in values if self._is_private else ():
            if isinstance(value, np.ndarray) and value.flags.writeable:
                self._buffers.setdefault(id(root := root_of(value)), (root, None))

    def array(self, value: Any, *, strided: bool) -> Array:
        """`value` as an array in C's order, or if `strided`, in whatever order it has."""
        key = id(value), strided and isinstance(value, np.ndarray) and not value.flags.c_contiguous
        if key not in self._converted:
            self._converted[key] = value, self._convert(value, strided)
        return self._converted[key][1]

    def _convert(self, value: Any, strided: bool) -> Array:
        try:
            array = np.asarray(value)
        except ValueError:
            raise NoLayout("its rows differ in length") from None
        if array.dtype.kind not in "biufc" or array.dtype.char in "egG":
            raise NoLayout(f"it holds {array.dtype.name} values, which numba cannot use")
        is_usable = array.dtype.isnative and array.flags.aligned
        if not (is_usable and (strided or array.flags.c_contiguous)):
            return np.require(array, array.dtype.newbyteorder("="), ["C", "A"])
        if not self._is_private or not isinstance(value, np.ndarray) or not array.size:
            return array
        self.meet([array])
        return self._copy(array) if id(root_of(array)) in self._buffers else array

    def _copy(self, array: Array) -> Array:
        """Only the pages that are written to take memory, however large the array's base."""
        root, buffer = self._buffers[id(root_of(array))]
        low, high = byte_bounds(root)
        if buffer is None:
            self._buffers[id(root)] = root, (buffer := np.empty(high - low, np.uint8))
        own: Array = np.ndarray(
            array.shape, array.dtype, buffer, array.ctypes.data - low, array.strides
        )
        own[...] = array
        own.flags.writeable = array.flags.writeable
        return own


def needs_python(value: Any) -> str | None:
    """What kind of array this is, if its operations are not those of a plain one."""
    if np.ma.isMaskedArray(value) and np.ma.is_masked(value):
        return "a masked array; filled() makes a plain one"
    return "an np.matrix; np.asarray makes a plain array" if isinstance(value, np.matrix) else None
