"""Vans that deliver from one depot, with or without time windows: adapters on `Lists`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heuristics import Lists, Minimize, Problem, compiled, solve


class Deliveries(Problem):
    """`km` has a row and a column for the depot, and then for each stop."""

    goals = (Minimize("km"),)

    def __init__(self, km: Any, load: Any, capacity: int, vans: int) -> None:
        self.space = Lists(len(load), vans)
        self.km, self.load, self.capacity = km, load, capacity

    @compiled
    def objective(self, x: Sequence[Any]) -> float:
        total = 0
        for route in x:
            here = 0  # the depot
            for stop in route:
                total += self.km[here, stop + 1]
                here = stop + 1
            total += self.km[here, 0]
        return total

    @compiled
    def violation(self, x: Sequence[Any]) -> float:
        return sum(max(self.load[route].sum() - self.capacity, 0) for route in x)


class TimedDeliveries(Deliveries):
    """A km takes a minute. `windows` has a row like `km`'s: ready, due, and minutes of service."""

    def __init__(self, km: Any, load: Any, capacity: int, vans: int, windows: Any) -> None:
        super().__init__(km, load, capacity, vans)
        self.ready, self.due, self.service = np.transpose(windows).copy()

    @compiled
    def violation(self, x: Sequence[Any]) -> float:
        late = 0
        for route in x:
            here = time = 0
            for stop in route:
                time = max(time + self.km[here, stop + 1], self.ready[stop + 1])
                here = stop + 1
                late += max(time - self.due[here], 0)
                time = min(time, self.due[here]) + self.service[here]
            late += max(time + self.km[here, 0] - self.due[0], 0)
        return late + super().violation(x)


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    places = rng.integers(100, size=(41, 2))
    km = np.linalg.norm(places[:, None] - places, axis=2).round().astype(int)
    result = solve(
        Deliveries(km, rng.integers(1, 10, 40), 50, vans=6), evaluations=3_000_000, seed=1
    )
    print(result.value, "km:", *result.solution, sep="\n")
