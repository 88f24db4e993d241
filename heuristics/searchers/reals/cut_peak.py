"""The modified cut-peak function method (Sun and Wang)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled, copy
from heuristics.searchers.choice import as_searcher
from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.searchers.reals.dai_liao import DaiLiao
from heuristics.searchers.reals.local import Descent, LocalSearcher
from heuristics.searchers.reals.scipy_local import ScipyLocal, suits_slsqp
from heuristics.searchers.reals.strategy import Strategy
from heuristics.support.arrays import Array, real_number
from heuristics.support.errors import InputError
from heuristics.support.registry import SEARCHERS

FINEST = 0.01  # mesh of the pattern search, as a share of the ranges
WALKS = 4  # that fail, before a descent from the lowest point that they met


@dataclass(frozen=True, kw_only=True)
class CutPeak(BoxSearcher):
    """Descend, then leave the basin along a cone that cuts the peaks off. For reals.

    `local` is a `DaiLiao`, a `ScipyLocal` or the name of a method of scipy's. Left out, it is
    `dai-liao`; under constraints SLSQP, or where they are only summed an evolution strategy.
    `epsilon` is the cone's slope.
    """

    local: LocalSearcher | str | None = None
    epsilon: float = 1e-5

    def __post_init__(self) -> None:
        real_number("epsilon", self.epsilon, 1e-300)
        if isinstance(local := self.local, str):
            is_ours = local in SEARCHERS.names()
            object.__setattr__(self, "local", as_searcher(local) if is_ours else ScipyLocal(local))
        if not isinstance(self.local, LocalSearcher | None):
            raise InputError(f"local must be a DaiLiao, a ScipyLocal or a method, not {local!r}")

    def _search(self, region: Region) -> None:
        region.calibrate()
        descend, (minimum, start, here, trial) = self._descent(region), np.zeros((4, region.n))
        leave = region.prepare(_leave, float(self.epsilon), minimum, start, (here, trial))
        start[:], lowest = region.start(), (math.inf, math.inf)
        while True:
            improvements, end = region.run._walk.improvements, descend(start)
            if region.run._walk.improvements > improvements:
                end = region.best()
            region.merit(end)
            if (score := (region.box.violation, region.box.cost)) <= lowest:
                minimum[:], lowest = end, score
            if lowest[0] == 0:
                leave()
            else:  # there is no level to cut at yet
                start[:] = region.sample()

    def _descent(self, region: Region) -> Descent:
        if isinstance(self.local, LocalSearcher):
            return self.local._descent(region)
        if not region.is_constrained:
            return DaiLiao()._descent(region)
        return ScipyLocal()._descent(region) if suits_slsqp(region) else Strategy(region).descend


def _leave(
    epsilon: float, minimum: Array, start: Array, room: tuple[Array, Array], box: Box, walk: Walk
) -> None:
    """Set `start` to a point below the minimum, or else to the lowest one seen beyond a peak."""
    level, lowest = box.merit(minimum), math.inf
    for k in range(len(start)):
        start[k] = box.uniform(k)
    for _ in range(WALKS):
        lowest = _pattern_search(epsilon, minimum, level, start, lowest, room, box)
        if lowest < level:
            return


@compiled
def _pattern_search(
    epsilon: float,
    minimum: Array,
    level: float,
    start: Array,
    lowest: float,
    room: tuple[Array, Array],
    box: Box,
) -> float:
    """Step 2, on F = min(f, w). On the cone w every step outwards gains, and f < w ends it."""
    budget, (here, trial), n = box.walk.budget, room, len(minimum)
    copy(minimum, here)
    mesh, distance, peak = FINEST ** budget.random(), 0.0, level
    while mesh >= FINEST:
        first, has_moved = budget.integer(2 * n), False
        for turn in range(2 * n):
            k, side = divmod((first + turn) % (2 * n), 2)
            copy(here, trial)
            step = max(mesh * box.width[k], box.is_whole[k])
            trial[k] = here[k] + (step if side else -step)
            if not box.low[k] <= trial[k] <= box.high[k]:
                continue
            away = distance - (here[k] - minimum[k]) ** 2 + (trial[k] - minimum[k]) ** 2
            merit = box.merit(trial)
            is_below = merit < level - epsilon * math.sqrt(max(away, 0.0))
            if is_below or merit < min(lowest, peak):  # past a peak, so in another basin
                copy(trial, start)
                lowest = merit if is_below else max(merit, level)
            if is_below:
                return merit
            if away > distance:
                copy(trial, here)
                distance, peak, has_moved = away, max(peak, merit), True
                break
        mesh *= 2 if has_moved else 0.5
    return lowest
