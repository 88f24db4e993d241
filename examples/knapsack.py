"""A knapsack with two goals: every best trade-off between two kinds of profit.

python examples/knapsack.py
stateshift solve examples/knapsack.py:Knapsack 2D_100_1.in --out front.csv --plot front.png
"""

from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from heuristics import Binary, InputError, Maximize, Problem, compiled, solve

Numbers = NDArray[np.int64]


class Knapsack(Problem):
    """x[i] is 1 if item i is packed."""

    goals = (Maximize("first profit"), Maximize("second profit"))

    def __init__(self, weights: Numbers, first: Numbers, second: Numbers, capacity: int) -> None:
        self.space = Binary(len(weights))
        self.weights, self.first, self.second, self.capacity = weights, first, second, capacity

    @classmethod
    def read(cls, path: str) -> Self:
        """The counts of items and goals, the capacity, then each item's weight and profits."""
        n, goals, capacity, *numbers = map(int, Path(path).read_text().split())
        if goals != 2 or len(numbers) < 3 * n:
            raise InputError(f"{path}: there should be {n} items with two profits each")
        weights, first, second = np.reshape(numbers[: 3 * n], (n, 3)).T
        return cls(weights, first, second, capacity)

    @compiled
    def objective(self, x: Numbers) -> tuple[int, int]:
        first = second = 0
        for i in range(len(x)):
            first += x[i] * self.first[i]
            second += x[i] * self.second[i]
        return first, second

    @compiled
    def violation(self, x: Numbers) -> int:
        weight = 0
        for i in range(len(x)):
            weight += x[i] * self.weights[i]
        return max(weight - self.capacity, 0)


if __name__ == "__main__":
    weights, first, second = np.random.default_rng(1).integers(1, 100, (3, 50))
    result = solve(Knapsack(weights, first, second, capacity=1200), evaluations=500_000, seed=1)
    print(result.front, "with the knee", result.front.knee().values)
