"""Calls an adapter's objective and constraints on one list, which is less than a solution.

A list's *measures* are a cost for each goal, and then its violation.
"""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Callable, Sequence
from types import FrameType, SimpleNamespace
from typing import Any

import numpy as np

from heuristics.model.hooks import Hook, Hooks
from heuristics.model.lenses import ADDRESS, LENGTH, as_lists
from heuristics.native.entries import address_of, caller, mutable
from heuristics.native.frames import Frame, Packer
from heuristics.native.marks import Unusable, compiled, inlined, store, succeeds
from heuristics.native.memory import Memory
from heuristics.native.routines import Resolver
from heuristics.support.arrays import Array
from heuristics.support.origins import is_standard

COST, VIOLATION = 0, -1  # the first measure, and the last
TOLERANCE = 1e-6  # of the size of the terms: sums of float32 differ by their order
SHIFT = 32  # a slot's number has a list's length below this bit, and its index above


class Quotes:
    """For compiled code: fill `buffer`, ask for measures, and read them in `out`."""

    def __init__(self, slots: Array, buffer: Array, out: Array, signs: Array) -> None:
        self.slots, self.buffer, self.out, self.signs = slots, buffer, out, signs
        self.has_failed = False  # whether a method has raised an exception, or given no number

    @inlined
    def costs(self, k: int, length: int) -> float:
        """Of list k. Gives the first."""
        self.has_failed |= succeeds(self.slots, 0, k << SHIFT | length) <= 0
        for goal in range(len(self.signs)):
            self.out[goal] *= self.signs[goal]
        return self.out[COST]

    @inlined
    def violation(self, k: int, length: int) -> float:
        total = 0.0
        for row in range(1, len(self.slots)):
            self.has_failed |= succeeds(self.slots, row, k << SHIFT | length) <= 0
            total += self.out[len(self.signs)]
        self.out[len(self.signs)] = total
        return total

    @compiled
    def measure(self, k: int, length: int, out: Array) -> None:
        self.costs(k, length)
        self.violation(k, length)
        for line in range(len(out)):
            out[line] = self.out[line]


