"""`cut-peak` on the four examples of Sun and Wang."""

from __future__ import annotations

import numpy as np

from combinatorial import Camel, Shubert
from experiments.papers.common import Report, Row, Table, runs, share

CORRECTIONS = (
    "Equation 3 has f(x*) for f(x): the choice function is min(f(x), w(x)).",
    "The paper stops at the first pattern search that fails, and so misses the minimum of "
    "Example 4. Ours goes on with random meshes, which can cost more evaluations.",
    "Table 1 prints 0.898 for 0.0898. Its starts (2, 2) and (3, 3) lie outside the bounds, and "
    "are moved onto them here.",
)
CAMEL, SHUBERT = -1.031628, -186.730909
EVALUATIONS = 100_000
RUNS = (  # Tables 1 to 4: example, problem, minimum, start, and the paper's value and evaluations
    (1, Camel(), CAMEL, (1, 1), -1.0316, 199),
    (1, Camel(), CAMEL, (2, 2), -1.0316, 215),
    (1, Camel(), CAMEL, (3, 3), -1.0316, 203),
    (2, Shubert(), SHUBERT, (2, 2), -186.7309, 219),
    (3, Shubert(0.5), SHUBERT, (2, 2), -186.7309, 159),
    (4, Shubert(1), SHUBERT, (4, 4), -122.7247, 241),
)


def report(seeds: int = 10) -> Report:
    rows: list[Row] = []
    for example, problem, least, start, value, evaluations in RUNS:
        inside, target = np.minimum(start, problem.space.high), least + 1e-5
        results = runs(
            problem, "cut-peak", seeds, start=inside, target=target, evaluations=EVALUATIONS
        )
        worst = f"{max(result.value for result in results):.4f}"
        spent = f"{np.median([result.evaluations for result in results]):,.0f}"
        reached = share(result.value <= target for result in results)
        rows.append([example, start, value, worst, reached, evaluations, spent])
    yield Table(
        f"Tables 1 to 4. Our runs stop at the known minimum, or after {EVALUATIONS:,} evaluations. "
        "Our count is the median",
        ["example", "start", "paper", "our worst", "at minimum", "paper's evaluations", "ours"],
        rows,
    )
