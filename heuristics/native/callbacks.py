"""Lets compiled code call a function of scipy or numpy in Python, with numbers and arrays.

A call has two steps, each described by a line of JSON. The first passes the arguments and learns
the shapes of the results. The second passes arrays of those shapes, to be filled.
"""

from __future__ import annotations

import ctypes
import functools
import json
import pkgutil
import threading
from typing import Any

import numpy as np

from heuristics.native.routines import foreign_name
from heuristics.support.arrays import Array

SYMBOL = "stateshift_call_python"

_HEADER = 5  # words of numba's array before its shape and strides; the last is its address
_waiting = threading.local()


def path_of(function: Any) -> str | None:
    """A name by which any process finds this very function."""
    name, owner = getattr(function, "__name__", ""), getattr(function, "__self__", None)
    homes = foreign_name(owner), getattr(function, "__module__", None), "scipy.special", "numpy"
    for path in (f"{home}.{name}" for home in homes if home):
        try:
            if path.startswith(("scipy.", "numpy.")) and pkgutil.resolve_name(path) == function:
                return path
        except (AttributeError, ImportError, ValueError):
            continue
    return None


@functools.cache
def _read(description: bytes) -> tuple[Any, dict[str, Any]]:
    content = json.loads(description)
    return content.get("function") and pkgutil.resolve_name(content["function"]), content


def _arrays(address: int, forms: list[tuple[str, int]]) -> list[Array]:
    arrays = []
    for dtype, ndim in forms:
        words = (ctypes.c_int64 * (_HEADER + ndim)).from_address(address)
        memory: Any = (ctypes.c_char * (words[2] * words[3])).from_address(words[4])
        arrays.append(np.ndarray(words[_HEADER:], dtype, memory))
        address += 8 * (_HEADER + 2 * ndim)
    return arrays


def _step(description: bytes, address: int) -> int:
    try:
        function, content = _read(description)
        arrays = _arrays(address, content["arrays"])
        if function is None:
            for array, result in zip(arrays, _waiting.results, strict=True):
                np.copyto(array, result, casting="same_kind")
            return 0
        shapes, given = arrays[0], iter(arrays[1:])
        values = {
            name: value
            if form == "constant"
            else next(given).copy()
            if form == "array"
            else next(given)[0]
            for name, form, value in content["arguments"]
        }
        named = {name: values.pop(name) for name in list(values) if isinstance(name, str)}
        result = function(*values.values(), **named)
        _waiting.results = result if isinstance(result, tuple) else (result,)
        shapes[:-1] = [extent for part in _waiting.results for extent in np.shape(part)]
    except BaseException:  # compiled code raises in turn, and the plain method then shows why
        return 1
    return 0


_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p, ctypes.c_void_p)(_step)
ADDRESS = ctypes.cast(_ENTRY, ctypes.c_void_p).value
