"""Functions of single numbers, which numpy's also apply to each element."""

from __future__ import annotations

import functools
import math
import operator
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    cheap,
    elementwise,
    is_analysed,
    replaces,
    require,
    spreads,
)
from heuristics.native.library.times import Duration


@replaces(abs, operator.abs)
def _abs(value: Any) -> Any:
    return value.__abs__() if isinstance(value, Duration) else np.abs(value)


@replaces(np.absolute)
def _size(value: Any) -> Any:
    if not isinstance(value, (int, float)):
        return math.hypot(value.real, value.imag)
    return value if isinstance(value, bool) else max(value, -value)


@replaces(np.maximum)
def maximum(a: Any, b: Any) -> Any:
    return (a if a > b or a != a else b) if _may_be_nan(a, b) else max(a, b)


@replaces(np.minimum)
def minimum(a: Any, b: Any) -> Any:
    return (a if a < b or a != a else b) if _may_be_nan(a, b) else min(a, b)


def _may_be_nan(a: Any, b: Any) -> Any:
    return (isinstance(a, float) or isinstance(b, float)) and not is_analysed()


@replaces(np.square)
def _square(value: Any) -> Any:
    return value * value


@replaces(np.negative, operator.neg)
def _negative(value: Any) -> Any:
    return -value


@replaces(np.invert)
def _invert(value: Any) -> Any:
    return ~value


@replaces(np.logical_not)
def _not(value: Any) -> Any:
    return not value


@replaces(np.logical_and)
def _and(a: Any, b: Any) -> Any:
    return bool(a) & bool(b)


@replaces(np.logical_or)
def _or(a: Any, b: Any) -> Any:
    return bool(a) | bool(b)


@replaces(np.logical_xor)
def _xor(a: Any, b: Any) -> Any:
    return bool(a) != bool(b)


@replaces(np.isnan)
def _is_nan(value: Any) -> Any:
    return value != value


@replaces(operator.add)
def _add(a: Any, b: Any) -> Any:
    return a + b


@replaces(operator.mul)
def _multiply(a: Any, b: Any) -> Any:
    return a * b


@replaces(operator.or_)
def _union(a: Any, b: Any) -> Any:
    return a | b


@replaces(pow)
def _power(a: Any, b: Any) -> Any:
    return a**b


@replaces(divmod, np.divmod)
def _divide(a: Any, b: Any) -> Any:
    return a // b, a % b


@replaces(np.clip, array="clip")
def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = a_min if min is None else min, a_max if max is None else max
    raised = a if low is None else np.maximum(a, low)
    return raised if high is None else np.minimum(raised, high)


@replaces(np.round, np.around, array="round")
def _round(a: Any, decimals: Any = 0) -> Any:
    scale = 10.0**decimals
    return elementwise(lambda v: np.rint(v * scale) / scale if isinstance(v, float) else v, a)


@replaces(np.isclose)
def _is_close(a: Any, b: Any, rtol: Any = 1e-05, atol: Any = 1e-08) -> Any:
    def is_near(u: Any, v: Any) -> Any:
        return u == v or (abs(u - v) <= atol + rtol * abs(v) and abs(v) < math.inf)

    return elementwise(is_near, a, b)


@replaces(np.allclose)
def _are_close(a: Any, b: Any, rtol: Any = 1e-05, atol: Any = 1e-08) -> Any:
    return np.all(_is_close(a, b, rtol, atol))


@replaces(math.isclose)
def _is_nearly(a: Any, b: Any, *, rel_tol: Any = 1e-09, abs_tol: Any = 0.0) -> Any:
    return a == b or abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol) < math.inf


@replaces(np.nan_to_num)
def _finite(
    a: Any,
    *,
    nan: Any = 0.0,
    posinf: Any = 1.7976931348623157e308,
    neginf: Any = -1.7976931348623157e308,
) -> Any:
    def bounded(v: Any) -> Any:
        return nan if v != v else posinf if v == math.inf else neginf if v == -math.inf else v

    return elementwise(bounded, a)


@replaces(math.dist)
def _distance(p: Any, q: Any) -> Any:
    return math.sqrt(sum((a - b) * (a - b) for a, b in zip(p, q, strict=True)))


@replaces(math.hypot)
def _length(*parts: Any) -> Any:
    return np.hypot(*parts) if len(parts) == 2 else math.sqrt(sum(v * v for v in parts))


@replaces(math.factorial)
def _factorial(n: Any) -> Any:
    require(n >= 0)
    return math.prod(range(2, n + 1))


@replaces(math.comb)
def _binomial(n: Any, k: Any) -> Any:
    count = int(0 <= k <= n)
    for j in range(min(k, n - k)):
        count = count // (j + 1) * (n - j) + count % (j + 1) * (n - j) // (j + 1)
    return count


@replaces(np.polyval)
def _polynomial(coefficients: Any, a: Any) -> Any:
    terms = cheap(coefficients)
    return elementwise(lambda v: functools.reduce(lambda total, c: total * v + c, terms, 0), a)


@replaces(array="bit_count")
def _bit_count(number: Any) -> Any:
    count, rest = 0, abs(number)
    while rest:
        count, rest = count + 1, rest & (rest - 1)
    return count


@replaces(bin)
def _binary(number: Any) -> Any:
    """As a list of characters, which can be counted, cut and looped over."""
    require(number >= 0)
    length = 1
    while number >> length and length < 63:
        length += 1
    return ["0", "b", *("1" if number >> k & 1 else "0" for k in range(length - 1, -1, -1))]


@spreads(math.hypot)
def _length_of(parts: Any) -> Any:
    return math.sqrt(sum(v * v for v in parts))
