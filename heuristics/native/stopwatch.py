"""The time that this process has spent on compiling and loading code."""

from __future__ import annotations

import threading
import time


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
