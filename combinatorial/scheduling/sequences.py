"""What one-machine and flow-shop scheduling share: labels, and the schedule of an order."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from combinatorial.geometry import floats
from combinatorial.labels import Labels
from combinatorial.reading.tables import bare_list
from combinatorial.scheduling import timetable, workshop_output
from combinatorial.scheduling.conditions import Conditions
from combinatorial.scheduling.dispatch import dispatched
from combinatorial.scheduling.mixins import YieldsViolation
from combinatorial.scheduling.orders import job_order, per_job
from combinatorial.scheduling.timer import NoTimer, OrderTimer
from combinatorial.scheduling.timetable import Entry
from combinatorial.scheduling.workshop import Option, Workshop
from heuristics import InputError, Move, Permutation, Problem
from heuristics.model.spaces.reordering import Shift, Swap, pair, reverse
from heuristics.native.marks import compiled, inlined, transparent
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath
from heuristics.support.reading.text import read_bytes

LONGEST_BLOCK = 12


class Sequencing(YieldsViolation, Problem):
    """Every machine does the jobs in the order `x`, each as early as it can."""

    space: Permutation
    solution_formats = (".csv",)
    _file_options = ("setup_matrix",)
    _workshop: Workshop | None = None  # only where the jobs have conditions
    _timer: OrderTimer | NoTimer = NoTimer()

    def _set_up(self, times: Array, jobs: Labels, machines: Labels) -> None:
        self.space, self.labels = Permutation(len(times)), jobs.all
        self._times, self._jobs, self._machines = times, jobs, machines
        self._seconds_to_check = 2e-6 * times.size

    def _impose(
        self, conditions: Conditions, setup: Any, goals: list[str], weight: Array | None = None
    ) -> None:
        """Jobs with conditions are timed in full, without the plain problem's short cuts."""
        setups = _setups(setup, self._jobs, self._machines)
        if conditions.are_plain and not setups.any():
            return
        routes = [
            [[Option(machine, *pair)] for machine, pair in enumerate(zip(*own, strict=True))]
            for own in zip(self._times.tolist(), setups.tolist(), strict=True)
        ]
        self._workshop = Workshop(self._jobs, self._machines, routes, conditions, goals, weight)
        self._shop, self._seconds_to_check = self._workshop.in_ticks(), 4e-5 * self._times.size
        self._timer = OrderTimer(self._shop, goals, self.space.n)
        vars(self)["_fixed"] = ("processing", "due", "weight")
        vars(self).update(
            dict.fromkeys(("local_search", "new_cache", "fill_cache", "swap_delta", "shift_delta"))
        )

    @compiled
    def violation(self, x: Array) -> float:
        """The sum of the times past the deadlines."""
        return self._timer.violation(x)

    @property
    def _has_deadlines(self) -> bool:
        return self._workshop is not None and self._workshop.conditions.deadline is not None

    @property
    def _hard_terms(self) -> str:
        return "deadlines" * self._has_deadlines

    @transparent
    def ends(self, x: Array) -> Array:
        """For subclasses: when each job leaves its last machine, by the job's index."""
        if self._timer.is_used:
            return self._timer.job_ends(x)
        ends, free = np.zeros(len(x)), np.zeros(self._times.shape[1])
        for job in x:
            for machine in range(len(free)):
                ends[job] = free[machine] = (
                    max(ends[job], free[machine]) + self._times[job, machine]
                )
        return ends

    def decode(self, x: Array) -> list[Any]:
        """The labels of the jobs, in order."""
        return self._jobs.of(x.tolist())

    def encode(self, solution: Sequence[Any]) -> Array:
        return job_order(self._jobs, solution)

    def write_solution(self, solution: Sequence[Any], path: FilePath) -> None:
        entries = self._entries(self.encode(solution))
        if self._workshop is None:
            timetable.write_timetable(entries, self._jobs, self._machines, path)
        else:
            workshop_output.write(self._workshop, entries, path)

    def read_solution(self, path: FilePath) -> list[Any]:
        """The order of a schedule, or a bare list of jobs."""
        data = read_bytes(path)
        if words := bare_list(data, path, self._jobs):
            return words
        keys: dict[int, list[float]] = {}
        calendar = self._workshop.conditions.calendar if self._workshop else None
        entries, _ = timetable.read_timetable(path, self._jobs, self._machines, calendar)
        for entry in sorted(entries, key=lambda entry: entry.machine):
            keys.setdefault(entry.job, []).extend((entry.start, entry.end))
        order = sorted(keys, key=keys.__getitem__)
        if len(order) == self.space.n:
            own = [entry[2:4] for entry in sorted(self._entries(np.array(order)))]
            if len(own) != len(entries) or not np.allclose(own, [e[2:4] for e in sorted(entries)]):
                message = "only the order of the jobs is priced: it gives other times than these"
                warnings.warn(f"{path}: {message}", stacklevel=2)
        return self._jobs.of(order)

    def _entries(self, order: Array) -> list[Entry]:
        """The schedule, worked out apart from the code that searches."""
        if self._workshop is not None:
            return _timed(self._workshop, order.tolist())
        entries, free = [], [0.0] * self._times.shape[1]
        for job, times in zip(order.tolist(), self._times[order].tolist(), strict=True):
            ready = 0.0
            for machine, time in enumerate(times):
                start = max(ready, free[machine])
                ready = free[machine] = start + time
                entries.append(Entry(job, machine, start, ready))
        return entries

    def _moves_in_full(self) -> list[Move]:
        return [Shift(self.space.n), Swap(self.space.n), ShiftBlock(self.space.n)]

    def _dispatched_in_full(self, rng: np.random.Generator) -> Array:
        """The jobs as a job shop would start them."""
        shop, goal = self._shop, self._workshop.goals[0]  # type: ignore[union-attr]
        order = dispatched(shop, goal, rng)[: len(shop.job)]
        return shop.job[order[np.isin(order, shop.first_of_job)]]


