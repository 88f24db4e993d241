"""Calls an adapter's untried code safely and in bounded time."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
from collections.abc import Iterator

import numpy as np

from heuristics.engine.slot import Slot

HURRIED = 0.002  # seconds for a plain call, once one has shown the instance to be large


class Overtime(BaseException):
    """A plain call took too long, or overflowed: the compiled form shows whether that matters."""


class SafeCaller:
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
        if slot.compilable and not slot.is_users and slot.name.endswith(".fill_cache"):
            return slot.run_compiled(number)  # it would use up the time that is for the user's code
        if id(slot) in self._too_slow or (slot.compilable and slot.compilable.calls_numba):
            return slot.run_checked(number)
        began, x = time.perf_counter(), slot.x.copy()
        try:
            with (
                _cut_after(self.patience if slot.compilable else None),
                np.errstate(all="ignore", over="call", call=_quit),
            ):
                answer = slot.run_plain(number) if slot.compilable else slot.run_checked(number)
        except Overtime:
            if not slot.is_repeatable:
                raise
            self._too_slow.add(id(slot))
            self.patience = min(self.patience, HURRIED)
            slot.x[:] = x
            return self(slot, number)
        self.seconds[slot.name] = time.perf_counter() - began
        return answer


def _quit(*_: object) -> None:
    raise Overtime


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
