"""Fits a truthful rule to a sample of profiles."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from heuristics import (
    Archive,
    InputError,
    Integers,
    Minimize,
    Problem,
    Result,
    Searcher,
    compiled,
    solve,
)
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import suggestion
from mechanisms.catalogue import mechanism
from mechanisms.games import SOCIAL_COST, Game
from mechanisms.profiles import as_sequence, located
from mechanisms.setting import Market, require_space
from mechanisms.spaces.line import Line

FAMILIES = ("generalized-median", "percentile")
STEPS = 400  # at most, of the grid that phantoms lie on
FRONT_SIZE = 100


def design(
    profiles: Any,
    space: Line | None = None,
    *,
    family: str | None = None,
    facilities: int = 1,
    searcher: str | Searcher | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    progress: bool = False,
    archive: Archive | None = None,
) -> Result:
    """The front of mean social cost against mean max cost, over a family of truthful rules.

    `mechanism(**point.solution)` is the rule of a point. `family` is "generalized-median", which
    includes the percentile rules for one facility, or "percentile". Left out, it is the first,
    unless there are more facilities or the profiles differ in size. Left out, `archive` keeps 100.
    """
    if not isinstance(line := Line() if space is None else require_space(space), Line):
        raise InputError(f"Rules are designed on a line, not on {line}")
    market, sample = Market(line, Game(), SOCIAL_COST, facilities).rough, []
    for number, profile in enumerate(as_sequence("profiles", profiles), 1):
        try:
            sample.append(sorted(located(market, as_sequence("A profile", profile))))
        except InputError as error:
            raise InputError(f"Profile {number:,}: {error}") from None
    takes_phantoms = facilities == 1 and len(set(map(len, sample))) == 1 and len(sample[0]) > 1
    if family is not None and family not in FAMILIES:
        raise InputError(f"There is no family {family!r}; {suggestion(str(family), FAMILIES)}")
    if family == FAMILIES[0] and not takes_phantoms:
        raise InputError(
            f"{family} needs one facility, and the same 2 or more agents in each profile. "
            "The family percentile fits"
        )
    is_phantoms = takes_phantoms and family != FAMILIES[1]
    return solve(
        Phantoms(sample) if is_phantoms else Percentiles(sample, facilities),
        searcher,
        seconds=seconds,
        evaluations=evaluations,
        seed=seed,
        archive=Archive(size=FRONT_SIZE) if archive is None else archive,
        progress=progress,
    )


class _Family(Problem):
    """The sorted profiles stand one after another in `reports`, each from its `first` on."""

    goals = (Minimize("social cost"), Minimize("max cost"))

    def __init__(self, sample: list[list[float]]) -> None:
        self._sample, self.reports = sample, read_only(np.concatenate(sample))
        self.first = read_only(np.cumsum([0, *map(len, sample)]))

    def verify(self, solution: Mapping[str, Any]) -> tuple[float, float]:
        """By the rule itself."""
        rule, line = mechanism(**solution), Line()._rough
        costs = [line.nearest(own, rule.place(line, own)) for own in self._sample]  # type: ignore[arg-type]
        return math.fsum(map(sum, costs)) / len(costs), math.fsum(map(max, costs)) / len(costs)


class Phantoms(_Family):
    """`x` picks n - 1 phantoms. Two more could only push the facility outside the reports."""

    def __init__(self, sample: list[list[float]]) -> None:
        super().__init__(sample)
        low, high = Fraction(self.reports.min()), Fraction(self.reports.max())
        least = (high - low or 1) / Fraction(STEPS)
        power = Fraction(10) ** math.floor(math.log10(least))
        unit = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        inside = [
            float(k * unit) for k in range(math.floor(low / unit) + 1, math.ceil(high / unit))
        ]
        self.places = read_only(np.array([-math.inf, *inside, math.inf]))
        self.space = Integers(0, [len(self.places) - 1] * (len(sample[0]) - 1))
        self._ordered = np.zeros(len(sample[0]) - 1)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        """The median."""
        count = len(self._ordered)
        return np.where(np.arange(count) < count // 2, len(self.places) - 1, 0)

    @compiled
    def objective(self, x: Array) -> tuple[float, float]:
        phantoms, n = self._ordered, len(x) + 1
        for k in range(len(x)):  # sorted by insertion, from the largest
            at = k
            while at and phantoms[at - 1] < self.places[x[k]]:
                phantoms[at], at = phantoms[at - 1], at - 1
            phantoms[at] = self.places[x[k]]
        total = largest = 0.0
        for first in self.first[:-1]:
            facility = self.reports[first]
            for k in range(1, n):
                facility = max(facility, min(self.reports[first + k], phantoms[k - 1]))
            for k in range(n):
                total += abs(self.reports[first + k] - facility)
            largest += max(facility - self.reports[first], self.reports[first + n - 1] - facility)
        return total / (len(self.first) - 1), largest / (len(self.first) - 1)

    def decode(self, x: Array) -> dict[str, Any]:
        phantoms = self.places[np.sort(x)].tolist()
        return {
            "name": FAMILIES[0],
            "phantoms": [p if math.isfinite(p) else str(p) for p in phantoms],
        }


class Percentiles(_Family):
    """`x` picks a percentile for each facility, of those at which some profile's pick changes."""

    def __init__(self, sample: list[list[float]], facilities: int) -> None:
        super().__init__(sample)
        lasts = {max(len(own) - 1, 1) for own in sample}
        self._choices = sorted({Fraction(k, last) for last in lasts for k in range(last + 1)})
        self.choices = read_only(np.array([p.as_integer_ratio() for p in self._choices]))
        self.space = Integers(0, [len(self._choices) - 1] * facilities)
        self._built = np.zeros(facilities)

    @compiled
    def objective(self, x: Array) -> tuple[float, float]:
        total = largest = 0.0
        for profile in range(len(self.first) - 1):
            first, end = self.first[profile], self.first[profile + 1]
            for k in range(len(x)):
                rank = (end - first - 1) * self.choices[x[k], 0] // self.choices[x[k], 1]
                self._built[k] = self.reports[first + rank]
            worst = 0.0
            for agent in range(first, end):
                nearest = math.inf
                for facility in self._built:
                    nearest = min(nearest, abs(self.reports[agent] - facility))
                total, worst = total + nearest, max(worst, nearest)
            largest += worst
        return total / (len(self.first) - 1), largest / (len(self.first) - 1)

    def decode(self, x: Array) -> dict[str, Any]:
        return {"name": FAMILIES[1], "percentiles": [str(self._choices[k]) for k in sorted(x)]}
