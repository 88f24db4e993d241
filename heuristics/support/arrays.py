"""The array type, and small helpers for arrays and numbers."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heuristics.support.errors import InputError

Array = NDArray[Any]


def read_only(array: Array) -> Array:
    """A view of `array` that cannot be written to. Workers share such arrays and copy others."""
    view = array.view()
    view.flags.writeable = False
    return view


def root_of(array: Array) -> Array:
    """The array of which `array` is a view, or else itself."""
    base = array.base
    base = base if isinstance(base, np.ndarray) else getattr(base, "base", None)  # as_strided's
    return root_of(base) if isinstance(base, np.ndarray) else array


def show(x: Array) -> str:
    """A solution on one line, with its middle left out if it is long."""
    if len(x) <= 60:
        return str(x.tolist())
    return f"{str(x[:20].tolist())[:-1]}, ..., {str(x[-20:].tolist())[1:]}"


def tidy(value: Any) -> float:
    """A whole value as an int, so that it prints as 854 and not as 854.0."""
    return int(value) if abs(value) < 2**53 and value == int(value) else float(value)


def jsonable(value: Any) -> Any:
    """`value` in JSON's types. A label that has none, such as an object, becomes its text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(jsonable, value), key=str)
    if not isinstance(value, list | tuple):
        return str(value)
    return list(value) if set(map(type, value)) <= {int, str} else list(map(jsonable, value))


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """`value` as an int, or an error that names it. Floats such as 1e6 are whole numbers too."""
    number = value if isinstance(value, numbers.Integral) else real_number(name, value)
    if isinstance(value, bool) or number != int(number):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if int(number) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    if most is not None and int(number) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value}")
    return int(number)


def real_number(
    name: str, value: object, least: float = -math.inf, most: float = math.inf
) -> float:
    """`value` as a finite float within the bounds, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if float(value) < least:
        raise InputError(f"{name} must be at least {least:g}, not {value}")
    if float(value) > most:
        raise InputError(f"{name} must be at most {most:g}, not {value}")
    return float(value)
