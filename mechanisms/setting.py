"""A mechanism on a space, under an objective: its outcomes, and what they cost."""

from __future__ import annotations

import copy
import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from heuristics import AdapterError, InputError
from heuristics.support.arrays import whole_number
from mechanisms.catalogue import as_mechanism, need, objectives_of, those_that_fit
from mechanisms.games import MAX_COST, SOCIAL_WELFARE, Game, as_game, as_objective
from mechanisms.lottery import Lottery, Outcome, as_outcome
from mechanisms.numerals import SLACK, Number, show
from mechanisms.rules.base import Mechanism
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.line import Line

Profile = Sequence[Any]
"""For each agent a point, or with several locations a tuple of points."""


class Market:
    """A game on a space, under an objective, with at most so many facilities."""

    def __init__(self, space: MetricSpace, game: Game, objective: str, most: int | None) -> None:
        self.space, self.game, self.objective = space, game, objective
        self.most = None if most is None else whole_number("facilities", most, 1)
        self._combine: Any = max if objective == MAX_COST else sum
        if game.radius and not (isinstance(space, Line) and (space.low, space.high) == (0, 1)):
            raise InputError(f"A game with a radius needs the interval from 0 to 1, not {space}")

    @functools.cached_property
    def rough(self) -> Self:
        """The same in floats."""
        twin = copy.copy(self)
        twin.space = self.space._rough
        return twin

    def pooled(self, profile: Profile) -> Sequence[Point]:
        return list(itertools.chain(*profile)) if self.game.several_locations else profile

    def costs(self, outcome: Outcome, truth: Profile) -> list[Number]:
        """Each agent's cost, which in an obnoxious game is her utility."""
        if self.game.several_locations:
            return [self.cost(outcome, agent, home) for agent, home in enumerate(truth)]
        costs = self.space.nearest(truth, outcome.facilities)
        for agent, facility in outcome.bindings.items():
            costs[agent] = self.space.distance(facility, truth[agent])
        return costs

    def cost(self, outcome: Outcome, agent: int, home: Any) -> Number:
        if self.game.several_locations:
            return self._combine(self.space.nearest(home, outcome.open_to(agent)))
        return self.space.nearest((home,), outcome.open_to(agent))[0]

    def expected_cost(self, lottery: Lottery, agent: int, home: Any) -> Number:
        return sum([chance * self.cost(outcome, agent, home) for outcome, chance in lottery])

    def value(self, lottery: Lottery, truth: Profile) -> Number:
        """The objective's expectation. The maximum cost is taken inside each outcome."""
        is_crowd = len(truth) > 8 and len(lottery._pairs) > 2 and not self.game.imposing
        counts = Counter(truth) if is_crowd else None
        total = 0
        for outcome, chance in lottery:
            costs: Iterable[Number] = self.costs(outcome, list(counts) if counts else truth)
            if counts and self._combine is sum:
                costs = (cost * count for cost, count in zip(costs, counts.values(), strict=True))
            value = self._combine(costs)
            if self.game.opening_cost:
                value += self.game.opening_cost * len(set(outcome.facilities))
            total += chance * value
        return total

    def price(self, facilities: Iterable[Point], truth: Profile) -> Number:
        """The objective, if these facilities are built."""
        return self.value(Lottery._of([(Outcome(facilities), 1)]), truth)

    def ratio(self, value: Number, optimum: Number) -> Number:
        """At least 1 if the optimum is one. 0 / 0 is 1."""
        larger, smaller = (optimum, value) if self.objective == SOCIAL_WELFARE else (value, optimum)
        return larger / smaller if smaller else math.inf if larger else 1

    def show(self, profile: Profile) -> str:
        return ", ".join(map(self.show_report, profile[:50])) + ", ..." * (len(profile) > 50)

    def show_report(self, report: Any) -> str:
        if not self.game.several_locations:
            return self.space.show(report)
        return f"({', '.join(map(self.space.show, report))})"


class Setting(Market):
    """A market with the mechanism that decides it, which is known to fit."""

    def __init__(
        self, given: Mechanism | str, space: MetricSpace, objective: str | None, agents: int
    ) -> None:
        self.rule, self.agents = as_mechanism(given), agents
        game = as_game(self.rule.game)
        objective = objectives_of(self.rule)[0] if objective is None else as_objective(objective)
        if lack := need(self.rule, require_space(space), objective, agents):
            others = those_that_fit(space, objective, agents, game.several_locations)
            raise InputError(f"{self.rule.name} needs {lack}. {others}")
        super().__init__(space, game, objective, self.rule.facilities_for(agents))
        self._is_built_in = type(self.rule).__module__.startswith("mechanisms.rules.")

    def lottery(self, reports: Profile) -> Lottery:
        """What the rule places. Nobody else's rule is trusted to keep to its own declarations."""
        try:
            placed = self.rule.place(self.space, list(reports))
            if not isinstance(placed, Lottery):
                placed = Lottery._of([(as_outcome(placed), 1)])
        except Exception as error:
            if self._is_built_in:
                raise
            raise self._fault(f"raised {type(error).__name__}: {error}", reports) from error
        return placed if self._is_built_in else self._checked(placed, reports)

    def _checked(self, lottery: Lottery, reports: Profile) -> Lottery:
        if not lottery.is_listed:
            draw: Any = lottery._draw
            return Lottery.sampled(lambda rng: self._located(as_outcome(draw(rng)), reports))
        return Lottery._of([(self._located(outcome, reports), p) for outcome, p in lottery])

    def _located(self, outcome: Outcome, reports: Profile) -> Outcome:
        facilities = [self._facility(point, reports) for point in outcome.facilities]
        if not facilities:
            raise self._fault("built nothing", reports)
        if self.most is not None and len(facilities) > self.most < len(set(facilities)):
            raise self._fault(
                f"built {len(set(facilities))}, but facilities is {self.most}", reports
            )
        if (radius := self.game.radius) and max(
            self.space.nearest(reports, facilities)
        ) > radius + SLACK:
            raise self._fault(f"left an agent beyond the radius of {show(radius)}", reports)
        bindings = {agent: self._facility(to, reports) for agent, to in outcome.bindings.items()}
        if bindings and not self.game.imposing:
            raise self._fault("bound an agent, but its game is not imposing", reports)
        for agent, facility in bindings.items():
            is_agent = isinstance(agent, int | np.integer) and 0 <= agent < len(reports)
            if not is_agent or facility not in facilities:
                raise self._fault(f"bound {agent!r}: no such agent, or no such facility", reports)
        return Outcome(facilities, bindings)

    def _facility(self, point: object, reports: Profile) -> Point:
        try:
            return self.space.locate(point)
        except InputError as error:
            raise self._fault(f"built at {point!s:.60}, which {error}", reports) from None

    def _fault(self, deed: str, reports: Profile) -> AdapterError:
        return AdapterError(f"{self.rule.name}.place {deed}, for the reports {self.show(reports)}")


def require_space(space: object) -> MetricSpace:
    if not isinstance(space, MetricSpace):
        kinds = "Line(0, 1), Circle(1), Tree(graph), Network(graph) or Euclidean(2)"
        raise InputError(f"A space must be one such as {kinds}, not {space!r:.60}")
    return space
