"""Calls that are left to numba. What they return is found by trying them on samples."""

from __future__ import annotations

import contextlib
import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.native import callbacks
from heuristics.native.rewriting import kinds
from heuristics.native.rewriting.kinds import BOOL, FLOAT, INT, UNKNOWN, Kind
from heuristics.native.rewriting.python_calls import in_python
from heuristics.native.rewriting.scalars import solid
from heuristics.native.rewriting.values import (
    Code,
    Declined,
    Items,
    Native,
    Static,
    Unsupported,
    Value,
    family,
)
from heuristics.native.rewriting.writer import Writer
from heuristics.native.routines import Routine

_HOMES = "numpy", "math", "cmath", "builtins", "_operator", "random", "_random", "numba"
_PURE_BUILTINS = "abs bool chr complex divmod float int len max min ord pow round str"
_ANNOTATED: dict[object, Kind] = {"bool": BOOL, "int": INT, "float": FLOAT}
_DRAWS = {"random": FLOAT, "rand": FLOAT, "uniform": FLOAT, "normal": FLOAT, "randint": INT}


def home_of(function: Any) -> str:
    if isinstance(function, np.ufunc):
        return "numpy" if getattr(np, function.__name__, None) is function else "scipy.special"
    return (
        getattr(function, "__module__", None)
        or type(getattr(function, "__self__", function)).__module__
    )


def is_pure(function: Any) -> bool:
    """Whether calling it does nothing but give a value."""
    home, name = home_of(function), getattr(function, "__name__", "")
    if home == "builtins":
        return name in _PURE_BUILTINS.split()
    writes = (
        "save",
        "load",
        "put",
        "copyto",
        "fill",
        "from",
        "gen",
        "mem",
        "set",
        "print",
        "place",
    )
    is_harmless = "random" not in home and not name.startswith(writes)
    return is_harmless and home.partition(".")[0] in ("numpy", "math", "cmath", "_operator")


def call(
    w: Writer, function: Any, arguments: tuple[Value, ...], keywords: dict[str, Value]
) -> Value:
    if isinstance(function, Routine):
        name = w.refer(function, function.function.__name__)
        return write(w, name, arguments, keywords, None, _declared(function))
    home, name = home_of(function), getattr(function, "__name__", type(function).__name__)
    is_numpys = home.startswith("numpy") and is_pure(function) and w.facts.avoids_numba
    if (is_numpys or home.startswith("scipy")) and (path := callbacks.path_of(function)):
        with contextlib.suppress(Declined):
            return in_python(w, function, path, arguments, keywords)
    if home.partition(".")[0] not in _HOMES and not hasattr(function, "py_func"):
        raise Unsupported(
            f"{name} is from {home.partition('.')[0]}, which compiled code cannot call",
            "If its result does not depend on x, work it out in __init__; else write it as loops",
        )
    is_drawn = "random" in home and "size" not in keywords and len(arguments) in (0, 2)
    kind = _DRAWS.get(name, UNKNOWN) if is_drawn and (name != "rand" or not arguments) else UNKNOWN
    trial = function if is_pure(function) else None
    return write(w, w.refer(function, name), arguments, keywords, trial, kind)


def member(w: Writer, owner: Code, name: str, routine: Routine | None = None) -> Value:
    """An attribute or a method of something that numba knows."""
    owner, found = w.hold(owner), None
    with contextlib.suppress(kinds.Conflict):
        if not hasattr(example := kinds.sample(owner.kind), name):
            raise Unsupported(f"{kinds.describe(owner.kind)} has no {name}")
        if not callable(found := getattr(example, name)):
            return Code(f"{owner.text}.{name}", kinds.of_value(found))
    if owner.kind is UNKNOWN:
        return Code(f"{owner.text}.{name}", UNKNOWN)

    def run(*arguments: Value, **keywords: Value) -> Value:
        trial = None if name in ("tofile", "dump") else found
        return write(w, f"{owner.text}.{name}", arguments, keywords, trial, _declared(routine))

    return Native(run)


def _declared(routine: Routine | None) -> Kind:
    result = inspect.get_annotations(routine.function).get("return") if routine else None
    return _ANNOTATED.get(result, UNKNOWN)


def write(
    w: Writer,
    function: str,
    arguments: tuple[Value, ...],
    keywords: dict[str, Value],
    trial: Callable[..., Any] | None,
    kind: Kind,
) -> Code:
    given = [*arguments, *keywords.values()]
    codes = [w.real(_for_numba(w, value, trial is not None)) for value in given]
    labels = [""] * len(arguments) + [f"{name}=" for name in keywords]
    text = f"{function}({', '.join(map(str.__add__, labels, (code.text for code in codes)))})"
    if trial:
        with contextlib.suppress(Exception), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            samples = [_sample(*pair) for pair in zip(given, codes, strict=True)]
            named = dict(zip(keywords, samples[len(arguments) :], strict=True))
            kind = kinds.of_value(trial(*samples[: len(arguments)], **named))
        if isinstance(kind, kinds.Array):
            is_writable = all(getattr(code.kind, "is_writable", True) for code in codes)
            kind = kinds.Array(kind.dtype, kind.ndim, is_writable)
    code = Code(text, kind)
    return code if trial and isinstance(kind, kinds.Scalar) else w.hold(code)


def _for_numba(w: Writer, value: Value, wants_arrays: bool) -> Value:
    if isinstance(value, Static) and value.value in (int, float, bool):
        return Static({int: np.int64, float: np.float64, bool: np.bool_}[value.value])
    if wants_arrays and (
        family(value) == "list" or (family(value) == "object" and isinstance(value, Items))
    ):
        return w.call(np.asarray, value)
    return solid(w, value) if wants_arrays else value


def _sample(value: Value, code: Code) -> Any:
    return value.value if isinstance(value, Static) else kinds.sample(code.kind)
