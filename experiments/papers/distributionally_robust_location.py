"""The reduction of Wu, Du and Xu, against the two-stage problem written out in full."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.optimize import linprog

from combinatorial import TwoStageUFLP
from experiments.papers.common import Report, Row, Table, solve
from heuristics.support.arrays import Array

CORRECTIONS = (
    "The variances drop out of the reduction, so they change nothing. That needs demands "
    "without a limit: under a cap, the reduction is only an upper bound.",
)
SIZE = 4  # sites, and customers
CAPS = (3, 1000)  # the largest demand, in means
SPREAD = 1.0  # the standard deviation, in means


def report(seeds: int = 5) -> Report:
    yield (
        "The paper has no figures. It reduces the linear relaxation to plain facility location "
        "on the mean demands, with each site at the lesser of its prices. Here that is checked "
        "with whole sites: both stages are enumerated, and a linear program finds the worst "
        "distribution of demands that are 0, the mean, or a cap."
    )
    rows: list[Row] = []
    for seed in range(1, seeds + 1):
        rng = np.random.default_rng(seed)
        distances, means = rng.uniform(1, 20, (SIZE, SIZE)), rng.uniform(1, 5, SIZE)
        now, later = rng.uniform(10, 40, (2, SIZE))
        reduced = solve(TwoStageUFLP(distances, now, later, demand=means), seed=seed)
        full = [
            two_stages(means[:, None] * distances, now, later, cap, moments)
            for cap, moments in ((CAPS[0], 1), *((cap, 2) for cap in CAPS))
        ]
        rows.append([seed, *(f"{value:.2f}" for value in (reduced.value, *full))])
    yield Table(
        f"The least worst expected cost, with {SIZE} random sites and customers",
        ["seed", "paper's reduction", "means known", *(f"variances too, cap {c}" for c in CAPS)],
        rows,
    )


def two_stages(service: Array, now: Array, later: Array, cap: float, moments: int) -> float:
    """`service` is the cost of each customer's mean demand at each site."""
    choices = np.array(list(itertools.product((False, True), repeat=SIZE)))
    demands = np.array(list(itertools.product((0, 1, cap), repeat=SIZE)))
    powers = np.vstack([np.ones(len(demands)), *(demands.T**k for k in range(1, moments + 1))])
    known = [1, *[1] * SIZE, *[1 + SPREAD**2] * SIZE][: len(powers)]
    totals = []
    for first in choices:
        recourse = [
            later @ second + demands @ service[:, first | second].min(axis=1)
            for second in choices
            if (first | second).any()
        ]
        totals.append(now @ first - linprog(-np.min(recourse, axis=0), A_eq=powers, b_eq=known).fun)
    return min(totals)
