"""The default for `Reals`: three methods with different strengths, in turns."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

from heuristics.engine.walk import LOCAL_SEARCH, Walk
from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.searchers.reals.differential import Differences
from heuristics.searchers.reals.scipy_local import Minimizer, ScipyLocal, suits_slsqp
from heuristics.searchers.reals.strategy import Strategy

TURN = 0.1  # of the evaluations so far
LEADER, DESCENTS = 2.0, 0.5  # their shares, where the other population has 1
CALL = 150  # compiled evaluations that take about as long as one call from scipy


@dataclass(frozen=True)
class Portfolio(BoxSearcher):
    """Differential evolution, an evolution strategy and local descents, in turns. For reals.

    The population with the better result gets more turns. A descent starts from each new best
    solution, and otherwise anywhere; it is the adapter's `local_search`, or else `ScipyLocal()`.
    """

    def _search(self, region: Region) -> None:
        run, descents = region.run, _Descents(region)
        members: list[Differences | Strategy] = []
        spent, shares = [0.0, 0.0], [1.0, 1.0]
        while True:
            k = int(spent[1] < spent[0])
            if descents.are_possible and descents.effort / DESCENTS <= spent[k]:
                descents.descend()
                continue
            if k == len(members):  # compiled only when it is needed
                members.append((Differences, Strategy)[k](region))
            before = run.evaluations
            members[k].advance(before + max(int(TURN * before), 50 * region.n))
            spent[k] += (run.evaluations - before) / shares[k]
            bests = [(member.state.best_violation, member.state.best_cost) for member in members]
            shares = [LEADER if best < max(bests) else 1.0 for best in bests] + [1.0]


class _Descents:
    def __init__(self, region: Region) -> None:
        self.region, self.effort, self._polished = region, 0.0, 0
        self._is_own = LOCAL_SEARCH in region.run._binding.slots
        # Under a small limit on evaluations it is they that are scarce, and not the time.
        self._call = min(CALL, region.run._walk.budget.limit / 10_000)
        self._call = self._call if region.run._binding.is_compiled else min(self._call, 1)
        is_suited = not region.is_constrained or suits_slsqp(region)
        self.are_possible = self._is_own or (is_suited and not region.box.is_whole.all())

    def descend(self) -> None:
        region, run = self.region, self.region.run
        before, is_new = run.evaluations, run._walk.improvements > self._polished
        point = region.best() if is_new else region.sample()
        if self._is_own:
            region.merit(point)
            self._improve()
            self.effort += self._call
        else:
            calls = self._minimizer.calls
            self._minimizer(point)
            self.effort += (self._minimizer.calls - calls) * self._call
        self.effort += run.evaluations - before + 1
        self._polished = run._walk.improvements

    @functools.cached_property
    def _minimizer(self) -> Minimizer:
        return Minimizer(self.region, ScipyLocal())

    @functools.cached_property
    def _improve(self) -> Callable[[], None]:
        return self.region.prepare(_improve)


def _improve(box: Box, walk: Walk) -> None:
    walk.settle(box.cost, box.violation)
    walk.operate(LOCAL_SEARCH, 0)
