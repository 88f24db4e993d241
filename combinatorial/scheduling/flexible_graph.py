"""The graph of a schedule with releases, set-ups and alternative machines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from combinatorial.scheduling.disjunctive import Precedences
from combinatorial.scheduling.workshop import Shop
from heuristics.native.marks import copy, inlined, outlined
from heuristics.support.arrays import Array


class FlexibleGraph(Precedences):
    """`end` is when an operation ends, and `rest` the longest path from its start on.

    After the operations comes the node `none`, and then one for each job, which stands before and
    after its operations: its `end` is the release, and its `rest` what the deadline adds. `gap` is
    the set-up that an operation needs where it stands. `queue` holds each machine's operations,
    from `front` up to `back`.
    """

    def __init__(self, shop: Shop, goals: Sequence[str]) -> None:
        self.shop, self.none = shop, len(shop.job)
        self.blames_last = "makespan" in goals
        self.limit = np.minimum(shop.deadline, shop.due if "tardiness" in goals else np.inf)
        self.limit[:] = -1 if "flowtime" in goals else self.limit  # beyond it, a job's end costs
        n, jobs = self.none, len(shop.release)
        self.job_before, self.job_after = np.arange(-1, n - 1), np.arange(1, n + 1)
        self.job_before[shop.first_of_job[:-1]] = n + 1 + np.arange(jobs)
        self.job_after[shop.first_of_job[1:] - 1] = n + 1 + np.arange(jobs)
        self.end, self.rest, self.time, self.gap = np.zeros((4, n + 1 + jobs))
        self.end[n + 1 :] = shop.release
        self.family = np.append(shop.family[shop.job], len(shop.changeover) - 1)
        self.before, self.after, self.position, self.slot = np.full((4, n + 1), n)
        self.order, self.carried, self.option, self.path = np.zeros((4, n), np.int64)
        self.is_carried, self.upcoming = np.zeros(n + 1 + jobs, np.bool_), shop.first_of_job.copy()
        room = np.bincount(shop.machine, minlength=shop.machines) + 1
        self.front = room.cumsum() - room + 1
        self.back, self.queue = self.front.copy(), np.full(room.sum() + 1, n)
        self.length = 0

    @outlined
    def load(self, x: Array) -> None:
        shop, n = self.shop, self.none
        copy(shop.first_of_job, self.upcoming)
        copy(self.front, self.back)
        for k in range(n):
            op = self.upcoming[shop.job[x[k]]]
            self.upcoming[shop.job[op]] += 1
            self.order[k], self.position[op] = op, k
            option = shop.first_option[op] + (x[n + op] if len(x) > n else 0)
            self.option[op], self.time[op] = option, shop.time[option]
            slot = self.slot[op] = self.back[shop.machine[option]]
            self.queue[slot], self.back[shop.machine[option]] = op, slot + 1
            self._join(self.queue[slot - 1], op)
            self.after[op] = n
        for machine in range(shop.machines):
            self.queue[self.back[machine]] = n
        self.retime(0, n - 1)
        self._blame()

    @outlined
    def save(self, x: Array) -> None:
        n = self.none
        copy(self.order, x[:n])
        for op in range(len(x) - n):
            x[n + op] = self.option[op] - self.shop.first_option[op]

    @outlined
    def move(self, op: int, option: int, left: int, right: int) -> None:
        """Put an operation between two neighbours on the option's machine."""
        shop, queue, none = self.shop, self.queue, self.none
        machine = shop.machine[self.option[op]]
        for slot in range(self.slot[op], self.back[machine]):
            queue[slot] = queue[slot + 1]
            self.slot[queue[slot]] = slot
        self.back[machine] -= 1
        self._join(self.before[op], self.after[op])

        machine = shop.machine[option]
        place = self.back[machine] if right == none else self.slot[right]
        self.back[machine] += 1
        for slot in range(self.back[machine], place, -1):
            queue[slot] = queue[slot - 1]
            self.slot[queue[slot]] = slot
        queue[place], self.slot[op] = op, place
        self.option[op], self.time[op] = option, shop.time[option]
        self._join(left, op)
        self._join(op, right)

        first = last = self.position[op]
        if left != none and self.position[left] > first:
            last = self.position[left]
            self._carry(first, last, self.job_before, self.before)
        elif right != none and self.position[right] < first:
            last = self.position[right]
            self._carry(first, last, self.job_after, self.after)
        self.retime(min(first, last), max(first, last))

    @outlined
    def retime(self, first: int, last: int) -> None:
        """Ends from the position `first` on, and rests from `last` back."""
        for op in self.order[first:]:
            own = np.uint64(op)
            free = self.end[np.uint64(self.before[own])] + self.gap[own]
            self.end[own] = max(self.ready(own), free) + self.time[own]
        for k in range(last, -1, -1):
            own = np.uint64(self.order[np.uint64(k)])
            after = np.uint64(self.after[own])
            self.rest[own] = (
                max(self.tail(own), self.gap[after] + self.rest[after]) + self.time[own]
            )

    @outlined
    def trace(self, job: int, chance: float) -> None:
        """Leave in `path` the operations that decide the job's end, from the last to the first."""
        op, self.length = self.shop.first_of_job[job + 1] - 1, 0
        while op < self.none:
            self.path[self.length] = op
            self.length += 1
            chance = chance * 2 % 1.0
            op = self._decider(op, chance)

    @inlined
    def _decider(self, op: int, chance: float) -> int:
        lead = self.end[self.before[op]] + self.gap[op] - self.ready(op)
        return self.before[op] if lead > 0 or (lead == 0 and chance < 0.5) else self.job_before[op]

    @inlined
    def _blame(self) -> None:
        """Leave in `path` the operations that decide any end that has a cost."""
        last, self.length = self.longest_job(0) if self.blames_last else -1, 0
        for job in range(len(self.limit)):
            op = self.shop.first_of_job[job + 1] - 1
            if job == last or self.end[op] > self.limit[job]:
                while op < self.none and not self.is_carried[op]:
                    self.path[self.length], self.is_carried[op] = op, True
                    self.length += 1
                    op = self._decider(op, 0.0)
        for op in self.path[: self.length]:
            self.is_carried[op] = False

    @outlined
    def longest_job(self, first: int) -> int:
        """The job in which the longest path ends. Of several, the next from `first` on."""
        jobs, longest, found = len(self.shop.release), -np.inf, 0
        for k in range(first, first + jobs):
            job = k if k < jobs else k - jobs
            if self.length_to(job) > longest:
                longest, found = self.length_to(job), job
        return found

    @inlined
    def length_to(self, job: int) -> float:
        return self.end_of(job) + self.rest[np.uint64(self.none + 1 + job)]

    @inlined
    def end_of(self, job: int) -> float:
        return self.end[np.uint64(self.shop.first_of_job[np.uint64(job + 1)] - 1)]

    @inlined
    def ready(self, op: int | np.uint64) -> float:
        return self.end[np.uint64(self.job_before[np.uint64(op)])]

    @inlined
    def tail(self, op: int | np.uint64) -> float:
        return self.rest[np.uint64(self.job_after[np.uint64(op)])]

    @inlined
    def changeover(self, earlier: int, later: int) -> float:
        a, b = self.family[np.uint64(earlier)], self.family[np.uint64(later)]
        return self.shop.changeover[np.uint64(a), np.uint64(b)]

    @inlined
    def gap_between(self, earlier: int, later: int) -> float:
        if later == self.none:
            return 0.0
        setup = self.shop.setup[np.uint64(self.option[np.uint64(later)])]
        return setup + self.changeover(earlier, later)

    @inlined
    def first_ending_after(self, machine: int, time: float) -> int:
        """The place in `queue` of the machine's first operation that does, or else its `back`."""
        low, high = self.front[machine], self.back[machine]
        while low < high:
            middle = (low + high) >> 1
            is_later = self.end[np.uint64(self.queue[np.uint64(middle)])] > time
            low, high = (low, middle) if is_later else (middle + 1, high)
        return low

    @inlined
    def _join(self, earlier: int, later: int) -> None:
        self._link(earlier, later)
        self.gap[later] = self.gap_between(earlier, later)
