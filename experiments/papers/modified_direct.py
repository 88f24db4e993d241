"""`direct`, with the median rule of Liu, Zhang and Chen, on functions in the manner of GKLS."""

from __future__ import annotations

import math

import numpy as np

from experiments.papers.common import Report, Row, Table, solve
from heuristics import Problem, Reals, compiled
from heuristics.support.arrays import Array

CORRECTIONS = (
    "The paper takes the median anew at each step, and divides all rectangles that tie. We "
    "renew it when the points have grown by 3%, and divide the oldest of a tie.",
)
EVALUATIONS = 15_000
ERRORS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
SOLVED = {  # Table 1, of 200 functions of the ND type
    "DIRECT": (200, 200, 200, 200, 120, 100),
    "DIRECT-median": (200, 200, 200, 190, 179, 143),
}


class Dents(Problem):
    """`scale` f + `shift`, where f is a paraboloid with nine round dents and a minimum of -1.

    This is the ND type of Gaviano, Kvasov, Lera and Sergeyev, with their default sizes.
    """

    def __init__(self, n: int, seed: int, scale: float = 1, shift: float = 0) -> None:
        rng = np.random.default_rng(seed)
        self.space, self.scale, self.shift = Reals([-1] * n, 1), float(scale), float(shift)
        self.vertex, step = rng.uniform(-1, 1, n), rng.normal(size=n)
        step *= 2 / 3 / np.linalg.norm(step)
        deepest = self.vertex + np.where(abs(self.vertex + step) < 1, step, -step)
        others = [x for x in rng.uniform(-1, 1, (200, n)) if math.dist(x, deepest) > 2 / 3]
        self.centres = np.array([deepest, *others[:8]])
        apart = np.linalg.norm(self.centres[:, None] - [self.vertex, *self.centres], axis=2)
        self.radii = np.sort(apart)[:, 1] / 2  # so the deepest has 1/3, and no two overlap
        rims = (apart[:, 0] - self.radii) ** 2
        self.floors = rims - rng.random(len(rims)) * np.minimum(2 * self.radii, rims + 1)
        self.floors[0] = -1

    @compiled
    def objective(self, x: Array) -> float:
        value = _dot(x, x, self.vertex)
        for k in range(len(self.radii)):
            centre, radius = self.centres[k], self.radii[k]
            r = math.sqrt(_dot(x, x, centre))
            if r < radius:
                depth = _dot(self.vertex, self.vertex, centre) - self.floors[k]
                bend = r + r * depth / radius**2 - 2 * _dot(x, self.vertex, centre) / radius
                value = self.floors[k] + r * bend
        return self.scale * value + self.shift


def _dot(a: Array, b: Array, origin: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += (a[i] - origin[i]) * (b[i] - origin[i])
    return total


def report(seeds: int = 100) -> Report:
    yield (
        "The paper's functions come from the GKLS generator, a C program by Gaviano, Kvasov, Lera "
        "and Sergeyev that is not shipped. Ours are built in its manner from other random "
        f"numbers, {seeds} each of 2 and of 5 variables, so the shares compare only roughly."
    )
    problems = [Dents(n, seed) for n in (2, 5) for seed in range(1, seeds + 1)]
    limits = {"evaluations": EVALUATIONS, "seed": 1}
    errors = np.array(
        [solve(p, "direct", target=ERRORS[-1] - 1, **limits).value + 1 for p in problems]
    )
    rows: list[Row] = [
        [f"paper's {name}", *(f"{count / 200:.1%}" for count in counts)]
        for name, counts in SOLVED.items()
    ]
    rows.append(["ours", *(f"{np.mean(errors <= error):.1%}" for error in ERRORS)])
    yield Table(
        f"Table 1, ND type: solved within {EVALUATIONS:,} evaluations, by relative error",
        ["", *(f"{error:.0e}" for error in ERRORS)],
        rows,
    )
    rows = []
    for a, b in ((1, 0), (1000, 0), (1, 100_000), (0.001, -50)):
        result = solve(Dents(2, 1, a, b), "direct", target=a * (1e-4 - 1) + b, **limits)
        rows.append([a, b, result.evaluations, *(f"{part:.6f}" for part in result.x)])
    yield Table(
        "The claim that a f + b is searched just as f is: our runs to an error of 1e-04",
        ["a", "b", "evaluations", "x1", "x2"],
        rows,
    )
