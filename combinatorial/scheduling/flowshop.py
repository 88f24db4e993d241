"""The permutation flow shop."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.geometry import FARTHEST, as_whole, floats
from combinatorial.labels import Labels
from combinatorial.scheduling import timetable, workshop_output
from combinatorial.scheduling.conditions import conditions_of
from combinatorial.scheduling.insertion import Line, Rebuild, build
from combinatorial.scheduling.orders import per_job, require_size
from combinatorial.scheduling.sequences import Sequencing
from combinatorial.scheduling.shop_bounds import flow_shop_bound
from combinatorial.scheduling.shop_files import read_flow_shop
from combinatorial.scheduling.term_columns import Wishes
from combinatorial.scheduling.timed_insertion import TimedLine
from combinatorial.scheduling.times import as_ticks, lateness
from combinatorial.scheduling.workshop import GOALS, goal_names
from combinatorial.scheduling.workshop_bounds import workshop_bound
from combinatorial.scheduling.workshop_verifier import verified
from heuristics import Budget, Iterated, Minimize, Move, Problem, compiled
from heuristics.model.spaces.reordering import Shift, Swap
from heuristics.native.entries import run_compiled
from heuristics.native.marks import as_tuple, copy, inlined, outlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BUILT = 30_000_000  # jobs squared times machines, for a start by insertion


class FlowShop(FixedData, Sequencing):
    """Order jobs that all pass through the same machines, for makespan, flow time or tardiness.

    `processing` has a row for each job and a column for each machine. `goals` names one or more
    of "makespan", "flowtime" (the sum of the jobs' times in the shop) and "tardiness", which needs
    `due`. docs/scheduling.md has the keywords for releases, deadlines, set-ups and dates.
    """

    _trusted = True
    _fixed = ("processing",)

    def __init__(
        self,
        processing: ArrayLike,
        *,
        goals: str | Sequence[str] = "makespan",
        due: ArrayLike | None = None,
        labels: Iterable[Hashable] | None = None,
        machine_labels: Iterable[Hashable] | None = None,
        release: Any = None,
        deadline: Any = None,
        setup: ArrayLike = 0,
        setup_matrix: Any = None,
        families: Iterable[Hashable] | None = None,
        start: Any = None,
        unit: str = "hours",
    ) -> None:
        times = floats(processing, "The processing times", "a row for each job")
        require_size(times.size)
        jobs = Labels(labels, len(times), "job")
        machines = Labels(machine_labels, times.shape[1], "machine")
        for machine, column in zip(machines.all, times.T, strict=True):
            per_job(f"time on machine {machine!r}", column, jobs)
        self._set_up(times, jobs, machines)
        self.processing, self.machine_labels = as_whole(times), machines.all
        names = goal_names(goals, due is not None)
        conditions = conditions_of(
            jobs,
            release=release,
            due=due,
            deadline=deadline,
            setup_matrix=setup_matrix,
            families=families,
            start=start,
            unit=unit,
        )
        self.due = per_job("due", 0 if conditions.due is None else conditions.due, jobs, -FARTHEST)
        if type(self).goals is Problem.goals:  # a subclass may have its own
            self.goals = tuple(map(Minimize, names))
        self._chosen = read_only(np.array([GOALS.index(name) for name in names]))
        self._ticks, self._grid = as_ticks(times)
        self._line = Line(self._ticks)
        self._ends, self._all = np.zeros(times.shape[1], self._ticks.dtype), np.zeros(len(GOALS))
        self._values = np.zeros(len(names))
        self._is_makespan = names == ["makespan"]
        if not self._is_makespan:
            vars(self)["local_search"] = None
        self._impose(conditions, setup, names)
        if self._workshop and self._is_makespan and conditions.deadline is None:
            for hook in ("new_cache", "fill_cache", "local_search"):  # best insertion still works
                del vars(self)[hook]

    @classmethod
    def read(
        cls,
        path: FilePath,
        setup_matrix: FilePath | None = None,
        *,
        instance: int | None = None,
        goals: str = "makespan",
        start: str | None = None,
        unit: str | None = None,
    ) -> Self:
        """From a table, or from a benchmark file in either of Taillard's layouts."""
        times, terms = read_flow_shop(path, instance, Wishes(setup_matrix, goals, start, unit))
        return cls(times, **terms)

    @compiled
    def objective(self, x: Array) -> Any:
        if self._timer.is_used:
            self._timer.run(x)
            copy(self._timer.totals, self._all)
            return self._answer()
        self._begin(self._line.heads[0])
        for job in x:
            self._add(job)
        self._all[0] = self._ends[len(self._ends) - 1] / self._grid
        return self._answer()

    def is_constrained(self) -> bool:
        return self._has_deadlines

    def moves(self) -> list[Move]:
        shift, swap = Shift(self.space.n), Swap(self.space.n)
        if not self._inserts:
            return self._moves_in_full() if self._workshop else [shift, swap]
        swap.weight = 0.2
        return [shift, swap, Rebuild(FlowShop.new_cache(self))]

    def new_cache(self) -> Line:
        return TimedLine(self._shop) if self._workshop else Line(self._ticks)

    @property
    def _inserts(self) -> bool:
        return self._is_makespan and not self._has_deadlines

    @compiled
    def fill_cache(self, x: Array, cache: Line) -> None:
        cache.load(x, 0, 0)

    @compiled
    def shift_delta(self, x: Array, i: int, j: int, cache: Line) -> Any:
        return self._change(x, min(i, j), max(i, j), 1 if i < j else -1, cache)

    @compiled
    def swap_delta(self, x: Array, i: int, j: int, cache: Line) -> Any:
        return self._change(x, i, j, 0, cache)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Line) -> None:
        cache.descend(x, budget)

    def default_searcher(self) -> Iterated | None:
        return Iterated(kick=1, relative_temperature=0.15) if self._inserts else None

    def initial_solution(self, rng: np.random.Generator) -> Array:
        if self._workshop and not (self._inserts and self.space.n * self._times.size <= MOST_BUILT):
            return self._dispatched_in_full(rng)
        totals = self._times.sum(axis=1)
        if (goal := GOALS[self._chosen[0]]) != "makespan":
            return (totals if goal == "flowtime" else self.due).argsort(kind="stable")
        x = (-totals).argsort(kind="stable")
        if len(x) * self._times.size <= MOST_BUILT:
            run_compiled(build, FlowShop.new_cache(self), x, 0)
        return x

    def bound(self) -> float:
        if self._workshop:
            return workshop_bound(self._shop, GOALS[self._chosen[0]])
        return flow_shop_bound(self._times, self.due, GOALS[self._chosen[0]])

    def verify(self, solution: Sequence[Any]) -> Any:
        order = self.encode(solution)
        if self._workshop:
            return verified(self._workshop, self._entries(order))
        ends = np.zeros(len(order))
        for times in self._times[order].T:  # a machine at a time, as the objective does not
            work = times.cumsum()
            ends = work + np.maximum.accumulate(ends - (work - times))
        late = map(lateness, ends.tolist(), self.due[order].tolist())
        return as_tuple(np.array([ends[-1], math.fsum(ends), math.fsum(late)])[self._chosen])

    def details(self, x: Array) -> dict[str, Any]:
        if self._workshop:
            return workshop_output.details(self._workshop, self._entries(x))
        return {"jobs": timetable.spans(self._entries(x), self._jobs)}

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        entries = self._entries(self.encode(solution))
        if self._workshop:
            workshop_output.draw(self._workshop, entries, axes)
        else:
            timetable.draw_by_machine(entries, self._jobs, self._machines, axes)

    @outlined
    def _change(self, x: Array, first: int, last: int, turn: int, cache: Line) -> Any:
        """The jobs from `first` to `last` turn round by one place, or with 0 those two swap.

        For the makespan the rest is known by its tail; the other goals must go on to the end.
        """
        n, m = self._ticks.shape
        self._begin(cache.heads[first])
        stop = last + 1 if self._is_makespan else n
        for k in range(first, stop):
            source = k + turn if k <= last else k
            if k == last and turn >= 0:
                source = first
            elif k == first and turn <= 0:
                source = last
            self._add(x[source])
            self._count(x[k], cache.heads[k + 1, m - 1], -1)
        span = self._ends[0]
        for machine in range(m):
            span = max(span, self._ends[machine] + cache.tails[n - stop, machine])
        self._all[0] = (span - cache.heads[n, m - 1]) / self._grid
        return self._answer()

    @inlined
    def _begin(self, ends: Array) -> None:
        copy(ends, self._ends)
        self._all[1] = self._all[2] = 0.0

    @inlined
    def _add(self, job: int) -> None:
        self._line.forward(self._ends, job, self._ends)
        self._count(job, self._ends[len(self._ends) - 1], 1)

    @inlined
    def _count(self, job: int, end: float, sign: int) -> None:
        if not self._is_makespan:
            self._all[1] += sign * end / self._grid
            self._all[2] += sign * lateness(end / self._grid, self.due[job])

    @inlined
    def _answer(self) -> Any:
        for goal in range(len(self._chosen)):
            self._values[goal] = self._all[self._chosen[goal]]
        return as_tuple(self._values)
