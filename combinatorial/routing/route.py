"""The weight of a tour or a path, and what each move changes about it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from combinatorial.geometry import Distances
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array, read_only

NOWHERE = -1  # beyond a free end


@dataclass(frozen=True)
class Route:
    """`x` orders the `free` cities, between `first` and `last`, or in a ring if `is_ring`.

    One formula gives three weights. An edge weighs `per_unit` times its length, or `if_missing`
    if there is none, and `if_fixed` more if it is one of the fixed edges: so the route's length,
    its count of faults, and a blend of both that guides local search.
    """

    distances: Distances
    free: Array
    is_ring: bool
    first: int
    last: int
    fixed: Array  # for each city, up to two that must follow it; no rows if no edge is fixed
    per_unit: float = 1.0
    if_missing: float = 0.0
    if_fixed: float = 0.0

    @inlined
    def at(self, x: Array, i: int) -> int:
        """The city at a position from -1 to len(x)."""
        if i < 0:
            return self.free[x[len(x) - 1]] if self.is_ring else self.first
        if i >= len(x):
            return self.free[x[0]] if self.is_ring else self.last
        return self.free[x[i]]

    @inlined
    def leg(self, a: int, b: int) -> float:
        """The usual case is one look-up; the others would swell every caller."""
        if a | b >= 0 and len(self.distances.matrix) and not len(self.fixed):
            length = self.distances.matrix[a, b]
            return self.per_unit * length if length < math.inf else self.if_missing
        return self._any_leg(a, b)

    @outlined
    def _any_leg(self, a: int, b: int) -> float:
        if a < 0 or b < 0:
            return 0.0
        length = self.distances.between(a, b)
        weight = self.per_unit * length if length < math.inf else self.if_missing
        if len(self.fixed) and (self.fixed[a, 0] == b or self.fixed[a, 1] == b):
            weight += self.if_fixed
        return weight

    @compiled
    def total(self, x: Array) -> float:
        total, previous = 0.0, self.at(x, -1)
        for i in range(len(x)):
            city = self.free[x[i]]
            total += self.leg(previous, city)
            previous = city
        return total if self.is_ring else total + self.leg(previous, self.last)

    @outlined
    def reverse_delta(self, x: Array, i: int, j: int) -> float:
        """Constant time, or linear in j - i if the distances are asymmetric."""
        before, head, tail, after = (
            self.at(x, i - 1),
            self.at(x, i),
            self.at(x, j),
            self.at(x, j + 1),
        )
        if self.is_ring and j - i == len(x) - 1:
            change = self.leg(head, tail) - self.leg(tail, head)
        else:
            change = self.leg(before, tail) + self.leg(head, after)
            change -= self.leg(before, head) + self.leg(tail, after)
        if not self.distances.is_symmetric:
            for k in range(i, j):
                a, b = self.free[x[k]], self.free[x[k + 1]]
                change += self.leg(b, a) - self.leg(a, b)
        return change

    @compiled
    def swap_delta(self, x: Array, i: int, j: int) -> float:
        if j == i + 1:
            return self.reverse_delta(x, i, j)
        if self.is_ring and j - i == len(x) - 1:  # neighbours too, across the ends of the array
            return self.shift_delta(x, j, 1)
        change = 0.0
        for here, there in ((i, j), (j, i)):
            before, after = self.at(x, here - 1), self.at(x, here + 1)
            old, new = self.at(x, here), self.at(x, there)
            change += self.leg(before, new) + self.leg(new, after)
            change -= self.leg(before, old) + self.leg(old, after)
        return change

    @compiled
    def shift_delta(self, x: Array, i: int, j: int) -> float:
        return self.circle_delta(x, i, i, i, j if j > i else j - 1, 0)

    @outlined
    def circle_delta(self, x: Array, i: int, j: int, cut: int, behind: int, flip: int) -> float:
        """Constant time. A flip is right only for symmetric distances."""
        before, head, tail, after = (
            self.at(x, i - 1),
            self.at(x, i),
            self.at(x, j),
            self.at(x, j + 1),
        )
        change = -self.leg(before, head) - self.leg(tail, after)
        if cut > i:
            closing = self.leg(tail, head)
            head, tail = self.at(x, cut), self.at(x, cut - 1)
            change += closing - self.leg(tail, head)
        if flip:
            head, tail = tail, head
        left, right = self.at(x, behind), self.at(x, behind + 1)
        wraps = (i == 0 and behind == len(x) - 1) or (j == len(x) - 1 and behind == -1)
        if behind == i - 1 or behind == j or (self.is_ring and wraps):
            left, right = before, after
        else:
            change += self.leg(before, after) - self.leg(left, right)
        return change + self.leg(left, head) + self.leg(tail, right)


def fixed_table(edges: list[tuple[int, int]], distances: Distances) -> Array:
    """The fixed edges as `Route.fixed` holds them."""
    table = np.full((distances.n if edges else 0, 2), NOWHERE)
    for a, b in edges + [(b, a) for a, b in edges if distances.is_symmetric]:
        table[a, int(table[a, 0] != NOWHERE)] = b
    return read_only(table)
