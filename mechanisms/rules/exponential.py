"""The exponential mechanism of differential privacy, and its truthful form."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from heuristics import InputError
from heuristics.support.arrays import whole_number
from mechanisms.games import Game
from mechanisms.lottery import MOST_LISTED, Lottery, Outcome
from mechanisms.numerals import Number, as_positive, show
from mechanisms.rules.base import MANIPULABLE, PROOF, Mechanism, OnBoundedSpace, Placed
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.line import Line


def _by_exponent(
    space: MetricSpace, reports: list[Any], sites: list[Point], size: int, epsilon: Number
) -> list[tuple[Outcome, float]]:
    counts = Counter(reports)
    away = np.array([space.nearest(list(counts), [site]) for site in sites], float)
    weights = np.array(list(counts.values()))
    subsets = list(itertools.combinations(range(len(sites)), size))
    costs = [float(away[list(subset)].min(axis=0) @ weights) for subset in subsets]
    rate, least = float(epsilon) / (2 * float(space.diameter)), min(costs)
    odds = [math.exp(rate * (least - cost)) for cost in costs]
    total = math.fsum(odds)
    outcomes = (Outcome([sites[k] for k in subset]) for subset in subsets)
    return [(outcome, weight / total) for outcome, weight in zip(outcomes, odds, strict=True)]


class Exponential(OnBoundedSpace):
    """Points of a grid, drawn with odds that fall exponentially in their social cost."""

    incentive = MANIPULABLE
    approximation = "a lie gains at most (1 - exp(-epsilon)) times the diameter; no ratio"
    source = "McSherry and Talwar 2007"
    facilities: int
    _where = "any bounded metric"

    def __init__(self, *, facilities: int = 1, epsilon: Number = 1, steps: int = 4) -> None:
        self.facilities = whole_number("facilities", facilities, 1, 1000)
        self.epsilon = as_positive("epsilon", epsilon)
        self.steps = whole_number("steps", steps, 1, MOST_LISTED)

    def refusal(self, space: MetricSpace, agents: int) -> str | None:
        if lack := super().refusal(space, agents):
            return lack
        size = math.comb(len(space.grid(self.steps)), self.facilities) * self.facilities
        if size > MOST_LISTED:
            return f"fewer steps or facilities, to choose among at most {MOST_LISTED:,}"
        return None if size else "more steps, for a grid with room for all facilities"

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        sites = space.grid(self.steps)
        return Lottery(_by_exponent(space, reports, sites, self.facilities, self.epsilon))


class ImposingExponential(Mechanism):
    """exponential on a grid; or, rarely, two neighbouring points to which all agents are bound."""

    facilities, spaces, game = 2, (Line,), Game(imposing=True)
    incentive, approximation = PROOF, "only an additive error, which is small for large n"
    source = "Nissim, Smorodinsky and Tennenholtz 2010"
    _where = "a grid on the interval from 0 to 1"

    def __init__(self, *, epsilon: Number = 0.02, steps: int = 4) -> None:
        self.epsilon = as_positive("epsilon", epsilon)
        self.steps = whole_number("steps", steps, 1, 400)
        self._imposes = 2 * self.epsilon * self.steps**2
        if self._imposes > 1:
            most = show(self.epsilon / self._imposes)
            raise InputError(f"With {self.steps} steps, epsilon must be at most {most}")

    def refusal(self, space: Line, agents: int) -> str | None:
        return None if (space.low, space.high) == (0, 1) else "the interval from 0 to 1"

    def locations(self, space: Line) -> Sequence[Point] | None:
        return space.grid(self.steps)

    def place(self, space: Line, reports: list[Any]) -> Placed:
        sites = space.grid(self.steps)
        free = _by_exponent(space, reports, sites, 2, self.epsilon)
        pairs: list[Any] = [(outcome, chance * (1 - self._imposes)) for outcome, chance in free]
        for left, right in itertools.pairwise(sites):
            bindings = {k: left if report <= left else right for k, report in enumerate(reports)}
            pairs.append((Outcome([left, right], bindings), self._imposes / self.steps))
        return Lottery(pairs)
