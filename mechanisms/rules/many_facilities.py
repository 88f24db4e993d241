"""Truthful rules for many desirable facilities that bind nobody."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from heuristics.support.arrays import whole_number
from mechanisms.games import MAX_COST, SOCIAL_COST, Game
from mechanisms.line_optima import cover, least_length
from mechanisms.lottery import MOST_LISTED, Lottery, pick
from mechanisms.numerals import HALF, Number
from mechanisms.rules.base import GROUP_PROOF, PROOF, Mechanism, Placed
from mechanisms.rules.proportional import FOTAKIS
from mechanisms.spaces.base import MetricSpace
from mechanisms.spaces.line import Line


class LinePartition(Mechanism):
    """The ends and middle of each occupied unit interval, and of crowded halves, quarters, ..."""

    facilities, spaces = None, (Line,)
    incentive, approximation, source = GROUP_PROOF, "social cost O(log n)", FOTAKIS
    game: Game
    _where = "the half-line from 0"

    def __init__(self, *, opening_cost: Number = 1) -> None:
        self.game = Game(opening_cost=opening_cost)

    def refusal(self, space: Line, agents: int) -> str | None:
        return None if (space.low, space.high) == (0, math.inf) else self._where

    def place(self, space: Line, reports: list[Any]) -> Placed:
        unit = space._number(self.game.opening_cost)
        occupied = {report // unit for report in reports}
        built = {start + part for start in occupied for part in (0, HALF, 1)}
        for parts in (2**level for level in range(1, len(reports).bit_length() - 1)):
            counts = Counter(report * parts // unit for report in reports)
            built |= {(start + HALF) / parts for start, n in counts.items() if n >= 2 * parts}
        return [place * unit for place in built]


class InverselyProportional(Mechanism):
    """At all reports but one, which is drawn by how near its nearest neighbour is."""

    facilities = None
    incentive, approximation = PROOF, "social cost n/2, max cost n"
    source = "Escoffier, Gourvès, Nguyen, Pascual and Spanjaard 2011"

    def facilities_for(self, agents: int) -> int | None:
        return agents - 1

    def refusal(self, space: MetricSpace, agents: int) -> str | None:
        return None if agents > 1 else "at least 2 agents"

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        def without(agent: int) -> list[Any]:
            return reports[:agent] + reports[agent + 1 :]

        if len(distinct := list(dict.fromkeys(reports))) < len(reports):
            return distinct
        apart = [space.nearest(reports[k : k + 1], without(k))[0] for k in range(len(reports))]
        least = min(apart)
        odds = [least / distance if distance else 1 for distance in apart]  # floats can underflow
        if len(reports) ** 2 > MOST_LISTED:
            return Lottery.sampled(lambda rng: without(pick(rng, odds)))
        total = sum(odds)
        return Lottery((without(agent), weight / total) for agent, weight in enumerate(odds))

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return len(reports) if objective == MAX_COST else Fraction(len(reports), 2)

    def _count(self) -> str:
        return "n - 1 facilities"


class EqualCost(Mechanism):
    """Cover the reports with the shortest equal intervals, and build at their alternate ends."""

    spaces, objectives = (Line,), (MAX_COST, SOCIAL_COST)
    incentive, approximation = GROUP_PROOF, "max cost 2, social cost n"
    source = "Fotakis and Tzamos 2013"
    facilities: int

    def __init__(self, *, facilities: int = 2) -> None:
        self.facilities = whole_number("facilities", facilities, 1)

    def place(self, space: Line, reports: list[Any]) -> Placed:
        ordered = sorted(reports)
        length = least_length(ordered, self.facilities)
        blocks = cover(ordered, length, self.facilities)
        starts = [
            min(ordered[first], space.high - (len(blocks) - k) * length)
            for k, (first, _) in enumerate(blocks)
        ]
        return Lottery(
            ([start + (k + coin) % 2 * length for k, start in enumerate(starts)], HALF)
            for coin in (0, 1)
        )

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 if objective == MAX_COST else len(reports)
