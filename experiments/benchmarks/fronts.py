"""The searchers for several goals beside pymoo's NSGA-II, and the archive on its own."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from combinatorial import MOTSP
from experiments import joinery
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import example, folder
from heuristics import Front, Problem, solve
from heuristics.native.entries import mutable, prepare
from heuristics.pareto.store import Store, offer_all

SEEDS = range(1, 4)
KRO_AB = 22_609_799_124  # from two-phase Pareto local search with 2-opt in 24 s, at 180,000 twice


def report() -> Report:
    yield "| Joinery, `pareto-sta`, 1 s | Seeds with the exact front |"
    yield "|---|---|"
    for name, (problem, exact) in joinery.cases().items():
        fronts = [solve(problem, "pareto-sta", seconds=1, seed=s).front for s in range(1, 11)]
        yield f"| {name} | {sum([p.values for p in front] == exact for front in fronts)} of 10 |"
    yield from (
        "",
        "| Instance | `pareto-local` | `pareto-sta` | `pymoo-nsga2` |",
        "|---|---|---|---|",
    )
    tours = MOTSP.read(*(folder() / "tsplib" / f"kro{letter}100.tsp" for letter in "AB"))
    yield from _row("kroA100 with kroB100", tours, 10, [180_000, 180_000], KRO_AB)
    adapter: Any = example("knapsack.py:Knapsack")
    for name in ("2D_100_1", "2D_300_1"):
        knapsack = adapter.read(path := folder() / "knapsack" / f"{name}.in")
        exact_front = Front(np.loadtxt(path, skiprows=knapsack.space.n + 3), knapsack.goals)
        corner = exact_front.values.min(axis=0) - 1
        yield from _row(name, knapsack, 5, corner, exact_front.hypervolume(corner))
    yield from (
        "",
        "| Goals | Insertions a second | Refusals a second | Times a scan |",
        "|---|---|---|---|",
    )
    yield from map(_archive, (2, 3, 5))


def _row(name: str, problem: Problem, seconds: int, corner: Any, full: float) -> Report:
    shares = []
    for searcher in ("pareto-local", "pareto-sta", "pymoo-nsga2"):
        fronts = [solve(problem, searcher, seconds=seconds, seed=seed).front for seed in SEEDS]
        shares.append(min(front.hypervolume(corner) for front in fronts) / full)
    yield f"| {name}, {seconds} s | {' | '.join(f'{share:.3%}' for share in shares)} |"
    work = f"Front of {name}: hypervolume missed after {seconds} s"
    yield Comparison(work, GAP, max(1 - shares[0], 0), "pymoo NSGA-II", 1 - shares[2])


def _archive(goals: int, size: int = 10_000, rounds: int = 30) -> str:
    """Each insertion dominates a random member, so that the size holds. No refusal repeats."""
    rng = np.random.default_rng(1)
    points = rng.dirichlet(np.ones(goals), size)
    store, x = mutable(Store(goals, np.zeros(1), 2 * size, keeps_ties=False)), np.zeros((size, 1))
    offered = points.copy()
    offer = prepare(offer_all, store, offered, x, np.zeros(2 * size, np.int64))
    offer(0)
    rates = []
    for step in (-1e-10, 1e-3):
        seconds = 0.0
        for turn in range(1, rounds + 1):
            offered[:] = rng.permutation(points) + step * turn
            began = time.perf_counter()
            offer(0)
            seconds += time.perf_counter() - began
        rates.append(rounds * size / seconds)
    columns, began = points.T.copy(), time.perf_counter()
    for point in points[:200]:  # what an insertion costs a vectorised scan: both ways of dominance
        (columns <= point[:, None]).all(axis=0).any()
        (columns >= point[:, None]).all(axis=0).any()
    scan = 200 / (time.perf_counter() - began)
    return f"| {goals} | {rates[0]:,.0f} | {rates[1]:,.0f} | {rates[0] / scan:.0f} |"
