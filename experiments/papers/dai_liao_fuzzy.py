"""The fuzzy rule of Stanimirović and others, on five of their 50 functions."""

from __future__ import annotations

from math import exp, log, tanh

import numpy as np

from experiments.papers.common import Report, Row, Table, share, solve
from heuristics import DaiLiao, Problem, Reals, compiled
from heuristics.support.arrays import Array

CORRECTIONS = (
    "The whole fuzzy controller reduces to t = 1 - exp(-D^2 / 28800), for the last decrease D.",
    "The proof of descent fails, so we restart whenever the direction is not downhill.",
    "The two stopping tests are joined by 'and', but the table fits only 'or'.",
)
SIZES = (100, 500, 1000, 3000, 5000, 7000, 8000, 10_000, 15_000, 20_000)
EVALUATIONS = 3000  # for each size

Terms = tuple[float, float, float]


class Pairs(Problem):
    """A sum over n / 2 pairs of variables."""

    space: Reals

    def __init__(self, n: int) -> None:
        self.space = Reals(np.full(n, -100), 100)

    def terms(self, a: float, b: float) -> Terms:
        """A pair's value, and its slopes in a and b."""
        raise NotImplementedError

    @compiled
    def objective(self, x: Array) -> float:
        total = 0.0
        for i in range(0, len(x), 2):
            total += self.terms(x[i], x[i + 1])[0]
        return total

    @compiled
    def gradient(self, x: Array) -> Array:
        slopes = np.empty(len(x))
        for i in range(0, len(x), 2):
            _, slopes[i], slopes[i + 1] = self.terms(x[i], x[i + 1])
        return slopes


class Raydan2(Pairs):
    @compiled
    def terms(self, a: float, b: float) -> Terms:
        return exp(a) - a + exp(b) - b, exp(a) - 1, exp(b) - 1


class Tridiagonal1(Pairs):
    @compiled
    def terms(self, a: float, b: float) -> Terms:
        u, v = a + b - 3, a - b + 1
        return u**2 + v**4, 2 * u + 4 * v**3, 2 * u - 4 * v**3


class ThreeExponentials(Pairs):
    @compiled
    def terms(self, a: float, b: float) -> Terms:
        u, v, w = exp(a + 3 * b - 0.1), exp(a - 3 * b - 0.1), exp(-a - 0.1)
        return u + v + w, u + v - w, 3 * (u - v)


class Diagonal5(Pairs):
    @compiled
    def terms(self, a: float, b: float) -> Terms:
        return log(exp(a) + exp(-a)) + log(exp(b) + exp(-b)), tanh(a), tanh(b)


class Himmelblau(Pairs):
    @compiled
    def terms(self, a: float, b: float) -> Terms:
        u, v = a * a + b - 11, a + b * b - 7
        return u * u + v * v, 4 * a * u + 2 * v, 2 * u + 4 * b * v


FUNCTIONS = {  # the class, the start, and Table 2's evaluations for DL and FDL
    "Raydan 2": (Raydan2, 1.0, 2864, 144),
    "Extended Tridiagonal 1": (Tridiagonal1, 2.0, 2932, 2501),
    "Extended TET": (ThreeExponentials, 0.1, 9840, 5808),
    "Diagonal 5": (Diagonal5, 1.1, 2798, 130),
    "Extended Himmelblau": (Himmelblau, 1.0, 2431, 2602),
}


def report() -> Report:
    yield (
        "Five of the paper's 50 functions, with the formulas and starts of Andrei's collection. "
        "It sums over ten sizes from 100 to 20,000. Our copy of that list breaks off after 3,000, "
        "so the five sizes between that and 20,000 are our choice."
    )
    rule, rows = DaiLiao(rule="fuzzy"), list[Row]()
    for name, (function, start, *theirs) in FUNCTIONS.items():
        problems = list(map(function, SIZES))
        results = [
            solve(p, rule, start=np.full(p.space.n, start), evaluations=EVALUATIONS, seed=1)
            for p in problems
        ]
        counts = (f"{count:,}" for count in (*theirs, sum(r.evaluations for r in results)))
        ended = share(result.stopped_by == "finished" for result in results)
        slope = max(np.linalg.norm(problems[0].gradient(result.x)) for result in results)
        rows.append([name, *counts, ended, f"{slope:.1e}"])
    yield Table(
        f"Table 2: evaluations, summed over the sizes. We give up on a size after {EVALUATIONS:,}",
        ["function", "paper's DL", "paper's FDL", "ours", "finished", "largest last gradient"],
        rows,
    )
