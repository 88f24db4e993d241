"""Searches along a direction. A variable that meets its bound stays there."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.native.marks import compiled, copy, outlined
from heuristics.searchers.reals.box import Box

ARMIJO, SHRINKING = 1e-4, 0.8  # the fuzzy paper's omega and phi
DECREASE, CURVATURE = 0.01, 0.1  # the AZHS paper's delta and sigma
MOST_TRIALS = 40


class Line:
    """From `point` along `direction`, where the merit changes at `rate`, to `next_point`.

    A search says whether it gained. If so, the next merit and slope are those of its end.
    """

    def __init__(self, box: Any, n: int) -> None:
        self.box: Box = box
        self.point, self.slope, self.direction, self.next_point, self.next_slope = np.zeros((5, n))
        self.merit = self.next_merit = self.rate = 0.0
        self.length = self.last_rate = 0.0  # of the last step

    @compiled
    def move(self) -> None:
        copy(self.next_point, self.point)
        copy(self.next_slope, self.slope)
        self.merit = self.next_merit

    @compiled
    def backtrack(self) -> bool:
        """From a step of 1, shorter and shorter until Armijo's condition holds."""
        length = min(1.0, self.across())
        while True:
            promise = self.step_to(length)
            if self.next_merit < min(self.merit + ARMIJO * promise, self.merit):
                self.measure_rate()
                return True
            if not self.merit + promise < self.merit:
                return False
            length *= SHRINKING

    @compiled
    def search(self) -> bool:
        """The strong Wolfe conditions, by bracketing and interpolation (Nocedal and Wright)."""
        length = min(self.length * self.last_rate / self.rate, self.across())
        length = length if length > 0 else 0.01 * self.across()
        good, good_merit, good_rate, other, other_merit = 0.0, self.merit, self.rate, -1.0, 0.0
        for _ in range(MOST_TRIALS):
            promise = self.step_to(length)
            if self.next_merit < min(self.merit + DECREASE * promise, good_merit):
                rate = self.measure_rate()
                if abs(rate) <= -CURVATURE * self.rate:
                    self.length, self.last_rate = length, self.rate
                    return True
                if rate * (length - good) > 0:
                    other, other_merit = good, good_merit
                reach = rate / (good_rate - rate) * (length - good)
                good, good_merit, good_rate = length, self.next_merit, rate
                if other < 0:
                    length += min(reach, 9 * length) if reach > 0 else 9 * length
                    continue
            elif self.merit + promise == self.merit and other >= 0:
                break
            else:
                other, other_merit = length, self.next_merit
            gap = other - good
            share = good_rate * gap / (2 * (good_merit - other_merit + good_rate * gap))
            length = good + gap * (min(share, 0.9) if share > 0.02 else 0.02)
        self.length, self.last_rate = good, self.rate
        if good > 0:
            self.step_to(good)
            self.measure_rate()
        return good > 0

    @compiled
    def across(self) -> float:
        """The step that takes some variable over all of its range."""
        speed = 0.0
        for k in range(len(self.point)):
            speed = max(speed, abs(self.direction[k]) / self.box.width[k])
        return 1 / speed

    @outlined
    def step_to(self, length: float) -> float:
        """Evaluate the step, and return the change that the slope promises for it."""
        promise = 0.0
        for k in range(len(self.point)):
            self.next_point[k] = self.box.clipped(k, self.point[k] + length * self.direction[k])
            promise += self.slope[k] * (self.next_point[k] - self.point[k])
        self.next_merit = self.box.merit(self.next_point)
        return promise if promise > -math.inf else 0.0

    @outlined
    def measure_rate(self) -> float:
        box, rate = self.box, 0.0
        box.slope(self.next_point, self.next_merit, True, self.next_slope)
        for k in range(len(self.point)):
            if box.least[k] < self.next_point[k] < box.most[k]:
                rate += self.next_slope[k] * self.direction[k]
        return rate