class ShiftBlock(Move):
    """`shift_block(i, j, k)`: x[i:j] and x[j:k] change places, so that a family can move as one."""

    name, weight = "shift_block", 0.5

    def __init__(self, n: int) -> None:
        self.size = n * (n - 1) * LONGEST_BLOCK

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, int, int] | None:
        length, (i, to) = 2 + index % LONGEST_BLOCK, pair(index // LONGEST_BLOCK, len(x))
        if i + length > len(x) or i <= to < i + length:
            return None
        return (to, i, i + length) if to < i else (i, i + length, to + 1)

    @compiled
    def apply(self, x: Array, i: int, j: int, k: int) -> None:
        reverse(x, i, j - 1)
        reverse(x, j, k - 1)
        reverse(x, i, k - 1)


def _setups(given: Any, jobs: Labels, machines: Labels) -> Array:
    """One for each job and machine, from that, from one for each job, or from one for all."""
    shape = len(jobs.all), len(machines.all)
    if np.asarray(given, object).ndim < 2:
        return np.broadcast_to(per_job("setup", given, jobs)[:, None], shape)
    if (values := floats(given, "setup", "a row for each job")).shape != shape:
        raise InputError(f"setup must be {shape[0]} by {shape[1]}, like the processing times")
    return np.column_stack([per_job("setup", column, jobs) for column in values.T])


def _timed(workshop: Workshop, order: list[int]) -> list[Entry]:
    given, entries, free = workshop.conditions, [], [0.0] * len(workshop.machines.all)
    for before, job in zip([-1, *order], order, strict=False):
        ready, changeover = 0.0 if given.release is None else given.release.item(job), 0.0
        if before >= 0 and given.changeover is not None and given.family is not None:
            changeover = given.changeover.item(given.family[before], given.family[job])
        for ((machine, time, setup),) in workshop.routes[job]:
            start = max(ready, free[machine] + setup + changeover)
            ready = free[machine] = start + time
            entries.append(Entry(job, machine, start, ready, setup))
    return entries
