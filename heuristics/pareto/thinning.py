"""Chooses the points to keep when a front must be smaller. All goals are minimised."""

from __future__ import annotations

import functools
import math

import numpy as np

from heuristics.native.entries import run_compiled
from heuristics.native.marks import compiled
from heuristics.pareto.crowding import by_neighbours
from heuristics.pareto.rays import random_rays
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading

MEASURES = ("hypervolume", "crowding")
CORNER = 1.1  # the reference point, with each goal scaled from 0 to 1
RAYS = 4096
MOST_ESTIMATED = 1500  # points whose shares of the volume are estimated
MOST_WEIGHED = 100_000  # exact contributions in one thinning, if a few rounds allow


def thin(costs: Array, size: int, by: str) -> Array:
    """The `size` most valuable rows, in a time that is about in proportion to all."""
    if len(costs) <= size:
        return np.arange(len(costs))
    scaled = (costs - costs.min(axis=0)) / np.where((span := np.ptp(costs, axis=0)) > 0, span, 1)
    order = np.lexsort(scaled.T[::-1])
    is_first = np.append(True, np.diff(scaled[order], axis=0).any(axis=1))
    rows, goals = order[is_first], costs.shape[1]
    if len(rows) <= size:  # solutions that share a point go first
        return np.union1d(rows, np.sort(order[~is_first])[: size - len(rows)])
    if by == "crowding" or goals <= 2:
        return np.sort(rows[by_neighbours(scaled[rows], size, as_area=by == "hypervolume")])
    return np.sort(rows[(_by_contribution if goals == 3 else _by_estimate)(scaled[rows], size)])


def seconds_to_thin(goals: int, size: int, by: str) -> float:
    """About how long `thin` takes for each point."""
    weighing = 0.0
    if by == "hypervolume" and goals > 2:
        weighing = min(4e-5, 0.05 / size) + 3e-6 * (goals == 3)
    return 1e-6 + 6e-7 * goals + weighing


def _by_contribution(points: Array, size: int) -> Array:
    """The least contributors go, several at a time: the more, the larger the front."""
    with loading():
        import moocore

    kept = np.arange(len(points))
    if len(kept) > (affordable := max(2 * size + 500, MOST_WEIGHED // 5)):
        kept = by_neighbours(points, affordable)
    rounds = max(MOST_WEIGHED // len(kept), 4)
    while (excess := len(kept) - size) > 0:
        worth = moocore.hv_contributions(points[kept], ref=np.full(3, CORNER))
        worth[points[kept].argmin(axis=0)] = math.inf
        kept = kept[worth.argsort(kind="stable")[max(1 + excess // 16, excess // rounds) :]]
        rounds -= 1
    return kept


def _by_estimate(points: Array, size: int) -> Array:
    """The best in each goal, and then whichever adds most to the volume along some rays.

    Crowding makes a first cut of many points, and chooses among those that no ray tells apart.
    """
    kept = np.arange(len(points))
    if len(kept) > (affordable := max(size, MOST_ESTIMATED)):
        kept = by_neighbours(points, affordable)
        if size == affordable:
            return kept
    depths, gains = (CORNER - points[kept]).astype(np.float32), np.full(len(kept), 1e300)
    ends = np.unique(points[kept].argmin(axis=0))
    if len(ends) <= size // 2:
        gains[ends] = math.inf
    chosen, volumes = np.full(size, -1), np.zeros((len(kept) + 2, RAYS), np.float32)
    run_compiled(_measure_along, _inverse_rays(points.shape[1]), depths, volumes)
    run_compiled(_choose, volumes, gains, chosen)
    chosen = chosen[chosen >= 0]
    if len(chosen) < size:
        others = np.delete(np.arange(len(kept)), chosen)
        chosen = np.append(chosen, others[by_neighbours(points[kept[others]], size - len(chosen))])
    return kept[chosen]


@functools.lru_cache(4)
def _inverse_rays(goals: int) -> Array:
    """A row for each goal. They are scaled so that no length is above 1."""
    inverses = 1 / random_rays(RAYS, goals)
    return np.array(inverses.T / (CORNER * inverses.min(axis=1).max()), np.float32, order="C")


@compiled
def _measure_along(inverses: Array, depths: Array, volumes: Array) -> None:
    """What each point dominates along each ray. The last row is scratch space."""
    lengths = volumes[-1]
    for row in range(len(depths)):
        own = volumes[row]
        for ray in range(RAYS):
            lengths[ray] = own[ray] = 1
        for goal in range(len(inverses)):
            depth, inverse = depths[row, goal], inverses[goal]
            for ray in range(RAYS):
                lengths[ray] = min(lengths[ray], depth * inverse[ray])
        for _ in range(len(inverses)):
            for ray in range(RAYS):
                own[ray] *= lengths[ray]


@compiled
def _choose(volumes: Array, gains: Array, chosen: Array) -> None:
    """Greedily, and those of infinite gain first. Gains only fall, so few are computed anew."""
    covered, count = volumes[len(gains)], 0
    while count < len(chosen):
        row, second = 0, 0.0
        for k in range(1, len(gains)):
            second = max(second, min(gains[k], gains[row]))
            row = k if gains[k] > gains[row] else row
        if gains[row] <= 0:
            return
        own = volumes[row]
        if gains[row] < math.inf:
            gains[row] = _gain(own, covered, volumes[-1])
        if gains[row] >= second and gains[row] > 0:
            for ray in range(RAYS):
                covered[ray] = max(covered[ray], own[ray])
            chosen[count], gains[row] = row, 0
            count += 1


@compiled
def _gain(own: Array, covered: Array, sums: Array) -> float:
    """In 64 sums side by side, which the compiler can make vectors of."""
    for lane in range(64):
        sums[lane] = 0
    for part in range(RAYS // 64):
        a, b = own[64 * part :], covered[64 * part :]
        for lane in range(64):
            sums[lane] += max(a[lane], b[lane]) - b[lane]
    gain = 0.0
    for lane in range(64):
        gain += sums[lane]
    return gain
