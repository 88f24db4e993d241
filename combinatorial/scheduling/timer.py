"""From a solution to the times of its schedule, in compiled code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from combinatorial.scheduling.disjunctive import Operations
from combinatorial.scheduling.times import lateness
from combinatorial.scheduling.workshop import GOALS, Shop
from heuristics.native.marks import as_tuple, compiled, copy, inlined, outlined
from heuristics.support.arrays import Array


class PlainTimer:
    """For the textbook job shop. `free` has room for each job, and then each machine."""

    def __init__(self, operations: Operations, grid: int, upcoming: Array, free: Array) -> None:
        self.operations, self.grid, self.upcoming, self.free = operations, grid, upcoming, free

    @inlined
    def objective(self, x: Array) -> float:
        operations, free, jobs = self.operations, self.free, len(self.upcoming)
        copy(operations.first_of_job, self.upcoming)
        for k in range(len(free)):
            free[k] = 0
        span = free[0]
        for element in x:
            job = operations.job[element]
            op = self.upcoming[job]
            self.upcoming[job] += 1
            machine = jobs + operations.machine[op]
            free[job] = free[machine] = max(free[job], free[machine]) + operations.time[op]
            span = max(span, free[job])
        return span / self.grid

    @compiled
    def violation(self, x: Array) -> float:
        return 0.0

    @compiled
    def job_ends(self, x: Array) -> Array:
        self.objective(x)
        return self.free[: len(self.upcoming)] / self.grid


class Timer:
    """For any shop: operations start in the order of `x`, each as early as it can.

    After that order, `x` may hold each operation's option. `totals` goes by `GOALS`.
    """

    def __init__(self, shop: Shop, goals: Sequence[str], length: int) -> None:
        self.shop, self.chosen = shop, np.array([GOALS.index(goal) for goal in goals])
        self.ends, self.free = np.zeros(len(shop.release)), np.zeros(shop.machines)
        self.upcoming, self.state = shop.first_of_job.copy(), np.zeros(shop.machines, np.int64)
        self.totals, self.values, self.overdue = np.zeros(3), np.zeros(len(goals)), np.zeros(1)
        self.last = np.full(length, -1)  # what was timed last: objective and violation share it

    @compiled
    def objective(self, x: Array) -> Any:
        self.run(x)
        return self.totals[self.chosen[0]]

    @compiled
    def violation(self, x: Array) -> float:
        self.run(x)
        return self.overdue[0]

    @compiled
    def job_ends(self, x: Array) -> Array:
        self.run(x)
        return self.ends / self.shop.grid

    @outlined
    def run(self, x: Array) -> None:
        same = 0
        while same < len(x) and x[same] == self.last[same]:
            same += 1
        if same < len(x):
            self.last[0] = -1  # in case that plain Python is interrupted
            self.clear()
            self._schedule(x)
            self._add_up()
            for k in range(len(x) - 1, -1, -1):
                self.last[k] = x[k]

    @inlined
    def clear(self) -> None:
        copy(self.shop.release, self.ends)
        copy(self.shop.first_of_job, self.upcoming)
        for machine in range(len(self.free)):
            self.free[machine], self.state[machine] = 0.0, len(self.shop.changeover) - 1

    @inlined
    def start_of(self, job: int, option: int) -> float:
        shop, job, option = self.shop, np.uint64(job), np.uint64(option)  # type: ignore[assignment]
        machine = np.uint64(shop.machine[option])
        changeover = shop.changeover[np.uint64(self.state[machine]), np.uint64(shop.family[job])]
        return max(self.ends[job], self.free[machine] + (shop.setup[option] + changeover))

    @inlined
    def place(self, job: int, option: int) -> None:
        end = self.start_of(job, option) + self.shop.time[np.uint64(option)]
        machine = np.uint64(self.shop.machine[np.uint64(option)])
        self.ends[np.uint64(job)] = self.free[machine] = end
        self.state[machine] = self.shop.family[np.uint64(job)]

    @inlined
    def _schedule(self, x: Array) -> None:
        shop, n = self.shop, len(self.shop.job)
        for element in x[:n]:
            job = shop.job[element]
            op = self.upcoming[job]
            self.upcoming[job] += 1
            self.place(job, shop.first_option[op] + (x[n + op] if len(x) > n else 0))

    @inlined
    def _add_up(self) -> None:
        shop = self.shop
        span = flow = late = overdue = 0.0
        for job in range(len(self.ends)):
            end = self.ends[job]
            span, flow = max(span, end), flow + (end - shop.release[job])
            late += shop.weight[job] * lateness(end, shop.due[job])
            overdue += lateness(end, shop.deadline[job])
        self.totals[0], self.totals[1] = span / shop.grid, flow / shop.grid
        self.totals[2], self.overdue[0] = late / shop.grid, overdue / shop.grid


class FrontTimer(Timer):
    """The same for several goals."""

    @compiled
    def objective(self, x: Array) -> Any:
        self.run(x)
        for goal in range(len(self.chosen)):
            self.values[goal] = self.totals[self.chosen[goal]]
        return as_tuple(self.values)


class OrderTimer(Timer):
    """`x` is an order of the jobs, which every machine keeps."""

    is_used = True

    @inlined
    def _schedule(self, x: Array) -> None:
        for job in x:
            for option in range(self.shop.first_of_job[job], self.shop.first_of_job[job + 1]):
                self.place(job, option)


class NoTimer:
    """Stands in for an `OrderTimer` where the jobs have no conditions."""

    is_used, totals = False, np.zeros(3)

    @inlined
    def run(self, x: Array) -> None:
        pass

    @inlined
    def objective(self, x: Array) -> float:
        return 0.0

    @inlined
    def violation(self, x: Array) -> float:
        return 0.0

    @compiled
    def job_ends(self, x: Array) -> Array:
        return np.zeros(len(x))
