"""`dsta` on the 19 GTSP instances of its paper."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from combinatorial import GTSP
from experiments.benchmarks.instances import best_known, folder
from heuristics import solve

SEEDS = range(1, 11)
SECONDS = 2

# The mean gaps in percent, from Table 1 of Tang, Yang, Zhou and Gui.
PAPER = {
    "30kroA150": 0.0,
    "30kroB150": 0.18,
    "31pr152": 0.0,
    "32u159": 0.74,
    "39rat195": 0.05,
    "40d198": 0.06,
    "40kroa200": 1.10,
    "40krob200": 0.20,
    "45ts225": 0.66,
    "45tsp225": 1.35,
    "46pr226": 0.0,
    "53gil262": 1.30,
    "53pr264": 0.07,
    "60pr299": 2.54,
    "64lin318": 2.62,
    "80rd400": 2.52,
    "84fl417": 0.51,
    "88pr439": 2.95,
    "89pcb442": 3.80,
}


def report() -> Iterator[str]:
    optima, means = best_known("gtsp"), []
    yield "| Instance | Optimum | Paper's mean gap | Ours | Runs at the optimum |"
    yield "|---|---|---|---|---|"
    for name, theirs in PAPER.items():
        problem, best = GTSP.read(folder() / "gtsplib" / f"{name}.gtsp"), optima[name]
        values = [solve(problem, "dsta", seconds=SECONDS, seed=seed).value for seed in SEEDS]
        means.append(100 * (statistics.mean(values) / best - 1))
        hits = sum(value <= best for value in values)
        yield f"| {name} | {best:,.0f} | {theirs:.2f}% | {means[-1]:.2f}% | {hits} |"
    yield f"| Mean | | {statistics.mean(PAPER.values()):.2f}% | {statistics.mean(means):.2f}% | |"
