"""The compiled archive: the solutions that no other has dominated. All goals are minimised."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.native.entries import mutable, run_compiled
from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.pareto.sieve import CLEAR, DOUBTFUL, sift
from heuristics.pareto.tree import NONE, Tree
from heuristics.support.arrays import Array

NOISE = 1e-11  # values that differ by less than this share are the same
REFUSED, NEW = -2, -1  # or else the member whose point is the same
BUCKETS = 1 << 18
MANY_GOALS, MANY_POINTS = 4, 2000  # from which a sieve is quicker than the tree


class Store:
    """Members are rows of `x` and `point`. A row whose `birth` is 0 is free.

    `explored` is for a searcher to count with, and starts at 0.

    With `keeps_ties`, different solutions at one point are all kept, with exactly the same values.
    """

    def __init__(
        self, goals: int, x: Array, capacity: int, *, keeps_ties: bool, is_ordered: bool = True
    ) -> None:
        self.tree: Any = mutable(
            Tree(goals, capacity, capacity // 2 if capacity > 1e5 else capacity)
        )
        self.x, self.point = np.empty((capacity, len(x)), x.dtype), np.empty((capacity, goals))
        self.birth, self.free, self.found, self.waiting, self.explored = np.zeros(
            (5, capacity), np.int64
        )
        self.is_waiting = np.zeros(capacity, np.bool_)  # to be explored
        self.size = self.rows_made = self.births = self.waiting_count = 0
        self.newest = self.witness = 0  # the member that last entered, and last refused a point
        self.upper, self.lower = np.zeros((2, goals))  # a point, plus and minus its noise
        self.keeps_ties, self.is_ordered = keeps_ties, is_ordered
        self.bucket = np.zeros(BUCKETS if keeps_ties else 0, np.int64)  # a member plus one
        self.key, self.next_in_bucket = np.empty((2, capacity if keeps_ties else 0), np.int64)

    @inlined
    def judge(self, point: Array) -> int:
        """REFUSED, NEW, or the member that ties. Neighbours tend to fall to the same witness."""
        is_beaten = self.birth[self.witness] != 0 and not self.keeps_ties
        for goal in range(len(point)):
            is_beaten &= self.point[self.witness, goal] <= point[goal]
        return REFUSED if is_beaten else self._judge(point)

    @outlined
    def _judge(self, point: Array) -> int:
        for goal in range(len(point)):
            size = abs(point[goal])
            if not size < math.inf:
                return REFUSED
            # Near zero the noise is that of the terms that cancelled. Whole numbers stay apart.
            largest = max(abs(self.tree.ideal[goal]), abs(self.tree.nadir[goal]))
            noise = min(NOISE * size + min(1e-14 * largest, 1e-9), max(0.25, 1e-16 * size))
            self.upper[goal], self.lower[goal] = point[goal] + noise, point[goal] - noise
        member = self.tree.any_below(self.upper)
        if member == NONE:
            return NEW
        self.witness, ties = member, self.keeps_ties
        for goal in range(len(point)):
            ties &= self.point[member, goal] >= self.lower[goal]
        return member if ties else REFUSED

    @outlined
    def admit(self, x: Array, point: Array, verdict: int) -> bool:
        """Take in the point that was just judged, unless the same solution is there."""
        key = self._key_of(x) if self.keeps_ties else 0
        if verdict == NEW:
            for k in range(self.tree.all_above(self.lower, self.found)):
                self.remove(self.found[k])
        elif self._holds(key):
            return False
        if self.size == self.rows_made:
            member = self.rows_made
            self.rows_made += 1
        else:
            member = self.free[self.rows_made - self.size - 1]
        copy(x, self.x[member])
        for goal in range(len(point)):
            self.point[member, goal] = point[goal] if verdict == NEW else self.point[verdict, goal]
        self.tree.insert(member, self.point[member])
        self.size, self.births, self.newest = self.size + 1, self.births + 1, member
        self.birth[member] = self.births
        self.explored[member] = 0
        self.make_wait(member)
        if self.keeps_ties:
            self.key[member], self.next_in_bucket[member] = key, self.bucket[key % BUCKETS]
            self.bucket[key % BUCKETS] = member + 1
        return True

    @outlined
    def remove(self, member: int) -> None:
        self.tree.remove(member)
        self.free[self.rows_made - self.size], self.birth[member] = member, 0
        self.size -= 1
        if self.keeps_ties:
            links, k = self.bucket, self.key[member] % BUCKETS
            while links[k] != member + 1:
                links, k = self.next_in_bucket, links[k] - 1
            links[k] = self.next_in_bucket[member]

    @inlined
    def make_wait(self, member: int) -> None:
        if not self.is_waiting[member]:
            self.is_waiting[member], self.waiting[self.waiting_count] = True, member
            self.waiting_count += 1

    @compiled
    def take_waiting(self, chance: float) -> int:
        """A member that has not been taken before, or NONE."""
        while self.waiting_count:
            k = int(chance * self.waiting_count)
            member = self.waiting[k]
            self.waiting_count -= 1
            self.waiting[k], self.is_waiting[member] = self.waiting[self.waiting_count], False
            if self.birth[member]:
                return member
        return NONE

    @inlined
    def is_full(self) -> bool:
        return self.size == len(self.birth) or self.tree.is_nearly_full()

    @compiled
    def _holds(self, key: int) -> bool:
        link = self.bucket[key % BUCKETS]
        while link and self.key[link - 1] != key:
            link = self.next_in_bucket[link - 1]
        return link != 0

    @compiled
    def _key_of(self, x: Array) -> int:
        """A 64-bit hash, which overflows on purpose."""
        key = 0
        for i in range(len(x)):
            bits = _bits(x, i) * 0x2545F4914F6CDD1D + (i * self.is_ordered + 1) * 0x5851F42D4C957F2D
            bits = (bits ^ (bits >> 29)) * 0x2545F4914F6CDD1D
            key += bits ^ (bits >> 32)
        return key


@inlined
def _bits(x: Array, i: int) -> int:
    return x[i : i + 1].view(np.int64)[0]


def members(store: Store) -> Array:
    return np.flatnonzero(store.birth[: store.rows_made])


def undominated(costs: Array, identities: Array | None = None) -> tuple[Array, Array]:
    """The rows that no other dominates, in order of their costs, and those costs.

    Of rows at one point the first is kept, or with `identities`, the first of each identity.
    """
    if costs.shape[1] < MANY_GOALS or len(costs) < MANY_POINTS:
        rows, points = _by_tree(costs, identities)
    else:
        rows, points = _by_sieve(np.asarray(costs, float), identities)
    order = np.lexsort((rows, *points.T[::-1]))
    return rows[order], points[order]


def _by_sieve(costs: Array, identities: Array | None) -> tuple[Array, Array]:
    """Only near ties are left to a store, whose noise is less than that allowed for here."""
    rows = np.flatnonzero(np.isfinite(costs).all(axis=1))
    if not len(rows):
        return rows, costs[rows]
    noise = 2 * NOISE * abs(costs[rows]) + np.minimum(2e-14 * abs(costs[rows]).max(axis=0), 2e-9)
    verdicts = sift(costs[rows], noise, keeps_ties=identities is not None)
    clear, doubtful = rows[verdicts == CLEAR], rows[verdicts == DOUBTFUL]
    if not len(doubtful):
        return clear, costs[clear]
    kept, points = _by_tree(costs[doubtful], None if identities is None else identities[doubtful])
    return np.append(clear, doubtful[kept]), np.vstack([costs[clear], points])


def _by_tree(costs: Array, identities: Array | None) -> tuple[Array, Array]:
    count, goals = costs.shape
    numbers = np.arange(count) if identities is None else identities.astype(np.int64)
    store = mutable(Store(goals, numbers[:1], count + 1, keeps_ties=identities is not None))
    rows = np.zeros(count + 1, np.int64)
    run_compiled(offer_all, store, np.array(costs, float, order="C"), numbers[:, None], rows)
    kept = members(live := store.live())
    return rows[kept], live.point[kept]


@compiled
def offer_all(store: Store, points: Array, x: Array, rows: Array) -> None:
    """Offer each row in turn, and note for each member the row that it came from."""
    for row in range(len(points)):
        verdict = store.judge(points[row])
        if verdict != REFUSED and store.admit(x[row], points[row], verdict):
            rows[store.newest] = row
