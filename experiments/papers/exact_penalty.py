"""The penalty of Zheng and Zhang, on problems whose minimum can be enumerated."""

from __future__ import annotations

import itertools

import numpy as np

from experiments.papers.common import Report, Row, Table, solve
from heuristics import Problem, Reals
from heuristics.support.arrays import Array

CORRECTIONS = (
    "With zero shifts and alpha = beta the extra variable drops out, which leaves "
    "f + 2 sqrt(sigma Delta), where Delta sums the squared violations.",
    "No parameter values are given. We scale sigma on a few random points, and raise it while "
    "the minimum is infeasible.",
)
N, CUTS = 3, 6
SEARCHERS, EVALUATIONS = ("cut-peak", "direct"), 20_000


class Dome(Problem):
    """A random concave function on a random polytope, whose minimum is at a vertex."""

    space = Reals([-1] * N, 1)

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.top = rng.uniform(-0.2, 0.2, N)
        self.normals, self.limits = rng.normal(size=(CUTS, N)), rng.uniform(0.2, 0.6, CUTS)

    def objective(self, x: Array) -> float:
        return -float((x - self.top) @ (x - self.top))

    def inequalities(self, x: Array) -> Array:
        return self.normals @ x - self.limits

    def least_vertex(self) -> float:
        normals = np.vstack([self.normals, np.eye(N), -np.eye(N)])
        limits = np.concatenate([self.limits, np.ones(2 * N)])
        corners = [
            np.linalg.solve(normals[faces], limits[faces])
            for faces in map(list, itertools.combinations(range(len(limits)), N))
            if abs(np.linalg.det(normals[faces])) > 1e-9
        ]
        return min(self.objective(x) for x in corners if (normals @ x <= limits + 1e-9).all())


def report(seeds: int = 8) -> Report:
    yield (
        "The paper has no figures. It proves that a finite penalty gives the constrained global "
        "minimum, if each penalised problem is solved globally. Here two searchers that use the "
        f"penalty get {EVALUATIONS:,} evaluations each, which need not be enough."
    )
    rows: list[Row] = []
    for seed in range(1, seeds + 1):
        problem = Dome(seed)
        results = [solve(problem, name, evaluations=EVALUATIONS, seed=seed) for name in SEARCHERS]
        cells = [f"{r.value:.5f}" if r.feasible else "infeasible" for r in results]
        rows.append([seed, f"{problem.least_vertex():.5f}", *cells])
    yield Table(
        f"Random concave functions of {N} variables, under {CUTS} linear constraints",
        ["seed", "optimum over all vertices", *SEARCHERS],
        rows,
    )
