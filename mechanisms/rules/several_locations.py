"""One facility on a line, for agents who each own several locations."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mechanisms.games import MAX_COST, SOCIAL_COST, Game
from mechanisms.lottery import Lottery
from mechanisms.numerals import Number, share
from mechanisms.rules.base import GROUP_PROOF, PROOF, Mechanism, Placed
from mechanisms.rules.one_facility import PROCACCIA, LeftRightMiddle, lower_median
from mechanisms.spaces.line import Line


class _ForOwners(Mechanism):
    """The objective decides what an agent's cost is, so each rule is truthful under only one."""

    game, spaces = Game(several_locations=True), (Line,)


def _centres(reports: list[Any]) -> list[Number]:
    return [(min(own) + max(own)) / 2 for own in reports]


class MedianOfMedians(_ForOwners):
    """The median of the agents' medians, each counted once for every location of hers."""

    objectives = (SOCIAL_COST,)
    incentive, approximation = GROUP_PROOF, "social cost 3"
    source = f"Dekel, Fischer and Procaccia 2010; {PROCACCIA}"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [lower_median([m for own in reports for m in [lower_median(own)] * len(own)])]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 3


class WeightedRandomMedian(_ForOwners):
    """The median of an agent who is drawn by her share of the locations."""

    objectives = (SOCIAL_COST,)
    incentive, approximation = PROOF, "social cost 3 - 2 (the smallest share)"
    source = f"{PROCACCIA}; Lu, Wang and Zhou 2009"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        total = sum(map(len, reports))
        return Lottery(([lower_median(own)], share(len(own), total)) for own in reports)

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 3 - 2 * share(min(map(len, reports)), sum(map(len, reports)))


class LeftmostCenter(_ForOwners):
    """The leftmost of the agents' centres."""

    objectives = (MAX_COST,)
    incentive, approximation, source = GROUP_PROOF, "max cost 2", PROCACCIA

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [min(_centres(reports))]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2


class LeftRightMiddleOfCenters(_ForOwners):
    """left-right-middle on the agents' centres."""

    objectives = (MAX_COST,)
    incentive, approximation, source = GROUP_PROOF, "max cost 3/2", PROCACCIA

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return LeftRightMiddle().place(space, _centres(reports))

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return Fraction(3, 2)
