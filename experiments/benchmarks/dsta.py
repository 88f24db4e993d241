"""`dsta` on the 19 GTSP instances of its paper."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from combinatorial import GTSP
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import until
from experiments.published import DSTA_TABLE

SEEDS = range(1, 11)
SECONDS = 2


def report() -> Iterator[str]:
    optima, means = best_known("gtsp"), []
    yield "| Instance | Optimum | Paper's mean gap | Ours | Runs at the optimum |"
    yield "|---|---|---|---|---|"
    for name, printed in DSTA_TABLE.items():
        problem, best = GTSP.read(folder() / "gtsplib" / f"{name}.gtsp"), optima[name]
        values = [until(best, problem, SECONDS, seed, "dsta").value for seed in SEEDS]
        means.append(100 * (statistics.mean(values) / best - 1))
        hits = sum(value <= best for value in values)
        yield f"| {name} | {best:,.0f} | {printed.gap:.2f}% | {means[-1]:.2f}% | {hits} |"
    theirs = statistics.mean(printed.gap for printed in DSTA_TABLE.values())
    yield f"| Mean | | {theirs:.2f}% | {statistics.mean(means):.2f}% | |"
