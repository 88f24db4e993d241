"""Gathers what the workers of one search find, and decides when all of them stop."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from heuristics.engine.meter import Meter
from heuristics.model.limits import Limits
from heuristics.support.arrays import Array
from heuristics.support.interrupts import softened
from heuristics.support.stopwatch import compilation, stopwatch


class Best(NamedTuple):
    violation: float
    cost: float
    x: Array


class Harvest(NamedTuple):
    """Of an archive: its newest member while the search runs, and all of them at its end."""

    size: int
    x: Array
    costs: Array
    has_overflowed: bool


class Report(NamedTuple):
    """A worker's news. `rows` replace its history from `first_row` on."""

    evaluations: int
    best: Best | None
    first_row: int
    rows: list[tuple[int, float, float]]  # evaluations, seconds and cost
    harvest: Harvest | None


class Clock:
    """Seconds since a search began, without compilation."""

    def __init__(self, elapsed: float = 0.0) -> None:
        self._compiled = stopwatch.seconds
        self._began = time.perf_counter() - elapsed

    def compile_seconds(self) -> float:
        return stopwatch.seconds - self._compiled

    def seconds(self) -> float:
        return max(-self.compile_seconds() + time.perf_counter() - self._began, 0.0)


class Monitor:
    """Workers publish to it from their threads. Only the calling thread runs `observe`."""

    def __init__(self, limits: Limits, workers: int) -> None:
        self.limits = limits
        self.reason: str | None = None
        self.error: BaseException | None = None
        self.budgets: list[Meter] = []
        self.observe: Callable[[], None] = lambda: None
        self.evaluations = [0] * workers
        self.histories: list[list[tuple[int, float, float]]] = [[] for _ in range(workers)]
        self.harvests: dict[int, Harvest] = {}
        self._bests: list[Best | None] = [None] * workers
        self.tick = min(max((limits.seconds or math.inf) / 200, 0.0005), 0.005)

    def publish(self, worker: int, report: Report) -> None:
        self.evaluations[worker] = report.evaluations
        if report.harvest is not None:
            self.harvests[worker] = report.harvest
        if report.best is not None:
            self._bests[worker] = report.best
            self.histories[worker][report.first_row :] = report.rows

    def best(self) -> Best | None:
        """The best of all workers. The first wins a tie, so timing plays no part."""
        found = [best for best in self._bests if best is not None]
        return min(found, key=lambda best: best[:2], default=None)

    def history(self) -> list[tuple[int, float, float]]:
        """The improvements of all workers, taking each to have made an equal share of the work."""
        rows = sorted((row for rows in self.histories for row in rows), key=lambda row: row[::2])
        merged: list[tuple[int, float, float]] = []
        workers, total = len(self.histories), sum(self.evaluations)
        for evaluations, seconds, cost in rows:
            if not merged or cost < merged[-1][2]:
                since = max(seconds, merged[-1][1]) if merged else seconds
                merged.append((min(evaluations * workers, total), since, cost))
        return merged

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason
        self._call_workers()

    def fail(self, error: BaseException) -> None:
        self.error = self.error or error
        self.stop("interrupt")

    @contextlib.contextmanager
    def ticking(self) -> Iterator[None]:
        """Have every worker call back into Python at each tick."""
        done = threading.Event()

        def tick() -> None:
            while not done.wait(self.tick):
                self._call_workers()

        ticker = threading.Thread(target=tick, name="stateshift ticker", daemon=True)
        ticker.start()
        try:
            yield
        finally:
            done.set()
            ticker.join()

    def catching_interrupts(self) -> contextlib.AbstractContextManager[None]:
        """The first Ctrl-C ends the search after this evaluation; a second cuts that short."""

        def interrupt() -> None:
            if compilation.is_running:
                raise KeyboardInterrupt
            self.stop("interrupt")

        return softened(interrupt)

    def _call_workers(self) -> None:
        for budget in self.budgets:
            budget.pause_at = -1
