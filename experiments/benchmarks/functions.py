"""Test functions on reals, each with a minimum of 0. One class serves many, to compile once."""

from __future__ import annotations

import math

import numpy as np

from heuristics import Problem, Reals, compiled
from heuristics.support.arrays import Array, read_only

PLANES: dict[str, tuple[list[float], list[float]]] = {  # bounds
    "branin": ([-5, 0], [10, 15]),
    "goldstein-price": ([-2, -2], [2, 2]),
    "himmelblau": ([-5, -5], [5, 5]),
    "rosenbrock": ([-5, -5], [10, 10]),
    "beale": ([-4.5, -4.5], [4.5, 4.5]),
    "rastrigin": ([-4.1, -4.1], [6.1, 6.1]),
    "ackley": ([-15, -15], [30, 30]),
    "easom": ([-10, -10], [10, 10]),
    "schwefel": ([-500, -500], [500, 500]),
}
LANDSCAPES = ("ellipsoid", "rosenbrock", "ridge", "rastrigin", "ackley", "griewank", "ripples")


class Plane(Problem):
    """A classic function of two variables."""

    def __init__(self, name: str) -> None:
        self.space, self.kind = Reals(*PLANES[name]), list(PLANES).index(name)

    @compiled
    def objective(self, x: Array) -> float:
        a, b = x
        if self.kind == 0:
            valley = b - 5.1 / (4 * math.pi**2) * a * a + 5 / math.pi * a - 6
            return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * (1 + math.cos(a))
        if self.kind == 1:
            first = 19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b
            second = 18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b
            return (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second) - 3
        if self.kind == 2:
            return (a * a + b - 11) ** 2 + (a + b * b - 7) ** 2
        if self.kind == 3:
            return 100 * (b - a * a) ** 2 + (1 - a) ** 2
        if self.kind == 4:
            total = (1.5 - a + a * b) ** 2 + (2.25 - a + a * b**2) ** 2
            return total + (2.625 - a + a * b**3) ** 2
        if self.kind == 5:
            return _rastrigin(x)
        if self.kind == 6:
            return _ackley(x, 1.0)
        if self.kind == 7:
            return 1 - math.cos(a) * math.cos(b) * math.exp(
                -((a - math.pi) ** 2) - (b - math.pi) ** 2
            )
        return 837.9657745448676 - a * math.sin(math.sqrt(abs(a))) - b * math.sin(math.sqrt(abs(b)))


class Landscape(Problem):
    """A function of n variables in [-5, 5], shifted at random, and rotated if asked."""

    def __init__(self, name: str, n: int, *, rotated: bool, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.space, self.kind = Reals([-5] * n, 5), LANDSCAPES.index(name)
        self.shift, self.z = read_only(rng.uniform(-4, 4, n)), np.zeros(n)
        self.rotation = read_only(
            np.linalg.qr(rng.normal(size=(n, n)))[0] if rotated else np.eye(n)
        )

    @compiled
    def objective(self, x: Array) -> float:
        z, n = self.z, len(x)
        for i in range(n):
            z[i] = 0.0
            for j in range(n):
                z[i] += self.rotation[i, j] * (x[j] - self.shift[j])
        if self.kind == 3:
            return _rastrigin(z)
        if self.kind == 4:
            return _ackley(z, 6.0)
        total, product = 0.0, 1.0
        for i in range(n):
            if self.kind == 0:
                total += 1e6 ** (i / (n - 1)) * z[i] ** 2
            elif self.kind == 1 and i:
                total += 100 * (z[i] + 1 - (z[i - 1] + 1) ** 2) ** 2 + z[i - 1] ** 2
            elif self.kind == 2 and i:
                total += z[i] ** 2
            elif self.kind == 5:
                total += (100 * z[i]) ** 2 / 4000
                product *= math.cos(100 * z[i] / math.sqrt(i + 1))
            elif self.kind == 6:
                total += z[i] ** 2 * (1 + 10 * math.sin(math.pi * z[(i + 1) % n] * 2) ** 2)
        return z[0] ** 2 + 100 * math.sqrt(total) if self.kind == 2 else total + (1 - product)


def _rastrigin(z: Array) -> float:
    total = 0.0
    for value in z:
        total += value * value + 10 * (1 - math.cos(2 * math.pi * value))
    return total


def _ackley(z: Array, scale: float) -> float:
    squares = waves = 0.0
    for value in z:
        squares += (scale * value) ** 2 / len(z)
        waves += math.cos(2 * math.pi * scale * value) / len(z)
    return 20 * (1 - math.exp(-0.2 * math.sqrt(squares))) + math.e - math.exp(waves)
