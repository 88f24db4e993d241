"""The free variables of a `Reals` space, as compiled code evaluates and differentiates them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.engine.constraints import Constraints
from heuristics.engine.walk import GRADIENT, Walk
from heuristics.model.spaces import Reals
from heuristics.native.marks import call, compiled, inlined, outlined
from heuristics.support.arrays import Array

MARGIN = 0.499  # around a whole variable's bounds, so that each of its values is as likely
FORWARD, CENTRAL = 1.5e-8, 6e-6  # relative steps: the square and the cube root of the precision


class Box:
    """A point has an element for each variable that is not fixed. Whole ones are rounded."""

    def __init__(self, walk: Any, space: Reals, constraints: Constraints, gradient: Array) -> None:
        self.walk: Walk = walk
        self.free = np.flatnonzero(space.low < space.high)
        self.is_whole = space.integers[self.free]
        self.least, self.most = space.low[self.free], space.high[self.free]
        self.low = self.least - MARGIN * self.is_whole
        self.high = self.most + MARGIN * self.is_whole
        self.width = self.high - self.low
        self.gradient, self.residuals = gradient, constraints.values
        self.tolerances, self.is_equality = constraints.tolerances, constraints.is_equality
        self.inequalities = constraints.inequalities
        self.cost = self.violation = math.inf  # of what was last evaluated
        # The exact penalty's 2 sqrt(sigma), each constraint's unit, and the rounding of its kink.
        self.weight, self.scales, self.softness = 1.0, np.ones(len(self.residuals)), 0.0

    @outlined
    def evaluate(self, point: Array) -> tuple[float, float]:
        """The cost and the violation of the solution nearest to a point."""
        for k in range(len(point)):
            value = np.rint(point[k]) + 0.0 if self.is_whole[k] else point[k]
            value = min(value, self.most[k]) if value >= self.least[k] else self.least[k]
            self.walk.candidate[self.free[k]] = value
        self.cost, self.violation = self.walk.evaluate()
        return self.cost, self.violation

    @outlined
    def excess(self) -> float:
        """The square root of the exact penalty's Delta, for what was last evaluated.

        Softened, it is smooth, and begins just inside the feasible region to make up for that.
        """
        total = self.softness**2
        for k in range(len(self.residuals)):
            value = abs(self.residuals[k]) if self.is_equality[k] else self.residuals[k]
            inset = self.softness
            if k >= self.inequalities:
                inset = min(inset, self.tolerances[k] * self.scales[k])
            total += max((value - self.tolerances[k]) * self.scales[k] + inset, 0.0) ** 2
        return math.sqrt(total) - self.softness

    @compiled
    def merit(self, point: Array) -> float:
        """The exact penalty function f + 2 sqrt(sigma Delta), of Zheng and Zhang."""
        self.evaluate(point)
        merit = self.cost + self.weight * self.excess()
        return math.inf if math.isnan(merit) else merit

    @outlined
    def slope(self, point: Array, merit: float, is_central: bool, out: Array) -> None:
        """The merit's gradient at the point that was last evaluated; 0 for whole variables."""
        if self.walk.has(GRADIENT) and len(self.residuals) == 0:
            self.own_slope(out)
            return
        for k in range(len(point)):
            here, out[k] = point[k], 0.0
            if self.is_whole[k]:
                continue
            ahead = point[k] = self.nudged(k, here, CENTRAL if is_central else FORWARD)
            first, second, behind = self.merit(point), merit, here
            if is_central and self.least[k] <= 2 * here - ahead <= self.most[k]:
                behind = point[k] = 2 * here - ahead
                second = self.merit(point)
            point[k] = here
            out[k] = finite((first - second) / (ahead - behind))

    @compiled
    def own_slope(self, out: Array) -> None:
        call(self.walk.slots, GRADIENT, 0)
        for k in range(len(out)):
            slope = self.walk.sign * self.gradient[self.free[k]]
            out[k] = 0.0 if self.is_whole[k] else finite(slope)

    @compiled
    def nudged(self, k: int, value: float, share: float) -> float:
        """A value a small step away, within the bounds."""
        share = min(share, self.softness / 100) if self.softness > 0 else share
        step = min(share * max(abs(value), min(self.width[k], 1.0)), self.width[k] / 2)
        return value + step if value + step <= self.most[k] else value - step

    @inlined
    def clipped(self, k: int, value: float) -> float:
        return min(value, self.high[k]) if value >= self.low[k] else self.low[k]

    @compiled
    def bounced(self, k: int, value: float, origin: float) -> float:
        """A step that leaves the box ends somewhere between its origin and the bound."""
        bound = self.clipped(k, value)
        return value if bound == value else bound + self.walk.budget.random() * (origin - bound)

    @inlined
    def uniform(self, k: int) -> float:
        return self.low[k] + self.walk.budget.random() * self.width[k]

    @outlined
    def normal(self) -> float:
        """A standard normal number, by Leva's ratio of uniforms (1992)."""
        while True:
            u, v = 1 - self.walk.budget.random(), 1.7156 * (self.walk.budget.random() - 0.5)
            x, y = u - 0.449871, abs(v) + 0.386595
            q = x * x + y * (0.196 * y - 0.25472 * x)
            if q < 0.27597 or (q <= 0.27846 and v * v <= -4 * u * u * math.log(u)):
                return v / u


@inlined
def finite(value: float) -> float:
    return value if abs(value) < math.inf else 0.0
