"""Truthful rules for one desirable facility."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from heuristics.support.arrays import whole_number
from mechanisms.games import MAX_COST, SOCIAL_COST
from mechanisms.lottery import Lottery
from mechanisms.numerals import HALF, Number, as_exact, as_extended, as_list, share
from mechanisms.rules.base import GROUP_PROOF, PROOF, Mechanism, Placed
from mechanisms.spaces.base import MetricSpace
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.euclidean import Euclidean
from mechanisms.spaces.line import MANY, Line
from mechanisms.spaces.tree import Tree

ALON = "Alon, Feldman, Procaccia and Tennenholtz 2009"
PROCACCIA = "Procaccia and Tennenholtz 2009"
QUARTER = Fraction(1, 4)


def smallest(values: Sequence[Number], ranks: Sequence[int]) -> list[Number]:
    """The values at these places, from 0, of the sorted list."""
    if len(values) >= MANY and type(values[0]) in (int, float):
        array = np.asarray(values)
        if array.dtype != object:
            return np.partition(array, ranks)[list(ranks)].tolist()
    ordered = sorted(values)
    return [ordered[rank] for rank in ranks]


def lower_median(values: Sequence[Number]) -> Number:
    return smallest(values, [(len(values) - 1) // 2])[0]


def ends_or_middle(left: Number, right: Number, middle: Number) -> Lottery:
    return Lottery([([left], QUARTER), ([right], QUARTER), ([middle], HALF)])


class Median(Mechanism):
    """The lower median. The average of the two middle reports would be manipulable."""

    spaces = (Line,)
    incentive, approximation = GROUP_PROOF, "social cost 1, max cost 2"
    source = f"Black 1948; Moulin 1980; {PROCACCIA}"
    _only_selects = True

    def place(self, space: Line, reports: list[Any]) -> Placed:
        return [lower_median(reports)]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 if objective == MAX_COST else 1


class GeneralizedMedian(Mechanism):
    """The median of the reports and n - 1 or n + 1 fixed phantoms, by default evenly spaced."""

    spaces = (Line,)
    incentive = GROUP_PROOF
    approximation = "with n - 1 phantoms, social cost n - 1, max cost 2"
    source = "Moulin 1980"

    def __init__(self, *, phantoms: Sequence[Number] | str | None = None) -> None:
        self.phantoms = None
        if phantoms is not None:
            self.phantoms = sorted(as_extended("A phantom", point) for point in as_list(phantoms))

    def refusal(self, space: Line, agents: int) -> str | None:
        if self.phantoms is None:
            return None if space.is_bounded else "phantoms, or an interval to spread them on"
        if abs(len(self.phantoms) - agents) != 1:
            return f"one agent more or fewer than its {len(self.phantoms)} phantoms"
        is_lost = len(self.phantoms) > agents and (
            self.phantoms[0] == math.inf or self.phantoms[-1] == -math.inf
        )
        return "phantoms that are not all the same infinity" if is_lost else None

    def place(self, space: Line, reports: list[Any]) -> Placed:
        phantoms = space.grid(len(reports))[1:-1] if self.phantoms is None else self.phantoms
        if space._is_rough:
            phantoms = list(map(float, phantoms))
        return [min(max(lower_median([*reports, *phantoms]), space.low), space.high)]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        if self.phantoms is not None and len(self.phantoms) > len(reports):
            return None
        return 2 if objective == MAX_COST else max(len(reports) - 1, 1)


class Percentile(Mechanism):
    """A facility at each of these percentiles of the reports, given from 0 to 1."""

    spaces = (Line,)
    incentive, approximation = GROUP_PROOF, "no finite ratio in general"
    source = "Sui, Boutilier and Sandholm 2013"
    _only_selects = True

    def __init__(self, *, percentiles: Sequence[Number] | str = (0.25, 0.75)) -> None:
        self.percentiles = [as_exact("A percentile", p, 0, 1) for p in as_list(percentiles)]
        self.facilities = len(self.percentiles)

    def place(self, space: Line, reports: list[Any]) -> Placed:
        last = len(reports) - 1
        return smallest(reports, [last * p.numerator // p.denominator for p in self.percentiles])


class TreeMedian(Mechanism):
    """Of the points with the least social cost, the one nearest the tree's root."""

    spaces = (Tree,)
    incentive, approximation, source = GROUP_PROOF, "social cost 1, max cost 2", ALON

    def place(self, space: Tree, reports: list[Any]) -> Placed:
        return [space.median(reports)]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 if objective == MAX_COST else 1


