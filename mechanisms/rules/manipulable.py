"""Natural rules that reward a lie, as examples for an audit."""

from __future__ import annotations

from typing import Any

from mechanisms.games import MAX_COST, SOCIAL_COST, Game
from mechanisms.line_optima import medians
from mechanisms.rules.base import MANIPULABLE, Mechanism, OnBoundedSpace, Placed
from mechanisms.spaces.line import Line


class _Tempting(Mechanism):
    spaces, incentive, source = (Line,), MANIPULABLE, "folklore"


class Mean(_Tempting):
    """The average of the reports."""

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [sum(reports) / len(reports)]


class Midpoint(_Tempting):
    """The middle between the extreme reports."""

    objectives, approximation = (MAX_COST, SOCIAL_COST), "max cost 1"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [(min(reports) + max(reports)) / 2]


class OptimalTwoMedian(_Tempting):
    """The two facilities with the least social cost."""

    facilities, approximation = 2, "social cost 1"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return medians(sorted(reports), 2)


class OptimalObnoxious(_Tempting, OnBoundedSpace):
    """The end of the interval with the most social welfare."""

    game, approximation, _where = Game(obnoxious=True), "social welfare 1", "interval"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [max(space.poles, key=lambda end: sum(space.nearest(reports, [end])))]
