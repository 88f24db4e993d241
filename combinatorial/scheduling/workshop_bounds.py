"""Lower bounds for a shop with conditions, from a job, a machine or a group of them at a time."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.scheduling.shop_bounds import preemptive
from combinatorial.scheduling.times import safely_below
from combinatorial.scheduling.workshop import Shop
from heuristics.support.arrays import Array

MOST_GROUPS = 100


def workshop_bound(shop: Shop, goal: str) -> float:
    """It is infinite if no schedule can meet the deadlines."""
    relaxed = _Relaxation(shop)
    noise = 1e-14 * len(shop.job) * (shop.release.max() + relaxed.work.sum())
    if np.isfinite(shop.deadline).any() and relaxed.longest(-shop.deadline) > 1e3 * noise:
        return math.inf
    jobs, is_whole = len(shop.release), shop.is_whole
    if goal == "makespan":
        ticks = relaxed.longest(np.zeros(jobs))
    elif goal == "flowtime":
        ticks = relaxed.total(shop.release, np.ones(jobs))
    else:
        ticks, is_whole = (
            relaxed.total(shop.due, shop.weight),
            is_whole and grid_of([shop.weight]) == 1,
        )
        noise = (noise + 1e-14 * abs(shop.due).max()) * shop.weight.sum()
    return safely_below(ticks - noise, is_whole) / shop.grid


class _Relaxation:
    """Each operation takes its least time, and its least set-up, whatever its neighbours.

    `work` is how long it keeps a machine, from `head` at the earliest; `tail` must then follow.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop, firsts = shop, shop.first_option[:-1]
        time, setup = (np.minimum.reduceat(part, firsts) for part in (shop.time, shop.setup))
        start, self.tail = np.zeros((2, len(time)))
        self.ends = shop.release.copy()
        for op, job in enumerate(shop.job.tolist()):
            start[op] = max(self.ends[job], setup[op])
            self.ends[job] = start[op] + time[op]
        for op in np.flatnonzero(shop.job[:-1] == shop.job[1:])[::-1].tolist():
            self.tail[op] = self.tail[op + 1] + time[op + 1]
        # A machine's first operation needs no changeover, so its head may lie before 0.
        changeover = _least_changeovers(shop)
        self.work = np.minimum.reduceat(shop.time + shop.setup, firsts) + changeover
        self.head = np.maximum(start - np.maximum.reduceat(shop.setup, firsts), 0) - changeover
        self.groups = _groups(shop)

    def longest(self, extra: Array) -> float:
        """Of the jobs' ends plus `extra`, which is minus infinity for a job that does not count."""
        tail, found = self.tail + extra[self.shop.job], [(self.ends + extra).max()]
        for size, own in self.groups:
            if not len(ops := own[np.isfinite(tail[own])]):
                continue
            parts = self.head[ops], self.work[ops], tail[ops]
            if size == 1:
                found.append(preemptive(zip(*(part.tolist() for part in parts), strict=True)))
            else:  # each machine that is used has a first and a last operation
                idle = (np.sort(parts[0])[:size] + np.sort(parts[2])[:size]).cumsum()
                found.append(((idle + parts[1].sum()) / np.arange(1, len(idle) + 1)).min())
        return float(max(found))

    def total(self, due: Array, weight: Array) -> float:
        """Of weight times the time past due. A group's k-th job ends after its k least works."""
        alone = weight * np.maximum(self.ends - due, 0)
        found = [alone.sum()]
        for size, ops in self.groups:
            jobs, first = np.unique(self.shop.job[ops], return_index=True)
            work, tail = (
                np.add.reduceat(self.work[ops], first),
                np.minimum.reduceat(self.tail[ops], first),
            )
            ends = self.head[ops].min() + np.sort(work).cumsum() / size
            late = np.maximum(ends - np.sort(due[jobs] - tail), 0).sum()
            found.append(found[0] - alone[jobs].sum() + weight[jobs].min() * late)
        return float(max(found))


def _least_changeovers(shop: Shop) -> Array:
    """For each operation, the least that it needs after any other on any of its machines."""
    family = shop.family[np.repeat(shop.job, np.diff(shop.first_option))]
    least = np.zeros(len(family))
    for machine in range(shop.machines if shop.changeover.any() else 0):
        own = shop.machine == machine
        kinds, which, counts = np.unique(family[own], return_inverse=True, return_counts=True)
        times, single = shop.changeover[np.ix_(kinds, kinds)], np.flatnonzero(counts == 1)
        times[single, single] = np.inf
        least[own] = times.min(axis=0)[which] if len(which) > 1 else 0
    return np.minimum.reduceat(least, shop.first_option[:-1])


def _groups(shop: Shop) -> list[tuple[int, Array]]:
    """Sizes of sets of machines, each with the operations that cannot go elsewhere."""
    sets = [frozenset(part.tolist()) for part in np.split(shop.machine, shop.first_option[1:-1])]
    counts = Counter(sets)
    wide = [own for own, _ in counts.most_common() if len(own) > 1][:MOST_GROUPS]
    members: dict[frozenset[int], list[int]] = {}
    for op, own in enumerate(sets):
        members.setdefault(own, []).append(op)
    found = [(1, np.array(ops)) for own, ops in members.items() if len(own) == 1]
    for group in {*wide, frozenset(range(shop.machines))}:
        inside = [op for own, ops in members.items() if own <= group for op in ops]
        found.append((len(group), np.sort(inside)))
    return found
