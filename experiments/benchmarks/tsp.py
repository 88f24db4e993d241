"""The TSP's default on TSPLIB, beside fast-tsp."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from combinatorial import TSP
from experiments.benchmarks.instances import best_known, folder
from heuristics import solve

SEEDS = range(1, 6)
SECONDS = 5
SIZES = range(400, 2401)
LONGEST = 65_535  # the edges that fast-tsp accepts


def report() -> Iterator[str]:
    import fast_tsp

    optima, rows = best_known("tsp"), []
    yield "| Instance | Our mean gap | fast-tsp's |"
    yield "|---|---|---|"
    for file in sorted((folder() / "tsplib").glob("*.tsp")):
        problem, best = TSP.read(file), optima.get(file.stem)
        if best is None or problem.space.n not in SIZES:
            continue
        ours = [solve(problem, seconds=SECONDS, seed=seed).value for seed in SEEDS]
        lengths = [ours]
        if problem.distances.max() <= LONGEST:
            tours = [fast_tsp.find_tour(problem.distances.tolist(), SECONDS) for _ in SEEDS]
            lengths.append([problem.verify([problem.labels[k] for k in tour]) for tour in tours])
        rows.append([statistics.mean(own) / best - 1 for own in lengths])
        yield f"| {file.stem} | {' | '.join(f'{gap:.3%}' for gap in rows[-1])} |"
    shared = zip(*(row for row in rows if len(row) == 2), strict=True)
    yield f"| Mean, where both run | {' | '.join(f'{statistics.mean(g):.3%}' for g in shared)} |"
    yield f"| Mean of all | {statistics.mean(row[0] for row in rows):.3%} | |"
