"""Total weighted tardiness on one machine."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.geometry import FARTHEST
from combinatorial.labels import Labels
from combinatorial.scheduling import timetable, workshop_output
from combinatorial.scheduling.conditions import conditions_of
from combinatorial.scheduling.dynasearch import Dynasearch
from combinatorial.scheduling.orders import count_of, per_job
from combinatorial.scheduling.sequences import Sequencing
from combinatorial.scheduling.tardiness_bound import lower_bounds
from combinatorial.scheduling.tardiness_files import read_jobs
from combinatorial.scheduling.term_columns import Wishes
from combinatorial.scheduling.times import lateness
from combinatorial.scheduling.workshop_bounds import workshop_bound
from combinatorial.scheduling.workshop_verifier import verified
from heuristics import Budget, Minimize, Move, compiled
from heuristics.model.spaces.reordering import Shift, Swap
from heuristics.support.arrays import Array, tidy
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DISPATCHED = 1000


class Tardiness(FixedData, Sequencing):
    """Order jobs on one machine, for the least sum of weight times the time past due.

    docs/scheduling.md has the keywords for releases, deadlines, set-ups and dates.
    """

    goals = (Minimize("tardiness"),)
    _trusted = True
    _fixed = ("processing",)

    def __init__(
        self,
        processing: ArrayLike,
        due: ArrayLike,
        weight: ArrayLike = 1,
        *,
        labels: Iterable[Hashable] | None = None,
        release: Any = None,
        deadline: Any = None,
        setup: ArrayLike = 0,
        setup_matrix: Any = None,
        families: Iterable[Hashable] | None = None,
        start: Any = None,
        unit: str = "hours",
    ) -> None:
        jobs = Labels(labels, count_of("processing", processing), "job")
        self.processing = per_job("processing time", processing, jobs)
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
        self.due = per_job("due", conditions.due, jobs, -FARTHEST)  # type: ignore[arg-type]
        self.weight = per_job("weight", weight, jobs)
        self._set_up(self.processing[:, None], jobs, Labels([1], 1, "machine"))
        self._impose(conditions, setup, ["tardiness"], self.weight)

    @classmethod
    def read(
        cls,
        path: FilePath,
        setup_matrix: FilePath | None = None,
        *,
        instance: int | None = None,
        start: str | None = None,
        unit: str | None = None,
    ) -> Self:
        """From a table of jobs, or from an OR-Library file of 125 instances."""
        data, terms = read_jobs(path, instance, Wishes(setup_matrix, "tardiness", start, unit))
        return cls(*data, **terms)

    @compiled
    def objective(self, x: Array) -> float:
        if self._timer.is_used:
            return self._timer.objective(x)
        clock = total = 0.0
        for job in x:
            clock += self.processing[job]
            total += self.weight[job] * lateness(clock, self.due[job])
        return total

    def is_constrained(self) -> bool:
        return self._has_deadlines

    def moves(self) -> list[Move]:
        return (
            self._moves_in_full() if self._workshop else [Swap(self.space.n), Shift(self.space.n)]
        )

    def new_cache(self) -> Dynasearch:
        return Dynasearch(self.processing, self.weight, self.due)

    @compiled
    def fill_cache(self, x: Array, cache: Dynasearch) -> None:
        cache.load(x)

    @compiled
    def swap_delta(self, x: Array, i: int, j: int, cache: Dynasearch) -> float:
        return cache.swap_change(i, j)

    @compiled
    def shift_delta(self, x: Array, i: int, j: int, cache: Dynasearch) -> float:
        return cache.shift_change(i, j)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Dynasearch) -> None:
        cache.descend(x, budget)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        return self._dispatched_in_full(rng) if self._workshop else self._dispatched()

    def bound(self) -> Iterator[float]:
        """Conditions only delay jobs, so the plain problem's bounds hold with them too."""
        known = workshop_bound(self._shop, "tardiness") if self._workshop else 0
        upper = self._cost(self._dispatched())
        return (
            max(known, own) for own in lower_bounds(self.processing, self.weight, self.due, upper)
        )

    def verify(self, solution: Sequence[Any]) -> float:
        entries = self._entries(self.encode(solution))
        if self._workshop:
            return verified(self._workshop, entries)
        return math.fsum(self.weight[e.job] * lateness(e.end, self.due[e.job]) for e in entries)

    def details(self, x: Array) -> dict[str, Any]:
        if self._workshop:
            return workshop_output.details(self._workshop, self._entries(x))
        spans = timetable.spans(self._entries(x), self._jobs)
        for span, due in zip(spans, self.due[x].tolist(), strict=True):
            span["late"] = tidy(lateness(span["end"], due))
        return {"late_jobs": sum(span["late"] > 0 for span in spans), "jobs": spans}

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        """A row for each job: blue if it is on time, and red if not."""
        from combinatorial.scheduling.gantt import Bar, draw_gantt, mark_due

        order = self.encode(solution)
        if self._workshop:
            workshop_output.draw(self._workshop, self._entries(order), axes, is_by_job=True)
            return
        entries = enumerate(self._entries(order))
        bars = [
            Bar(k, e.start, e.end, 3 * int(lateness(e.end, self.due[e.job]) > 0))
            for k, e in entries
        ]
        draw_gantt(axes, self._jobs.of(order), bars, "time")
        mark_due(axes, self.due[order].tolist())

    def _dispatched(self) -> Array:
        """The best of earliest due date, weighted shortest time, and weighted modified due date."""
        weight = self.weight + 1e-100
        orders = [
            self.due.argsort(kind="stable"),
            (self.processing / weight).argsort(kind="stable"),
        ]
        if self.space.n <= MOST_DISPATCHED:
            order, clock, lengths = [], 0.0, self.processing.copy()
            for _ in lengths:
                order.append(job := (np.maximum(lengths, self.due - clock) / weight).argmin())
                clock, lengths[job] = clock + lengths[job], math.inf
            orders.append(np.array(order))
        return min(orders, key=self._cost)

    def _cost(self, order: Array) -> float:
        late = np.maximum(self.processing[order].cumsum() - self.due[order], 0)
        return float(self.weight[order] @ late)
