"""Tries an adapter on a few solutions and moves, and holds its answers against one another."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from heuristics.arrays import Array, show
from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.engine.slot import Slot
from heuristics.errors import AdapterError

TRIES_FOR_A_MOVE = 50
LOCAL_SEARCH_EVALUATIONS = 100
HURRIED = 0.002  # seconds for a plain call, once one has shown the instance to be large


def agree(first: float, second: float, scale: float = 0.0) -> bool:
    """Whether two values are the same but for rounding in sums of about the size `scale`."""
    if first == second:
        return True
    values = np.array([first, second, scale])
    if not np.isfinite(values).all():
        return False
    size = abs(values).max()
    with np.errstate(over="ignore"):
        may_be_float32 = values[0] == values[0].astype(np.float32)
    if (values == np.rint(values)).all() and (size < 2**24 or not may_be_float32):
        return bool(abs(first - second) <= 1e-13 * size)
    return bool(abs(first - second) <= (1e-5 if may_be_float32 else 1e-6) * size)


@dataclass
class Trial:
    """Runs a binding's slots, each by `call`, and raises an `AdapterError` at a contradiction."""

    binding: Binding
    call: Callable[[Slot, int], bool]

    def measure(self, x: Array) -> Array:
        """The objective's values of `x`, followed by its violation."""
        state = self.binding.walk
        state.candidate[:], state.excess[:] = x, 0
        for row in (walk.OBJECTIVE, walk.VIOLATION):
            if row in self.binding.slots:
                self._run(row)
                if self.binding.exposed:
                    self._require_unchanged(row, self.binding.scratch, x)
        return np.concatenate([state.values, state.excess])

    def load(self, x: Array) -> None:
        self.binding.walk.x[:] = x
        if walk.FILL_CACHE in self.binding.slots:
            self._run(walk.FILL_CACHE)
            self._require_unchanged(walk.FILL_CACHE, self.binding.walk.x, x)

    def find_move(self, kind: int, rng: np.random.Generator) -> int | None:
        """The number of a move of this kind that is possible now."""
        for number in rng.integers(self.binding.moves[kind].size, size=TRIES_FOR_A_MOVE).tolist():
            if self.neighbour(kind, number) is not None:
                return int(number)
        return None

    def neighbour(self, kind: int, number: int) -> Array | None:
        state, row = self.binding.walk, walk.row(kind, walk.BUILD)
        state.candidate[:] = state.x
        if not self._run(row, number):
            return None
        return self.binding.own_solution(state.candidate, self.binding.slots[row].name)

    def step(self, kind: int, number: int, old: Array | None) -> Array | None:
        """Make a move and measure where it leads. Unless `old` is None, test its deltas too."""
        binding, state = self.binding, self.binding.walk
        x, y = state.x.copy(), self.neighbour(kind, number)
        if y is None:
            return old
        new = None if old is None else self.measure(y)
        for role, part in ((walk.DELTA, slice(-1)), (walk.VIOLATION_DELTA, slice(-1, None))):
            row = walk.row(kind, role)
            if row in binding.slots:
                self._run(row, number)
                self._require_unchanged(row, state.x, x)
                if old is not None and new is not None:
                    self._require_delta(kind, row, number, old[part], new[part])
        self._run(row := walk.row(kind, walk.MAKE), number)
        self._require_unchanged(row, state.x, y)
        if not state.updates[kind]:
            self.load(y)
        return new

    def search_locally(self, evaluations: int = LOCAL_SEARCH_EVALUATIONS) -> Array:
        """Where the local search leads from the current solution, on a budget of its own."""
        budget, state = self.binding.walk.budget, self.binding.walk
        budget.limit = budget.pause_at = evaluations
        self._run(walk.LOCAL_SEARCH)
        budget.used = 0
        x = self.binding.own_solution(state.x, self.binding.slots[walk.LOCAL_SEARCH].name)
        self.load(x)
        return x

    def _run(self, row: int, number: int = 0) -> bool:
        return self.call(self.binding.slots[row], number)

    def _require_unchanged(self, row: int, now: Array, before: Array) -> None:
        if not np.array_equal(now, before):
            raise AdapterError(
                f"{self.binding.slots[row].name} changed its input x from {show(before)} "
                f"to {show(now)}. Work on x.copy()",
                before.copy(),
            )

    def _require_delta(self, kind: int, row: int, number: int, old: Array, new: Array) -> None:
        slot = self.binding.slots[row]
        assert slot.out is not None
        for given, before, after in zip(slot.out.tolist(), old.tolist(), new.tolist(), strict=True):
            if not np.isfinite([before, after]).all():
                continue  # the search never relies on a delta to or from infinity
            if not agree(before + given, after, before) and not agree(
                after, before + given, before
            ):
                arguments = ", ".join(map(str, self.binding.arguments_of(kind, number)))
                hint = " If it uses a cache, an update before it may be at fault." * (
                    walk.FILL_CACHE in self.binding.slots
                )
                raise AdapterError(
                    f"{slot.name}(x, {arguments}) gives {given:.15g}, but the move changes the "
                    f"value by {after - before:.15g}, from {before:.15g} to {after:.15g}, "
                    f"for x = {show(slot.x)}.{hint}",
                    slot.x.copy(),
                )


class Overtime(BaseException):
    """A plain call took too long."""


class Cautious:
    """Calls slots so that a bad index raises an exception, and so that no call takes long.

    That means the plain method, which checks indices and has a traceback. Where that is too slow,
    as on a large instance, it is cut short, and a compiled form that checks indices stands in.
    If the slot cannot be repeated, `Overtime` ends the trial instead.
    """

    def __init__(self, patience: float) -> None:
        self.patience = patience
        self.seconds: dict[str, float] = {}  # what each slot took the last time
        self._too_slow: set[int] = set()

    def __call__(self, slot: Slot, number: int) -> bool:
        if id(slot) in self._too_slow:
            return slot.run_compiled(number, checked=True)
        began, x = time.perf_counter(), slot.x.copy()
        try:
            with _cut_after(self.patience if slot.compilable else None), np.errstate(all="ignore"):
                answer = slot.run_plain(number)
        except Overtime:
            if not slot.is_repeatable:
                raise
            self._too_slow.add(id(slot))
            self.patience = min(self.patience, HURRIED)
            slot.x[:] = x
            return self(slot, number)
        self.seconds[slot.name] = time.perf_counter() - began
        return answer


@contextlib.contextmanager
def _cut_after(seconds: float | None) -> Iterator[None]:
    """Raise `Overtime` in this thread. Only safe around pure computation, as compiled code is."""
    if seconds is None:
        yield
        return
    thread, lock = ctypes.c_ulong(threading.get_ident()), threading.Lock()
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc

    def cut() -> None:
        if lock.acquire(blocking=False):
            raise_in(thread, ctypes.py_object(Overtime))

    timer = threading.Timer(seconds, cut)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        lock.acquire(blocking=False)
        timer.join()  # an exception that is on its way arrives here at the latest
