"""Truthful rules for facilities that agents want far away."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, ClassVar

from mechanisms.games import Game
from mechanisms.lottery import Lottery
from mechanisms.numerals import HALF, Number, share
from mechanisms.rules.base import GROUP_PROOF, Mechanism, OnBoundedSpace, Placed
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.line import Line
from mechanisms.spaces.tree import Tree


class _BetweenPoles(OnBoundedSpace):
    game = Game(obnoxious=True)
    incentive, source = GROUP_PROOF, "Cheng, Yu and Zhang 2013"
    _ratio: ClassVar[Number]

    def __init__(self) -> None:
        self.approximation = f"social welfare {self._ratio}"

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return self._ratio


def _sides(space: MetricSpace, reports: list[Any]) -> tuple[int, int]:
    """How many reports are no nearer to the second pole than to the first, and how many are."""
    a, b = space.poles
    first = sum(space.distance(a, report) <= space.distance(b, report) for report in reports)
    return first, len(reports) - first


class _Majority(_BetweenPoles):
    _ratio = 3

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        first, second = _sides(space, reports)
        return [space.poles[0 if second > first else 1]]


class MajorityPath(_Majority):
    """The end of the interval from which most reports are farther."""

    spaces, _where = (Line,), "interval"


class MajorityTree(_Majority):
    """The end of the tree's longest path from which most reports are farther."""

    spaces = (Tree,)


class MajorityCircle(_Majority):
    """0 or its antipode, whichever most reports are farther from."""

    spaces = (Circle,)


class MajorityNetwork(_Majority):
    """Of two points at the largest distance, the one from which most reports are farther."""

    _ratio, _where = 4, "network, or any bounded metric"


class RandomPath(_BetweenPoles):
    """An end of the interval, more likely the one from which most reports are farther."""

    spaces, _ratio, _where = (Line,), Fraction(3, 2), "interval"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        left, right = _sides(space, reports)
        alpha = share(2 * left * right + right**2, left**2 + right**2 + 4 * left * right)
        return Lottery([([space.low], alpha), ([space.high], 1 - alpha)])


class RandomNetwork(_BetweenPoles):
    """Either of two points at the largest distance, by a fair coin."""

    _ratio, _where = 2, "network, or any bounded metric"

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        return Lottery(([pole], HALF) for pole in space.poles)


class _BoundedRange(Mechanism):
    facilities, spaces, _where = None, (Line,), "the interval from 0 to 1"
    incentive, source = GROUP_PROOF, "Cheng, Han, Yu and Zhang 2013"

    def __init__(self, *, radius: Number = 0.6) -> None:
        self.game = game = Game(obnoxious=True, radius=radius)
        self._radius: Number = game.radius
        self._is_short = self._radius < Fraction(3, 4)

    def refusal(self, space: Line, agents: int) -> str | None:
        return None if (space.low, space.high) == (0, 1) else self._where

    def _choices(self, space: Line) -> tuple[list[Point], list[Point]]:
        """Two outcomes, of which each serves the whole interval."""
        if self._is_short:
            return [space.low, space.high], [space.high / 2]
        return [space.high - self._radius], [space.low + self._radius]


class BoundedRangeMajority(_BoundedRange):
    """Of two outcomes that serve everyone within the radius r, the one that most prefer."""

    approximation = "social welfare 8r - 1, and from r = 3/4 on (2r + 1)/(2r - 1)"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        votes = sum(1 < 4 * x < 3 if self._is_short else 2 * x > 1 for x in reports)
        return self._choices(space)[0 if 2 * votes > len(reports) else 1]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        r = self._radius
        return 8 * r - 1 if self._is_short else (2 * r + 1) / (2 * r - 1)


class BoundedRangeRandom(_BoundedRange):
    """Either of two outcomes that serve everyone within the radius r, by a fair coin."""

    approximation = "social welfare 4r, and from r = 3/4 on 2r/(2r - 1)"

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return Lottery((choice, HALF) for choice in self._choices(space))

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        r = self._radius
        return 4 * r if self._is_short else 2 * r / (2 * r - 1)
