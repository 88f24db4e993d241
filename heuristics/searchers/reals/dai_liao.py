"""Conjugate gradients of the Dai-Liao family, projected onto the bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine.walk import Walk
from heuristics.native.entries import mutable
from heuristics.native.marks import compiled
from heuristics.searchers.reals.base import Region
from heuristics.searchers.reals.box import Box
from heuristics.searchers.reals.line_search import Line
from heuristics.searchers.reals.local import Descent, LocalSearcher, penalised
from heuristics.support.arrays import Array, real_number
from heuristics.support.errors import InputError, suggestion

RULES = ("fuzzy", "azhs", "hager-zhang")
FUZZY, AZHS, HAGER_ZHANG = range(3)


@dataclass(frozen=True, kw_only=True)
class DaiLiao(LocalSearcher):
    """Conjugate gradients, down to one local minimum. For smooth objectives on reals.

    `rule` gives beta: "fuzzy", "azhs" or "hager-zhang". It ends when the gradient's norm is at
    most `tolerance`, or when not even the steepest descent gains anything.
    """

    rule: str = "hager-zhang"
    tolerance: float = 1e-6

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise InputError(f"There is no rule {self.rule!r}; {suggestion(str(self.rule), RULES)}")
        real_number("tolerance", self.tolerance, 0)

    def _search(self, region: Region) -> None:
        region.calibrate()
        descend = self._descent(region, most_steps=2**62)
        end = descend(region.start())
        if not region.is_constrained and (region.best() != end).any():
            descend(region.best())  # a trial step was lower, and the answer should be stationary

    def _descent(self, region: Region, most_steps: int | None = None) -> Descent:
        line = mutable(Line(region.frame, region.n))
        if most_steps is None or region.is_constrained:
            most_steps = 200 + 50 * region.n
        settings = RULES.index(self.rule), float(self.tolerance), most_steps
        _, step = region.state(_State(region.frame, line, region.n, *settings), _descend)
        here = line.live().point

        def descend(point: Array) -> Array:
            here[:] = np.clip(point, region.box.least, region.box.most)
            step()
            return here.copy()

        return penalised(region, descend)


def _descend(state: _State, walk: Walk) -> None:
    line, box = state.line, state.box
    line.merit, line.length = box.merit(line.point), 0.0
    box.slope(line.point, line.merit, True, line.slope)
    beta = 0.0
    for _ in range(state.most_steps):
        if not state.aim(beta) > state.tolerance:
            return
        has_gained = line.backtrack() if state.rule == FUZZY else line.search()
        if not has_gained and state.is_steepest:
            return
        beta = state.beta() if has_gained else 0.0
        if has_gained:
            line.move()


class _State:
    def __init__(
        self, box: Any, line: Any, n: int, rule: int, tolerance: float, most_steps: int
    ) -> None:
        self.box: Box = box
        self.line: Line = line
        self.rule, self.tolerance, self.most_steps = rule, tolerance, most_steps
        self.is_held, self.is_steepest = np.zeros(n, np.bool_), True

    @compiled
    def aim(self, beta: float) -> float:
        """Set d = -g + beta d, or -g if that is not downhill. Returns the norm of g.

        A variable that the gradient presses against its bound is held, and left out of both.
        """
        line, box = self.line, self.box
        x, g, d = line.point, line.slope, line.direction
        norm = rate = 0.0
        for k in range(len(x)):
            is_held = x[k] == (box.least[k] if g[k] > 0 else box.most[k])
            self.is_held[k] = is_held
            d[k] = 0.0 if is_held else -g[k] + (beta * d[k] if beta != 0 else 0.0)
            if x[k] == (box.most[k] if d[k] > 0 else box.least[k]):
                d[k] = 0.0
            norm, rate = norm + (0.0 if is_held else g[k] ** 2), rate + g[k] * d[k]
        self.is_steepest = beta == 0 or not -math.inf < rate < -1e-4 * norm
        if self.is_steepest:
            for k in range(len(x)):
                d[k] = 0.0 if self.is_held[k] else -g[k]
        line.rate = -norm if self.is_steepest else rate
        return math.sqrt(norm)

    @compiled
    def beta(self) -> float:
        """In the papers' terms: g is the new gradient, y its change, and s the step."""
        line = self.line
        gg = gy = gs = gd = dy = dd = yy = ss = 0.0
        for k in range(len(line.point)):
            if not self.is_held[k]:
                g, d = line.next_slope[k], line.direction[k]
                y, s = g - line.slope[k], line.next_point[k] - line.point[k]
                gg, gy, gs, gd = gg + g * g, gy + g * y, gs + g * s, gd + g * d
                dy, dd, yy, ss = dy + d * y, dd + d * d, yy + y * y, ss + s * s
        if not dy > 0:
            return 0.0
        if self.rule == FUZZY:
            t = 1 - math.exp(-((line.merit - line.next_merit) ** 2) / 28800)
            return (gy - t * gs) / dy
        if self.rule == AZHS:
            mu = math.sqrt(ss / yy)
            overlap = min(mu, 1.0) * abs(gg - gy)
            return (max(gg - overlap, 0.0) - mu * gd) / dy
        floor = -1 / (math.sqrt(dd) * min(0.01, math.sqrt(gg - 2 * gy + yy)))
        return max((gy - 2 * yy * gd / dy) / dy, floor)
