"""What no tour beats: the assignment relaxation, and Held and Karp's bound from 1-trees."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from combinatorial.routing.ring import Ring
from heuristics.native.entries import prepare
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading

MOST_ASSIGNED = 2000  # cities
MOST_ROUNDS = 2000
GROWTH, DECAY = 1.1, 0.96  # of the steps, after a round with a gain and without


def reduced(matrix: Array) -> tuple[Array, float] | None:
    """The matrix less the duals of its cheapest assignment, and the cost of that, if there is one.

    Every round trip is shorter by that cost, and its edges are near 0 where they are promising.
    """
    with loading():
        from scipy.optimize import linear_sum_assignment

    costs = matrix + np.diag(np.full(len(matrix), math.inf))
    try:
        rows, columns = linear_sum_assignment(costs)
    except ValueError:
        return None
    chosen = costs[rows, columns]
    detours, prices, changed = costs - chosen[:, None], np.zeros(len(costs)), rows
    for _ in rows:  # Bellman and Ford
        lower = (detours[changed] + prices[columns[changed], None]).min(axis=0)
        changed = np.flatnonzero((lower < prices - 1e-12 * abs(prices))[columns])
        prices = np.minimum(prices, lower)
        if not len(changed):
            break
    rest = detours + prices[columns, None] - prices
    np.fill_diagonal(rest, 0)
    return rest, float(chosen.sum())


def ascend(ring: Ring, some_tour: float) -> Iterator[float]:
    """Ever better bounds, by subgradient ascent. Each round takes quadratic time.

    An edge counts as the shorter of its two directions.
    """
    prices, away, total = np.zeros(ring.size), np.zeros(ring.size), np.zeros(1)
    degrees, parents, left = np.zeros((3, ring.size), np.int64)
    span = prepare(_one_tree, ring, prices, degrees, total, (away, parents, left))
    best, factor, direction = -math.inf, 0.05, np.zeros(ring.size)
    for _ in range(MOST_ROUNDS):
        span(0)
        factor = min(factor * (GROWTH if total[0] > best else DECAY), 2)
        yield (best := max(best, total[0]))
        if factor < 1e-5 or (degrees == 2).all():
            return
        direction = degrees - 2 + 0.5 * direction
        prices += factor * abs(some_tour - total[0]) / max(direction @ direction, 1) * direction


def _one_tree(
    ring: Ring, prices: Array, degrees: Array, total: Array, room: tuple[Array, Array, Array]
) -> None:
    """Prim's tree on all nodes but node 0, which then gets its two shortest edges."""
    (away, parents, left), count, weight = room, ring.size - 2, 0.0
    for node in range(ring.size):
        degrees[node], away[node], left[node] = 0, math.inf, node + 2
    newest = 1
    while count:
        nearest = 0
        for k in range(count):
            length = _priced(ring, prices, newest, left[k])
            if length < away[k]:
                away[k], parents[k] = length, newest
            nearest = k if away[k] < away[nearest] else nearest
        newest, weight, count = left[nearest], weight + away[nearest], count - 1
        degrees[newest] += 1
        degrees[parents[nearest]] += 1
        left[nearest], away[nearest], parents[nearest] = left[count], away[count], parents[count]
    taken = 0
    for _ in range(2):
        shortest, end = math.inf, 0
        for node in range(1, ring.size):
            length = _priced(ring, prices, 0, node)
            if length < shortest and node != taken:
                shortest, end = length, node
        weight, taken = weight + shortest, end
        degrees[end] += 1
    degrees[0] = 2
    for price in prices:
        weight -= 2 * price
    total[0] = weight


def _priced(ring: Ring, prices: Array, a: int, b: int) -> float:
    length = ring.length(a, b) if ring.is_symmetric else min(ring.length(a, b), ring.length(b, a))
    return length + prices[a] + prices[b]
