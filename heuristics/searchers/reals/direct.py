"""DIRECT (Jones, Perttunen and Stuckman 1993), with the median rule of Liu, Zhang and Chen."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine.walk import Spent, Walk
from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.support.arrays import real_number

MEMORY = 2**28  # bytes of rectangles, at which the search is finished
DEEPEST = 32  # trisections of a side: floats cannot tell more apart
TIE = 1e-10  # of the spread of values: rounding must not decide which rectangle is next
REVIEW, PENALTY_REVIEW = 1.03, 1.3  # by how much the rectangles multiply between two
NONE = -1


@dataclass(frozen=True, kw_only=True)
class DIRECT(BoxSearcher):
    """Dividing rectangles: deterministic, and the same for f and a f + b. For a few reals.

    A rectangle is divided only if it may gain `epsilon` times the median's lead over the best.
    """

    epsilon: float = 1e-4

    def __post_init__(self) -> None:
        real_number("epsilon", self.epsilon, 0)

    def _search(self, region: Region) -> None:
        region.calibrate()
        room = max(
            min(MEMORY // (9 * region.n + 40), region.run._walk.budget.limit + 2 * region.n), 1
        )
        state, divide = region.state(_State(region.frame, room, region.n), _divide)
        reviewed = 10 * region.n
        while not state.is_finished:
            divide()
            count = state.count
            values = state.values[: count : count // 50_000 + 1]
            values = values[np.isfinite(values)]
            spread = (
                2 * float(np.median(values / 2) - state.values[state.lowest] / 2)
                if len(values)
                else 0.0
            )
            state.threshold, state.tie = self.epsilon * spread, TIE * spread
            state.until = int(count * REVIEW) + 1
            if count > PENALTY_REVIEW * reviewed:
                reviewed, state.is_stale = count, bool(state.excesses[state.lowest] > 0)
                region.raise_penalty(2 if state.is_stale else 1)


def _divide(state: _State, walk: Walk) -> None:
    if state.count == 0:
        state.add(0, 0.0)
        state.push(0)
    if state.is_stale:
        state.revalue()
    while state.count < state.until and not state.is_finished:
        chosen = state.choose()
        state.is_finished = chosen == 0
        for k in range(chosen):
            state.hull[k] = state.pop(state.hull[k])
        for k in range(chosen):
            state.trisect(state.hull[k])


class _State:
    """Rectangles of the unit cube. Those with as many trisections have one size, and one heap."""

    def __init__(self, box: Any, room: int, n: int) -> None:
        self.box: Box = box
        self.centres, self.depths = np.empty((room, n)), np.zeros((room, n), np.int8)
        self.costs, self.excesses, self.values = np.empty((3, room))
        self.left, self.right = np.empty((2, room), np.int32)
        self.centres[0] = 0.5
        level, cut = np.divmod(np.arange(DEEPEST * n), n)
        self.sizes = 3.0**-level * np.sqrt(n - cut * 8 / 9) / 2
        self.tops, self.hull = np.full((2, len(level)), NONE)
        self.point, self.axes, self.firsts = (
            np.zeros(n),
            np.zeros(n, np.int64),
            np.zeros(n, np.int64),
        )
        self.count = self.lowest = self.deepest = 0
        self.until, self.threshold, self.tie, self.worst = 2, 0.0, 0.0, -math.inf
        self.is_finished = self.is_stale = False

    @compiled
    def choose(self) -> int:
        """Definition 8: the sizes whose best lie on the lower right hull, and may gain enough."""
        hull, count = self.hull, 0
        least = self.height(self.lowest)
        for size in range(self.deepest + 1):
            if self.tops[size] == NONE:
                continue
            if count and not self.top(size) < self.top(hull[count - 1]) - self.tie:
                continue
            while count > 1 and self.top(hull[count - 1]) > self.tie + self.on_line(
                hull[count - 2], size, self.sizes[hull[count - 1]]
            ):
                count -= 1
            hull[count] = size
            count += 1
        while count > 1 and self.on_line(hull[count - 2], hull[count - 1], 0.0) > (
            least - self.threshold
        ):
            count -= 1
        return count

    @inlined
    def height(self, rectangle: int) -> float:
        value = self.values[rectangle]
        return value if value < math.inf else self.worst

    @inlined
    def top(self, size: int) -> float:
        return self.height(self.tops[size])

    @compiled
    def on_line(self, larger: int, smaller: int, at: float) -> float:
        rise = (self.top(larger) - self.top(smaller)) / (self.sizes[larger] - self.sizes[smaller])
        return self.top(smaller) + rise * (at - self.sizes[smaller])

    @compiled
    def trisect(self, parent: int) -> None:
        """Along all longest sides, so that the best new centres get the largest rectangles."""
        depths, box, count = self.depths[parent], self.box, 0
        depth = DEEPEST
        for k in range(len(depths)):
            depth = min(depth, depths[k])
        for k in range(len(depths)):
            if depths[k] != depth:
                continue
            if box.is_whole[k] and box.width[k] <= 3.0**depth:  # a single value is left
                depths[k] += 1
            elif self.count + 2 > len(self.values):
                self.is_finished = True
                return
            else:
                first = self.count
                for side in (-1, 1):
                    copy(self.centres[parent], self.centres[self.count])
                    self.add(k, side / 3.0 ** (depth + 1))
                place = count
                while place and self.pair(first) < self.pair(self.firsts[place - 1]) - self.tie:
                    self.axes[place], self.firsts[place] = (
                        self.axes[place - 1],
                        self.firsts[place - 1],
                    )
                    place -= 1
                self.axes[place], self.firsts[place] = k, first
                count += 1
        for place in range(count):
            depths[self.axes[place]] += 1
            for child in range(self.firsts[place], self.firsts[place] + 2):
                copy(depths, self.depths[child])
                self.push(child)
        self.push(parent)

    @inlined
    def pair(self, first: int) -> float:
        return min(self.values[first], self.values[first + 1])

    @outlined
    def add(self, axis: int, step: float) -> None:
        """Evaluate the next rectangle's centre, once it is moved along an axis."""
        box, new = self.box, self.count
        self.centres[new, axis] += step
        for k in range(len(self.point)):
            self.point[k] = box.low[k] + self.centres[new, k] * box.width[k]
        self.costs[new] = box.evaluate(self.point)[0]
        self.excesses[new] = box.excess()
        self.count += 1
        self.appraise(new)
        if new <= 2 * len(self.point):  # there is no median yet
            self.tie = max(TIE * (self.worst - self.values[self.lowest]), 0.0)

    @compiled
    def appraise(self, rectangle: int) -> None:
        value = self.costs[rectangle] + self.box.weight * self.excesses[rectangle]
        self.values[rectangle] = value = value if value < math.inf else math.inf
        if value < math.inf:
            self.worst = max(self.worst, value)
        if value < self.values[self.lowest]:
            self.lowest = rectangle

    @compiled
    def revalue(self) -> None:
        """After the penalty has risen."""
        self.is_stale, self.lowest = False, 0
        for size in range(len(self.tops)):
            self.tops[size] = NONE
        for rectangle in range(self.count):
            if not self.box.walk.budget.allows(0):
                raise Spent
            self.appraise(rectangle)
            self.push(rectangle)

    @outlined
    def push(self, rectangle: int) -> None:
        size, is_divisible = 0, False
        for k in range(len(self.point)):
            depth = self.depths[rectangle, k]
            size += depth
            is_divisible |= not self.box.is_whole[k] or self.box.width[k] > 3.0**depth
        if is_divisible and size < len(self.tops):
            self.left[rectangle] = self.right[rectangle] = NONE
            self.tops[size] = self.merge(self.tops[size], rectangle)
            self.deepest = max(self.deepest, size)

    @compiled
    def pop(self, size: int) -> int:
        top = self.tops[size]
        self.tops[size] = self.merge(self.left[top], self.right[top])
        return top

    @outlined
    def merge(self, first: int, second: int) -> int:
        """Two skew heaps as one. Of values that tie, the older comes first."""
        root = last = NONE
        while first != NONE or second != NONE:
            if first == NONE or (second != NONE and self.precedes(second, first)):
                first, second = second, first
            if last == NONE:
                root = first
            else:
                self.left[last] = first
            if second == NONE:
                break
            last, first = first, np.int64(self.right[first])  # type: ignore[assignment]
            self.right[last] = self.left[last]
        return root

    @inlined
    def precedes(self, first: int, second: int) -> bool:
        lead = self.values[second] - self.values[first]
        return lead > 0 if abs(lead) > self.tie else first < second
