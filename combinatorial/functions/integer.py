"""The filled-function paper's two examples. Each has its minimum of 0 at all ones."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from heuristics import Integers, Problem, compiled
from heuristics.model.spaces.base import as_solution
from heuristics.support.arrays import Array, whole_number


class _IntegerFunction(Problem):
    space: Integers

    def __init__(self, n: int = 5) -> None:
        self.space = Integers(np.full(whole_number("n", n, 2, 10_000), -5), 5)

    @classmethod
    def read(cls, *, n: int = 5) -> Self:
        """As the command line builds it."""
        return cls(n)

    def _point(self, solution: Any) -> Array:
        return as_solution(self.space, solution)


class IntegerChain(_IntegerFunction):
    """A test function: n integers from -5 to 5, each best the square of the one before."""

    _trusted = True

    @compiled
    def objective(self, x: Array) -> int:
        n = len(x)
        total = (x[0] - 1) ** 2 + (x[n - 1] - 1) ** 2
        for i in range(n - 1):
            total += n * (n - 1 - i) * (x[i] * x[i] - x[i + 1]) ** 2
        return total

    def verify(self, solution: Any) -> int:
        x = self._point(solution)
        links = np.arange(len(x) - 1, 0, -1) @ (x[:-1] ** 2 - x[1:]) ** 2
        return int(((x[[0, -1]] - 1) ** 2).sum() + len(x) * links)


class IntegerRosenbrock(_IntegerFunction):
    """A test function: Rosenbrock's valley, on n integers from -5 to 5."""

    _trusted = True

    @compiled
    def objective(self, x: Array) -> int:
        total = 0
        for i in range(len(x) - 1):
            total += 100 * (x[i + 1] - x[i] * x[i]) ** 2 + (1 - x[i]) ** 2
        return total

    def verify(self, solution: Any) -> int:
        x = self._point(solution)
        return int((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())
