"""A lower bound, from relaxing the rule that each customer is served once.

Each customer bids a price. A site is worth what the bids exceed its service costs by, less its
opening cost; the bound is the bids, less the outliers' bids, less the worth of the best sites. That
holds for any bids. Subgradient steps raise it towards the value of the linear relaxation. Required
sites are always among the best, and forbidden ones never.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.location.costs import Costs, pricer
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array

MOST_STEPS = 4000
MOST_WORK = 500_000_000  # list entries read
PATIENCE = 20  # steps without progress, after which steps get shorter
SHRINK, GROWTH = 0.6, 1.05
SHORTEST = 1e-5
DEFLECTION = 0.4  # the share of the last direction in the next
ROUNDING = 1e-13  # of the sums, relative to the bids


def lower_bounds(costs: Costs) -> Iterator[tuple[float, Array]]:
    """Ever better bounds until they meet a solution or cease to rise, with the best `x` seen."""
    relaxation = _Relaxation(costs)
    parts = [
        relaxation.opening,
        np.array([costs.sunk]),
        costs.ceiling,
        *np.array_split(costs.matrix, 16),
    ]
    grid = grid_of(parts) if len(costs.matrix) else 0
    bids, direction = relaxation.bids, np.zeros(len(costs.demand))
    least = costs.near_cost[:, 0] * (costs.outliers == 0)
    # A bid above the end of a list would concern sites that the list does not hold.
    most = costs.ceiling if costs.near.shape[1] == len(costs.opening) else costs.near_cost[:, -1]
    per_median = len(costs.opening) // costs.p if costs.p else 1
    bids[:] = costs.near_cost[:, min(per_median, costs.near.shape[1] - 1)]
    if costs.reach < math.inf:  # a bid of `huge` would take long to come down
        farthest = costs.near_cost.max(axis=1, where=costs.near_cost < costs.huge, initial=0)
        np.minimum(bids, farthest, out=bids)
    # Each bid moves in proportion to the customer's costs, which follow its demand.
    listed = costs.near_cost[:, : 4 * per_median + 8]
    listed = np.where(listed < costs.huge, listed, 0)
    scale = listed.max(axis=1) + 1e-3 * listed.mean() + 1e-100
    best, proved, upper, factor, idle = -math.inf, 0.0, math.inf, 0.25, 0
    for step in range(MOST_STEPS):
        value, slack = relaxation.solve()
        if (step % 3 == 0 or not slack.any()) and (cost := relaxation.cost_of_choice()) < upper:
            upper, x = cost, relaxation.x.copy()
        idle = 0 if value > best + 1e-3 * factor * (upper - value) else idle + 1
        factor = min(factor * GROWTH, 1.5) if idle == 0 else factor
        best = max(best, value)
        proved = max(proved, rounded_up(value, ROUNDING * (bids.sum() + costs.sunk), grid))
        yield proved, x
        slack[((bids >= most) & (slack > 0)) | ((bids <= least) & (slack < 0))] = 0
        is_spent = factor < SHORTEST or relaxation.work[0] > MOST_WORK
        if proved >= upper * (1 - 5e-13) or is_spent or not slack.any():
            return
        if idle >= PATIENCE:
            factor, idle = factor * SHRINK, 0
        direction = slack + DEFLECTION * direction
        aim = min(upper, 2 * best) if best > 0 else upper
        stride = scale * direction
        bids += factor * (aim - value) / max(float(stride @ direction), 1e-300) * stride
        np.clip(bids, least, most, out=bids)


class _Relaxation:
    def __init__(self, costs: Costs) -> None:
        n, m = len(costs.demand), len(costs.opening)
        self.costs, self.bids, self.work = costs, np.zeros(n), np.zeros(1, np.int64)
        self._worth, self._slack = np.zeros(m), np.zeros(n)
        self._chosen = np.zeros(m, np.int64)
        self.x = np.zeros(costs.p, np.int64) if costs.p else self._chosen
        self.opening = (
            np.where(costs.locks, 0, costs.opening) if costs.fine else costs.opening.copy()
        )
        self._appraise = prepare(_appraise, costs, self.opening, self.bids, self._worth, self.work)
        self._count = prepare(_count, costs, self.bids, self._chosen, self._slack)
        self._price = pricer(costs)

    def solve(self) -> tuple[float, Array]:
        """The bound for the current bids, and by how much each customer is served too little."""
        costs, worth = self.costs, self._worth
        self._appraise(0)
        merit = worth
        if len(costs.locks):
            merit = np.where(costs.locks, np.copysign(math.inf, costs.locks), worth)
        if costs.p:
            self.x[:] = merit.argpartition(-costs.p)[-costs.p :]
            self._chosen[:] = 0
            self._chosen[self.x] = 1
        else:
            self._chosen[:] = merit > 0
        self._count(0)
        counted = np.ones(len(self.bids), bool)
        if costs.outliers:
            counted[self.bids.argpartition(-costs.outliers)[-costs.outliers :]] = False
        value = self.bids[counted].sum() - worth @ self._chosen + costs.sunk
        return value, self._slack - ~counted

    def cost_of_choice(self) -> float:
        self.work[0] += len(self.bids) * self._chosen.sum() // (8 if len(self.costs.matrix) else 1)
        return self._price(self.x)


@compiled
def _appraise(costs: Costs, opening: Array, bids: Array, worth: Array, work: Array) -> None:
    for site in range(len(worth)):
        worth[site] = -opening[site]
    read = len(worth) + 4 * len(bids)
    for u in range(len(bids)):
        bid, near, near_cost = bids[u], costs.near[u], costs.near_cost[u]
        for k in range(len(near)):
            if near_cost[k] >= bid:
                break
            worth[np.uint32(near[k])] += bid - near_cost[k]
            read += 1
    work[0] += read


@compiled
def _count(costs: Costs, bids: Array, chosen: Array, slack: Array) -> None:
    for u in range(len(bids)):
        bid, near, near_cost, served = bids[u], costs.near[u], costs.near_cost[u], 0
        for k in range(len(near)):
            if near_cost[k] >= bid:
                break
            served += chosen[np.uint32(near[k])]
        slack[u] = 1 - served


def rounded_up(value: float, error: float, grid: int) -> float:
    """No solution lies between a bound and the next multiple of the grid."""
    safe = float(value - error)
    return max(math.ceil(safe * grid) / grid, safe) if grid else safe
