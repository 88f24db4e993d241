"""Finds the points that are nowhere above a limit, 64 at a time. All goals are minimised.

With many goals a tree prunes next to nothing. Here each goal is cut into levels, and each level has
a bit for every point that is not above it (the bitmaps of Tan, Eng and Ooi 2001). What passes the
levels of all goals is little, and is then compared exactly.
"""

from __future__ import annotations

import numpy as np

from heuristics.native.entries import run_compiled
from heuristics.native.marks import compiled, inlined
from heuristics.support.arrays import Array

LEVELS = 128
WORDS = 32
BLOCK = 64 * WORDS  # points whose bits fit the processor's cache
CLEAR, DOUBTFUL, BEATEN = range(3)


def edges_of(points: Array) -> Array:
    """For each goal, the values that part it into levels with equally many points."""
    sample = np.sort(points[:: len(points) // 4096 + 1], axis=0)
    return np.ascontiguousarray(sample[np.arange(1, LEVELS) * len(sample) // LEVELS].T)


def levels_of(points: Array, edges: Array) -> Array:
    columns = [
        own.searchsorted(values).astype(np.uint8)
        for own, values in zip(edges, points.T, strict=True)
    ]
    return np.column_stack(columns)


def new_bits(goals: int) -> Array:
    """By goal and level. One more goal is room for what passes."""
    return np.zeros((goals + 1, LEVELS, WORDS), np.int64)


@compiled
def fill(bits: Array, levels: Array) -> None:
    """Set the bits for a block of points."""
    for goal in range(levels.shape[1]):
        for level in range(LEVELS):
            for word in range(WORDS):
                bits[goal, level, word] = 0
        for k in range(len(levels)):
            bits[goal, levels[k, goal], k >> 6] |= 1 << (k & 63)
        for level in range(1, LEVELS):
            for word in range(WORDS):
                bits[goal, level, word] |= bits[goal, level - 1, word]


@inlined
def passing(bits: Array, limit: Array) -> Array:
    """The bits of the points that are in no goal above the level in `limit`."""
    passed = bits[len(limit), 0]
    for word in range(WORDS):
        passed[word] = -1
    for goal in range(len(limit)):
        own = bits[goal, limit[goal]]
        for word in range(WORDS):
            passed[word] &= own[word]
    return passed


@inlined
def lowest_bit(word: int) -> int:
    place = 0
    for width in (32, 16, 8, 4, 2, 1):
        place += width * ((word >> place) & ((1 << width) - 1) == 0)
    return place


def sift(costs: Array, noise: Array, *, keeps_ties: bool) -> Array:
    """For each row of finite costs: CLEAR, BEATEN, or DOUBTFUL where the `noise` decides.

    It takes time as the square of the rows, but only a nanosecond for some thirty pairs.
    """
    order = costs[:, 0].argsort(kind="stable")
    points, noise = costs[order], noise[order]
    edges, verdicts = edges_of(points), np.full(len(points), CLEAR)
    levels, limits = levels_of(points, edges), levels_of(points + noise, edges)
    reach, bits = np.maximum.accumulate(points[:, 0] + noise[:, 0]), new_bits(costs.shape[1])
    for first in range(0, len(points), BLOCK):
        span = np.array([first, reach.searchsorted(points[first, 0]), keeps_ties])
        block = levels[first : first + BLOCK]
        run_compiled(_judge_by_block, bits, block, span, points, noise, limits, verdicts)
    return verdicts[order.argsort()]


@compiled
def _judge_by_block(
    bits: Array,
    levels: Array,
    span: Array,
    points: Array,
    noise: Array,
    limits: Array,
    verdicts: Array,
) -> None:
    """`span` has the block's first row, the first that it may beat, and whether ties are kept."""
    fill(bits, levels)
    for row in range(span[1], len(points)):
        if verdicts[row] == BEATEN:
            continue
        passed = passing(bits, limits[row])
        for word in range(WORDS):
            left = passed[word]
            while left and verdicts[row] != BEATEN:
                rival = span[0] + 64 * word + lowest_bit(left)
                left &= left - 1
                if rival == row or verdicts[rival] == BEATEN:
                    continue
                verdict = _judge(
                    points[row], noise[row], points[rival], rival < row and not span[2]
                )
                verdicts[row] = max(verdicts[row], verdict)
                if verdict == DOUBTFUL:
                    verdicts[rival] = DOUBTFUL


@inlined
def _judge(point: Array, noise: Array, rival: Array, loses_tie: bool) -> int:
    is_same = is_covered = True
    is_behind = False
    for goal in range(len(point)):
        if rival[goal] > point[goal] + noise[goal]:
            return CLEAR
        is_same &= rival[goal] == point[goal]
        is_covered &= rival[goal] <= point[goal]
        is_behind |= rival[goal] < point[goal] - noise[goal]
    return BEATEN if (is_covered and is_behind) or (is_same and loses_tie) else DOUBTFUL
