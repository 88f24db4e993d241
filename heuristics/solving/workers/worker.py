"""One searcher's run on one core: its start, its limits and its reports."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.engine.meter import UNLIMITED
from heuristics.engine.run import Run
from heuristics.engine.searcher import Searcher
from heuristics.engine.walk import Stop
from heuristics.model.limits import Limits
from heuristics.pareto.archive import Archive
from heuristics.pareto.store import members
from heuristics.solving.workers.monitor import Best, Clock, Harvest, Monitor, Report
from heuristics.support.arrays import Array

# With both limits, time drives the schedule only once it is this far gone. So a run that ends on
# its evaluations well in time does not depend on the clock.
TIME_GRACE = 0.25


@dataclass(frozen=True)
class Task:
    """What one worker is to do. Its limits hold its own share of the evaluations."""

    index: int
    searcher: Searcher
    limits: Limits
    seed: np.random.SeedSequence
    start: Array | None
    enough: float  # the cost that meets the target or the bound, or NaN
    reserve: float  # the seconds that checking the answer will take
    eager: bool
    checked: bool
    archive: Archive | None  # if the searcher is one for several goals
    reserve_per_point: float  # of a front
    solve: Callable[..., object]  # for searchers that hand a stage to another problem


class Worker:
    def __init__(self, binding: Binding, task: Task, monitor: Monitor) -> None:
        self.binding, self.task, self.monitor = binding, task, monitor
        self.walk, self.budget = binding.walk, binding.walk.budget
        self.walk.enough, self.walk.eager = task.enough, task.eager
        self.budget.limit = self.budget.pause_at = task.limits.evaluations or UNLIMITED
        self._improvements = self._rows = 0
        self._last = 0, 0.0  # the evaluations and the seconds at the last report

    def run(self, clock: Clock, *, observes: bool) -> None:
        """Search to the end. Whatever goes wrong is left with the monitor."""
        self._clock, self._observes = clock, observes
        try:
            with contextlib.suppress(Stop):
                self._search()
        except KeyboardInterrupt:
            self.monitor.stop("interrupt")
        except BaseException as error:
            self.monitor.fail(error)
        finally:
            self.binding.island.leave()
        self._report(is_last=True)

    def _points(self) -> int:
        return 0 if self.task.archive is None else self.binding.front.store.size

    def _search(self) -> None:
        binding, start = self.binding, self.task.start
        if start is None and (initial := binding.hooks.offer("initial_solution")):
            source = f"{binding.hooks.name}.initial_solution"
            start = binding.own_solution(initial(binding.rng), source)
        elif start is None:
            start = binding.own_solution(binding.hooks.space.sample(binding.rng), "sample")
        run = Run(binding, self.task.searcher.several_goals, self.task.solve)
        self._began = self._clock.seconds()  # the schedule runs over the time that is left
        self._last = 0, self._began
        run.jump(start)  # before any poll, so that there is an answer however short the limit
        binding.poll = self._poll
        self.monitor.budgets.append(self.budget)
        self._poll(0)
        self.task.searcher.search(run)

    def _poll(self, _: int) -> bool:
        budget, monitor, limits = self.budget, self.monitor, self.task.limits
        budget.pause_at = budget.limit  # first, so that a tick from now on is not lost
        one_evaluation = self._report()
        if limits.seconds is not None:
            seconds = self._last[1]
            reserve = self.task.reserve + self.task.reserve_per_point * self._points()
            if seconds + one_evaluation + max(one_evaluation, reserve) >= limits.seconds:
                monitor.stop("seconds")
            grace = max(TIME_GRACE * bool(limits.evaluations), self._began / limits.seconds)
            grace = min(grace, 0.99)
            budget.horizon = limits.seconds * (1 - grace)
            budget.elapsed = (seconds - grace * limits.seconds) / budget.horizon
            into_stage = (budget.elapsed - budget.opens) / (budget.closes - budget.opens)
            budget.time_fraction = min(into_stage, 1.0)
            if into_stage >= 1 > budget.closes:
                budget.limit = budget.pause_at = budget.used
        if self._observes:
            monitor.observe()
        if monitor.reason is not None:
            budget.stopped, budget.pause_at = True, -1
        return True

    def _report(self, *, is_last: bool = False) -> float:
        """Publish the news, and return the mean time of an evaluation since the last report."""
        walk, used, seconds = self.walk, self.budget.used, self._clock.seconds()
        (used_then, then), self._last = self._last, (used, seconds)
        one_evaluation = (seconds - then) / (used - used_then) if used > used_then else 0.0
        best, first, rows = None, max(self._rows - 1, 0), []
        if walk.improvements > self._improvements:
            best = Best(walk.best_violation, walk.best_cost, walk.best_x.copy())
            if self._rows and walk.history[first, 0] <= used_then:
                first += 1  # the last row that was reported has not been overwritten
            for evaluations, cost in walk.history[first : walk.rows].tolist():
                rows.append(
                    (int(evaluations), seconds - (used - evaluations) * one_evaluation, cost)
                )
            self._improvements, self._rows = walk.improvements, walk.rows
        harvest = self._harvest(is_last) if self._points() else None
        self.monitor.publish(self.task.index, Report(used, best, first, rows, harvest))
        if walk.best_violation == 0 and walk.best_cost <= walk.enough:
            self.monitor.stop("target")
        return one_evaluation

    def _harvest(self, is_last: bool) -> Harvest:
        store = self.binding.front.store
        rows = members(store) if is_last else [store.newest]
        return Harvest(store.size, store.x[rows], store.point[rows], self.binding.has_overflowed)
