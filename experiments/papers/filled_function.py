"""`filled-function` on the two examples of Shang, Sun and Jiang."""

from __future__ import annotations

from statistics import median
from typing import Any

import numpy as np

from combinatorial import IntegerChain, IntegerRosenbrock
from experiments.papers.common import Report, Row, Table, runs

CORRECTIONS = (
    "t / (1 + t) has a pole just where a better point lands. We use t / (1 + |t|).",
    "The Euclidean distance leaves false minima. We use the L1 distance.",
    "Step 10 takes a new minimum even if it is worse. We keep the best.",
    "A and rho are derived, and a budget replaces the 10^n + 1 starts.",
    "Example 1's counts of local minima are wrong for n = 3, 4 and 5.",
    "The supply-chain example lacks its functions, and cannot be reproduced.",
)
EXAMPLES = {1: IntegerChain, 2: IntegerRosenbrock}
MINIMA = {1: (4, 6, 7, 10, 12), 2: (5, 6, 7, 9, 11)}  # for n from 2 to 6
STARTS = {  # Tables 1 to 4, in which every run ends at 0
    1: [
        *[(-5, -3), (5, 5), (-4, 3), (-1, -4)],
        *[(-1, 3, -4, 3, 2), (2, -2, 1, 0, 0), (-2, 2, 0, 1, 1)],
    ],
    2: [
        *[(-2, -3, -1, -4, 5), (-4, -2, -3, -1, 5), (0, 0, -2, 0, 0), (-3, -5, -4, -1, -2, 5)],
        *[(-3, -1, -2, -5, -4, 5), (0, 0, 0, 0, 0, 0), (0, -5, 0, 0, 0, -5)],
    ],
}


def report(seeds: int = 5) -> Report:
    rows: list[Row] = []
    for example, function in EXAMPLES.items():
        for start in STARTS[example]:
            problem = function(len(start))
            results = runs(
                problem, "filled-function", seeds, start=start, target=0, evaluations=10**7
            )
            spent = f"{median(result.evaluations for result in results):,.0f}"
            rows.append([example, start, 0, max(result.value for result in results), spent])
    yield Table(
        "Tables 1 to 4: the last value. Our runs stop at 0",
        ["example", "start", "paper", "our worst", "our median evaluations"],
        rows,
    )
    yield Table(
        "Section 4: local minima under unit steps",
        ["example", "n", "paper", "ours, by enumeration"],
        [
            [example, n, count, local_minima(function(n))]
            for example, function in EXAMPLES.items()
            for n, count in enumerate(MINIMA[example], 2)
        ],
    )


def local_minima(problem: Any) -> int:
    grid = np.indices([11] * problem.space.n, np.int32) - 5
    values = np.asarray(problem.objective(grid))
    is_least = np.ones(values.shape, bool)
    for axis in range(values.ndim):
        along, flags = np.moveaxis(values, axis, 0), np.moveaxis(is_least, axis, 0)
        flags[1:] &= along[1:] <= along[:-1]
        flags[:-1] &= along[:-1] <= along[1:]
    return int(is_least.sum())
