"""Every global searcher for reals, on shifted and rotated functions and under constraints."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.constrained import PROBLEMS, target_of
from experiments.benchmarks.functions import LANDSCAPES, Landscape
from heuristics import solve

SEARCHERS = (
    *("portfolio", "differential-evolution", "evolution-strategy", "cut-peak", "tlcs"),
    *("filter-ga", "mars", "direct", "annealing"),
)
SEEDS = (1, 2, 3)
EVALUATIONS = 20_000  # for each variable
SECONDS = 1


def report() -> Iterator[str]:
    yield f"Runs that reach the optimum, in {EVALUATIONS:,} evaluations a variable and {SECONDS} s"
    groups = {
        f"{'rotated' if rotated else 'shifted'}, n = {n}": [
            (Landscape(name, n, rotated=rotated, seed=seed), 1e-6, seed)
            for name in LANDSCAPES
            for seed in SEEDS
        ]
        for n in (10, 30)
        for rotated in (False, True)
    }
    cases = [(problem, target_of(best), seed) for problem, best in PROBLEMS for seed in SEEDS]
    for searcher in SEARCHERS:
        counts = []
        for title, group in {**groups, "constrained": cases}.items():
            results = [
                solve(
                    problem,
                    searcher,
                    evaluations=EVALUATIONS * problem.space.n,
                    seconds=SECONDS,
                    target=target,
                    seed=seed,
                )
                for problem, target, seed in group
            ]
            counts.append(f"{title}: {sum(r.stopped_by == 'target' for r in results)}")
        yield f"  {searcher}: {'; '.join(counts)} (each of {len(cases)})"
    for form in (Landscape, PlainRastrigin):
        results = [
            solve(
                form("rastrigin", 10, rotated=False, seed=seed), seconds=3, target=1e-6, seed=seed
            )
            for seed in range(30)
        ]
        reached = sum(result.stopped_by == "target" for result in results)
        slowest = max(result.seconds for result in results)
        yield f"Shifted Rastrigin, n = 10, {form.__name__}: {reached} of 30, within {slowest:.2f} s"


class PlainRastrigin(Landscape):
    def objective(self, x: np.ndarray) -> float:
        z = x - self.shift
        return (z * z + 10 * (1 - np.cos(2 * np.pi * z))).sum()
