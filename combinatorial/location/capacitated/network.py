"""Costs, demands and capacities, laid out for compiled code."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.location.capacitated.verifier import ROUNDING, CapacityTerms
from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError

MOST_PAIRS = 25_000_000
LISTED = 100  # neighbours of each customer and site


class Network:
    """`cost[u, site]` is for the customer's whole demand, and `by_site` is its transpose.

    A pair that no solution may have costs `huge`, which is over twice what any feasible solution
    does. `locks` has 1 for a site that must open, and -1 for one that cannot.
    """

    def __init__(self, region: Region, terms: CapacityTerms, rules: Rules) -> None:
        n, m = region.shape
        if n * m > MOST_PAIRS:
            raise InputError(
                f"{n:,} customers and {m:,} sites are too many with capacities: the limit is "
                f"{MOST_PAIRS:,} pairs"
            )
        self.p, self.is_single_source = terms.p, terms.is_single_source
        self.demand, self.total = terms.demand, math.fsum(terms.demand)
        self.opening = read_only(np.zeros(m)) if terms.opening is None else terms.opening
        self.capacity = read_only(np.minimum(terms.capacity, self.total))
        self.tolerance = ROUNDING * self.total
        self.room = read_only(self.capacity + self.tolerance)
        locks = np.full(m, -1)
        locks[rules.allowed(m, terms.p)], locks[rules.required] = 0, 1
        self.locks = read_only(locks)

        distances = region.dense()
        is_gap = np.isinf(distances) | (distances > rules.reach) | (locks < 0)
        if terms.is_single_source:
            is_gap |= self.demand[:, None] > self.room
        distances = np.where(is_gap, math.inf, distances)
        self.near, self.around = _nearest(distances), _nearest(distances.T)
        cost = np.where(is_gap, 0, distances) * terms.weights[:, None]
        self.huge = float(np.ceil(2 * (cost.max(axis=1).sum() + self.opening.sum()) + 1))
        cost[is_gap] = self.huge
        self.cost, self.by_site = read_only(cost), read_only(np.ascontiguousarray(cost.T))
        self.has_gaps = bool(is_gap[:, locks >= 0].any())
        self.usual_demand = self.total / n or 1.0

    @inlined
    def excess(self, site: int, load: float) -> float:
        return max(load - self.room[site], 0.0)


def _nearest(distances: Array) -> Array:
    """For each row its nearest columns, in order."""
    count = min(distances.shape[1], LISTED)
    some = distances.argpartition(count - 1, axis=1)[:, :count]
    order = np.take_along_axis(distances, some, 1).argsort(axis=1, kind="stable")
    return read_only(np.ascontiguousarray(np.take_along_axis(some, order, 1)))
