"""Optima on the line: each facility serves a block of the sorted points."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Sequence

from mechanisms.numerals import Number


class Blocks:
    """The sum of distances to its median, for any block of the sorted points, in O(1)."""

    def __init__(self, ordered: Sequence[Number]) -> None:
        self.ordered = ordered
        origin = ordered[len(ordered) // 2]  # which keeps floats' sums small
        self._sums = [0, *itertools.accumulate(point - origin for point in ordered)]

    def cost(self, first: int, end: int) -> Number:
        half, sums = (end - first) // 2, self._sums
        return (sums[end] - sums[end - half]) - (sums[first + half] - sums[first])

    def median(self, first: int, end: int) -> Number:
        return self.ordered[(first + end - 1) // 2]


def medians(ordered: Sequence[Number], most: int) -> list[Number]:
    """At most so many facilities with the least sum of distances. O(most n log n)."""
    n = len(ordered)
    if most == 1:
        return [ordered[(n - 1) // 2]]
    if most >= n:
        return list(ordered)
    blocks, starts = Blocks(ordered), []
    best = [blocks.cost(0, end) for end in range(n + 1)]
    for layer in range(2, most + 1):
        best, start = _add_block(blocks, best, n if layer == most else 1)
        starts.append(start)
    facilities, end = [], n
    for start in reversed(starts):
        if start[end] < end:
            facilities.append(blocks.median(start[end], end))
        end = start[end]
    return [*facilities, *([blocks.median(0, end)] if end else [])]


def _add_block(blocks: Blocks, before: list[Number], least: int) -> tuple[list[Number], list[int]]:
    """For each end from `least`: its cost with one more block, and where that block starts.

    The start never falls as the end rises, so each end that is settled halves the others' range.
    """
    n = len(before) - 1
    best, starts, cost = list(before), [0] * (n + 1), blocks.cost
    pending = [(least, n, 0, n - 1)]
    while pending:
        low, high, earliest, latest = pending.pop()
        if low <= high:
            end = (low + high) // 2
            choices = range(earliest, min(latest, end - 1) + 1)
            best[end], start = min([(before[first] + cost(first, end), first) for first in choices])
            starts[end] = start
            pending += (low, end - 1, earliest, start), (end + 1, high, start, latest)
    return best, starts


def paid_medians(ordered: Sequence[Number], price: Number) -> list[Number]:
    """Any number of facilities, each at this price, with the least total."""
    blocks, best, starts = Blocks(ordered), [0], [0]
    for end in range(1, len(ordered) + 1):
        total, start = min((best[i] + blocks.cost(i, end), i) for i in range(starts[-1], end))
        best.append(total + price)
        starts.append(start)
    facilities, end = [], len(ordered)
    while end:
        facilities.append(blocks.median(starts[end], end))
        end = starts[end]
    return facilities


def cover(ordered: Sequence[Number], length: Number, most: int) -> list[tuple[int, int]]:
    """Blocks no longer than `length`, taken greedily from the left, up to `most` of them."""
    blocks: list[tuple[int, int]] = []
    first = 0
    while first < len(ordered) and len(blocks) < most:
        left = ordered[first]
        end = bisect.bisect(ordered, length, first, key=lambda point: point - left)
        blocks.append((first, first := end))
    return blocks


def least_length(ordered: Sequence[Number], most: int) -> Number:
    """The least length of which `most` intervals cover the points.

    A bisection whose ends jump to differences of two points, and so meet exactly.
    """
    low, high = ordered[0] - ordered[0], ordered[-1] - ordered[0]
    while most > 1 and low < high:
        middle = (low + high) / 2
        blocks = cover(ordered, middle if middle < high else low, most)
        if blocks[-1][1] == len(ordered):
            high = max(ordered[end - 1] - ordered[first] for first, end in blocks)
        else:
            low = min(ordered[end] - ordered[first] for first, end in blocks)
    return high


def centres(ordered: Sequence[Number], most: int) -> list[Number]:
    """At most so many facilities with the least largest distance."""
    blocks = cover(ordered, least_length(ordered, most), most)
    return [(ordered[first] + ordered[end - 1]) / 2 for first, end in blocks]