class Dictator(Mechanism):
    """The report of one agent, who is counted from 0."""

    incentive, approximation = GROUP_PROOF, "social cost n - 1, max cost 2"
    source = f"Schummer and Vohra 2002; {ALON}"
    _only_selects = True

    def __init__(self, *, agent: int = 0) -> None:
        self.agent = whole_number("agent", agent, 0)

    def refusal(self, space: MetricSpace, agents: int) -> str | None:
        return None if self.agent < agents else f"more than {self.agent} agents"

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        return [reports[self.agent]]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 if objective == MAX_COST else max(len(reports) - 1, 1)


class RandomDictator(Mechanism):
    """The report of an agent drawn at random. On a line or circle, no group gains either."""

    incentive, approximation, source = PROOF, "social cost 2 - 2/n, max cost 2", ALON

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        counts = Counter(reports).items()
        return Lottery(([point], share(count, len(reports))) for point, count in counts)

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 if objective == MAX_COST else max(2 - share(2, len(reports)), 1)


class LeftRightMiddle(Mechanism):
    """Each extreme report with probability 1/4, and the middle between them with 1/2."""

    spaces, objectives = (Line,), (MAX_COST, SOCIAL_COST)
    incentive, approximation, source = GROUP_PROOF, "max cost 3/2", PROCACCIA

    def place(self, space: Line, reports: list[Any]) -> Placed:
        left, right = min(reports), max(reports)
        return ends_or_middle(left, right, (left + right) / 2)

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return Fraction(3, 2) if objective == MAX_COST else None


class CircleHybrid(Mechanism):
    """left-right-middle on a semicircle; else opposite a gap's middle, drawn by its length."""

    spaces, objectives = (Circle,), (MAX_COST, SOCIAL_COST)
    incentive, approximation, source = PROOF, "max cost 3/2", ALON

    def place(self, space: Circle, reports: list[Any]) -> Placed:
        gaps, whole = space.gaps(reports), space.circumference
        # Of two equal gaps the later is left out, so the arc runs on from the smaller report.
        widest = max(range(len(gaps)), key=lambda k: (gaps[k][1], k))
        (end, gap), (start, _) = gaps[widest], gaps[(widest + 1) % len(gaps)]
        if 2 * gap >= whole:
            return ends_or_middle(start, end, space.forward(start, (whole - gap) / 2))
        return Lottery(([space.forward(at, (gap + whole) / 2)], gap / whole) for at, gap in gaps)

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return Fraction(3, 2) if objective == MAX_COST else None


class TreeRandomCenter(Mechanism):
    """Each report with probability 1/(n + 2), and the centre of the reports with the rest."""

    spaces, objectives = (Tree,), (MAX_COST, SOCIAL_COST)
    incentive, approximation, source = PROOF, "max cost 2 - 2/(n + 2)", ALON

    def place(self, space: Tree, reports: list[Any]) -> Placed:
        counts = Counter(reports)
        counts[space.centre(reports)] += 2
        return Lottery(([point], share(count, len(reports) + 2)) for point, count in counts.items())

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 2 - share(2, len(reports) + 2) if objective == MAX_COST else None


class CoordinateMedian(Mechanism):
    """The lower median in each coordinate."""

    spaces = (Euclidean,)
    incentive, approximation = PROOF, "social cost sqrt(dimensions)"
    source = "Border and Jordan 1983; Meir 2019; Goel and Hann-Caruthers 2023"

    def place(self, space: Euclidean, reports: list[Any]) -> Placed:
        return [tuple(map(lower_median, zip(*reports, strict=True)))]

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return math.sqrt(len(reports[0])) if objective == SOCIAL_COST else None
