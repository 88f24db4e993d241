"""What it costs to open a site and to serve a customer, laid out for compiled code."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from combinatorial.geometry import Distances
from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.stopwatch import loading

DENSE = 12_000_000  # pairs: up to here coordinates become a matrix, and lists hold every site
LISTED = 3_000_000  # pairs in the lists of a larger problem

NONE = -1  # no site


class Costs:
    """A service cost is demand times distance, and never above the customer's `ceiling`.

    The ceiling is the customer's penalty, or else `huge`: more than any feasible solution costs.
    So every cost is finite, and a customer who pays `huge` is not served. `x` holds the indices
    of the open sites if `p` is above 0, and otherwise a 0 or a 1 for each site.

    A required site that is closed, or a forbidden one that is open, costs a `fine` that is more
    than all else together. In `opening`, they have minus and plus that fine, so that operators
    keep to the rules by seeking gains. What required sites really cost is `sunk`.
    """

    # Only a problem that has rules sets these: a study's keys digest an object's own attributes.
    locks = read_only(np.zeros(0, np.int64))  # as `Rules.locks` gives them
    reach, fine, sunk, required_count = math.inf, 0.0, 0.0, 0

    def __init__(
        self,
        region: Region,
        demand: Array,
        opening: Array,
        penalty: Array,
        p: int,
        outliers: int,
        rules: Rules,
    ) -> None:
        self.demand, self.opening, self.p, self.outliers = demand, opening, p, outliers
        n, m = region.shape
        self.places = region.places or Distances.from_points([(0, 0)])
        has_matrix = region.places is None or n * m <= DENSE
        matrix = np.empty((m, n) if has_matrix else (0, 0))
        width = m if n * m <= DENSE else min(max(LISTED // n, 4), m)
        near, near_cost = np.empty((n, width), np.int32), np.empty((n, width))
        dearest, self.has_gaps = demand * self.places.longest(), False
        if rules.reach < math.inf:
            self.reach, self.has_gaps = rules.reach, True
        neighbour, least = np.zeros(m, np.int64), np.full(m, math.inf)
        for rows, block in region.blocks(np.arange(m)) if has_matrix else ():
            is_nearer = block.min(axis=0) < least
            neighbour[is_nearer] = rows.start + block[:, is_nearer].argmin(axis=0)
            least = np.minimum(least, block.min(axis=0))
            is_gap = np.isinf(block) | (block > self.reach)
            costs = np.where(is_gap, 0, block) * demand[rows, None]
            dearest[rows], self.has_gaps = costs.max(axis=1), self.has_gaps or bool(is_gap.any())
            costs[is_gap] = math.inf
            matrix[:, rows], near[rows] = costs.T, _nearest(block, width)
            near_cost[rows] = np.take_along_axis(costs, near[rows], axis=1)
        if not has_matrix:
            near[:], near_cost[:], neighbour[:] = _nearest_by_tree(self.places, n, width)
            is_beyond = near_cost > self.reach
            near_cost *= demand[:, None]
            near_cost[is_beyond] = math.inf
        most = dearest.sum() + opening.sum() + penalty.sum(where=penalty < math.inf)
        self.huge = float(np.ceil(2 * most + 1))
        self.ceiling = read_only(np.minimum(penalty, self.huge))
        if has_matrix:
            np.minimum(matrix, self.ceiling, out=matrix)
        np.minimum(near_cost, self.ceiling[:, None], out=near_cost)
        self.matrix = read_only(matrix)
        self.near, self.near_cost = read_only(near), read_only(near_cost)
        self.neighbour = read_only(neighbour)  # each site's nearest customer
        self.unserved_by_none = max(int(np.isinf(penalty).sum()) - outliers, 0)
        if len(rules.required) or len(rules.forbidden):
            self.locks, self.required_count = rules.locks(m), len(rules.required)
            self.fine, self.sunk = (n + 1) * self.huge, math.fsum(opening[rules.required])
            self.opening = read_only(np.where(self.locks, -self.locks * self.fine, opening))

    @inlined
    def lock(self, site: int) -> int:
        return self.locks[site] if len(self.locks) and site != NONE else 0

    @inlined
    def breaches(self, x: Array) -> int:
        """How many required sites are closed, and forbidden ones open."""
        count = self.required_count
        for k in range(len(x) if len(self.locks) else 0):
            count -= self.locks[x[k]] if self.p else self.locks[k] * x[k]
        return count

    @inlined
    def as_violation(self, breaches: int) -> int:
        """One is worse than leaving every customer unserved."""
        return breaches * (len(self.demand) + 1)

    @inlined
    def between(self, site: int, customer: int) -> float:
        if len(self.matrix):
            return self.matrix[site, customer]
        distance = self.places.between(len(self.demand) + site, customer)
        if distance > self.reach:
            return self.ceiling[customer]
        return min(self.demand[customer] * distance, self.ceiling[customer])

    @inlined
    def row(self, site: int, room: Array) -> Array:
        """What each customer would pay at this site, or at `NONE`. It may lie in `room`."""
        if site == NONE:
            return self.ceiling
        if len(self.matrix):
            return self.matrix[site]
        self._compute_row(site, room)
        return room

    @outlined
    def _compute_row(self, site: int, room: Array) -> None:
        for customer in range(len(room)):
            room[customer] = self.between(site, customer)

    @outlined
    def total(self, x: Array, scratch: Array) -> float:
        """The cost of `x`, from scratch. What each customer pays is left in `scratch[0]`."""
        paid, opening = scratch[0], self.sunk + self.fine * self.breaches(x)
        copy(self.ceiling, paid)
        for k in range(len(x)):
            if self.p or x[k]:
                site = x[k] if self.p else k
                opening += 0.0 if self.lock(site) else self.opening[site]
                row = self.row(site, scratch[1])
                for customer in range(len(paid)):
                    cost, least = row[customer], paid[customer]
                    paid[customer] = cost if cost < least else least
        return opening + self.without_outliers(paid, scratch[1])

    @outlined
    def assign(self, x: Array, sites: Array) -> None:
        """Each customer's nearest open site, unless that costs the ceiling; else `NONE`."""
        is_open = np.zeros(len(self.opening), np.bool_)
        for k in range(len(x)):
            is_open[x[k] if self.p else k] = self.p > 0 or x[k] > 0
        for customer in range(len(sites)):
            best, least = NONE, self.ceiling[customer]
            for rank in range(self.near.shape[1]):
                if is_open[self.near[customer, rank]]:
                    best, least = self.near[customer, rank], self.near_cost[customer, rank]
                    break
            for site in range(len(is_open) if best == NONE else 0):
                if is_open[site] and self.between(site, customer) < least:
                    best, least = site, self.between(site, customer)
            sites[customer] = best if least < self.ceiling[customer] else NONE

    @compiled
    def unserved(self, paid: Array) -> int:
        count = 0
        for customer in range(len(paid)):
            count += paid[customer] >= self.huge
        return max(count - self.outliers, 0)

    @outlined
    def without_outliers(self, paid: Array, heap: Array) -> float:
        """The sum of all but the dearest. The least of those is left in `heap[0]`."""
        total, q = 0.0, self.outliers
        if q == 0:
            for customer in range(len(paid)):
                total += paid[customer]
            return total
        for k in range(q):
            heap[k] = 0.0
        for customer in range(len(paid)):
            value = paid[customer]
            total += min(value, heap[0])
            if value > heap[0]:
                _replace_least(heap, q, value)
        return total


