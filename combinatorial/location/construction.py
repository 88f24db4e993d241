"""A first choice of sites."""

from __future__ import annotations

import numpy as np

from combinatorial.location.costs import NONE, Costs
from combinatorial.location.cover import Cover
from heuristics.native.entries import mutable, run_compiled
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array

LARGEST = 2_000_000  # pairs: beyond them, dropping would use up a short time limit


def first_sites(costs: Costs, rng: np.random.Generator) -> Array:
    """The sites that greedy dropping leaves, or on a large problem, random ones."""
    n, m = len(costs.demand), len(costs.opening)
    if (n + m) * m > LARGEST:
        return _random_sites(costs, rng, costs.p or int(m**0.5))
    cover = Cover(costs)
    run_compiled(_drop, mutable(cover), np.zeros(m), np.zeros(0, np.int64))
    return np.flatnonzero(cover.slot != NONE)


def _random_sites(costs: Costs, rng: np.random.Generator, count: int) -> Array:
    if not len(costs.locks):
        return rng.choice(len(costs.opening), count, replace=False)
    free = rng.permutation(np.flatnonzero(costs.locks == 0))
    return np.append(np.flatnonzero(costs.locks > 0), free[: max(count - costs.required_count, 0)])


@compiled
def _drop(cover: Cover, loss: Array, no_x: Array) -> None:
    """From all sites, close the least useful until p are left, or while that pays."""
    costs = cover.costs
    for site in range(len(loss)):
        cover.make(no_x, NONE, site)
    while cover.count > max(costs.p, 1):
        for site in range(len(loss)):
            loss[site] = -costs.opening[site]
        for u in range(len(costs.demand)):
            if cover.site[0, u] != NONE:
                loss[cover.site[0, u]] += cover.cost[1, u] - cover.cost[0, u]
        least = cover.opened[0]
        for k in range(cover.count):
            if loss[cover.opened[k]] < loss[least]:
                least = cover.opened[k]
        if costs.p == 0 and loss[least] >= 0:
            return
        cover.make(no_x, least, NONE)
