"""How much sooner two workers reach a gap on a TSP than one."""

from __future__ import annotations

from statistics import geometric_mean, mean

from combinatorial import TSP
from experiments.benchmarks.comparison import Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import seconds_to

PERCENTS = {
    "pr1002": 0.1,
    "pcb1173": 0.05,
    "u1817": 0.2,
    "pr2392": 0.1,
    "fnl4461": 0.2,
    "usa13509": 0.6,
}
SEEDS = range(1, 21)  # which restart reaches a target is luck


def report() -> Report:
    yield "| Instance | Gap | One worker | Two | Ratio |"
    yield "|---|---|---|---|---|"
    ratios = []
    for name, percent in PERCENTS.items():
        problem = TSP.read(folder() / "tsplib" / f"{name}.tsp")
        target = best_known("tsp")[name] * (1 + percent / 100)
        one, two = (
            mean(seconds_to(target, problem, seed, workers) for seed in SEEDS) for workers in (1, 2)
        )
        ratios.append(one / two)
        yield f"| {name} | {percent}% | {one:.2f} s | {two:.2f} s | {ratios[-1]:.2f} |"
    yield f"| Geometric mean | | | | {geometric_mean(ratios):.2f} |"
