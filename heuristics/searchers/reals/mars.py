"""Model-based annealing random search with stochastic averaging (Hu and Zhou)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled
from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.support.arrays import whole_number

FLOOR = 1e-9  # under a deviation, as a share of its range
RECALL = 0.02  # how fast the record of the values' spread follows the samples
HEAT = (
    0.015  # times n**0.8: the temperature as a share of that spread, before the logarithmic cooling
)
IDLE = 1000  # iterations without a gain, besides as many as led to the last


@dataclass(frozen=True, kw_only=True)
class MARS(BoxSearcher):
    """Annealing random search: a normal distribution is fitted to Boltzmann's. For reals.

    `samples` is the paper's N, the points in each iteration.
    """

    samples: int = 4

    def __post_init__(self) -> None:
        whole_number("samples", self.samples, 1, 10**6)

    def _search(self, region: Region) -> None:
        region.calibrate()
        state, anneal = region.state(_State(region.frame, int(self.samples), region.n), _anneal)
        start, box = region.start(), region.box
        while True:
            state.mean, state.variance = (start - box.low) / box.width, np.ones(region.n)
            anneal()
            region.raise_penalty(10 if state.is_infeasible else 1)
            start = region.sample()


def _anneal(state: _State, walk: Walk) -> None:
    """Steps 1 to 3 with the paper's gains, until the distribution has nothing more to find."""
    state.log_total, state.least, state.spread, k, improved = -math.inf, math.inf, 0.0, 0, 0
    while k < 2 * improved + IDLE:
        alpha, beta = 1 / (k + 100) ** 0.601, min(1347 / (k + 3000) ** 0.9, 1.0)
        least = state.least
        state.log_total += math.log(1 - beta) if beta < 1 else -math.inf
        for _ in range(state.samples):
            state.average(k, math.log(beta))
        k += 1
        improved = k if state.least < least else improved
        lag = state.least - walk.best_cost if walk.best_violation == 0 else 0.0
        if state.fit(alpha) <= FLOOR or 0 < state.spread < 1e-3 * lag:
            return


class _State:
    """In the unit cube. R is exp(`log_total`), and S / R the weighted mean and variance."""

    def __init__(self, box: Any, samples: int, n: int) -> None:
        self.box: Box = box
        self.samples, self.heat, self.is_infeasible = samples, HEAT * n**0.8, False
        self.mean, self.variance, self.unit, self.point = np.zeros((4, n))
        self.weighted_mean, self.weighted_variance = np.zeros((2, n))
        self.log_total = self.least = self.spread = self.reference = self.temperature = 0.0

    @compiled
    def draw(self) -> float:
        """A point of the truncated normal distribution, and the log of its density."""
        box, density = self.box, 0.0
        for i in range(len(self.mean)):
            deviation = math.sqrt(self.variance[i])
            below, above = -self.mean[i] / deviation, (1 - self.mean[i]) / deviation
            z = box.normal()
            while not below <= z <= above:
                z = box.normal()
            mass = 2.0
            if min(-below, above) < 6:
                mass = math.erf(above / math.sqrt(2)) - math.erf(below / math.sqrt(2))
            density -= z * z / 2 + math.log(deviation * mass)
            self.unit[i] = self.mean[i] + deviation * z
            self.point[i] = box.low[i] + self.unit[i] * box.width[i]
        return density

    @compiled
    def average(self, k: int, log_beta: float) -> None:
        """Add one sample to S and R. Weights are relative to the least value, at each moment."""
        density = self.draw()
        merit = self.box.merit(self.point)
        if not abs(merit) < math.inf:
            return
        if merit < self.least:
            if self.spread > 0:
                self.log_total -= (self.least - merit) / self.temperature
            self.least, self.is_infeasible = merit, self.box.violation > 0
        self.spread += RECALL * (min(merit - self.least, 4 * self.spread or math.inf) - self.spread)
        self.temperature = max(self.heat * self.spread / math.log(2 + k), 1e-300)
        log_weight = log_beta - (merit - self.least) / self.temperature - density
        highest = max(self.log_total, log_weight)
        if highest == -math.inf:
            return
        old, new = math.exp(self.log_total - highest), math.exp(log_weight - highest)
        self.log_total = highest + math.log(old + new)
        for i in range(len(self.mean)):
            self.weighted_mean[i], self.weighted_variance[i] = _mixed(
                self.weighted_mean[i],
                self.weighted_variance[i],
                self.unit[i],
                0.0,
                new / (old + new),
            )

    @compiled
    def fit(self, alpha: float) -> float:
        """Step 3. Returns the widest deviation."""
        widest = 0.0
        for i in range(len(self.mean)):
            if self.log_total > -math.inf:
                mean, variance = _mixed(
                    self.mean[i],
                    self.variance[i],
                    self.weighted_mean[i],
                    self.weighted_variance[i],
                    alpha,
                )
                self.mean[i], self.variance[i] = min(max(mean, 0.0), 1.0), max(variance, FLOOR**2)
            widest = max(widest, self.variance[i])
        return math.sqrt(widest)


@compiled
def _mixed(
    mean: float, variance: float, other_mean: float, other_variance: float, share: float
) -> tuple[float, float]:
    """The moments of a mixture, without the cancellation of raw second moments."""
    gap = other_mean - mean
    return mean + share * gap, (1 - share) * (variance + share * gap * gap) + share * other_variance
