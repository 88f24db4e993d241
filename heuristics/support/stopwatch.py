"""The time that this process has spent on compiling and loading code."""

from __future__ import annotations

import contextlib
import gc
import threading
import time
from collections.abc import Callable, Iterator


class Stopwatch:
    """Runs while any thread compiles, since that holds up the Python code of all the others."""

    def __init__(self) -> None:
        self._lock, self._holders = threading.Lock(), 0
        self._state: tuple[float, float | None] = 0.0, None  # the total, and since when it runs

    @property
    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + time.perf_counter() - since

    @property
    def is_running(self) -> bool:
        return self._holders > 0

    def __enter__(self) -> None:
        self._hold(1)

    def __exit__(self, *_: object) -> None:
        self._hold(-1)

    def _hold(self, change: int) -> None:
        with self._lock:
            self._holders += change
            self._state = self.seconds, time.perf_counter() if self._holders else None


stopwatch = Stopwatch()


class Compilation(threading.local):
    """Whether this thread is compiling or loading code, and whom it tells of compiling."""

    is_running = has_garbage = False
    announce: Callable[[], None] | None = None


compilation = Compilation()


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Count the time inside as compilation."""
    with stopwatch:
        compilation.is_running, collects = True, gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and little garbage
        try:
            yield
        finally:
            if collects:
                if gc.get_count()[0] > 10_000:
                    gc.collect(1)
                    compilation.has_garbage = True
                gc.enable()
            compilation.is_running = False


def loading() -> contextlib.AbstractContextManager[None]:
    """Around an import that a search may reach: loading code is not searching either."""
    return compiling()


def collect_garbage() -> None:
    """The compiler's. Or else the full collection that is due would stall the search."""
    if compilation.has_garbage:
        with compiling():
            compilation.has_garbage = False
            gc.collect()
