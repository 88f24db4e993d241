"""Every profile of a small grid, with every lie on it."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from heuristics.support.arrays import Array
from mechanisms.auditing.charts import Chart
from mechanisms.auditing.judge import Judge
from mechanisms.lottery import Outcome

MOST_PROFILES = 5000
MOST_POINTS = 400
MOST_LIES = 20_000  # joint reports, each tried on all profiles at once
MOST_REPLAYS = 200  # of gains that may be rounding


class Grid:
    """The rule runs once for each profile. A lie then only looks up another profile's outcome."""

    def __init__(self, judge: Judge, chart: Chart, counts: Sequence[int] | None) -> None:
        self.judge, self.counts = judge, counts or [1] * judge.setting.agents
        self.pairs = chart.every_point(MOST_POINTS) or []
        self._has_tuples, self._types = counts is not None, functools.cache(self._list_types)
        self.shape = [math.comb(len(self.pairs) + count - 1, count) for count in self.counts]

    def is_small(self, coalition: int) -> bool:
        sizes = range(1, coalition + 1)
        lies = sum(math.comb(len(self.shape), size) * max(self.shape) ** size for size in sizes)
        return 1 < math.prod(self.shape) <= MOST_PROFILES and lies <= MOST_LIES

    def _list_types(self, count: int, rough: bool) -> list[Any]:
        """All that an agent with so many locations can report."""
        points = [pair[rough and self.judge.fast is not self.judge.setting] for pair in self.pairs]
        if not self._has_tuples:
            return points
        return list(itertools.combinations_with_replacement(points, count))

    def _profile(self, index: Sequence[int], rough: bool = False) -> list[Any]:
        return [self._types(count, rough)[k] for count, k in zip(self.counts, index, strict=True)]

    def search(self, coalition: int, spend: Callable[[int], bool]) -> bool:
        """Offer the judge all of it. False if `spend` ran out first."""
        costs = self._tabulate(spend)
        if costs is None:
            return False
        replays = 0
        for size in range(1, coalition + 1):
            for liars in itertools.combinations(range(len(self.shape)), size):
                for lie in itertools.product(*(range(self.shape[k]) for k in liars)):
                    if self.judge.manipulation is not None:
                        return True
                    if not spend(0) or replays > MOST_REPLAYS:
                        return False
                    for truth in self._gainers(costs, dict(zip(liars, lie, strict=True))):
                        told = truth.copy()
                        told[list(liars)] = lie
                        replays += 1
                        if self.judge.offer_lie(self._profile(truth), self._profile(told)):
                            break
        return True

    def _tabulate(self, spend: Callable[[int], bool]) -> list[tuple[Array, Array]] | None:
        """For each agent: her cost by the reports and her true type, and by the truth alone."""
        judge, fast = self.judge, self.judge.fast
        tables = [np.zeros((*self.shape, size)) for size in self.shape]

        @functools.cache
        def row(count: int, facilities: tuple[Any, ...]) -> Array:
            types = self._types(count, True)
            return judge.sign * np.array(fast.costs(Outcome(facilities), types), float)

        for index in itertools.product(*map(range, self.shape)):
            if not spend(1):
                return None
            lottery = judge.listed(fast, reports := self._profile(index, True))
            if judge.worst_ratio < math.inf:
                judge.offer_profile(reports, functools.partial(self._profile, index), lottery)
            for agent, count in enumerate(self.counts if judge.manipulation is None else ()):
                if agent and not fast.game.imposing and count == self.counts[agent - 1]:
                    tables[agent][index] = tables[agent - 1][index]
                    continue
                tables[agent][index] = sum(
                    float(chance) * row(count, outcome.open_to(agent))
                    for outcome, chance in lottery
                )
        own = (np.moveaxis(table.diagonal(0, k, -1), -1, k) for k, table in enumerate(tables))
        return list(zip(tables, own, strict=True))

    def _gainers(self, costs: list[tuple[Array, Array]], lie: dict[int, int]) -> Array:
        """Some true profiles on which all these agents gain by these reports."""
        told = tuple(
            slice(lie[k], lie[k] + 1) if k in lie else slice(None) for k in range(len(self.shape))
        )
        gains: Any = True
        for agent in lie:
            table, honest = costs[agent]
            lying = table[told].swapaxes(agent, -1)[..., 0]
            gains = gains & (honest - lying > self.judge.least_gain)
        return np.argwhere(gains)[:5] if gains.any() else np.empty(0)
