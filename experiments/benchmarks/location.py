"""The location adapters on OR-Library's instances, and on large and on unreliable ones."""

from __future__ import annotations

import csv
import statistics
import time
from collections.abc import Iterator

import kmedoids
import numpy as np

from combinatorial import UFLP, PMedian, ReliablePMedian
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import with_peak
from heuristics import Result, solve
from heuristics.support.arrays import Array

SECONDS = 2
SEEDS = range(1, 4)
PRINTED = 1e-3  # the published values have three decimals


def report() -> Report:
    yield "| Instances | Runs at the best known value | Slowest to reach it | Proved | Widest gap |"
    yield "|---|---|---|---|---|"
    for kind, family in ((PMedian, "pmed"), (UFLP, "uflp")):
        runs = [
            (solve(kind.read(folder() / family / f"{name}.txt"), seconds=SECONDS, seed=seed), best)
            for name, best in best_known(family).items()
            for seed in SEEDS
        ]
        yield _row(family, runs)
        if kind is PMedian:
            yield from _beside_fasterpam(statistics.mean(r.value / best - 1 for r, best in runs))
    yield from ("", *_reliable(), "")
    for name in ("pmedian", "uflp"):
        gap, peak = with_peak(_large, name)
        yield f"{name}, 10,000 customers and 1,000 sites, 5 s: gap {gap:.2%}, {peak:.0f} MB"


def _beside_fasterpam(our_gap: float) -> Report:
    gaps = [
        _restarted_fasterpam(PMedian.read(folder() / "pmed" / f"{name}.txt")) / best - 1
        for name, best in best_known("pmed").items()
    ]
    yield f"| pmed, restarted FasterPAM | {gaps.count(0)} of {len(gaps)} | | | |"
    work = f"p-median, pmed1 to pmed40: gap after {SECONDS} s"
    yield Comparison(work, GAP, our_gap, "FasterPAM", statistics.mean(gaps))


def _row(family: str, runs: list[tuple[Result, float]]) -> str:
    times = [result.history[-1].seconds for result, best in runs if result.value <= best + PRINTED]
    proved = sum(result.status == "optimal" for result, _ in runs)
    widest = max(result.gap or 0 for result, _ in runs)
    return (
        f"| {family} | {len(times)} of {len(runs)} | {max(times):.2f} s | {proved} | {widest:.1%} |"
    )


def _restarted_fasterpam(problem: PMedian) -> float:
    distances, end = problem.distances.astype(float), time.perf_counter() + SECONDS
    losses: list[float] = []
    while time.perf_counter() < end:
        found = kmedoids.fasterpam(
            distances, problem.space.size, random_state=len(losses) + 1, n_cpu=1
        )
        losses.append(found.loss)
    return min(losses)


def _reliable() -> Iterator[str]:
    yield "| Nodes | Limit | Cases where ten seeds agree | Slowest to reach that value |"
    yield "|---|---|---|---|"
    rng = np.random.default_rng(1)
    for (places, demand), seconds in ((_cities(), 1), (_random_places(rng, 500), 5)):
        n, agreed, slowest = len(places), [], 0.0
        failure, unit_cost = rng.uniform(0, 0.05, n), rng.uniform(0, 3000, n)
        for p, budget in ((5, 0), (5, 60), (8, 20), (8, 120)):
            problem = ReliablePMedian.from_coordinates(
                places,
                p=p,
                demand=demand,
                failure=failure,
                setup_cost=30,
                unit_cost=unit_cost,
                budget=budget,
            )
            results = [solve(problem, seconds=seconds, seed=seed) for seed in range(1, 11)]
            agreed.append(len({f"{result.value:.10g}" for result in results}) == 1)
            slowest = max(slowest, *(result.history[-1].seconds for result in results))
        yield f"| {n} | {seconds} s | {sum(agreed)} of {len(agreed)} | {slowest:.2f} s |"


def _cities() -> tuple[Array, Array]:
    with (folder() / "daskin" / "daskin150.csv").open(newline="") as file:
        rows = np.array([[r["lat"], r["lon"], r["demand"]] for r in csv.DictReader(file)], float)
    return rows[:, :2], rows[:, 2]


def _random_places(rng: np.random.Generator, n: int) -> tuple[Array, Array]:
    return rng.uniform(0, 1000, (n, 2)), rng.integers(1, 100, n)


def _large(name: str) -> float | None:
    rng = np.random.default_rng(1)
    (customers, demand), (sites, _) = _random_places(rng, 10_000), _random_places(rng, 1000)
    kind, terms = (PMedian, {"p": 50}) if name == "pmedian" else (UFLP, {"opening_cost": 2e5})
    problem = kind.from_coordinates(customers, sites, demand=demand, **terms)
    return solve(problem, seconds=5, seed=1).gap
