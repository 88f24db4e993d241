"""The AZHS rule of Jaradat and others, on their heat example."""

from __future__ import annotations

import numpy as np

from combinatorial import ExtendedRosenbrock, HeatConduction
from experiments.papers.common import Report, Row, Table, solve
from heuristics import DaiLiao

CORRECTIONS = (
    "The heat example's objective is printed with three of its four residuals. The paper's "
    "value needs all four.",
    "The last term of beta is -mu (g . d) / (d . y), for the previous direction d.",
)
POINT, VALUE = np.array([4.8521, 6.0545, 6.4042, 8.1383]), 1.9631e-7  # Section 5


def report() -> Report:
    heat = HeatConduction()
    a, _, c, d = heat._residuals(POINT)
    ours = solve(heat, DaiLiao(rule="azhs"), start=np.zeros(4), evaluations=50_000, seed=1)
    yield Table(
        "Section 5: heat conduction",
        ["", "x1", "x2", "x3", "x4", "value"],
        [
            [name, *(f"{part:.4f}" for part in x), f"{value:.4e}"]
            for name, x, value in (
                ("paper", POINT, VALUE),
                ("its point, three residuals", POINT, a * a + c * c + d * d),
                ("its point, all four", POINT, heat.objective(POINT)),
                ("ours, from 0", ours.x, ours.value),
            )
        ],
    )
    yield (
        "On CUTEst the paper gives only curves, by which AZHS needs fewer evaluations than "
        "CG_Descent 5.3. Neither those nor its restored images are reproduced. Below are two of "
        "its functions, with CG_Descent's rule (hager-zhang) on our own line search."
    )
    rows: list[Row] = []
    for name, problem in (
        ("ROSENBR", ExtendedRosenbrock(2)),
        ("SROSENBR", ExtendedRosenbrock(5000)),
    ):
        for rule in ("azhs", "hager-zhang"):
            result = solve(problem, DaiLiao(rule=rule), evaluations=50_000, seed=1)
            slope = np.linalg.norm(problem.gradient(result.x))
            rows.append([name, rule, result.evaluations, f"{result.value:.1e}", f"{slope:.1e}"])
    yield Table("Our runs", ["function", "rule", "evaluations", "value", "gradient"], rows)
