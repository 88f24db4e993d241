"""Lower bounds for shops, from one machine at a time."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.scheduling.times import safely_below
from heuristics.support.arrays import Array


def flow_shop_bound(times: Array, due: Array, goal: str) -> float:
    is_whole = grid_of([times, due]) == 1
    before, after = times.cumsum(axis=1) - times, times[:, ::-1].cumsum(axis=1)[:, ::-1] - times
    if goal == "makespan":
        machines = zip(before.T.tolist(), times.T.tolist(), after.T.tolist(), strict=True)
        return safely_below(max(preemptive(zip(*m, strict=True)) for m in machines), is_whole)
    # On each machine, the k-th job cannot end before the k shortest ones could.
    earliest = before.min(axis=0) + np.sort(times, axis=0).cumsum(axis=0)
    due = due if goal == "tardiness" else np.zeros(len(due))
    by_machine = np.maximum(earliest - np.sort(due[:, None] - after, axis=0), 0).sum(axis=0)
    by_job = np.maximum(times.sum(axis=1) - due, 0).sum()
    error = 1e-14 * len(due) * (times.sum() + abs(due).max())
    return safely_below(max(by_machine.max(), by_job) - error, is_whole)


def preemptive(operations: Iterable[tuple[float, float, float]]) -> float:
    """One machine's makespan if operations, as head, time and tail, could be interrupted.

    Always working on the one with the longest tail is optimal (Jackson 1955).
    """
    coming, clock, span = sorted(operations, reverse=True), -math.inf, 0.0
    ready: list[tuple[float, float]] = []
    while coming or ready:
        clock = clock if ready else max(clock, coming[-1][0])
        while coming and coming[-1][0] <= clock:
            _, time, tail = coming.pop()
            heapq.heappush(ready, (-tail, time))
        negated_tail, left = heapq.heappop(ready)
        if coming and clock + left > coming[-1][0]:
            heapq.heappush(ready, (negated_tail, left - (coming[-1][0] - clock)))
            clock = coming[-1][0]
        else:
            clock += left
            span = max(span, clock - negated_tail)
    return span
