"""Evaluates a method as plain Python with integers that cannot overflow."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.support.arrays import Array

_GROWING = (np.add, np.subtract, np.multiply, np.power, np.square, np.matmul, np.vecdot)


class _Exact(np.ndarray[Any, Any]):
    """Its whole elements are Python's own integers, and results beyond 64 bits become floats."""

    def __getitem__(self, index: Any) -> Any:
        return _exact(super().__getitem__(index))

    def __iter__(self) -> Any:
        return map(self.__getitem__, range(len(self)))

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(value) if isinstance(value, _Exact) else value for value in inputs]
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        result = getattr(ufunc, method)(*plain, **options)
        if ufunc in _GROWING and np.asarray(result).dtype.kind == "i" and "out" not in options:
            real = np.asarray(plain[0], float), *plain[1:]
            rough = getattr(ufunc, method)(*real, **{**options, "dtype": float})
            result = rough if (abs(rough) >= 2.0**63).any() else result
        return _exact(result)


def _exact(value: Any) -> Any:
    if isinstance(value, np.integer):
        return int(value)
    if type(value) is np.ndarray and value.dtype.kind in "iu":
        fits = value.dtype != np.uint64 or value.max(initial=0) < 2**63
        return (value.astype(np.int64, copy=False) if fits else value).view(_Exact)
    return value


def exactly(hook: Any, view: Callable[[Array], Any]) -> Callable[[Array], Any]:
    """`hook` on a copy of its object, whose arrays of integers are exact."""
    owner = getattr(hook, "__self__", None)
    if not hasattr(owner, "__dict__"):
        return lambda x: hook(view(_exact(x.copy())))
    twin = copy.copy(owner)
    for cls in reversed(type(owner).__mro__):
        vars(twin).update({k: _exact(v) for k, v in vars(cls).items() if _exact(v) is not v})
    vars(twin).update({name: _exact(value) for name, value in vars(owner).items()})

    def measure(x: Array) -> Any:
        try:
            return hook.__func__(twin, view(_exact(x.copy())))
        except OverflowError:  # beyond a float, even
            return math.nan

    return measure
