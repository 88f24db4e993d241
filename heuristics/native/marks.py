"""The `@compiled` mark, and the primitives that `pointers` implements for compiled code."""

from __future__ import annotations

import numbers
import types
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from heuristics.native.source import file_of
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.origins import is_ours

Function = TypeVar("Function", bound=Callable[..., Any])

NUMBERS = frozenset({int, float, np.int64, np.float64})


class Unusable(Exception):
    """A hook's answer is not the numbers that were due. Its argument, if any, is that answer."""


def compiled(function: Function) -> Function:
    """Mark a method to be compiled when a search needs it.

    Most ordinary Python compiles, and `explain` says whether this does. Called from Python, the
    method stays the plain method.
    """
    if not isinstance(function, types.FunctionType):
        raise InputError(
            f"@compiled goes directly above a def, not above a {type(function).__name__}"
        )
    function.__dict__["_compiled"] = True
    if not is_ours(function.__code__.co_filename):  # so that its text goes with it to a worker
        function.__dict__["_file"] = file_of(function)
    return function


def inlined(function: Function) -> Function:
    """Like `compiled`, for a step so hot that it must become part of its caller."""
    function.__dict__["_inlining"] = True
    return compiled(function)


def outlined(function: Function) -> Function:
    """Like `compiled`, for a rare or long step whose copies would only swell its callers."""
    function.__dict__["_inlining"] = False
    return compiled(function)


def transparent(function: Function) -> Function:
    """For a function of ours that users call: it is rewritten and derived as theirs are."""
    function.__dict__["_is_transparent"] = True
    return compiled(function)


def is_compiled(function: object) -> bool:
    """Whether a function or bound method has the mark. A decorator above the mark removes it."""
    marked = getattr(function, "_compiled", False) is True
    return marked and not hasattr(function, "__wrapped__")


def call(slots: Array, row: int, index: int) -> bool:
    """Call the function in a row of a slot table. Its exception passes through the caller."""
    raise NotImplementedError("only compiled code can call a slot")


def succeeds(slots: Array, row: int, index: int) -> int:
    """Like `call`, but gives its answer as 0 or 1, and -1 in place of an exception."""
    raise NotImplementedError("only compiled code can call a slot")


def store(result: Any, out: Array) -> None:
    """Write a number, or a sequence of `len(out)` numbers, to `out`."""
    if type(result) in NUMBERS and len(out) == 1:
        out[0] = result
        return
    try:
        values = np.asarray(result)
        if values.dtype.kind == "O" and all(isinstance(v, numbers.Number) for v in values.flat):
            values = values.astype(float)
    except (ValueError, TypeError, OverflowError):
        raise Unusable(result) from None
    if values.dtype.kind not in "biuf" or values.size != len(out):
        raise Unusable(result)
    out[:] = values.ravel()


def copy(source: Array, target: Array) -> None:
    """`target[:] = source` for arrays of one type and length, without numba's slow slicing."""
    target[:] = source


def as_tuple(values: Array) -> Any:
    """The goals' values from scratch space: a tuple, or one number. Compiled, the array itself."""
    return tuple(values.tolist()) if len(values) > 1 else values.item()


PRIMITIVES = (call, succeeds, store, copy, as_tuple)
