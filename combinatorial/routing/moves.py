"""The circle move, and the moves that join near neighbours (Tang et al., sections 2.2 and 3).

They reorder items: a TSP's cities, or a GTSP's clusters.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heuristics.model.spaces.base import Move
from heuristics.model.spaces.draws import PRIME, next_draw
from heuristics.model.spaces.reordering import Reverse, Shift, Swap, reverse
from heuristics.native.marks import compiled, inlined
from heuristics.support.arrays import Array

NEIGHBOURS = 8
UNGUIDED = 0.2  # the weight of moves at random places, beside the guided ones

Splice = tuple[int, int, int, int, int]


@dataclass(frozen=True)
class Neighbours:
    """For each item, the nearest ones to go to and to come from. -1 fills a short row."""

    outward: Array
    inward: Array
    item_of: Array  # the item that each element of x stands for
    is_symmetric: bool

    @compiled
    def locate(self, x: Array, positions: Array) -> None:
        for i in range(len(x)):
            positions[self.item_of[x[i]]] = i


class Positions:
    """The cache that the guided moves need: where each item is in x."""

    def __init__(self, items: int) -> None:
        self.position = np.zeros(items, np.int64)


@compiled
def splice(x: Array, i: int, j: int, cut: int, behind: int, flip: int) -> None:
    """Close x[i..j] to a circle, open it before x[cut], and put it behind x[behind], maybe flipped.

    `behind` is -1 for the front, and never within i to j - 1. It takes reversals alone.
    """
    count = j - i + 1
    if cut > i:
        reverse(x, i, cut - 1)
        reverse(x, cut, j)
        reverse(x, i, j)
    first = destination(i, j, behind)
    if behind > j:
        reverse(x, j + 1, behind)
        reverse(x, i, behind)
    elif behind < i:
        reverse(x, behind + 1, i - 1)
        reverse(x, behind + 1, j)
    else:
        reverse(x, i, j)
    if not flip:
        reverse(x, first, first + count - 1)


@inlined
def destination(i: int, j: int, behind: int) -> int:
    """Where a spliced segment begins afterwards."""
    return behind - (j - i) if behind >= j else behind + 1


class Circle(Move):
    """`circle(i, j, cut, behind, flip)` at random places. The move's number seeds them."""

    name = "circle"
    size = PRIME - 1
    weight = UNGUIDED

    def __init__(self, is_symmetric: bool) -> None:
        self.is_symmetric = is_symmetric

    @compiled
    def pick(self, x: Array, index: int) -> Splice | None:
        a = next_draw(index + 1)
        b = next_draw(a)
        c = next_draw(b)
        d = next_draw(c)
        i, j = min(a % len(x), b % len(x)), max(a % len(x), b % len(x))
        count = j - i + 1
        if count == len(x):
            return None
        behind = d % (len(x) - count + 1) - 1
        behind += count if behind >= i else 0
        return i, j, i + c % count, behind, index & 1 if self.is_symmetric else 0

    @compiled
    def apply(self, x: Array, i: int, j: int, cut: int, behind: int, flip: int) -> None:
        splice(x, i, j, cut, behind, flip)


class NearReverse(Reverse):
    """k-symmetry: a reversal that puts an item beside one of its neighbours."""

    def __init__(self, near: Neighbours) -> None:
        self.near, self.size = near, 2 * near.outward.size

    @compiled
    def pick(self, x: Array, index: int, cache: Positions) -> tuple[int, int] | None:  # type: ignore[override]
        rank, item = divmod(index >> 1, len(x))
        other = self.near.outward[item, rank]
        i, j = (
            min(cache.position[item], cache.position[other]),
            max(cache.position[item], cache.position[other]),
        )
        if other < 0 or j - i < 2:
            return None
        return (i, j - 1) if index & 1 else (i + 1, j)


class NearShift(Shift):
    """k-shift: an item's neighbour moves to just behind it, or to just before it."""

    def __init__(self, near: Neighbours) -> None:
        self.near, self.size = near, 2 * near.outward.size

    @compiled
    def pick(self, x: Array, index: int, cache: Positions) -> tuple[int, int] | None:  # type: ignore[override]
        rank, item = divmod(index >> 1, len(x))
        other = self.near.inward[item, rank] if index & 1 else self.near.outward[item, rank]
        i = cache.position[other]
        j = cache.position[item] - (index & 1) + (cache.position[item] < i)
        return None if other < 0 or i == j else (i, j)


class NearCircle(Circle):
    """k-circle: between two adjacent items goes a segment that ends in a neighbour of each."""

    weight = 1.0

    def __init__(self, near: Neighbours) -> None:
        self.near, self.size = near, near.outward.size * near.outward.shape[1]

    @compiled
    def pick(self, x: Array, index: int, cache: Positions) -> Splice | None:  # type: ignore[override]
        near = self.near
        ranks, behind = divmod(index, len(x))
        first, second = divmod(ranks, near.outward.shape[1])
        head = near.outward[near.item_of[x[behind]], first]
        tail = near.inward[near.item_of[x[behind + 1 - len(x)]], second]
        i, j = (
            min(cache.position[head], cache.position[tail]),
            max(cache.position[head], cache.position[tail]),
        )
        flip = int(cache.position[head] > cache.position[tail])
        if head < 0 or tail < 0 or i - 1 <= behind <= j or (flip and not near.is_symmetric):
            return None
        return i, j, i, behind, flip


class NearSegment(Circle):
    """Or-opt: behind an item go one to three others, of which the first is its neighbour."""

    weight = 1.0

    def __init__(self, near: Neighbours) -> None:
        self.near, self.size = near, 5 * near.outward.size

    @compiled
    def pick(self, x: Array, index: int, cache: Positions) -> Splice | None:  # type: ignore[override]
        rank, behind = divmod(index // 5, len(x))
        head = cache.position[self.near.outward[x[behind], rank]]
        tail = head + index % 5 - 2
        i, j, flip = min(head, tail), max(head, tail), int(tail < head)
        if i < 0 or j >= len(x) or i - 1 <= behind <= j or (flip and not self.near.is_symmetric):
            return None
        return i, j, i, behind, flip


def tour_moves(near: Neighbours) -> list[Move]:
    """The paper's operators, in its order, with plain symmetry and circle among them."""
    n = len(near.outward)
    swap = Swap(n)
    swap.weight = UNGUIDED
    unguided = swap, Shift(n, UNGUIDED), Reverse(n, UNGUIDED), Circle(near.is_symmetric)
    return [*unguided, NearCircle(near), NearReverse(near), NearShift(near)]
