"""The conjugate-gradient papers' test problems, with their gradients. Each has a minimum of 0."""

from __future__ import annotations

from typing import Self

import numpy as np

from heuristics import InputError, Problem, Reals, compiled
from heuristics.support.arrays import Array, whole_number


class HeatConduction(Problem):
    """A test function: the temperatures at four points of a plate, by least squares."""

    _trusted = True
    space = Reals([0] * 4, 20)  # the paper has no bounds; these hold its root, and no other

    @compiled
    def _residuals(self, x: Array) -> tuple[float, float, float, float]:
        return (
            2 * (x[1] + x[2] - 4 * x[0]) + _source(x[0]),
            2 * (2 * x[0] - 4 * x[1] + x[3]) + _source(x[1]),
            2 * (x[0] - 3 * x[2] + x[3]) + _source(x[2]),
            2 * (x[1] + 2 * x[2] - 3 * x[3]) + _source(x[3]),
        )

    @compiled
    def objective(self, x: Array) -> float:
        a, b, c, d = self._residuals(x)
        return a * a + b * b + c * c + d * d

    @compiled
    def gradient(self, x: Array) -> tuple[float, float, float, float]:
        a, b, c, d = self._residuals(x)
        return (
            a * (x[0] / 5 - 19) + 8 * b + 4 * c,
            b * (x[1] / 5 - 19) + 4 * a + 4 * d,
            c * (x[2] / 5 - 15) + 4 * a + 8 * d,
            d * (x[3] / 5 - 15) + 4 * b + 4 * c,
        )


def _source(temperature: float) -> float:
    return 20 - 1.5 * temperature + temperature**2 / 20


class ExtendedRosenbrock(Problem):
    """A test function: n / 2 of Rosenbrock's valleys side by side, from (-1.2, 1) in each."""

    _trusted = True
    space: Reals

    def __init__(self, n: int = 10) -> None:
        if whole_number("n", n, 2, 10_000_000) % 2:
            raise InputError(f"n must be even, not {n}")
        self.space = Reals(np.full(int(n), -5), 5)

    @classmethod
    def read(cls, *, n: int = 10) -> Self:
        """As the command line builds it."""
        return cls(n)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        return np.tile([-1.2, 1.0], self.space.n // 2)

    @compiled
    def objective(self, x: Array) -> float:
        total = 0.0
        for i in range(0, len(x), 2):
            total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
        return total

    @compiled
    def gradient(self, x: Array) -> Array:
        slopes = np.empty(len(x))
        for i in range(0, len(x), 2):
            slopes[i + 1] = 200 * (x[i + 1] - x[i] ** 2)
            slopes[i] = -2 * x[i] * slopes[i + 1] - 2 * (1 - x[i])
        return slopes
