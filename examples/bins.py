"""The fewest bins that hold all the items: an adapter on unordered `Lists`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heuristics import Lists, Minimize, Problem, compiled, solve


class Bins(Problem):
    goals = (Minimize("bins"),)

    def __init__(self, size: Any, capacity: int) -> None:
        self.space = Lists(len(size), len(size), ordered=False)
        self.size, self.capacity = size, capacity

    @compiled
    def objective(self, x: Sequence[Any]) -> int:
        return sum(len(items) > 0 for items in x)

    @compiled
    def violation(self, x: Sequence[Any]) -> int:
        return sum(max(self.size[items].sum() - self.capacity, 0) for items in x)


if __name__ == "__main__":
    size = np.random.default_rng(1).integers(20, 100, 40)
    result = solve(Bins(size, 150), evaluations=1_000_000, seed=1)
    print(result.value, "bins:", [items for items in result.solution if items])
