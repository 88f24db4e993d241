"""What one-machine and flow-shop scheduling share: labels, and the schedule of an order."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from combinatorial.labels import Labels
from combinatorial.reading.tables import bare_list
from combinatorial.scheduling import timetable
from combinatorial.scheduling.orders import job_order
from combinatorial.scheduling.timetable import Entry
from heuristics import Permutation, Problem
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath
from heuristics.support.reading.text import read_bytes


class Sequencing(Problem):
    """Every machine does the jobs in the order `x`, each as early as it can."""

    space: Permutation
    solution_formats = (".csv",)

    def _set_up(self, times: Array, jobs: Labels, machines: Labels) -> None:
        self.space, self.labels = Permutation(len(times)), jobs.all
        self._times, self._jobs, self._machines = times, jobs, machines
        self._seconds_to_check = 2e-6 * times.size

    @transparent
    def ends(self, x: Array) -> Array:
        """For subclasses: when each job leaves its last machine, by the job's index."""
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
        timetable.write_timetable(entries, self._jobs, self._machines, path)

    def read_solution(self, path: FilePath) -> list[Any]:
        """The order of a schedule, or a bare list of jobs."""
        data = read_bytes(path)
        if words := bare_list(data, path, self._jobs):
            return words
        keys: dict[int, list[float]] = {}
        entries, _ = timetable.read_timetable(path, self._jobs, self._machines)
        for entry in sorted(entries, key=lambda entry: entry.machine):
            keys.setdefault(entry.job, []).extend((entry.start, entry.end))
        order = sorted(keys, key=keys.__getitem__)
        if len(order) == self.space.n:
            own = [entry[2:] for entry in sorted(self._entries(np.array(order)))]
            if len(own) != len(entries) or not np.allclose(own, [e[2:] for e in sorted(entries)]):
                message = "only the order of the jobs is priced: it gives other times than these"
                warnings.warn(f"{path}: {message}", stacklevel=2)
        return self._jobs.of(order)

    def _entries(self, order: Array) -> list[Entry]:
        """The schedule, worked out apart from the code that searches."""
        entries, free = [], [0.0] * self._times.shape[1]
        for job, times in zip(order.tolist(), self._times[order].tolist(), strict=True):
            ready = 0.0
            for machine, time in enumerate(times):
                start = max(ready, free[machine])
                ready = free[machine] = start + time
                entries.append(Entry(job, machine, start, ready))
        return entries