class Pricer:
    """The measures of any list of elements. A value that is not finite raises.

    The methods were written for whole solutions, so their indices are always checked.
    `private` gives them their own copies of the adapter's writable arrays.

    In a permutation, the list is all of `x`. `lead` is empty, or holds the element that goes
    before it: the depot of a closed tour. On `Lists`, `x` has so many `rows`, all empty but one.
    That is the first, unless there is a row for each of the space's lists.
    """

    def __init__(
        self,
        hooks: Hooks,
        size: int,
        lead: Sequence[int] = (),
        *,
        rows: int = 0,
        private: bool = False,
    ) -> None:
        self.hooks, self.methods = hooks, {"objective": hooks.objective, **hooks.constraints}
        self.signs = np.array([goal.sign for goal in hooks.goals], float)
        self.size, self._private = size, private
        self.lead, self._whole = np.array(lead, np.int64), np.zeros(size + 8, np.int64)
        self.buffer, self.out = self._whole[len(lead) :], np.zeros(len(self.signs) + 1)
        self.elements = np.setdiff1d(np.arange(size), lead)  # those that a list may hold
        self.rows = np.zeros((rows, 2), np.int64)
        self.rows[:, ADDRESS] = self.buffer.ctypes.data
        self.knows_index = rows == getattr(hooks.space, "lists", None)

    @functools.cached_property
    def quotes(self) -> Frame:
        """They are valid as long as the pricer lives."""
        table = np.zeros((len(self._entries), 4), np.int64)
        for row, (address, frame) in enumerate(self._entries):
            table[row, :2] = address, frame.address
        return mutable(Quotes(table, self.buffer, self.out, self.signs))

    def plain(self, elements: Any) -> tuple[float, ...]:
        """As plain Python, which needs no compiling."""
        own, violation = np.concatenate([self.lead, elements]).astype(np.int64), 0.0
        for role, method in self.methods.items():
            x: Any = own.copy()
            answer = method([x, *[x[:0]] * (len(self.rows) - 1)] if len(self.rows) else x)
            _STORES[role](answer, self._out_for(role), self._tolerance(role))
            violation += 0.0 if role == "objective" else self.out[VIOLATION]
        return self._measures(violation)

    def compiled(self, elements: Any, k: int = 0) -> tuple[float, ...]:
        length, violation = len(elements), 0.0
        for row, enter in enumerate(self._callers):
            self.buffer[:length] = elements  # anew, since a method may spoil its input
            if not enter(k << SHIFT | length):
                raise Unusable
            violation += self.out.item(VIOLATION) if row else 0.0
        return self._measures(violation)

    def require_brief(self, elements: Any, lines: int) -> None:
        """Raise unless the plain methods end within so many lines of Python.

        A loop that seeks an element may never end on a list without it.
        """

        def count(frame: FrameType, event: str, _: object) -> Any:
            nonlocal lines
            if event == "call" and is_standard(frame.f_globals.get("__name__", "")):
                return None  # its first call may import modules, which must not be cut short
            if (lines := lines - 1) < 0:
                raise Unusable
            return count

        tracer = sys.gettrace()
        sys.settrace(count)
        try:
            self.plain(elements)
        finally:
            sys.settrace(tracer)

    def _measures(self, violation: float) -> tuple[float, ...]:
        measures = *(self.signs * self.out[:-1]).tolist(), violation
        if not all(map(math.isfinite, measures)):
            raise Unusable
        return measures

    def _out_for(self, role: str) -> Array:
        return self.out[:-1] if role == "objective" else self.out[-1:]

    def _tolerance(self, role: str) -> float:
        return float(getattr(self.hooks.problem, f"{role[:-3]}y_tolerance", 0.0))

    @functools.cached_property
    def _callers(self) -> list[Callable[[int], bool | None]]:
        return [caller(*entry) for entry in self._entries]

    @functools.cached_property
    def _entries(self) -> list[tuple[int, Frame]]:
        resolver, entries = Resolver(), []
        packer = Packer(resolver, Memory(private=self._private))
        methods: dict[str, Any] = self.methods
        for role, method in methods.items():
            names = resolver.routine(method.__func__).attributes
            problem = packer.constant(method.__self__, names)
            if packer.plain_only or resolver.plain_only:
                raise Unusable
            # Under the name x, the compiler would take it to have more than one element.
            on = SimpleNamespace(problem=problem, lead=self.lead, whole=self._whole)
            on.out, on.tolerance = self._out_for(role), self._tolerance(role)
            on.rows, on.lists, on.knows_index = self.rows, as_lists(self.rows), self.knows_index
            frame = Packer(resolver).constant(on, vars(on))
            wrapper = _pricing(method.__func__, _in_rows if len(self.rows) else _led, _STORES[role])
            entries.append((address_of(wrapper, frame, resolver, checked=True), frame))
        return entries


def agree(first: Any, second: Any, size: Any) -> Any:
    """Whether values are the same but for rounding in terms of about this size."""
    return abs(first - second) <= TOLERANCE * size


def _pricing(function: Hook, show: Hook, keep: Hook) -> Callable[[Any, int], bool]:
    def price(on: Any, number: int) -> bool:
        k, total = (number >> SHIFT) * on.knows_index, 0.0
        keep(function(on.problem, show(on, k, number & (1 << SHIFT) - 1)), on.out, on.tolerance)
        if len(on.rows):
            on.rows[k, LENGTH] = 0
        for value in on.out:
            total += value
        return abs(total) < math.inf

    return price


@inlined
def _led(on: Any, _: int, length: int) -> Array:
    if len(on.lead):
        on.whole[0] = on.lead[0]
    return on.whole[: len(on.lead) + length]


@inlined
def _in_rows(on: Any, k: int, length: int) -> Any:
    on.rows[k, LENGTH] = length
    return on.lists


@inlined
def _as_given(answer: Any, out: Array, _: float) -> None:
    store(answer, out)


@inlined
def _above(answer: Any, out: Array, tolerance: float) -> None:
    out[0] = 0.0
    for value in answer:
        out[0] += 0.0 if value <= tolerance else value - tolerance


@inlined
def _beside(answer: Any, out: Array, tolerance: float) -> None:
    out[0] = 0.0
    for value in answer:
        out[0] += 0.0 if abs(value) <= tolerance else abs(value) - tolerance


_STORES = {
    "objective": _as_given,
    "violation": _as_given,
    "inequalities": _above,
    "equalities": _beside,
}
