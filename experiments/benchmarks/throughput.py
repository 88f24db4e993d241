"""Evaluations a second on a user's tour of 100 cities, beside DEAP and pymoo."""

from __future__ import annotations

import random
import statistics
import time
from typing import Any

import numpy as np

from experiments.benchmarks.comparison import RATE, Comparison, Report
from heuristics import Permutation, Problem, compiled, solve
from heuristics.support.arrays import Array

CITIES = 100
ROUNDS = 5
SEARCHERS = ("annealing", "dsta", "iterated")


class Tour(Problem):
    derives_deltas = False  # each evaluation is a whole one, as the peers' are

    def __init__(self, distances: Array) -> None:
        self.space = Permutation(len(distances))
        self.distances = distances

    @compiled
    def objective(self, x: Array) -> int:
        total = 0
        for i in range(len(x)):
            total += self.distances[x[i - 1], x[i]]
        return total


class TourWithDelta(Tour):
    @compiled
    def reverse_delta(self, x: Array, i: int, j: int) -> int:
        if j - i == len(x) - 1:
            return 0
        d, before, after = self.distances, x[i - 1], x[j + 1 - len(x)]
        return d[before, x[j]] + d[x[i], after] - d[before, x[i]] - d[x[j], after]


class Idle(Problem):
    """A plain-Python objective that does next to nothing: its time is the framework's."""

    space = Permutation(CITIES)

    def objective(self, x: Array) -> int:
        return x[0]


def report() -> Report:
    points = np.random.default_rng(1).uniform(0, 4000, (CITIES, 2))
    distances = np.rint(np.hypot(*(points[:, None] - points).T)).astype(np.int64, order="C")
    problems = Tour(distances), TourWithDelta(distances), Idle()
    peer, ours = [], []
    for seed in range(ROUNDS):  # in turns, so that a change in the machine's speed hits all alike
        peer.append(_deap_rate(distances.tolist(), seed))
        ours.append([[_rate(problem, name, seed) for problem in problems] for name in SEARCHERS])
    deap, slowest = statistics.median(peer), np.median(ours, axis=0)[:, 0].min()
    work = "A user's tour: evaluations a second"
    yield Comparison(work, RATE, slowest, "DEAP", deap)
    yield Comparison("The same", RATE, slowest, "pymoo", _pymoo_rate(distances))
    yield "| Searcher | `@compiled` objective | With `reverse_delta` | Plain Python, each |"
    yield "|---|---|---|---|"
    for name, (full, delta, plain) in zip(SEARCHERS, np.median(ours, axis=0), strict=True):
        rates = (f"{rate / 1e6:.1f} million, {rate / deap:,.0f} times" for rate in (full, delta))
        yield f"| `{name}` | {' | '.join(rates)} | {1e6 / plain:.1f} µs |"


def _rate(problem: Problem, searcher: str, seed: int) -> float:
    result = solve(problem, searcher, seconds=1, seed=seed)
    return result.evaluations / result.seconds


def _deap_rate(distances: list[list[int]], seed: int) -> float:
    from deap import algorithms, base, tools

    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,)})

    class Individual(list[int]):
        def __init__(self, tour: list[int]) -> None:
            super().__init__(tour)
            self.fitness: Any = fitness()

    def clone(old: Individual) -> Individual:
        new = Individual(old)
        new.fitness.wvalues = old.fitness.wvalues
        return new

    def length(x: Individual) -> tuple[int]:
        total = 0
        for i in range(len(x)):
            total += distances[x[i - 1]][x[i]]
        return (total,)

    toolbox = base.Toolbox()
    toolbox.register("clone", clone)
    toolbox.register("evaluate", length)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutInversion)
    toolbox.register("select", tools.selTournament, tournsize=3)
    random.seed(seed)
    population = [Individual(random.sample(range(CITIES), CITIES)) for _ in range(100)]
    began = time.perf_counter()
    _, log = algorithms.eaSimple(population, toolbox, 0.7, 0.2, ngen=600, verbose=False)
    return sum(log.select("nevals")) / (time.perf_counter() - began)


def _pymoo_rate(distances: Array) -> float:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem as TheirProblem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    def evaluate(_: Any, tours: Array, out: dict[str, Any], *__: Any, **___: Any) -> None:
        out["F"] = distances[tours, np.roll(tours, 1, axis=1)].sum(axis=1)

    problem = type("Peer", (TheirProblem,), {"_evaluate": evaluate})(n_var=CITIES, vtype=int)
    algorithm = GA(
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=False,
    )
    result = minimize(problem, algorithm, ("n_gen", 200), seed=1)
    return result.algorithm.evaluator.n_eval / result.exec_time
