"""Built-in adapters with one change each, beside a built-in one that has the same optimum."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from combinatorial import TSP, FlowShop, JobShop, PMedian
from experiments.benchmarks.comparison import Report
from experiments.benchmarks.instances import folder
from heuristics import Problem, compiled, solve
from heuristics.support.arrays import Array

SECONDS, SEED = 10, 1
TOLL = 20


class Tolled(TSP):
    @compiled
    def objective(self, x: Array) -> float:
        return super().objective(x) + TOLL * ((x + np.roll(x, 1)) % 2).sum()


class WithClosures(TSP):
    @compiled
    def violation(self, x: Array) -> float:
        return sum(_is_closed(x[i - 1], x[i]) for i in range(len(x)))


class WithoutSevenths(PMedian):
    @compiled
    def violation(self, x: Array) -> float:
        return sum(site % 7 == 0 for site in x)


class LateStarter(FlowShop):
    @compiled
    def violation(self, x: Array) -> float:
        return int(x[0] == 0)


class WithOvertime(JobShop):
    @compiled
    def objective(self, x: Array) -> float:
        return max(span := super().objective(x), 2 * span - 1000)


def _is_closed(a: Any, b: Any) -> Any:
    return (abs(a - b) == 1) & (np.minimum(a, b) % 25 == 0)


def report() -> Report:
    yield "| One change to | The subclass | The built-in | Difference |"
    yield "|---|---|---|---|"
    for title, subclass, built_in in _cases():
        ours, theirs = _value(subclass), _value(built_in)
        theirs = 2 * theirs - 1000 if isinstance(subclass, WithOvertime) else theirs
        yield f"| {title} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs - 1:+.2%} |"


def _cases() -> Iterator[tuple[str, Problem, Problem]]:
    tolled = Tolled.read(path := folder() / "tsplib/pr1002.tsp")
    km, (a, b) = tolled.distances, np.indices(tolled.distances.shape)
    yield "pr1002: a toll between even and odd cities", tolled, TSP(km + TOLL * ((a + b) % 2))
    yield (
        "pr1002: 41 closed legs",
        WithClosures.read(path),
        TSP(np.where(_is_closed(a, b), math.inf, km)),
    )
    barred = WithoutSevenths.read(folder() / "pmed/pmed30.txt")
    allowed = barred.distances[:, np.arange(barred.space.n) % 7 > 0]
    yield "pmed30: every seventh site is barred", barred, PMedian(allowed, barred.space.size)
    for name in ("ta051", "ta071"):
        path = folder() / "flowshop" / name
        yield f"{name}: job 0 may not be first", LateStarter.read(path), FlowShop.read(path)
    path = folder() / "jobshop/ta21"
    yield "ta21: time after 1,000 counts twice", WithOvertime.read(path), JobShop.read(path)


def _value(problem: Problem) -> float:
    result = solve(problem, seconds=SECONDS, seed=SEED)
    return result.value if result.feasible else math.inf
