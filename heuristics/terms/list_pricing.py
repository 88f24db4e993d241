"""Calls an adapter's objective and violation on lists that are shorter than a solution."""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Callable, Sequence
from types import FrameType, SimpleNamespace
from typing import Any

import numpy as np

from heuristics.model.hooks import Hook, Hooks
from heuristics.native.entries import address_of, caller
from heuristics.native.frames import Frame, Packer
from heuristics.native.marks import Unusable, store
from heuristics.native.memory import Memory
from heuristics.native.routines import USERS, Resolver
from heuristics.support.arrays import Array
from heuristics.support.origins import is_standard

COST, VIOLATION = range(2)  # the two measures of a list, and their rows in the slot table
TOLERANCE = 1e-6  # of the size of the terms: sums of float32 differ by their order


class Pricer:
    """The cost and the violation of any list of elements. A value that is not finite raises.

    Compiled code fills `buffer`, calls a row of `slots` with the list's length, and reads `out`.
    The methods were written for whole solutions, so their indices are always checked.
    `private` gives them their own copies of the adapter's writable arrays.
    `lead` is empty, or holds the element that goes before every list: the depot of a closed tour.
    """

    def __init__(
        self, hooks: Hooks, size: int, lead: Sequence[int] = (), *, private: bool = False
    ) -> None:
        self.methods: list[Any] = [hooks.objective, *hooks.constraints.values()]
        self.sign, self.size, self._private = float(hooks.goals[0].sign), size, private
        self.lead, self._whole = np.array(lead, np.int64), np.zeros(size, np.int64)
        self.buffer, self.out = self._whole[len(lead) :], np.zeros(1)
        self.elements = np.setdiff1d(np.arange(size), lead)  # those that a list may hold

    @property
    def has_violation(self) -> bool:
        return len(self.methods) > 1

    @functools.cached_property
    def slots(self) -> Array:
        table = np.zeros((2, 4), np.int64)
        for row, (address, frame) in enumerate(self._entries):
            table[row, :2] = address, frame.address
        return table

    def plain(self, elements: Any) -> tuple[float, float]:
        """Both measures as plain Python, which needs no compiling."""
        values = [0.0, 0.0]
        for measure, method in enumerate(self.methods):
            store(method(np.concatenate([self.lead, elements])), self.out)
            values[measure] = self.out.item()
            if not math.isfinite(values[measure]):
                raise Unusable
        return self.sign * values[COST], values[VIOLATION]

    def compiled(self, elements: Any) -> tuple[float, float]:
        values, length = [0.0, 0.0], len(elements)
        for measure, enter in enumerate(self._callers):
            self.buffer[:length] = elements  # anew, since a method may spoil its input
            if not enter(length):
                raise Unusable
            values[measure] = self.out.item()
        return self.sign * values[COST], values[VIOLATION]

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

    @functools.cached_property
    def _callers(self) -> list[Callable[[int], bool | None]]:
        return [caller(*entry) for entry in self._entries]

    @functools.cached_property
    def _entries(self) -> list[tuple[int, Frame]]:
        resolver, entries = Resolver(), []
        packer = Packer(resolver, Memory(private=self._private))
        for method in self.methods:
            names = resolver.routine(method.__func__).attributes
            problem = packer.constant(method.__self__, names)
            if packer.plain_only or resolver.plain_only:
                raise Unusable
            # Under the name x, the compiler would take it to have more than one element.
            on = SimpleNamespace(problem=problem, lead=self.lead, whole=self._whole, out=self.out)
            frame = Packer(resolver).constant(on, {*vars(on), *names & {USERS}})
            address = address_of(_pricing(method.__func__), frame, resolver, checked=True)
            entries.append((address, frame))
        return entries


def agree(first: Any, second: Any, size: Any) -> Any:
    """Whether values are the same but for rounding in terms of about this size."""
    return abs(first - second) <= TOLERANCE * size


def _pricing(function: Hook) -> Callable[[Any, int], bool]:
    def price(on: Any, length: int) -> bool:
        if len(on.lead):
            on.whole[0] = on.lead[0]
        store(function(on.problem, on.whole[: len(on.lead) + length]), on.out)
        return abs(on.out[0]) < math.inf

    return price
