"""The primal-dual algorithm of Wang, Xu and Wu, against enumeration."""

from __future__ import annotations

import itertools

import numpy as np

from combinatorial import RobustUFLP
from experiments.papers.common import Report, Table, share
from heuristics.support.arrays import Array

CORRECTIONS = (
    "The ratio of 3 needs service costs that are a metric, which unequal demands can break.",
    "The dual value bounds only the instance with the guessed dearest site.",
    "The ratio of 2 after greedy augmentation is stated without a proof, so we do not promise it.",
)
SITES, CUSTOMERS = 8, 20
CLAIMS = {"primal-dual": "3", "with augmentation": "2, unproved"}


def report(seeds: int = 200) -> Report:
    yield (
        "The paper has no figures, only ratios. Here they are measured on random places in the "
        "plane, with random opening costs and penalties, and up to 4 outliers."
    )
    ratios = np.array([_ratios(seed) for seed in range(1, seeds + 1)])
    yield Table(
        f"Cost over the optimum by enumeration, with {SITES} sites and {CUSTOMERS} customers",
        ["algorithm", "paper's ratio", "our worst", "our mean", "at the optimum"],
        [
            [name, claim, f"{own.max():.3f}", f"{own.mean():.3f}", share(own < 1 + 1e-9)]
            for (name, claim), own in zip(CLAIMS.items(), ratios.T, strict=True)
        ],
    )


def _ratios(seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    distances = np.linalg.norm(rng.random((CUSTOMERS, 1, 2)) - rng.random((SITES, 2)), axis=2)
    opening, penalty = rng.uniform(0.1, 1, SITES), rng.uniform(0.1, 1, CUSTOMERS)
    outliers = int(rng.integers(5))

    def cost(x: Array) -> float:
        paid = np.minimum(distances[:, x > 0].min(axis=1, initial=np.inf), penalty)
        return opening @ x + np.sort(paid)[: CUSTOMERS - outliers].sum()

    least = min(cost(np.array(x)) for x in itertools.product((0, 1), repeat=SITES))
    problem = RobustUFLP(distances, opening, penalty=penalty, outliers=outliers)
    return [cost(problem.primal_dual(augment=augment)) / least for augment in (False, True)]
