"""Chooses the points to keep when a front must be smaller. All goals are minimised."""

from __future__ import annotations

import heapq
import math

import numpy as np

from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading

MEASURES = ("hypervolume", "crowding")


def thin(costs: Array, size: int, by: str) -> Array:
    """The rows that remain when the least valuable one is dropped, again and again."""
    if len(costs) <= size:
        return np.arange(len(costs))
    scaled = (costs - costs.min(axis=0)) / np.where((span := np.ptp(costs, axis=0)) > 0, span, 1)
    _, rows = np.unique(scaled, axis=0, return_index=True)
    if len(rows) <= size:  # solutions that share a point go first
        return np.union1d(rows, np.setdiff1d(np.arange(len(costs)), rows)[: size - len(rows)])
    if by == "hypervolume" and costs.shape[1] > 2:
        return np.sort(rows[_by_contribution(scaled[rows], size)])
    return np.sort(rows[_by_neighbours(scaled[rows], size, by == "hypervolume")])


def _by_neighbours(points: Array, size: int, as_area: bool) -> Array:
    """A point's crowding distance, or with two goals its own area, follows from its neighbours."""
    n, values = len(points), points.T.tolist()
    before, after = np.full((2, points.shape[1], n), -1)
    for goal, order in enumerate(points.T.argsort(axis=1, kind="stable")):
        before[goal, order[1:]], after[goal, order[:-1]] = order[:-1], order[1:]
    links = list(zip(values, before.tolist(), after.tolist(), strict=True))

    def worth(k: int) -> float:
        if any(below[k] < 0 or above[k] < 0 for _, below, above in links):
            return math.inf
        if as_area:
            return math.prod(value[above[k]] - value[k] for value, _, above in links)
        return sum(value[above[k]] - value[below[k]] for value, below, above in links)

    heap = [(worth(k), k) for k in range(n)]
    heapq.heapify(heap)
    while len(heap) > size:
        known, k = heapq.heappop(heap)
        if (now := worth(k)) > known:  # a worth only rises as neighbours go
            heapq.heappush(heap, (now, k))
            continue
        for _, below, above in links:
            if below[k] >= 0:
                above[below[k]] = above[k]
            if above[k] >= 0:
                below[above[k]] = below[k]
    return np.array([k for _, k in heap])


def _by_contribution(points: Array, size: int) -> Array:
    """Several go at a time. Beyond three goals contributions are dear, so crowding goes first."""
    with loading():
        import moocore

    kept, goals = np.arange(len(points)), points.shape[1]
    if goals > 3 and len(kept) > (affordable := size + size // 2 + 1):
        kept = _by_neighbours(points, affordable, as_area=False)
    while (excess := len(kept) - size) > 0:
        worth = moocore.hv_contributions(points[kept], ref=np.full(goals, 1.1))
        worth[points[kept].argmin(axis=0)] = math.inf
        kept = kept[worth.argsort(kind="stable")[1 + excess // (16 if goals == 3 else 3) :]]
    return kept
