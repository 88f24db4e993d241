"""The annealing paper's four functions. Each is maximised on [-10, 10]^n, to a value of -1."""

from __future__ import annotations

import math
from typing import Self

import numpy as np

from heuristics import Maximize, Problem, Reals, compiled
from heuristics.support.arrays import Array, whole_number


class _Scalable(Problem):
    space: Reals
    goals = (Maximize(),)

    def __init__(self, n: int = 40) -> None:
        self.space = Reals(np.full(whole_number("n", n, 4, 10_000_000), -10), 10)

    @classmethod
    def read(cls, *, n: int = 40) -> Self:
        """As the command line builds it."""
        return cls(n)


class WeightedSphere(_Scalable):
    """A test function: a bowl that is steeper in each further variable."""

    _trusted = True

    @compiled
    def objective(self, x: Array) -> float:
        total = 1.0
        for i in range(len(x)):
            total += (i + 1) * x[i] ** 2
        return -total


class Powell(_Scalable):
    """A test function: Powell's, whose curvature vanishes at the optimum."""

    _trusted = True

    @compiled
    def objective(self, x: Array) -> float:
        total = 1.0
        for i in range(0, len(x) - 3, 2):
            a, b, c, d = x[i], x[i + 1], x[i + 2], x[i + 3]
            total += (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4
        return -total


class Levy(_Scalable):
    """A test function: Levy's, a bowl with a ripple at each whole number."""

    _trusted = True

    @compiled
    def objective(self, x: Array) -> float:
        total = 1 + 10 * math.sin(math.pi * x[0]) ** 2 + 100 * (x[-1] - 1) ** 2
        for i in range(len(x) - 1):
            total += 100 * x[i] ** 2 * (1 + 10 * math.sin(math.pi * x[i + 1]) ** 2)
        return -total


class Pinter(_Scalable):
    """A test function: Pinter's, which ties each variable to both of its neighbours."""

    _trusted = True

    @compiled
    def objective(self, x: Array) -> float:
        total = 1.0
        for i in range(len(x)):
            before, own, after = x[i - 1], x[i], x[(i + 1) % len(x)]
            wave = math.sin(before * math.sin(own) - own + math.sin(after))
            bend = before**2 - 2 * own + 3 * after - math.cos(own) + 1
            total += (i + 1) * (own**2 + 20 * wave**2 + math.log10(1 + (i + 1) * bend**2))
        return -total
