"""Truthful rules for two desirable facilities on a line or a circle."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mechanisms.games import MAX_COST, SOCIAL_COST
from mechanisms.lottery import Lottery
from mechanisms.numerals import HALF, Number
from mechanisms.rules.base import GROUP_PROOF, PROOF, Mechanism, Placed
from mechanisms.rules.one_facility import PROCACCIA
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.line import Line

LU = "Lu, Sun, Wang and Zhu 2010"


def _drawn_in(reports: list[Any], chances: Sequence[tuple[Number, Number]]) -> Lottery:
    """The extremes, each moved inwards by a share of the reach: twice the least max cost."""
    left, right = min(reports), max(reports)
    reach = max(min(report - left, right - report) for report in reports)
    return Lottery(([left + part * reach, right - part * reach], p) for part, p in chances)


class TwoExtremes(Mechanism):
    """The smallest and the largest report."""

    facilities, spaces = 2, (Line,)
    incentive, approximation = GROUP_PROOF, "social cost n - 2, max cost 2"
    source = f"{PROCACCIA}; Fotakis and Tzamos 2013"
    _only_selects = True

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [min(reports), max(reports)]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 if objective == MAX_COST else max(len(reports) - 2, 1)


class TwoRandomMaxCost(Mechanism):
    """The extremes, moved inwards by none, half or all of the reach."""

    facilities, spaces, objectives = 2, (Line,), (MAX_COST, SOCIAL_COST)
    incentive, approximation, source = PROOF, "max cost 5/3", PROCACCIA

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return _drawn_in(reports, [(0, HALF), (1, Fraction(1, 6)), (HALF, Fraction(1, 3))])

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return Fraction(5, 3) if objective == MAX_COST else None


class TwoRandomSocialCost(Mechanism):
    """The extremes, or by a fair coin both moved inwards by the reach."""

    facilities, spaces = 2, (Line,)
    incentive, approximation, source = PROOF, "social cost n/2", "Lu, Wang and Zhou 2009"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return _drawn_in(reports, [(0, HALF), (1, HALF)])

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return max(Fraction(len(reports), 2), 1) if objective == SOCIAL_COST else None


class CircleTwoFacility(Mechanism):
    """One facility at the first report, and one on the side of it that reaches farther."""

    facilities, spaces = 2, (Circle,)
    incentive, approximation, source = GROUP_PROOF, "social cost n - 1", LU

    def place(self, space: Circle, reports: list[Any]) -> Placed:
        first, whole = reports[0], space.circumference
        offsets = [space.forward(report, -first) for report in reports]
        ahead = max(offset for offset in offsets if 2 * offset <= whole)
        behind = max((whole - offset for offset in offsets if 2 * offset > whole), default=0)
        length = min(max(ahead, behind, 2 * min(ahead, behind)), whole / 2)
        return [first, space.forward(first, length if ahead >= behind else -length)]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return max(len(reports) - 1, 1) if objective == SOCIAL_COST else None