def pricer(costs: Costs) -> Callable[[Array], float]:
    """`Costs.total` for Python, at compiled speed."""
    own, total = np.zeros(costs.p or len(costs.opening), np.int64), np.zeros(1)
    run = prepare(_price, costs, own, np.zeros((2, len(costs.demand))), total)

    def price(x: Array) -> float:
        own[:] = x
        run(0)
        return float(total[0])

    return price


@compiled
def _price(costs: Costs, x: Array, scratch: Array, total: Array) -> None:
    total[0] = costs.total(x, scratch)


@inlined
def _replace_least(heap: Array, size: int, value: float) -> None:
    k = 0
    while 2 * k + 1 < size:
        child = 2 * k + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[k], k = heap[child], child
    heap[k] = value


def _nearest(distances: Array, count: int) -> Array:
    if count == distances.shape[1]:
        return distances.argsort(axis=1)
    some = distances.argpartition(count - 1, axis=1)[:, :count]
    return np.take_along_axis(some, np.take_along_axis(distances, some, 1).argsort(axis=1), 1)


def _nearest_by_tree(places: Distances, n: int, count: int) -> tuple[Array, Array, Array]:
    with loading():
        from scipy.spatial import KDTree

    near = KDTree(places.points[n:]).query(places.points[:n], count)[1].reshape(n, count)
    neighbours = KDTree(places.points[:n]).query(places.points[n:])[1]
    return near, places.pairs(np.arange(n)[:, None], n + near), neighbours
