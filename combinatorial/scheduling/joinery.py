"""Joinery scheduling: tardiness against savings of material (Zhou, Hanoun, Gao and Nahavandi)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.decimals import grid_of
from combinatorial.fixed import FixedData
from combinatorial.geometry import FARTHEST, floats
from combinatorial.labels import Labels
from combinatorial.scheduling.joinery_files import read_joinery
from combinatorial.scheduling.orders import count_of, job_order, per_job
from heuristics import InputError, Maximize, Minimize, Permutation, Problem, compiled
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array, read_only, real_number, tidy
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Joinery(FixedData, Problem):
    """Order jobs on one machine for little tardiness, and for savings from pairs of neighbours.

    `processing` is in hours, and `due` in days of `day_hours`. A job is late by the day on which
    it ends, less its due day. Two neighbours may be paired, each job once, for their `savings`.
    """

    space: Permutation
    goals = (Minimize("tardiness"), Maximize("savings"))
    _trusted = True
    _fixed = ("processing", "savings")

    def __init__(
        self,
        processing: ArrayLike,
        due: ArrayLike,
        savings: ArrayLike,
        *,
        labels: Iterable[Hashable] | None = None,
        day_hours: float = 8,
    ) -> None:
        self._jobs = jobs = Labels(labels, count_of("processing", processing), "job")
        self.space, self.labels = Permutation(len(jobs.all)), jobs.all
        self.processing = per_job("processing", processing, jobs)
        self.due, self.savings = per_job("due", due, jobs), _checked(savings, jobs)
        # Whole minutes, and whole multiples of the savings' last decimal, add up exactly.
        self._minutes = read_only(np.rint(60 * self.processing))
        self._day = float(round(60 * real_number("day_hours", day_hours, 1 / 60, 24)))
        self._grid = grid_of([self.savings]) or 1
        scaled = self._grid * self.savings
        self._savings = read_only(np.rint(scaled) if self._grid > 1 else scaled)

    @classmethod
    def read(cls, jobs: FilePath, savings: FilePath | None = None, *, day_hours: float = 8) -> Self:
        """From a table of jobs and a matrix of savings, or from one workbook with both."""
        labels, *data = read_joinery(jobs, savings)
        return cls(*data, labels=labels, **({} if day_hours == 8 else {"day_hours": day_hours}))

    @compiled
    def objective(self, x: Array) -> tuple[float, float]:
        """The best pairing up to job i leaves it alone, or pairs it with the one before."""
        clock = tardiness = saved = saved_before = 0.0
        for i in range(len(x)):
            clock += self._minutes[x[i]]
            tardiness += max(np.ceil(clock / self._day) - self.due[x[i]], 0.0)
            paired = saved_before + self._savings[x[i - 1], x[i]] if i else 0.0
            saved_before, saved = saved, max(saved, paired)
        return tardiness, saved / self._grid

    @transparent
    def ends(self, x: Array) -> Array:
        """For subclasses: the working hours until each job is done, by the job's index."""
        ends = np.zeros(len(x))
        ends[x] = self._minutes[x].cumsum() / 60
        return ends

    def decode(self, x: Array) -> list[Any]:
        """The labels of the jobs, in order."""
        return self._jobs.of(x)

    def encode(self, solution: Sequence[Any]) -> Array:
        return job_order(self._jobs, solution)

    def verify(self, solution: Sequence[Any]) -> tuple[float, float]:
        order = self.encode(solution)
        days = -(-self._minutes[order].cumsum() // self._day)
        savings = math.fsum(self.savings[a, b] for a, b in self._pairs(order))
        return math.fsum(np.maximum(days - self.due[order], 0)), savings

    def details(self, x: Array) -> dict[str, Any]:
        ends = self._minutes[x].cumsum()
        late = np.maximum(np.ceil(ends / self._day) - self.due[x], 0)
        return {
            "pairs": [self._jobs.of(pair) for pair in self._pairs(x)],
            "days_late": {
                self.labels[j]: tidy(days) for j, days in zip(x, late, strict=True) if days
            },
        }

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        """A Gantt chart, in which the two jobs of a pair have one colour and show their saving."""
        from combinatorial.scheduling.gantt import Bar, draw_gantt, mark_due

        order = self.encode(solution)
        ends = np.append(0, self._minutes[order].cumsum()) / self._day
        partner = {b: a for a, b in self._pairs(order)}
        colours = np.cumsum([job not in partner for job in order]) - 1
        texts = [f"+{self.savings[partner[j], j]:g}" if j in partner else "" for j in order]
        bars = [Bar(k, ends[k], ends[k + 1], colours[k], texts[k]) for k in range(len(order))]
        draw_gantt(axes, self._jobs.of(order), bars, "working days")
        mark_due(axes, self.due[order].tolist())

    def _pairs(self, order: Array) -> list[tuple[int, int]]:
        """The best pairing, worked out from the back, so apart from `objective`."""
        neighbours = list(itertools.pairwise(order.tolist()))
        best = [0.0] * (len(order) + 1)
        for k, (a, b) in reversed(list(enumerate(neighbours))):
            best[k] = max(best[k + 1], self.savings[a, b] + best[k + 2])
        pairs, k = [], 0
        while k < len(neighbours):
            if is_paired := bool(best[k] > best[k + 1]):
                pairs.append(neighbours[k])
            k += 1 + is_paired
        return pairs


def _checked(savings: ArrayLike, jobs: Labels) -> Array:
    matrix, n = floats(savings, "The savings", "a square matrix"), len(jobs.all)
    if matrix.shape != (n, n):
        raise InputError(f"The savings must be {n} by {n}, like the jobs, not {matrix.shape}")
    np.fill_diagonal(matrix, 0)
    for a, b in np.argwhere(~((matrix >= 0) & (matrix <= FARTHEST)))[:1]:
        pair = f"{jobs.all[a]!r} with {jobs.all[b]!r}"
        raise InputError(f"The saving of {pair} is {matrix[a, b]:g}, but must be finite, from 0")
    for a, b in np.argwhere(abs(matrix - matrix.T) > 1e-12 * matrix)[:1]:
        pair = f"{jobs.all[a]!r} with {jobs.all[b]!r}"
        raise InputError(
            f"The saving of {pair} is {matrix[a, b]:g}, but {matrix[b, a]:g} the other way"
        )
    return read_only(matrix)
