"""The TSP's default on asymmetric and very large instances."""

from __future__ import annotations

import math
from statistics import mean, median

import numpy as np

from combinatorial import TSP
from experiments.benchmarks.comparison import Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import SEEDS, seconds_to, until, with_peak
from heuristics import solve


def report() -> Report:
    runs = {
        (name, seed): (until(best, TSP.read(folder() / "tsplib" / f"{name}.atsp"), 5, seed), best)
        for name, best in best_known("atsp").items()
        for seed in SEEDS
    }
    times = {key: run.seconds for key, (run, best) in runs.items() if run.value == best}
    late = ", ".join(f"{name} {time:.1f} s" for (name, _), time in times.items() if time > 0.5)
    yield f"Asymmetric, 5 s: {len(times)} of {len(runs)} runs optimal. Later than 0.5 s: {late}"

    small, large = _to_five_percent(10_000), _to_five_percent(100_000)
    yield f"To 5%: {small:.2f} s for 10,000 cities, {large / small:.1f} times that for 100,000"
    gaps, peak = with_peak(_largest)
    yield f"pla85900, 60 s: mean gap {mean(gaps):.2%}, widest {max(gaps):.2%}, {peak:.0f} MB"


def _largest() -> list[float]:
    problem, best = TSP.read(folder() / "tsplib" / "pla85900.tsp"), best_known("tsp")["pla85900"]
    return [solve(problem, seconds=60, seed=seed).value / best - 1 for seed in SEEDS]


def _to_five_percent(n: int) -> float:
    """Above 0.7124 √n, which the optimum of n cities in the unit square nears from above."""
    target, times = 1.05 * 0.7124 * math.sqrt(n), []
    for seed in SEEDS:
        problem = TSP.from_coordinates(np.random.default_rng(seed).random((n, 2)))
        times.append(seconds_to(target, problem, seed))
    return median(times)
