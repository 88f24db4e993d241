"""The GTSP's default on GTSPLIB, beside OR-Tools."""

from __future__ import annotations

from statistics import mean

from combinatorial import GTSP
from experiments.benchmarks import routing_peers as peers
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import SEEDS, until
from experiments.published import DSTA_TABLE

LARGER = range(99, 218)  # clusters


def report() -> Report:
    optima = best_known("gtsp")
    problems = {name: GTSP.read(folder() / "gtsplib" / f"{name}.gtsp") for name in optima}
    larger = [name for name, problem in problems.items() if problem.space.n in LARGER]
    yield "| Instances | Limit | Runs at the best known | Slowest to reach it | Mean gap |"
    yield "|---|---|---|---|---|"
    for names, seconds in ((list(DSTA_TABLE), 1), (larger, 10)):
        runs = [(until(optima[n], problems[n], seconds, s), n) for n in names for s in SEEDS]
        times = [result.seconds for result, name in runs if result.value <= optima[name]]
        gap = mean(result.value / optima[name] - 1 for result, name in runs)
        hits = f"{len(times)} of {len(runs)}"
        yield f"| {len(names)} | {seconds} s | {hits} | {max(times):.2f} s | {gap:.3%} |"
        if seconds == 1:
            tours = {name: peers.or_tools(problems[name], seconds) for name in names}
            theirs = mean(peers.length(problems[n], tours[n]) / optima[n] - 1 for n in names)
            work = f"GTSP, {len(names)} of 30 to 89 clusters: gap after {seconds} s"
            yield Comparison(work, GAP, gap, "OR-Tools", theirs)
