"""`tlcs` on the three designs of Huang, Gao and Li, with their settings."""

from __future__ import annotations

import numpy as np

from combinatorial import PressureVessel, Spring, WeldedBeam
from experiments.papers.common import Report, Row, Table, runs, share

CORRECTIONS = (
    "The designs' formulas are omitted. We use the customary ones.",
    "A penalty of 1e15 drowns the objective. We compare violations first.",
    "The size of a flight and the random factors are left open. We take Mantegna's steps, times "
    "the distance to the best, and a factor for each variable.",
)
EVALUATIONS = 35_020  # 20 members for 1,000 generations
DESIGNS = {  # Tables 2, 4 and 6: the best, mean, worst and deviation of 30 runs
    "welded beam": (WeldedBeam(), (1.724852, 1.724884, 1.725761, 0.000166)),
    "spring": (Spring(), (0.0126654, 0.0126822, 0.012734, 1.749364e-5)),
    "pressure vessel": (PressureVessel(), (6059.7143, 6088.5879, 6381.8220, 79.1187)),
}


def report(seeds: int = 30) -> Report:
    rows: list[Row] = []
    for name, (problem, theirs) in DESIGNS.items():
        results = runs(problem, "tlcs", seeds, evaluations=EVALUATIONS)
        values = np.array([result.value for result in results])
        ours = values.min(), values.mean(), values.max(), values.std(ddof=min(seeds - 1, 1))
        feasible = share(result.feasible for result in results)
        for whose, (*costs, deviation), note in (("paper", theirs, ""), ("ours", ours, feasible)):
            rows.append([name, whose, *(f"{cost:.8g}" for cost in costs), f"{deviation:.3g}", note])
    yield Table(
        f"Tables 2, 4 and 6. The paper has 30 runs; we have {seeds} of {EVALUATIONS:,} evaluations",
        ["design", "", "best", "mean", "worst", "deviation", "feasible"],
        rows,
    )
