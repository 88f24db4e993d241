"""Literals, and arithmetic on single numbers."""

from __future__ import annotations

import ast
import contextlib
import enum
import math
import operator
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from heuristics.native.library import forms
from heuristics.native.rewriting import kinds
from heuristics.native.rewriting.kinds import BOOL, FLOAT, INT, NEVER, UNKNOWN, Kind, Scalar
from heuristics.native.rewriting.values import (
    Code,
    Items,
    Pending,
    Static,
    Unsupported,
    Value,
    describe,
)
from heuristics.native.rewriting.writer import Writer

SYMBOLS: dict[Any, tuple[str, str]] = {
    ast.Add: ("+", "add"),
    ast.Sub: ("-", "sub"),
    ast.Mult: ("*", "mul"),
    ast.Div: ("/", "truediv"),
    ast.FloorDiv: ("//", "floordiv"),
    ast.Mod: ("%", "mod"),
    ast.Pow: ("**", "pow"),
    ast.MatMult: ("@", "matmul"),
    ast.LShift: ("<<", "lshift"),
    ast.RShift: (">>", "rshift"),
    ast.BitAnd: ("&", "and"),
    ast.BitOr: ("|", "or"),
    ast.BitXor: ("^", "xor"),
    ast.Eq: ("==", "eq"),
    ast.NotEq: ("!=", "ne"),
    ast.Lt: ("<", "lt"),
    ast.LtE: ("<=", "le"),
    ast.Gt: (">", "gt"),
    ast.GtE: (">=", "ge"),
}
NAMES = dict(SYMBOLS.values())
COMPARISONS = "==", "!=", "<", "<=", ">", ">="


def solid(w: Writer, value: Value) -> Value:
    """A value that is about to be used, and so is not None."""
    if isinstance(value, Code) and isinstance(value.kind, kinds.Maybe):
        value = Code(w.use(forms.present, value.text), value.kind.item, value.is_stable)
    if isinstance(value, Code) and value.kind is NEVER:
        raise Pending
    return value


def literal(w: Writer, value: Any) -> Code:
    kind = kinds.of_value(value)
    if isinstance(kind, Scalar) and kind not in (BOOL, INT, FLOAT):
        return Code(w.refer(value, "constant"), kind, is_stable=True)
    plain = value.item() if isinstance(value, np.generic) else value
    plain = plain.value if isinstance(plain, enum.Enum) else plain
    if kind is UNKNOWN:  # a dtype, say, which numba may know
        return Code(w.refer(value, getattr(value, "__name__", "constant")), kind, is_stable=True)
    if kind == FLOAT and not math.isfinite(plain):
        name = w.refer(math.nan, "nan") if math.isnan(plain) else w.refer(math.inf, "inf")
        return Code(f"(-{name})" if plain < 0 else name, kind, is_stable=True)
    if kind == INT and not -(2**63) <= plain < 2**63:
        if not 0 < plain < 2**64:
            raise Unsupported(f"{plain} does not fit in 64 bits", f"Write {float(plain):g}")
        kind = Scalar("uint64")
    text = repr(plain)
    return Code(f"({text})" if text[0] == "-" else text, kind, is_stable=True)


def number(w: Writer, value: Value) -> Code:
    code = w.real(solid(w, value))
    if not isinstance(code.kind, Scalar) and code.kind is not UNKNOWN:
        raise Unsupported(f"{describe(value)} is used where a number is due")
    return code


def index(w: Writer, value: Value) -> str:
    """A whole number. One that was kept among floats has become a float."""
    code = number(w, value)
    return code.text if code.kind in (INT, UNKNOWN) else convert(w, code, INT).text


def convert(w: Writer, code: Code, kind: Scalar) -> Code:
    if code.kind == kind:
        return code
    if kind == BOOL:
        return Code(f"({code.text} != 0)", BOOL)
    if kind == FLOAT and code.text.isdigit():
        return Code(f"{code.text}.0", FLOAT, is_stable=True)
    text = w.use(np.dtype(kind.dtype).type, code.text)
    wide = kinds.scalar(kind.dtype)
    return Code(text if wide == kind else w.use(np.int64, text), wide)


def folded(function: Callable[..., Any], values: Sequence[Value], **named: Value) -> Static | None:
    """The result, if all the values are constants and it is one too."""
    with contextlib.suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("error")
        result = function(*map(constant, values), **{k: constant(v) for k, v in named.items()})
        simple = int, float, str, np.number, np.bool_, np.dtype, np.finfo, np.iinfo
        return Static(result) if isinstance(result, simple) else None
    return None


def constant(value: Value) -> Any:
    if isinstance(value, Items) and value.cls is tuple:
        return tuple(map(constant, value.values))
    if not isinstance(value, Static):
        raise Unsupported(f"{describe(value)} is used where a constant is due")
    return value.value


def arithmetic(w: Writer, symbol: str, left: Value, right: Value) -> Value:
    if known := folded(getattr(operator, f"__{NAMES[symbol]}__"), (left, right)):
        return known
    a, b = number(w, left), number(w, right)
    if symbol == "**" and a.kind == b.kind == INT and not b.text.isdigit():
        if b.text.startswith("(-"):
            a = convert(w, a, FLOAT)
        else:  # Python's result would be a float
            w.require(f"{(b := w.hold(b)).text} >= 0")
    kind: Kind = BOOL if symbol in COMPARISONS else kinds.join(a.kind, b.kind)
    if UNKNOWN in (a.kind, b.kind):
        kind = UNKNOWN
    elif symbol == "/" and kind in (BOOL, INT, Scalar("uint64")):
        kind = FLOAT
    elif symbol in ("&", "|", "^", "<<", ">>") and kind == FLOAT:  # beside an unsigned integer
        kind = UNKNOWN
    elif kind == BOOL and symbol not in (*COMPARISONS, "&", "|", "^"):
        kind = INT
    return Code(f"({a.text} {symbol} {b.text})", kind)


def offset(start: str, index: str, step: str = "1") -> str:
    """`start + step * index`, as simply as it can be said."""
    term = index if step == "1" or index == "0" else f"{step} * {index}"
    if start.isdigit() and term.isdigit():
        return str(int(start) + int(term))
    return (
        f"({term})"
        if start == "0" and term != index
        else term
        if start == "0"
        else f"({start} + {term})"
    )
