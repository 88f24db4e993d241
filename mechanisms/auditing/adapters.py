"""The two searches of an audit, as ordinary problems."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any

from heuristics import Integers, Maximize, Problem
from heuristics.support.arrays import Array
from mechanisms.auditing.charts import Chart, grouped
from mechanisms.auditing.judge import Judge
from mechanisms.lottery import Lottery

FOUND = 1000.0  # the value of a finding that nothing can better
NO_LIE = -2.0


class _Profiles(Problem):
    """`x` begins with the coordinates of some sites, and the site of each location.

    Bad profiles often have crowds on a few sites. With a site for each, nothing is assigned.
    """

    def __init__(
        self, judge: Judge, chart: Chart, counts: Sequence[int] | None, sites: int
    ) -> None:
        self.judge, self.chart, self.counts = judge, chart, counts
        self.is_rough = judge.fast is not judge.setting
        locations = sum(counts or [judge.setting.agents])
        self.sizes = chart.sizes * min(sites, locations)
        self._coordinates = len(self.sizes)
        self.sizes += [sites] * (locations if sites < locations else 0)
        self._end = len(self.sizes)

    def _finish(self) -> None:
        self.space = Integers(0, [size - 1 for size in self.sizes])

    def truth(self, numbers: Sequence[int], rough: bool) -> list[Any]:
        sites = self.chart.points(numbers[: self._coordinates], rough)
        assigned = [sites[k] for k in numbers[self._coordinates : self._end]]
        return grouped(assigned or sites, self.counts)


class WorstRatio(_Profiles):
    """The profile on which the mechanism is farthest from the optimum."""

    goals = (Maximize("log of the ratio"),)

    def __init__(
        self, judge: Judge, chart: Chart, counts: Sequence[int] | None, sites: int
    ) -> None:
        super().__init__(judge, chart, counts, sites)
        self._finish()

    def objective(self, x: Array) -> float:
        numbers = x.tolist()
        exact = functools.partial(self.truth, numbers, False)
        ratio = self.judge.offer_profile(self.truth(numbers, self.is_rough), exact)
        return FOUND if self.judge.worst_ratio == math.inf else math.log(max(ratio, 1))


class BestLie(_Profiles):
    """After the profile, `x` holds who lies, and what each of them reports.

    The value is the least gain of a liar, for each unit of the largest lie. The gain alone would
    draw the search to the truth, where it is 0.
    """

    goals = (Maximize("gain"),)

    def __init__(
        self, judge: Judge, chart: Chart, counts: Sequence[int] | None, sites: int, coalition: int
    ) -> None:
        super().__init__(judge, chart, counts, sites)
        self._each, self._coalition = max(counts or [1]), coalition
        self.sizes += [judge.setting.agents] * coalition + chart.sizes * self._each * coalition
        self._last: tuple[Any, Lottery] | None = None
        self._finish()

    def _profiles(self, numbers: list[int], rough: bool) -> tuple[list[Any], list[Any], list[int]]:
        truth, lies_begin = self.truth(numbers, rough), self._end + self._coalition
        reports, liars = list(truth), numbers[self._end : lies_begin]
        lies = self.chart.points(numbers[lies_begin:], rough)
        for first, liar in zip(range(0, len(lies), self._each), liars, strict=True):
            count = self.counts and self.counts[liar]
            reports[liar] = tuple(lies[first : first + count]) if count else lies[first]
        return truth, reports, [liar for liar in set(liars) if reports[liar] != truth[liar]]

    def objective(self, x: Array) -> float:
        judge, fast, numbers = self.judge, self.judge.fast, x.tolist()
        if judge.manipulation is not None:
            return FOUND
        truth, reports, liars = self._profiles(numbers, self.is_rough)
        if not liars:
            return NO_LIE
        if self._last is None or self._last[0] != truth:
            self._last = truth, judge.listed(fast, truth)
        honest, lying = self._last[1], judge.listed(fast, reports)
        # Either of the two profiles may be the true one, and costs are cheaper than the rule.
        there, back = (
            self._gain(truth, honest, lying, liars),
            self._gain(reports, lying, honest, liars),
        )
        if max(there, back) > judge.least_gain:
            exact = self._profiles(numbers, False)[:2]
            return FOUND if judge.offer_lie(*exact[:: 1 if there > back else -1]) else NO_LIE
        moves = (zip(*(fast.pooled([p[k]]) for p in (truth, reports)), strict=True) for k in liars)
        size = max(fast.space.distance(*pair) for pairs in moves for pair in pairs)
        return math.tanh(max(there, back) / (size + judge.least_gain))

    def _gain(self, truth: list[Any], honest: Lottery, lying: Lottery, liars: list[int]) -> float:
        cost, sign = self.judge.fast.expected_cost, self.judge.sign
        return min([sign * (cost(honest, k, truth[k]) - cost(lying, k, truth[k])) for k in liars])
