"""Estimates the hypervolume from how the points' boxes overlap. All goals are minimised.

This is Karp and Luby's estimate of a union: a place is drawn from the boxes, and counts as one over
the number that hold it. It is best where the boxes are thin, and rays would miss them.
"""

from __future__ import annotations

import numpy as np

from heuristics.native.entries import run_compiled
from heuristics.native.marks import compiled
from heuristics.pareto import sieve
from heuristics.pareto.sieve import WORDS, fill, lowest_bit, passing
from heuristics.support.arrays import Array

SEED = 0x5EED_1983


def measure_at_places(count: int, points: Array) -> Array:
    """For each of so many places, an unbiased estimate of what the points dominate up to 0."""
    rng, sums = np.random.default_rng(SEED), abs(points).prod(axis=1).cumsum()
    boxes = sums.searchsorted(sums[-1] * (np.arange(count) + rng.random()) / count)
    places = points[boxes] * rng.random((count, points.shape[1]))
    edges, bits = sieve.edges_of(points), sieve.new_bits(points.shape[1])
    levels, limits = sieve.levels_of(points, edges), sieve.levels_of(places, edges)
    holders = np.zeros(count, np.int64)
    for first in range(0, len(points), sieve.BLOCK):
        block = slice(first, first + sieve.BLOCK)
        run_compiled(_count_holders, bits, levels[block], points[block], limits, places, holders)
    return sums[-1] / holders


@compiled
def _count_holders(
    bits: Array, levels: Array, points: Array, limits: Array, places: Array, holders: Array
) -> None:
    """Add to each place's count the points of a block that dominate it."""
    fill(bits, levels)
    for k in range(len(places)):
        passed, place = passing(bits, limits[k]), places[k]
        for word in range(WORDS):
            left = passed[word]
            while left:
                point, holds = points[64 * word + lowest_bit(left)], True
                for goal in range(len(place)):
                    holds &= point[goal] <= place[goal]
                holders[k] += holds
                left &= left - 1
