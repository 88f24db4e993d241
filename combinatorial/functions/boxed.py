"""The cut-peak paper's test functions, which have bounds and no other constraints."""

from __future__ import annotations

import math
from typing import Self

from heuristics import Problem, Reals, compiled
from heuristics.support.arrays import Array, real_number


class Camel(Problem):
    """A test function: the six-hump camel. Its two global minima are -1.031628."""

    _trusted = True
    space = Reals([-3, -1.5], [3, 1.5])

    @compiled
    def objective(self, x: Array) -> float:
        a, b = x[0] ** 2, x[1] ** 2
        return a * (4 - 2.1 * a + a * a / 3) + x[0] * x[1] + 4 * b * (b - 1)


class Shubert(Problem):
    """A test function with 760 local minima, of which the lowest are -186.730909.

    A `pull` of 0.5 or 1 towards one of them gives the paper's second and third form.
    """

    _trusted = True
    space = Reals([-10, -10], [10, 10])

    def __init__(self, pull: float = 0.0) -> None:
        self.pull = real_number("pull", pull, 0)

    @classmethod
    def read(cls, *, pull: float = 0.0) -> Self:
        """As the command line builds it."""
        return cls(pull)

    @compiled
    def objective(self, x: Array) -> float:
        first = second = 0.0
        for i in range(1, 6):
            first += i * math.cos((i + 1) * x[0] + i)
            second += i * math.cos((i + 1) * x[1] + i)
        return first * second + self.pull * ((x[0] + 1.42513) ** 2 + (x[1] + 0.80032) ** 2)
