"""A job shop's schedule as a graph, with the moves on its critical blocks.

The moves are those of Balas and Vazacopoulos (1998), with those of Zhang, Li, Guan and Rao (2007)
that take a block's end inside it. Their makespans are estimated from heads and tails.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.support.arrays import Array

BANS = 1 << 16
PATIENCE = 15_000  # steps without a better schedule, after which a walk ends
TENURE = 4


class Operations(NamedTuple):
    """Numbered job by job. One more, of no length, stands before and after everything."""

    time: Array
    job: Array
    machine: Array
    job_before: Array
    job_after: Array
    first_of_job: Array


class Precedences:
    """In `order`, each operation comes after its job's and its machine's earlier ones."""

    order: Array
    position: Array
    before: Array
    after: Array
    carried: Array
    is_carried: Array

    @compiled
    def _carry(self, first: int, last: int, by_job: Array, by_machine: Array) -> None:
        """Mend the order: the moved operation, and all that depends on it, passes the others."""
        step, count, free = 1 if first < last else -1, 0, first
        for k in range(first, last + step, step):
            op = self.order[k]
            if k == first or self.is_carried[by_job[op]] or self.is_carried[by_machine[op]]:
                self.is_carried[op], self.carried[count] = True, op
                count += 1
            else:
                self.order[free], self.position[op] = op, free
                free += step
        for op in self.carried[:count]:
            self.order[free], self.position[op], self.is_carried[op] = op, free, False
            free += step

    @inlined
    def _link(self, earlier: int, later: int) -> None:
        self.after[earlier], self.before[later] = later, earlier


class Graph(Precedences):
    """`head` is when an operation starts, and `tail` the longest path that follows its end."""

    def __init__(self, operations: Operations) -> None:
        self.time, self.job, self.machine, self.job_before, self.job_after, self.first = operations
        self.none = n = len(self.time) - 1
        self.head, self.tail, self.starts = np.zeros((3, n + 1), self.time.dtype)
        self.before, self.after, self.position = np.full((3, n + 1), n)  # on the machine; in order
        self.order, self.path, self.moved, self.carried = np.zeros((4, n), np.int64)
        self.is_carried = np.zeros(n + 1, np.bool_)
        self.next_of_job = self.first.copy()
        self.last_on = np.zeros(self.machine.max() + 1, np.int64)
        self.until = np.zeros(BANS, np.int64)  # when one operation may precede another again
        self.length = self.steps = 0

    @outlined
    def load(self, x: Array) -> None:
        copy(self.first, self.next_of_job)
        for machine in range(len(self.last_on)):
            self.last_on[machine] = self.none
        for k in range(len(x)):
            op = self.next_of_job[self.job[x[k]]]
            self.next_of_job[self.job[op]] += 1
            self.order[k], self.position[op] = op, k
            self._link(self.last_on[self.machine[op]], op)
            self.last_on[self.machine[op]], self.after[op] = op, self.none
        self._time(0, len(x) - 1)
        self.trace(0.0)

    @outlined
    def trace(self, chance: float) -> None:
        """Find a critical path, and leave it in `path` from its end to its start."""
        op, span = self.none, self.span()
        for k in range(len(self.first)):
            last = self.first[(k + int(chance * len(self.first))) % len(self.first)]
            last = (last if last else self.none) - 1
            if self._end(last) == span:
                op = last
                break
        self.length = 0
        while op != self.none:
            self.path[self.length] = op
            self.length += 1
            by_job, by_machine = self.job_before[op], self.before[op]
            chance = chance * 2 % 1.0
            if by_machine == self.none or self._end(by_machine) < self.head[op]:
                op = by_job
            else:
                is_tied = by_job != self.none and self._end(by_job) == self.head[op]
                op = by_job if is_tied and chance >= 0.5 else by_machine

    @inlined
    def span(self) -> Any:
        span = self._end(self.none - 1)
        for job in range(1, len(self.first)):
            span = max(span, self._end(self.first[job] - 1))
        return span

    @compiled
    def walk(self, x: Array, budget: Any) -> None:
        """Make the best move that restores no recent order, and leave the best schedule in `x`."""
        best, idle = self.span(), 0
        self.steps += 4 * TENURE
        while idle < PATIENCE and budget.spend(2 * self.length):
            source, target = self._choose(best, budget)
            if source == target:
                return
            self.steps += 1
            self._move(source, target, self.steps + TENURE + budget.integer(2 * TENURE))
            self.trace(budget.random())
            idle += 1
            if self._end(self.path[0]) < best:
                best, idle = self._end(self.path[0]), 0
                copy(self.order, x)

    @outlined
    def _choose(self, best: Any, budget: Any) -> tuple[int, int]:
        """The places on the path of an operation, and of the one that it is to pass last."""
        chosen = any_move = (0, 0)
        least, ties, count, low = np.inf, 0, 0, 0
        while low < self.length:
            high = low  # the block runs from path[high] to path[low]
            while high + 1 < self.length and self.before[self.path[high]] == self.path[high + 1]:
                high += 1
            for number in range(4 * (high - low)):
                inner, kind = low + (number >> 2), number & 3
                if kind < 2:  # with the block's first; of no use where the schedule starts
                    end, is_idle = high, high == self.length - 1 and inner != low
                else:
                    end, inner = low, inner + 1
                    is_idle = inner == high or low == 0
                source, target = (end, inner) if kind & 1 else (inner, end)
                if is_idle or (kind & 1 and abs(end - inner) == 1):
                    continue
                if not self._is_safe(source, target):
                    continue
                estimate, count = self._estimate(source, target), count + 1
                any_move = (source, target) if budget.integer(count) == 0 else any_move
                if estimate <= least and (estimate < best or not self._is_banned(source, target)):
                    ties = ties + 1 if estimate == least else 1
                    if ties == 1 or budget.integer(ties) == 0:
                        chosen, least = (source, target), estimate
            low = high + 1
        return chosen if ties else any_move

    @inlined
    def _is_safe(self, source: int, target: int) -> bool:
        """Whether heads and tails show that no cycle can arise, even with times of zero."""
        op, other = self.path[source], self.path[target]
        if source > target:
            job = self.job_after[op]
            if job == self.none or self.position[job] > self.position[other]:
                return True
            return job != other and self.tail[job] < self._rest(other)
        job = self.job_before[op]
        if job == self.none or self.position[job] < self.position[other]:
            return True
        return job != other and self.head[job] < self._end(other)

    @inlined
    def _estimate(self, source: int, target: int) -> Any:
        """The longest path through the reordered operations, were all else unchanged."""
        high, low = max(source, target), min(source, target)
        count, is_later = high - low + 1, source > target
        ready = self._end(self.before[self.path[high]])
        for k in range(count):
            place = high - k - 1 if is_later else high - k + 1
            op = self.moved[k] = self.path[source if k == (count - 1 if is_later else 0) else place]
            self.starts[k] = max(ready, self._end(self.job_before[op]))
            ready = self.starts[k] + self.time[op]
        rest, longest = self._rest(self.after[self.path[low]]), ready
        for k in range(count - 1, -1, -1):
            op = self.moved[k]
            rest = max(rest, self._rest(self.job_after[op])) + self.time[op]
            longest = max(longest, self.starts[k] + rest)
        return longest

    @inlined
    def _is_banned(self, source: int, target: int) -> bool:
        step, op = 1 if source < target else -1, self.path[source]
        for place in range(source + step, target + step, step):
            if self.until[ban_of(op, self.path[place], step)] > self.steps:
                return True
        return False

    @outlined
    def _move(self, source: int, target: int, until: int) -> None:
        op, other = self.path[source], self.path[target]
        step = 1 if source < target else -1  # along the path, which runs back in time
        for place in range(source + step, target + step, step):
            self.until[ban_of(op, self.path[place], -step)] = until
        self._link(self.before[op], self.after[op])
        left, right = (self.before[other], other) if step == 1 else (other, self.after[other])
        self._link(left, op)
        self._link(op, right)
        first, last = self.position[op], self.position[other]
        if step == 1:
            self._carry(first, last, self.job_after, self.after)
        else:
            self._carry(first, last, self.job_before, self.before)
        self._time(min(first, last), max(first, last))

    @outlined
    def _time(self, first: int, last: int) -> None:
        """Heads from the position `first` on, and tails from `last` back."""
        for op in self.order[first:]:
            own = np.uint64(op)
            self.head[own] = max(self._end(self.job_before[own]), self._end(self.before[own]))
        for k in range(last, -1, -1):
            own = np.uint64(self.order[np.uint64(k)])
            self.tail[own] = max(self._rest(self.job_after[own]), self._rest(self.after[own]))

    @inlined
    def _end(self, op: int) -> Any:
        return self.head[np.uint64(op)] + self.time[np.uint64(op)]

    @inlined
    def _rest(self, op: int) -> Any:
        return self.tail[np.uint64(op)] + self.time[np.uint64(op)]


@inlined
def ban_of(op: int, other: int, step: int) -> int:
    """Where the ban lies on `op` coming before `other`, or with a step of -1, after it."""
    earlier, later = (op, other) if step == 1 else (other, op)
    return (earlier * 40503 + later * 7) & (BANS - 1)
