"""Estimates the hypervolume as Deng and Zhang (2019) do. All goals are minimised.

Rays leave the reference point, and the volume is in proportion to the mean of their lengths within
it, to the power of the count of goals. That is best where the points' boxes overlap much.
"""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.entries import run_compiled
from heuristics.native.marks import compiled, inlined
from heuristics.pareto import sieve
from heuristics.pareto.sieve import WORDS, fill, lowest_bit, passing
from heuristics.support.arrays import Array

SEED = 0x5EED_2019  # not a usual one: points made from the same numbers would lie on the rays


def measure_along(directions: Array, points: Array) -> Array:
    """For each ray, an unbiased estimate of what the points dominate up to 0."""
    goals = points.shape[1]
    ball = (math.pi / 4) ** (goals / 2) / math.gamma(goals / 2 + 1)  # its part in one orthant
    return ball * _lengths(points, directions) ** goals


def random_rays(count: int, goals: int) -> Array:
    """Directions of length 1, evenly at random, and the same at each call."""
    directions = abs(np.random.default_rng(SEED).standard_normal((count, goals))) + 1e-12
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def _lengths(points: Array, directions: Array) -> Array:
    """How far each ray runs down from 0 in what the points dominate.

    Only a point below a ray's end lengthens it. In random order few do, so the blocks can grow.
    """
    points = np.ascontiguousarray(np.random.default_rng(SEED).permutation(points))
    edges, bits = sieve.edges_of(points), sieve.new_bits(points.shape[1])
    levels, lengths = sieve.levels_of(points, edges), np.zeros(len(directions))
    limits, first = np.full(directions.shape, sieve.LEVELS - 1, np.uint8), 0
    inverses = -1 / directions
    while first < len(points):
        block = slice(first, first := first + min(3 * first + 16, sieve.BLOCK))
        run_compiled(
            _lengthen, bits, levels[block], points[block], edges, inverses, limits, lengths
        )
    return lengths


@compiled
def _lengthen(
    bits: Array,
    levels: Array,
    points: Array,
    edges: Array,
    inverses: Array,
    limits: Array,
    lengths: Array,
) -> None:
    """By a block of points. `limits` has the levels of each ray's end."""
    fill(bits, levels)
    for ray in range(len(lengths)):
        passed, inverse, longest = passing(bits, limits[ray]), inverses[ray], lengths[ray]
        for word in range(WORDS):
            left = passed[word]
            while left:
                longest = max(longest, _length(points[64 * word + lowest_bit(left)], inverse))
                left &= left - 1
        if longest > lengths[ray]:
            lengths[ray] = longest
            for goal in range(len(inverse)):
                limits[ray, goal] = _level(edges[goal], longest / inverse[goal])


@inlined
def _length(point: Array, inverse: Array) -> float:
    length = math.inf
    for goal in range(len(point)):
        length = min(length, point[goal] * inverse[goal])
    return length


@inlined
def _level(edges: Array, value: float) -> int:
    """How many of the edges, which are one less than a power of two, are below the value."""
    level, step = 0, (len(edges) + 1) >> 1
    while step:
        level += step * (edges[level + step - 1] < value)
        step >>= 1
    return level
