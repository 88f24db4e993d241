"""A lower bound on weighted tardiness (Abdul-Razaq, Potts and Van Wassenhove 1990).

The machine's time is filled with jobs, each any number of times but never twice in a row. A job
earns its price each time, and subgradient steps move the prices towards using each just once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.scheduling.times import safely_below
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array

MOST_CELLS = 600_000  # jobs times instants; beyond them, times are rounded down to coarser ticks
MOST_WORK = 70_000_000
MOST_STEPS = 600


def lower_bounds(processing: Array, weight: Array, due: Array, upper: float) -> Iterator[float]:
    """Ever better bounds. `upper` is the value of some order."""
    is_whole = grid_of([processing, weight, due]) == 1
    alone = weight * np.maximum(processing - due, 0)
    noise = 1e-14 * weight.sum() * (processing.sum() + abs(due).max())
    yield (proved := safely_below(alone.sum() - noise, is_whole))
    tick = max(1 / (grid_of([processing]) or 1e9), processing.sum() * len(due) / MOST_CELLS)
    ticks = np.floor(processing / tick * (1 + 1e-15)).astype(np.int64)
    if not (kept := ticks > 0).any():
        return
    jobs = ticks[kept], weight[kept] * tick, due[kept] / tick
    prices, uses, total = alone[kept], np.zeros(kept.sum()), np.zeros(1)
    table, last = np.zeros((ticks.sum() + 1, 2)), np.zeros((ticks.sum() + 1, 2), np.int64)
    fill = prepare(_fill, jobs, prices, table, last, uses, total)
    best, factor, direction = -math.inf, 1.0, np.zeros(len(prices))
    for _ in range(min(MOST_STEPS, MOST_WORK // (len(table) * len(prices)))):
        fill(0)
        value = total[0] + prices.sum() + alone[~kept].sum()
        error = noise + 1e-12 * (abs(prices).sum() + upper)
        yield (proved := max(proved, safely_below(value - error, is_whole)))
        if proved >= upper or (uses == 1).all() or factor < 1e-4:
            return
        factor, best = min(factor * (1.2 if value > best else 0.93), 2), max(best, value)
        direction = 1 - uses + 0.7 * direction
        stride = direction * jobs[0]
        prices += factor * (upper - value) / max(float(stride @ direction), 1) * stride


@compiled
def _fill(
    jobs: tuple[Array, Array, Array],
    prices: Array,
    table: Array,
    last: Array,
    uses: Array,
    total: Array,
) -> None:
    """`table[t]` holds the two least costs of filling t ticks that end in different jobs."""
    ticks, weight, due = jobs
    table[0, 0], table[0, 1], last[0, 0], last[0, 1] = 0.0, math.inf, -1, -1
    for t in range(1, len(table)):
        first, second, first_job, second_job = math.inf, math.inf, -1, -1
        for job in range(len(ticks)):
            before = t - ticks[job]
            if before >= 0:
                cost = table[before, int(last[before, 0] == job)]
                cost += weight[job] * max(t - due[job], 0.0) - prices[job]
                if cost < first:
                    first, second, first_job, second_job = cost, first, job, first_job
                elif cost < second:
                    second, second_job = cost, job
        table[t, 0], table[t, 1], last[t, 0], last[t, 1] = first, second, first_job, second_job
    for job in range(len(uses)):
        uses[job] = 0
    t, job = len(table) - 1, -1
    total[0] = table[t, 0]
    while t:
        job = last[t, int(last[t, 0] == job)]
        uses[job] += 1
        t -= ticks[job]
