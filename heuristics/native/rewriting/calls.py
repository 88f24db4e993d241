"""Decides what a call is: the user's own function, one of the library's, or one for numba."""

from __future__ import annotations

import contextlib
import dataclasses
import enum
import functools
import inspect
import types
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from heuristics.native.library import catalogue, forms, times
from heuristics.native.members import order_of
from heuristics.native.rewriting import access, arrays, external, functions, scalars, variables
from heuristics.native.rewriting.array_natives import NATIVES
from heuristics.native.rewriting.conversions import settle
from heuristics.native.rewriting.kinds import UNKNOWN
from heuristics.native.rewriting.values import (
    Bound,
    Closure,
    Declined,
    Items,
    Native,
    Slice,
    Static,
    Unsupported,
    Value,
    class_of,
    describe,
    family,
    kind_of,
)
from heuristics.native.rewriting.writer import Writer
from heuristics.native.routines import Namespace, Routine, foreign_name

Given = tuple[Value, ...]
Named = dict[str, Value]


def call(w: Writer, function: Any, given: Given, named: Named) -> Value:
    if not isinstance(function, Value):
        function = Static(function)
    if isinstance(function, Bound):
        if isinstance(function.function, Static) and family(function.arguments[0]) == "array":
            return _method(w, function, given, named)
        return call(w, function.function, (*function.arguments, *given), named)
    if isinstance(function, Native):
        return function.run(*given, **named)
    if isinstance(function, Closure):
        return functions.invoke(w, function, given, named)
    if isinstance(function, Static):
        return _constant(w, function.value, given, named)
    if kind_of(function) is UNKNOWN:
        return external.write(w, w.real(function).text, given, named, None, UNKNOWN)
    if family(function := scalars.solid(w, function)) != "object":
        raise Unsupported(f"{describe(function)} is called")
    return call(w, w.attribute(function, "__call__"), given, named)


def _method(w: Writer, method: Bound, given: Given, named: Named) -> Value:
    function, array = scalars.constant(method.function), method.arguments[0]

    def leave() -> Value:
        name = next(name for (_, name), f in forms.METHODS.items() if f is function)
        return call(w, external.member(w, w.real(array), name), given, named)

    return _either(w, lambda: _constant(w, function, (*method.arguments, *given), named), leave)


def _either(w: Writer, own: Callable[[], Value], numbas: Callable[[], Value]) -> Value:
    """Our own form, or else numba's, should that exist."""
    block, length, state = w.block, len(w.block), dict(w.state)
    try:
        return own()
    except Declined as declined:
        del block[length:]
        w.state, w.is_reachable = state, True
        w.shared.declined.setdefault(w.place, declined)
        with contextlib.suppress(Unsupported):
            return numbas()
        raise


def _constant(w: Writer, function: Any, given: Given, named: Named) -> Value:
    if isinstance(function, Routine):
        if not function.is_ours and (closure := functions.closure_of(w, function)):
            return functions.invoke(w, closure, given, named)
        return external.call(w, function, given, named)
    if isinstance(function, Namespace) or (
        isinstance(function, type) and forms.is_library(function)
    ):
        return _construct(
            w, function.cls if isinstance(function, Namespace) else function, given, named
        )
    if isinstance(function, enum.EnumMeta):
        is_plain = issubclass(function, int | str)
        return given[0] if is_plain else w.call(times.member_for, Static(function), *given)
    function = forms.REPLACEMENTS.get(foreign_name(function), function)
    if not isinstance(function, Hashable) or not callable(function):
        raise Unsupported(f"{describe(Static(function))} is called")
    if hasattr(function, "_is_beforehand"):
        return variables.lift(w, function(*map(scalars.constant, given)))
    if forms.is_library(function):
        return _own(w, function, given, named)
    if external.is_pure(function) and (known := scalars.folded(function, given, **named)):
        return known
    if (
        given
        and (name := getattr(function, "__name__", None))
        in getattr(class_of(given[0]), "CLAIMS", ())
        and external.home_of(function).startswith("numpy")
    ):
        return call(w, w.attribute(given[0], str(name)), given[1:], named)
    is_ufunc = isinstance(function, np.ufunc) and external.home_of(function) == "numpy"
    numbas = functools.partial(external.call, w, function, given, named)
    if function in NATIVES or function in forms.REPLACEMENTS or is_ufunc:
        return _either(w, lambda: _own(w, function, given, named), numbas)
    return numbas()


def _own(w: Writer, function: Any, given: Given, named: Named) -> Value:
    if run := NATIVES.get(function):
        try:
            _signature(run).bind(w, *given, **named)
        except TypeError as error:
            raise Declined(f"{function.__name__} {error} in compiled code") from None
        return run(w, *given, **named)
    if isinstance(function, np.ufunc) and function.signature is None:
        return _ufunc(w, function, given, named)
    own = function if forms.is_library(function) else forms.REPLACEMENTS.get(function)
    if not isinstance(own, types.FunctionType) or not (closure := functions.closure_of(w, own)):
        raise Declined(f"{function.__name__} cannot be compiled")
    return functions.invoke(w, closure, given, named)


_signature = functools.cache(inspect.signature)


def _ufunc(w: Writer, function: np.ufunc, given: Given, named: Named) -> Value:
    out = given[function.nin] if len(given) > function.nin else named.get("out")
    if named.keys() - {"out", "where"} or function.nout > 1 or ("where" in named and not out):
        raise Declined(f"np.{function.__name__} cannot take these arguments in compiled code")

    def apply(*elements: Value) -> Value:
        if symbol := catalogue.SYMBOLS.get(function):
            return arrays.operate(w, symbol, *elements)
        if own := forms.REPLACEMENTS.get(function):
            return w.call(own, *elements)
        return external.call(w, function, elements, {})

    result = arrays.elementwise(w, apply, *given[: function.nin])
    if out is None:
        return result
    result = w.call(np.where, named["where"], result, out) if "where" in named else result
    access.set_item(w, out, Slice(*[Static(None)] * 3), result)
    return out


def _construct(w: Writer, cls: type | None, given: Given, named: Named) -> Value:
    if cls is None or not order_of(cls) or hasattr(cls, "__post_init__"):
        name = getattr(cls, "__name__", "a module")
        raise Unsupported(f"{name} is made as the code runs", "Use a tuple or a NamedTuple")
    values = dict(zip(order_of(cls), given, strict=False)) | named
    for name, default in getattr(cls, "_field_defaults", {}).items():
        values.setdefault(name, variables.lift(w, default, name))
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        if field.name not in values and field.default_factory in (list, set, dict):
            values[field.name] = Items((), field.default_factory)
        elif field.name not in values and field.default is not dataclasses.MISSING:
            values[field.name] = variables.lift(w, field.default, field.name)
    if values.keys() != set(order_of(cls)) or len(given) > len(values):
        raise Unsupported(f"{cls.__name__} cannot take these arguments")
    can_wait = forms.is_library(cls)
    return Items(tuple(settle(w, values[name], name, can_wait) for name in order_of(cls)), cls)
