"""Differential evolution with a history of its successes: SHADE (Tanabe and Fukunaga 2013)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine.meter import UNLIMITED
from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled, copy
from heuristics.searchers.reals.base import MOST_NUMBERS, BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.searchers.reals.population import ROUNDING, Population
from heuristics.support.arrays import whole_number

MEMORY = 6
LARGEST = 2000  # members
GROWTH = 1.6  # of the population, at each restart
ELITE = 0.15  # the share of it towards which the others move
TIGHTENING = 0.93  # of the violation that is let pass, in each generation


@dataclass(frozen=True, kw_only=True)
class DifferentialEvolution(BoxSearcher):
    """Self-tuning differential evolution (SHADE), restarted with ever more members. For reals.

    `population` is the size of the first one; left out, it follows from the variables.
    """

    population: int | None = None

    def __post_init__(self) -> None:
        if self.population is not None:
            whole_number("population", self.population, 4, 100_000)

    def _search(self, region: Region) -> None:
        Differences(region, self.population).advance(UNLIMITED)


class Differences:
    """The search, which can be taken up again after any generation."""

    def __init__(self, region: Region, population: int | None = None) -> None:
        self.region, n = region, region.n
        most = max(min(LARGEST, MOST_NUMBERS // n), 4)
        self._size = float(population or min(10 + 3 * n, 100, most))
        self._room = max(most, int(self._size))
        members = Population.frame(self._room, n)
        self._members: Population = members.live()
        self.state, self._evolve = region.state(
            _State(region.frame, members, self._room, n), _evolve
        )
        self._restart()
        self._members.points[0] = region.start()

    def advance(self, until: int) -> None:
        """Go on until the run has made about so many evaluations."""
        self.state.until = until
        while self.region.run.evaluations < until:
            if self.state.is_over:
                self._size = min(self._size * GROWTH, self._room)
                self._restart()
            self._evolve()

    def _restart(self) -> None:
        self._members.size = size = int(self._size)
        self._members.points[:size] = self.region.sample(size)
        self.state.is_over, self.state.generation = False, 0


def _evolve(state: _State, walk: Walk) -> None:
    while walk.budget.used < state.until and not state.is_over:
        if state.generation == 0:
            state.begin()
        else:
            state.breed()
        state.take_stock()


class _State:
    def __init__(self, box: Any, members: Any, room: int, n: int) -> None:
        self.box: Box = box
        self.members: Population = members
        self.trial, self.ancestors = np.zeros(n), np.empty((room, n))
        self.factors, self.rates = np.zeros((2, MEMORY))
        self.until = self.generation = self.archived = self.improved = self.turn = 0
        self.is_over = False
        self.best_cost = self.best_violation = math.inf  # over all restarts

    @compiled
    def begin(self) -> None:
        """If nothing is feasible, some violation passes at first (Takahama and Sakai 2006)."""
        members = self.members
        for k in range(members.size):
            members.costs[k], members.violations[k] = self.box.evaluate(members.points[k])
        for k in range(MEMORY):
            self.factors[k], self.rates[k] = 0.5, (k + 0.5) / MEMORY
        self.archived, self.improved, members.level = 0, 0, 0.0
        members.rank()
        level = members.violations[members.order[members.size // 5]]
        if members.violations[members.order[0]] > 0 and level < math.inf:
            members.level = level

    @compiled
    def breed(self) -> None:
        """A trial for each member. The settings of the successful ones enter the memory."""
        box, members, budget = self.box, self.members, self.box.walk.budget
        total = factors = squares = rates = 0.0
        for k in range(members.size):
            cell, factor = budget.integer(MEMORY), 0.0
            rate = min(max(self.rates[cell] + 0.1 * box.normal(), 0.0), 1.0)
            while factor <= 0:
                factor = min(self.factors[cell] + 0.1 * box.normal() / box.normal(), 1.0)
            self.cross(k, factor, rate)
            cost, violation = box.evaluate(self.trial)
            if members.is_better(cost, violation, k):
                gain = members.violations[k] - violation
                gain = gain if members.violations[k] > members.level else members.costs[k] - cost
                gain = min(abs(gain), 1e100)
                total, rates = total + gain, rates + gain * rate
                factors, squares = factors + gain * factor, squares + gain * factor * factor
                self.retire(k)
                if k == members.order[0] or members.is_better(cost, violation, members.order[0]):
                    self.improved = self.generation
            elif cost != members.costs[k] or violation != members.violations[k]:
                continue
            members.put(k, self.trial, cost, violation)
        if factors > 0:
            self.turn = (self.turn + 1) % MEMORY
            self.factors[self.turn], self.rates[self.turn] = squares / factors, rates / total

    @compiled
    def cross(self, member: int, factor: float, rate: float) -> None:
        """Current-to-pbest/1, with binomial crossover."""
        box, points, budget = self.box, self.members.points, self.box.walk.budget
        size, own = self.members.size, points[member]
        elite = points[self.members.order[budget.integer(max(int(ELITE * size), 2))]]
        first = second = (member + 1 + budget.integer(size - 1)) % size
        while second in (first, member):
            second = budget.integer(size + self.archived)
        other = points[second] if second < size else self.ancestors[second - size]
        forced = budget.integer(len(own))
        for i in range(len(own)):
            value = own[i]
            if i == forced or budget.random() < rate:
                value += factor * (elite[i] - own[i] + points[first, i] - other[i])
                bound = box.clipped(i, value)
                if bound != value:  # an optimum often lies on a bound, but few members should
                    value = bound if budget.random() < 0.1 else (bound + own[i]) / 2
            self.trial[i] = value

    @compiled
    def retire(self, member: int) -> None:
        size = self.members.size
        row = self.archived if self.archived < size else self.box.walk.budget.integer(size)
        copy(self.members.points[member], self.ancestors[row])
        self.archived = min(self.archived + 1, size)

    @compiled
    def take_stock(self) -> None:
        members, walk = self.members, self.box.walk
        self.generation += 1
        members.level *= TIGHTENING
        members.rank()
        first = members.order[0]
        if members.violations[first] == 0 or self.generation > 400:
            members.level = 0.0
            members.rank()
        for k in range(members.size):
            if members.violations[k] == 0:
                self.best_cost = min(self.best_cost, members.costs[k])
            self.best_violation = min(self.best_violation, members.violations[k])
        is_idle = self.generation - self.improved > 100 + 20 * len(self.trial)
        is_level = members.level == 0 and members.is_level(members.size, ROUNDING, walk)
        self.is_over = is_idle or is_level
