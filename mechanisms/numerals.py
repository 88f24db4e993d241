"""Numbers that stay exact where they can: several rules branch on exact equality."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from heuristics import InputError

Number: TypeAlias = Any
"""A Fraction, or a float where something was not exact."""

LARGEST = 1e100
SLACK = 1e-12  # by which a float may have been rounded past a limit, relative to the limit
HALF = Fraction(1, 2)

_NUMERAL = re.compile(
    r"[-+]?(\d{1,100}/0{0,9}[1-9]\d{0,99}|(\d{1,100}\.?\d{0,100}|\.\d{1,100})(e[-+]?\d{1,3})?)",
    re.ASCII | re.IGNORECASE,
)


def as_number(value: object) -> Number:
    """A float as it is, and any other number as a Fraction. Text may be 0.25 or 1/4."""
    if isinstance(value, str | Decimal) and _NUMERAL.fullmatch(str(value).strip()):
        value = Fraction(str(value).strip())
    if isinstance(value, np.floating):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError("is not a number")
    if not abs(value) <= LARGEST:  # type: ignore[operator]
        raise InputError(f"is not a number between -{LARGEST:g} and {LARGEST:g}")
    if isinstance(value, numbers.Integral):
        return Fraction(int(value))
    return value if isinstance(value, Fraction) else float(value)


def as_exact(
    name: str, value: object, least: float = -math.inf, most: float = math.inf
) -> Fraction:
    """A setting within its bounds. A float counts as the decimal that it prints as."""
    try:
        number = as_number(value)
    except InputError as error:
        raise InputError(f"{name} {error}: {value!r:.60}") from None
    exact = Fraction(repr(number)) if isinstance(number, float) else number
    if not least <= exact <= most:
        side = f"at least {least:g}" if exact < least else f"at most {most:g}"
        raise InputError(f"{name} must be {side}, not {show(exact)}")
    return exact


def as_positive(name: str, value: object) -> Fraction:
    if (exact := as_exact(name, value)) < 1 / LARGEST:
        raise InputError(f"{name} must be above 0, not {show(exact)}")
    return exact


def as_extended(name: str, value: object) -> Number:
    """An exact number, or an infinity."""
    if isinstance(value, float | str) and re.fullmatch(r"[-+]?inf", str(value).strip()):
        return float(value)
    return as_exact(name, value)


def as_list(value: object) -> list[Any]:
    """One value or several. In text, commas separate them."""
    if isinstance(value, str):
        return value.split(",")
    return list(value) if isinstance(value, Iterable) else [value]


def has_floats(value: object) -> bool:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.dtype.kind == "f"
    if isinstance(value, list | tuple | np.ndarray):
        is_flat = len(value) > 100 and set(map(type, value)) <= {int, Fraction, str}
        return not is_flat and any(map(has_floats, value))
    return isinstance(value, float | np.floating)


def share(part: Number, whole: Number) -> Number:
    """part / whole, exact for two counts too."""
    return Fraction(part, whole) if type(part) is type(whole) is int else part / whole


def clamp(value: Number, low: Number, high: Number) -> Number | None:
    """`value` if it is within the limits, the limit if it is a float just past it, or None."""
    if low <= value <= high:
        return value
    limit = low if value < low else high
    if isinstance(value, float):
        scale = max(abs(float(end)) for end in (low, high) if abs(end) < math.inf)
        if abs(value - limit) <= SLACK * scale:
            return float(limit)
    return None


def show(number: Number) -> str:
    """A short decimal or fraction if there is one. Otherwise ten digits."""
    if isinstance(number, Fraction) and 1 < number.denominator < 10**6:
        is_decimal = 10**6 % number.denominator == 0 and abs(number) < 10**4
        return f"{float(number):.10g}" if is_decimal else str(number)
    is_whole = abs(number) < 1e15 and number == int(number)
    return str(int(number)) if is_whole else f"{float(number):.10g}"
