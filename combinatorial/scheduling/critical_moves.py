"""The job shop's move for the shared searchers."""

from __future__ import annotations

import numpy as np

from combinatorial.scheduling.disjunctive import Graph, Operations
from heuristics.model.spaces.base import Move
from heuristics.native.marks import compiled, copy, inlined
from heuristics.support.arrays import Array

REACH = 3


class Overtake(Move):
    """`overtake(i, j)`: on a critical block, the operation at i lets those up to j go first.

    Whatever depends on it between the two places is carried along.
    """

    name = "overtake"

    def __init__(self, operations: Operations) -> None:
        self.operations, n = operations, len(operations.time) - 1
        jobs, machines = len(operations.first_of_job), int(operations.machine.max()) + 1
        self.carrier = Carrier(operations.job, operations.first_of_job, machines)
        self.size = 2 * REACH * min(n, 2 * (jobs + machines))

    @compiled
    def pick(self, x: Array, index: int, cache: Graph) -> tuple[int, int] | None:
        place, kind = divmod(index, 2 * REACH)
        stop = place + 1 + (kind >> 1)
        if stop >= cache.length or kind == 1:
            return None
        for k in range(place, stop):
            if cache.before[cache.path[k]] != cache.path[k + 1]:
                return None
        i, j = cache.position[cache.path[stop]], cache.position[cache.path[place]]
        return (j, i) if kind & 1 else (i, j)

    @compiled
    def apply(self, x: Array, i: int, j: int) -> None:
        self.carrier.carry(x, i, j, self.operations.machine)


class Carrier:
    """Takes an operation to another place in the order, with all between that depends on it."""

    def __init__(self, job: Array, first_of_job: Array, machines: int) -> None:
        self.job, self.first_of_job, self.next_of_job = job, first_of_job, first_of_job.copy()
        self.carried = np.zeros(len(job), np.int64)
        self.holds_job = np.zeros(len(first_of_job), np.bool_)
        self.holds_machine = np.zeros(machines, np.bool_)

    @inlined
    def carry(self, x: Array, i: int, j: int, machine: Array) -> None:
        job = self.job
        copy(self.first_of_job, self.next_of_job)
        for k in range(len(x)):  # first, let each element be the operation that it stands for
            x[k] = self.next_of_job[job[x[k]]]
            self.next_of_job[job[x[k]]] += 1
        step, count, free, own = 1 if i < j else -1, 0, i, machine[x[i]]
        for k in range(i, j + step, step):
            op = x[k]
            if k == i or self.holds_job[job[op]] or self.holds_machine[machine[op]]:
                self.holds_job[job[op]], self.holds_machine[machine[op]] = True, machine[op] != own
                self.carried[count] = op
                count += 1
            else:
                x[free], free = op, free + step
        for op in self.carried[:count]:
            x[free], free = op, free + step
            self.holds_job[job[op]] = self.holds_machine[machine[op]] = False
