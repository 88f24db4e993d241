"""The job shop."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from combinatorial.fixed import FixedData
from combinatorial.geometry import FARTHEST
from combinatorial.labels import Labels
from combinatorial.scheduling import timetable
from combinatorial.scheduling.critical_moves import Overtake
from combinatorial.scheduling.disjunctive import Graph, Operations
from combinatorial.scheduling.orders import count_of, require_size
from combinatorial.scheduling.shop_bounds import preemptive
from combinatorial.scheduling.shop_files import read_job_shop
from combinatorial.scheduling.times import as_ticks, safely_below
from combinatorial.scheduling.timetable import Entry
from heuristics import Budget, InputError, Iterated, Minimize, Move, Permutation, Problem, compiled
from heuristics.model.spaces.reordering import Shift
from heuristics.native.marks import copy, transparent
from heuristics.support.arrays import Array, read_only, real_number, tidy
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Starts = Sequence[Sequence[float]]


class JobShop(FixedData, Problem):
    """Schedule jobs that each have their own route through the machines, for the least makespan.

    `jobs` holds each job's operations, in order, as (machine, time). A solution is each job's
    start times. In `x`, the k-th element that belongs to a job stands for its k-th operation, so
    every permutation is a schedule; elements are numbered job by job.
    """

    space: Permutation
    goals = (Minimize("makespan"),)
    solution_formats = (".csv",)
    _trusted = True
    _fixed = ("jobs",)

    def __init__(
        self,
        jobs: Sequence[Sequence[tuple[Hashable, float]]],
        *,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        self._jobs = Labels(labels, count_of("jobs", jobs), "job")
        self.labels, self.jobs = self._jobs.all, list(map(_route, self._jobs.all, jobs))
        names = list(dict.fromkeys(machine for route in self.jobs for machine, _ in route))
        names = sorted(names) if all(isinstance(name, int) for name in names) else names
        self._machines = Labels(names, len(names), "machine")
        flat = [operation for route in self.jobs for operation in route]
        require_size(len(flat))
        ticks, self._grid = as_ticks(np.array([*(time for _, time in flat), 0], float))
        self._operations = _operations(
            ticks, [len(route) for route in self.jobs], self._machines.indices([m for m, _ in flat])
        )
        self.space, self._seconds_to_check = Permutation(len(flat)), 1e-5 * len(flat)
        self._next_of_job = self._operations.first_of_job.copy()
        self._free = np.zeros(len(self.jobs) + len(names), ticks.dtype)  # each job, each machine

    @classmethod
    def read(cls, path: FilePath) -> Self:
        """From a table of operations, or from a benchmark file in OR-Library's layout."""
        labels, jobs = read_job_shop(path)
        return cls(jobs, labels=labels)

    @compiled
    def objective(self, x: Array) -> float:
        operations, free, jobs = self._operations, self._free, len(self._next_of_job)
        copy(operations.first_of_job, self._next_of_job)
        for k in range(len(free)):
            free[k] = 0
        span = free[0]
        for element in x:
            job = operations.job[element]
            op = self._next_of_job[job]
            self._next_of_job[job] += 1
            machine = jobs + operations.machine[op]
            free[job] = free[machine] = max(free[job], free[machine]) + operations.time[op]
            span = max(span, free[job])
        return span / self._grid

    @transparent
    def ends(self, x: Array) -> Array:
        """For subclasses: when each job's last operation ends, by the job's index."""
        operations = self._operations
        upcoming, free = operations.first_of_job.copy(), np.zeros(len(self._free))
        for element in x:
            job = operations.job[element]
            machine = len(upcoming) + operations.machine[upcoming[job]]
            free[job] = free[machine] = (
                max(free[job], free[machine]) + operations.time[upcoming[job]]
            )
            upcoming[job] += 1
        return free[: len(upcoming)] / self._grid

    def moves(self) -> list[Move]:
        return [Overtake(self._operations), Shift(self.space.n, 0.1)]

    def new_cache(self) -> Graph:
        return Graph(self._operations)

    @compiled
    def fill_cache(self, x: Array, cache: Graph) -> None:
        cache.load(x)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Graph) -> None:
        cache.walk(x, budget)

    def default_searcher(self) -> Iterated:
        return Iterated(kick=6)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        """The operations by the work that their jobs have left, a little shaken."""
        left = np.concatenate([np.cumsum([t for _, t in r[::-1]])[::-1] for r in self.jobs])
        return (-left * rng.uniform(0.9, 1.1, len(self.jobs))[self._operations.job[:-1]]).argsort()

    def bound(self) -> float:
        ops, on_machine = self._operations, [[] for _ in self._machines.all]  # type: ignore[var-annotated]
        for first, route in zip(ops.first_of_job, self.jobs, strict=True):
            times = ops.time[first : first + len(route)].tolist()
            head, total = 0, sum(times)
            for op, time in enumerate(times, first):
                on_machine[ops.machine[op]].append((head, time, total - head - time))
                head += time
        ticks = safely_below(max(map(preemptive, on_machine)), ops.time.dtype.kind == "i")
        return ticks / self._grid

    def decode(self, x: Array) -> list[list[float]]:
        ops, starts = self._operations, [[] for _ in self.jobs]  # type: ignore[var-annotated]
        ready, free = [0] * len(self.jobs), [0] * len(self._machines.all)
        first, machine, time = ops.first_of_job.tolist(), ops.machine.tolist(), ops.time.tolist()
        for job in ops.job[x].tolist():
            op = first[job] + len(starts[job])
            start = max(ready[job], free[machine[op]])
            ready[job] = free[machine[op]] = start + time[op]
            starts[job].append(tidy(start / self._grid))
        return starts

    def encode(self, solution: Starts) -> Array:
        return np.argsort([e.start + e.end for e in self._entries(solution)], kind="stable")

    def verify(self, solution: Starts) -> float:
        entries = self._entries(solution)
        slack = 1e-12 * (span := max(entry.end for entry in entries))
        for a, b in itertools.pairwise([Entry(-1, 0, 0, 0), *entries]):
            if b.start < (a.end if a.job == b.job else 0) - slack:
                raise InputError(
                    f"job {self.labels[b.job]!r} starts on machine "
                    f"{self._machines.all[b.machine]!r} at {b.start:.12g}, before it is ready"
                )
        timetable.require_no_overlap(entries, self._jobs, self._machines, slack)
        return span

    def details(self, x: Array) -> dict[str, Any]:
        return {"jobs": timetable.spans(self._entries(self.decode(x)), self._jobs)}

    def write_solution(self, solution: Starts, path: FilePath) -> None:
        timetable.write_timetable(self._entries(solution), self._jobs, self._machines, path)

    def read_solution(self, path: FilePath) -> list[list[float]]:
        starts: dict[tuple[int, Any], list[float]] = {}
        entries, table = timetable.read_timetable(path, self._jobs, self._machines)
        for entry in sorted(entries, key=lambda entry: -entry.start):
            starts.setdefault((entry.job, self._machines.all[entry.machine]), []).append(
                entry.start
            )
        try:
            found = [[starts[j, m].pop() for m, _ in route] for j, route in enumerate(self.jobs)]
        except LookupError:
            found = []
        if not found or len(entries) != self.space.n:
            raise InputError(f"{table.place}: there must be one row for each operation")
        return found

    def draw(self, solution: Starts, axes: Axes) -> None:
        timetable.draw_by_machine(self._entries(solution), self._jobs, self._machines, axes)

    def _entries(self, solution: Any) -> list[Entry]:
        try:
            pairs = [zip(*both, strict=True) for both in zip(self.jobs, solution, strict=True)]
            flat = [(j, m, start, t) for j, pair in enumerate(pairs) for (m, t), start in pair]
        except (TypeError, ValueError):
            raise InputError(
                "a schedule lists, for each job, the start of each operation"
            ) from None
        for job, _, start, _ in flat:
            if not isinstance(start, numbers.Real) or not math.isfinite(start):
                raise InputError(f"job {self.labels[job]!r} has the start {start!r:.40}")
        return [Entry(j, self._machines.index(m), s, s + t) for j, m, s, t in flat]


def _route(label: Any, given: Any) -> list[tuple[Any, float]]:
    try:
        route = [(getattr(machine, "item", lambda m=machine: m)(), time) for machine, time in given]
        hash(tuple(route))
    except (TypeError, ValueError):
        route = []
    if not route:
        raise InputError(f"Job {label!r} needs a list of operations, each (machine, time)")
    name = f"The time of job {label!r} on machine"
    return [(m, tidy(real_number(f"{name} {m!r}", time, 0, FARTHEST))) for m, time in route]


def _operations(ticks: Array, counts: list[int], machines: list[int]) -> Operations:
    n, ends = len(machines), np.cumsum(counts)
    before, after = np.arange(-1, n), np.arange(1, n + 2)
    before[ends - counts] = after[ends - 1] = before[n] = after[n] = n
    job = np.append(np.repeat(range(len(counts)), counts), 0)
    return Operations(
        *map(read_only, (ticks, job, np.array([*machines, 0]), before, after, ends - counts))
    )
