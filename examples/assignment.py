"""The quadratic assignment problem: put facilities on sites so that flow times distance is least.

python examples/assignment.py
stateshift solve examples/assignment.py:Assignment nug30.dat --seconds 2
"""

from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from heuristics import InputError, Permutation, Problem, check, compiled, solve

Numbers = NDArray[np.int64]


class Assignment(Problem):
    """Facility i goes on site x[i]."""

    def __init__(self, flow: Numbers, distance: Numbers) -> None:
        self.space = Permutation(len(flow))
        self.flow = flow
        self.distance = distance

    @classmethod
    def read(cls, path: str) -> Self:
        """From a QAPLIB file: n, then the two matrices."""
        n, *numbers = map(int, Path(path).read_text().split())
        if len(numbers) != 2 * n * n:
            raise InputError(f"{path}: {2 * n * n} numbers should follow {n}, not {len(numbers)}")
        flow, distance = np.array(numbers).reshape(2, n, n)
        return cls(flow, distance)

    @compiled
    def objective(self, x: Numbers) -> int:
        total = 0
        for i in range(len(x)):
            for j in range(len(x)):
                total += self.flow[i, j] * self.distance[x[i], x[j]]
        return total

    @compiled
    def swap_delta(self, x: Numbers, i: int, j: int) -> int:
        """The change if i and j trade sites: n terms instead of n squared."""
        f, d, a, b = self.flow, self.distance, x[i], x[j]
        change = (f[i, i] - f[j, j]) * (d[b, b] - d[a, a])
        change += (f[i, j] - f[j, i]) * (d[b, a] - d[a, b])
        for k in range(len(x)):
            if k != i and k != j:
                change += (f[i, k] - f[j, k]) * (d[b, x[k]] - d[a, x[k]])
                change += (f[k, i] - f[k, j]) * (d[x[k], b] - d[x[k], a])
        return change


if __name__ == "__main__":
    flow, distance = np.random.default_rng(1).integers(10, size=(2, 20, 20))
    problem = Assignment(flow, distance)
    check(problem)
    result = solve(problem, evaluations=1_000_000, seed=1)
    print(result.value, result.x)
