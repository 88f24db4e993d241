"""Matrix adaptation: CMA-ES without matrix decompositions (Beyer and Sendhoff 2017)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine.meter import UNLIMITED
from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled
from heuristics.searchers.reals.base import MOST_NUMBERS, BoxSearcher, Region
from heuristics.searchers.reals.box import Box, finite
from heuristics.searchers.reals.population import ROUNDING, Population
from heuristics.support.arrays import Array, whole_number

MOST_CORRELATED = 100  # variables; with more, the matrix is diagonal (Ros and Hansen 2008)
LARGEST = 4096  # offspring
FIRST_STEP = 0.25  # of the ranges
FINE = 4.0  # for a deviation beyond a bound in every variable, in spreads of the values


@dataclass(frozen=True, kw_only=True)
class EvolutionStrategy(BoxSearcher):
    """An evolution strategy that learns the variables' correlations (MA-ES). For reals.

    Its restarts alternate between ever larger populations and small ones with short steps
    (Hansen 2009). `population` is the size of the first.
    """

    population: int | None = None

    def __post_init__(self) -> None:
        if self.population is not None:
            whole_number("population", self.population, 4, 100_000)

    def _search(self, region: Region) -> None:
        Strategy(region, self.population).advance(UNLIMITED)


class Strategy:
    """The search, which can be taken up again after any generation."""

    def __init__(self, region: Region, population: int | None = None) -> None:
        self.region, n = region, region.n
        self._small = self._large = int(population or 4 + 3 * math.log(n))
        self._room = max(min(LARGEST, MOST_NUMBERS // n), self._small)
        self._spent, self._is_large = [0, 0], True  # generations times offspring, in each regime
        offspring = Population.frame(self._room, n)
        self._offspring: Population = offspring.live()
        state = _State(region.frame, offspring, self._room, n)
        self.state, self._evolve = region.state(state, _evolve)
        self._begin(region.start(), self._small, FIRST_STEP)

    def advance(self, until: int) -> None:
        """Go on until the run has made about so many evaluations."""
        self.state.until = until
        while self.region.run.evaluations < until:
            if self.state.is_over:
                self._restart()
            self._evolve()

    def descend(self, point: Array) -> Array:
        """Where one small population with short steps settles. Kinks do not stop it."""
        self._begin(point, self._small, FIRST_STEP / 10)
        self.state.until = UNLIMITED
        self._evolve()
        return np.clip(self.state.mean, self.region.box.low, self.region.box.high)

    def _restart(self) -> None:
        region = self.region
        self._spent[self._is_large] += self.state.generation * self._offspring.size
        self._is_large = 3 * self._spent[False] >= self._spent[True]
        if self._is_large:
            self._large = min(2 * self._large, self._room)
            self._begin(region.sample(), self._large, FIRST_STEP)
        else:
            mean = region.best() if region.rng.random() < 0.5 else region.sample()
            self._begin(mean, self._small, FIRST_STEP * 0.01 ** region.rng.random())

    def _begin(self, point: Array, size: int, step: float) -> None:
        state, box, n = self.state, self.region.box, self.region.n
        weights = math.log((size + 1) / 2) - np.log(np.arange(1, size // 2 + 1))
        state.weights[: size // 2] = weights = weights / weights.sum()
        state.mass = mass = float(1 / (weights**2).sum())
        is_full = state.matrix.shape[1] == n
        haste = 1 if is_full else (n + 2) / 3
        state.path_rate = (mass + 2) / (mass + n + 5)
        state.rank_one = haste * 2 / ((n + 1.3) ** 2 + mass)
        state.rank_mu = min(
            1 - state.rank_one, haste * 2 * (mass + 1 / mass - 1.75) / ((n + 2) ** 2 + mass)
        )
        state.matrix = np.diag(box.width) if is_full else box.width[:, None]
        state.mean, state.path, state.step = point, np.zeros(n), step
        self._offspring.size, state.generation, state.is_over = size, 0, False


@compiled
def _spread(values: Array) -> float:
    """The mean difference of two values."""
    total = 0.0
    for k in range(1, len(values)):
        total += finite(abs(values[k] - values[k - 1]))
    return finite(total / (len(values) - 1))


def _evolve(state: _State, walk: Walk) -> None:
    while walk.budget.used < state.until and not state.is_over:
        state.sample()
        state.adapt()
        state.take_stock()


class _State:
    """An offspring is mean + step * d. Its row in `offspring` holds d, which is matrix times z."""

    def __init__(self, box: Any, offspring: Any, room: int, n: int) -> None:
        self.box: Box = box
        self.offspring: Population = offspring
        self.normals, self.weights = np.empty((room, n)), np.zeros(room)
        self.matrix = np.zeros((n, n if n <= MOST_CORRELATED else 1))
        self.mean, self.path, self.point = np.zeros((3, n))
        self.step = self.mass = self.path_rate = self.rank_one = self.rank_mu = 0.0
        self.until = self.generation = self.improved = 0
        self.is_over = False
        self.own_cost = self.own_violation = math.inf  # since the restart
        self.best_cost = self.best_violation = math.inf

    @compiled
    def transform(self, z: Array, out: Array) -> None:
        matrix = self.matrix
        for i in range(len(z)):
            total = matrix[i, 0] * z[i]
            if matrix.shape[1] > 1:
                total = 0.0
                for j in range(len(z)):
                    total += matrix[i, j] * z[j]
            out[i] = total

    @compiled
    def sample(self) -> None:
        box, offspring = self.box, self.offspring
        for k in range(offspring.size):
            z, d = self.normals[k], offspring.points[k]
            for i in range(len(z)):
                z[i] = box.normal()
            self.transform(z, d)
            for i in range(len(z)):
                self.point[i] = self.mean[i] + self.step * d[i]
            offspring.costs[k], offspring.violations[k] = box.evaluate(self.point)
        self.fine_strays()
        offspring.rank()

    @compiled
    def fine_strays(self) -> None:
        """A point beyond the bounds was evaluated on them, and pays for the distance."""
        box, offspring, n = self.box, self.offspring, len(self.mean)
        for i in range(n):
            self.point[i] = 0.0  # the variance
            for entry in self.matrix[i]:
                self.point[i] += (self.step * entry) ** 2
        of_cost = FINE * _spread(offspring.costs[: offspring.size]) / n
        of_violation = FINE * _spread(offspring.violations[: offspring.size]) / n
        for k in range(offspring.size):
            distance = 0.0
            for i in range(n):
                value = self.mean[i] + self.step * offspring.points[k, i]
                if not box.low[i] <= value <= box.high[i]:
                    distance += (value - box.clipped(i, value)) ** 2 / self.point[i]
            distance = finite(distance)
            offspring.costs[k] += of_cost * distance
            if offspring.violations[k] > 0:
                offspring.violations[k] += of_violation * distance

    @compiled
    def adapt(self) -> None:
        """Move the mean, and stretch the matrix along the path and the better half's steps."""
        n, offspring, rate = len(self.mean), self.offspring, self.path_rate
        gain, length = math.sqrt(self.mass * rate * (2 - rate)), 0.0
        for i in range(n):
            z = d = 0.0
            for rank in range(offspring.size // 2):
                z += self.weights[rank] * self.normals[offspring.order[rank], i]
                d += self.weights[rank] * offspring.points[offspring.order[rank], i]
            self.mean[i] += self.step * d
            self.path[i] = (1 - rate) * self.path[i] + gain * z
            length += self.path[i] ** 2
        self.transform(self.path, self.point)
        self.stretch(1 - (self.rank_one + self.rank_mu) / 2, self.rank_one, self.point, self.path)
        for rank in range(offspring.size // 2):
            k = offspring.order[rank]
            self.stretch(
                1.0, self.rank_mu * self.weights[rank], offspring.points[k], self.normals[k]
            )
        damping = 1 + rate + 2 * max(0.0, math.sqrt((self.mass - 1) / (n + 1)) - 1)
        expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        self.step *= math.exp(min(rate / damping * (math.sqrt(length) / expected - 1), 1.0))

    @compiled
    def stretch(self, kept: float, rate: float, d: Array, z: Array) -> None:
        """matrix = kept * matrix + rate / 2 * d z', or only its diagonal."""
        matrix = self.matrix
        for i in range(len(d)):
            share = rate / 2 * d[i]
            if matrix.shape[1] == 1:
                matrix[i, 0] = kept * matrix[i, 0] + share * z[i]
            else:
                for j in range(len(z)):
                    matrix[i, j] = kept * matrix[i, j] + share * z[j]

    @compiled
    def take_stock(self) -> None:
        offspring, walk, n = self.offspring, self.box.walk, len(self.mean)
        first, reach = offspring.order[0], 0.0
        if self.generation == 0 or not offspring.is_better(
            self.own_cost, self.own_violation, first
        ):
            if self.generation == 0 or offspring.costs[first] != self.own_cost:
                self.improved = self.generation
            self.own_cost, self.own_violation = offspring.costs[first], offspring.violations[first]
        if self.own_violation == 0:
            self.best_cost = min(self.best_cost, self.own_cost)
        self.best_violation = min(self.best_violation, self.own_violation)
        self.generation += 1
        for i in range(n):
            reach = max(reach, self.step * abs(offspring.points[first, i]) / self.box.width[i])
        is_idle = self.generation - self.improved > 60 + 100 * n // offspring.size
        is_lost = not 1e-30 < reach < 100
        self.is_over = is_idle or is_lost or offspring.is_level(offspring.size, ROUNDING, walk)
