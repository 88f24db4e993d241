"""Tells the user's callback and the terminal how a search is going."""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from heuristics.model.hooks import Hooks
from heuristics.solving.workers.monitor import Best, Clock, Monitor
from heuristics.support.stopwatch import compilation

INTERVAL = 0.1  # seconds between calls while nothing improves


@dataclass(frozen=True)
class Progress:
    """A search so far: its best solution, and what it has spent. `fraction` runs from 0 to 1.

    With several goals, `x` and its tuple `value` are the latest of the front's `points`.
    """

    x: Any
    value: Any
    feasible: bool
    evaluations: int
    seconds: float
    fraction: float
    points: int


Callback = Callable[[Progress], object]


@dataclass(frozen=True)
class Listener:
    """Takes the bar's place, as a study's worker needs. Unlike a callback, it slows nothing."""

    hear: Callback


@dataclass
class Observer:
    """Calls its listeners when the best solution improves, and at intervals in between."""

    hooks: Hooks
    monitor: Monitor
    clock: Clock
    callback: Callback | None
    display: Callback | None
    _seen: Best | None = None
    _seen_at: float = -math.inf

    def __call__(self) -> None:
        monitor = self.monitor
        best, seconds = monitor.best(), self.clock.seconds()
        if best is None or (best is self._seen and seconds < self._seen_at + INTERVAL):
            return
        self._seen, self._seen_at = best, seconds
        evaluations = sum(monitor.evaluations)
        x, value, points = best.x, self._value(best), int(best.violation == 0)
        if len(self.hooks.goals) > 1 and (harvests := list(monitor.harvests.values())):
            signs = [goal.sign for goal in self.hooks.goals]
            x, value = harvests[0].x[-1], tuple((harvests[0].costs[-1] * signs).tolist())
            points = max(harvest.size for harvest in harvests)
        progress = Progress(
            x=self.hooks.space._view(self.hooks.space._normalized(x.copy())),
            value=value,
            points=points,
            feasible=best.violation == 0,
            evaluations=evaluations,
            seconds=seconds,
            fraction=monitor.limits.fraction(seconds, evaluations),
        )
        if self.display is not None:
            self.display(progress)
        if self.callback is not None and monitor.reason != "callback" and self.callback(progress):
            monitor.stop("callback")

    def _value(self, best: Best) -> Any:
        goals = self.hooks.goals
        return goals[0].sign * best.cost if len(goals) == 1 else (math.nan,) * len(goals)


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callback]:
    """A listener that draws a bar on standard error."""
    from rich import progress as bars
    from rich.console import Console

    columns: Any = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[note]}", markup=False),
    )
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=1, note="starting")

        def show(now: Progress) -> None:
            has_front = isinstance(now.value, tuple)
            best = f"{now.points:,} points" if has_front else f"best {now.value:.10g}"
            best = best if now.feasible else "nothing feasible yet"
            bar.update(
                task, completed=now.fraction, note=f"{best}, {now.evaluations:,} evaluations"
            )

        yield show


@contextlib.contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say on standard error, once, that the wait is for the compiler."""
    before = compilation.announce
    said = False

    def announce() -> None:
        nonlocal said
        if not said:
            print("Compiling. The code is kept, so the next start is quick.", file=sys.stderr)
        said = True

    compilation.announce = before or announce
    try:
        yield
    finally:
        compilation.announce = before
