"""The functions that fill a run's slots. Each joins a hook or two to the run's arrays.

One definition serves both ways: it is compiled if all its hooks are `@compiled`, and is otherwise
run as it stands, on hooks that are wrapped to take copies and to have their answers checked.
Hooks get `x` through a lens: the problem's as `seen`, and a move's as `moved`.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.engine.exact import exactly
from heuristics.model.hooks import Hook
from heuristics.native.marks import NUMBERS, Unusable, call, copy, inlined, store, succeeds
from heuristics.support.arrays import Array

Wrapper = Callable[[Any, int], bool]
"""Takes a namespace of what the slot works on, and a move's number. False means: no such move."""


def measuring(function: Hook) -> Wrapper:
    """The objective or the violation of the candidate. The hook may spoil its own copy."""

    def measure(on: Any, _: int) -> bool:
        copy(on.x, on.scratch)
        store(function(on.problem, on.seen.look()), on.out)
        for goal in range(len(on.out)):
            if not on.out[goal] >= on.least:  # NaN fails this too
                raise Unusable
        return True

    return measure


def measuring_one(hook: Hook, x: Array, out: Array, least: float) -> Callable[[int], bool]:
    """`measuring` for a plain hook with one value, in half the time: it is all a search does."""
    cell: Any = out.data

    def measure(_: int) -> bool:
        value = hook(x.copy())
        if type(value) in NUMBERS:
            cell[0] = value
        else:
            store(value, out)
        if not cell[0] >= least:
            raise Unusable
        return True

    return measure


def measuring_many(hook: Hook, x: Array, out: Array) -> Callable[[int], bool]:
    """`measuring` for a plain gradient, whose elements are too many for a loop in Python."""

    def measure(_: int) -> bool:
        store(hook(x.copy()), out)
        if np.isnan(out).any():
            raise Unusable
        return True

    return measure


def measuring_exactly(hook: Hook, view: Hook, x: Array, out: Array) -> Callable[[int], bool]:
    """`measuring` with integers that cannot overflow."""
    exact = functools.cache(lambda: exactly(hook, view))

    def measure(_: int) -> bool:
        store(exact()(x), out)
        if np.isnan(out).any():
            raise Unusable
        return True

    return measure


def declining(out: Array) -> Callable[[int], bool]:
    """In place of a delta that overflows: an infinite one, so that the move is priced in full."""

    def decline(_: int) -> bool:
        out[:] = np.inf
        return True

    return decline


def guarded(on: Any, number: int) -> bool:
    """The first row of a table of two, and the second where the first raises an exception."""
    answer = succeeds(on.slots, 0, number)
    return call(on.slots, 1, number) if answer < 0 else answer > 0


def pricing(pick: Hook, delta: Hook) -> Wrapper:
    def price(on: Any, number: int) -> bool:
        arguments = pick(on.picker, on.moved.look(), number, *on.for_pick)
        if arguments is None:
            return False
        store(delta(on.problem, on.seen.look(), *arguments, *on.for_hook), on.out)
        return True

    return price


def noting(pick: Hook, delta: Hook) -> Wrapper:
    """`pricing`, for a move with one or two arguments, which are left in `noted`."""

    def price(on: Any, number: int) -> bool:
        arguments = pick(on.picker, on.moved.look(), number, *on.for_pick)
        if arguments is None:
            return False
        store(delta(on.problem, on.seen.look(), *arguments, *on.for_hook), on.out)
        _note(on.noted, *arguments)
        return True

    return price


@inlined
def _note(noted: Array, first: int, second: int = 0) -> None:
    noted[0], noted[1] = first, second


def applying(pick: Hook, apply: Hook) -> Wrapper:
    def make(on: Any, number: int) -> bool:
        arguments = pick(on.picker, on.moved.look(), number, *on.for_pick)
        if arguments is None:
            return False
        apply(on.applier, on.moved.look(), *arguments)
        return True

    return make


def updating(pick: Hook, apply: Hook, update: Hook) -> Wrapper:
    def make(on: Any, number: int) -> bool:
        arguments = pick(on.picker, on.moved.look(), number, *on.for_pick)
        if arguments is None:
            return False
        update(on.problem, on.seen.look(), *arguments, *on.for_hook)
        apply(on.applier, on.moved.look(), *arguments)
        return True

    return make


def calling(hook: Hook) -> Wrapper:
    def call_hook(on: Any, _: int) -> bool:
        hook(on.problem, on.seen.look(), *on.for_hook)
        return True

    return call_hook


def rebuilding(hook: Hook) -> Wrapper:
    def rebuild(on: Any, size: int) -> bool:
        hook(on.problem, on.seen.look(), size, *on.for_hook)
        return True

    return rebuild


def crossing(hook: Hook) -> Wrapper:
    def cross(on: Any, _: int) -> bool:
        hook(on.problem, on.seen.look(), on.other.look(), *on.for_hook)
        return True

    return cross
