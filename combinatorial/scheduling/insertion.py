"""Best insertion for the flow shop's makespan, in O(nm) for all positions (Taillard 1990)."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.model.spaces.base import Move
from heuristics.model.spaces.draws import PRIME, next_draw
from heuristics.model.spaces.reordering import shift
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array


class Line:
    """For an order, `heads[k]` is when each machine has done the first k jobs, and `tails[k]` how
    long the last k jobs take from each machine on. Both are 0 for k = 0.
    """

    def __init__(self, times: Array) -> None:
        n, m = times.shape
        self.times = times
        self.heads, self.tails = np.zeros((2, n + 1, m), times.dtype)
        self.other_heads, self.other_tails = np.zeros((2, n + 1, m), times.dtype)

    @inlined
    def forward(self, before: Array, job: int, after: Array) -> None:
        times, ready = self.times[job], before[0]
        for machine in range(len(times)):
            ready = after[machine] = max(ready, before[machine]) + times[machine]

    @inlined
    def backward(self, after: Array, job: int, before: Array) -> None:
        times, last = self.times[job], len(after) - 1
        rest = after[last]
        for step in range(len(times)):
            machine = np.uint64(last - step)
            rest = before[machine] = max(rest, after[machine]) + times[machine]

    @outlined
    def load(self, x: Array, first: int, last: int) -> None:
        """Follow an order whose jobs before `first`, and whose `last` jobs, are as they were."""
        n = len(x)
        for k in range(first, n):
            self.forward(self.heads[k], x[k], self.heads[k + 1])
        for k in range(last, n):
            self.backward(self.tails[k], x[n - 1 - k], self.tails[k + 1])

    @outlined
    def append_best(self, x: Array) -> None:
        """Move the last job to where it does best. The others must be loaded, and then all are."""
        n, job = len(x), x[len(x) - 1]
        best, (least, tie) = n - 1, self._with(job, self.heads[n - 1], self.tails[0], np.inf)
        for k in range(n - 1):
            span, total = self._with(job, self.heads[k], self.tails[n - 1 - k], least)
            if span < least or (span == least and total < tie):
                best, least, tie = k, span, total
        shift(x, n - 1, best)
        self.load(x, best, n - 1 - best)

    @outlined
    def reinsert(self, x: Array, i: int) -> None:
        """Move x[i] to where it does best, and follow that."""
        n, job = len(x), x[i]
        heads, tails = self.other_heads, self.other_tails  # of the order without it
        for k in range(i, n - 1):
            self.forward(self.heads[k] if k == i else heads[k], x[k + 1], heads[k + 1])
        for k in range(n - 1 - i, n - 1):
            self.backward(self.tails[k] if k == n - 1 - i else tails[k], x[n - 2 - k], tails[k + 1])
        best, (least, tie) = i, self._with(job, self.heads[i], self.tails[n - 1 - i], np.inf)
        for k in range(n):
            head = self.heads[k] if k <= i else heads[k]
            tail = self.tails[n - 1 - k] if k >= i else tails[n - 1 - k]
            span, total = self._with(job, head, tail, least)
            if span < least or (span == least and total < tie):
                best, least, tie = k, span, total
        if best != i:
            shift(x, i, best)
            self.load(x, min(i, best), n - 1 - max(i, best))

    @compiled
    def descend(self, x: Array, budget: Any) -> None:
        """Reinsert each job in turn, until a whole round of them has gained nothing."""
        n, last = len(x), self.times.shape[1] - 1
        job, stride, failures = budget.integer(n), 1 + budget.integer(n), 0
        while np.gcd(stride, n) != 1:
            stride -= 1
        while failures < n and budget.spend(n):
            before, i, job = self.heads[n, last], 0, (job + stride) % n
            while x[i] != job:
                i += 1
            self.reinsert(x, i)
            failures = 0 if self.heads[n, last] < before * (1 - 1e-13) else failures + 1

    @inlined
    def _with(self, job: int, head: Array, tail: Array, limit: Any) -> tuple[Any, Any]:
        """The makespan with a job between a head and a tail, unless it is above `limit`.

        Ties go to the least sum of the longest paths through the job on each machine.
        """
        times, ready = self.times[job], head[0]
        span = total = ready - ready
        for machine in range(len(times)):
            ready = max(ready, head[machine]) + times[machine]
            span, total = max(span, ready + tail[machine]), total + ready + tail[machine]
            if span > limit:
                break
        return span, total


@compiled
def build(line: Line, x: Array, first: int) -> None:
    """From `first` on, insert each job where it does best (Nawaz, Enscore and Ham 1983)."""
    line.load(x[:first], 0, 0)
    for count in range(first + 1, len(x) + 1):
        line.append_best(x[:count])


class Rebuild(Move):
    """`rebuild(seed)`: take a few random jobs out, and put each back where it does best.

    This is the step of iterated greedy (Ruiz and Stützle 2007).
    """

    name = "rebuild"
    size = PRIME - 1
    weight = 0.99  # too many to scan
    essential = True

    def __init__(self, line: Line) -> None:
        self.line = line

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int] | None:
        return (index + 1,)

    @compiled
    def apply(self, x: Array, seed: int) -> None:
        kept = max(len(x) - 2 - seed % 4, 0)
        for stop in range(len(x), kept, -1):
            seed = next_draw(seed)
            shift(x, seed % stop, stop - 1)
        build(self.line, x, kept)
