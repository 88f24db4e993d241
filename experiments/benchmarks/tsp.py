"""The TSP's default on TSPLIB, beside fast-tsp, LKH and OR-Tools."""

from __future__ import annotations

import time
from statistics import mean, median

from combinatorial import TSP
from experiments.benchmarks import routing_peers as peers
from experiments.benchmarks.comparison import GAP, SECONDS, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import SEEDS, seconds_to, until

LIMIT = 5
SIZES = range(400, 2401)
SAMPLE = ("pcb442", "rat783", "pr1002", "pcb1173", "pr2392")


def report() -> Report:
    optima, ours, theirs = best_known("tsp"), {}, {}
    yield "| Instance | Our mean gap | fast-tsp's |"
    yield "|---|---|---|"
    for name, best in optima.items():
        problem = _read(name)
        if problem.space.n not in SIZES:
            continue
        ours[name] = mean(until(best, problem, LIMIT, seed).value for seed in SEEDS) / best - 1
        if problem.distances.max() <= peers.LONGEST:
            tours = [peers.fast(problem, LIMIT) for _ in SEEDS]
            theirs[name] = mean(peers.length(problem, tour) for tour in tours) / best - 1
        yield f"| {name} | {ours[name]:.3%} | {f'{theirs[name]:.3%}' if name in theirs else ''} |"
    yield f"| Mean of all {len(ours)} | {mean(ours.values()):.3%} | |"
    work = f"TSP, {len(theirs)} of 400 to 2,400 cities: gap after {LIMIT} s"
    yield Comparison(work, GAP, mean(ours[n] for n in theirs), "fast-tsp", mean(theirs.values()))

    sample = {name: _read(name) for name in SAMPLE}
    gaps = [peers.length(p, peers.or_tools(p, LIMIT)) / optima[n] - 1 for n, p in sample.items()]
    work = f"TSP, {len(sample)} of those"
    yield Comparison(work, GAP, mean(ours[name] for name in sample), "OR-Tools", mean(gaps))
    for name, problem in sample.items():
        began, best = time.perf_counter(), optima[name]
        gap = peers.length(problem, peers.lkh(problem)) / best - 1
        seconds = time.perf_counter() - began
        times = [seconds_to(best, problem, seed) for seed in SEEDS]
        peer = "One LKH run" + f", {gap:.3%} above it" * (gap > 0)
        work = f"TSP, {name}: time to the optimum"
        yield Comparison(work, SECONDS, median(times), peer, seconds)


def _read(name: str) -> TSP:
    return TSP.read(folder() / "tsplib" / f"{name}.tsp")
