"""`mars` on the four functions of Hu and Zhou."""

from __future__ import annotations

from statistics import mean

from combinatorial import Levy, Pinter, Powell, WeightedSphere
from experiments.papers.common import Report, Row, Table, runs, share

CORRECTIONS = (
    "The temperature is the best value over ln(1 + k), so it collapses where that is 0. Ours "
    "follows how far the recent samples lag behind the best.",
    "The weights exp(H / T) leave the range of floats, so they are kept as logarithms.",
    "Variances have a floor.",
)
MAXIMUM = -1
STAGES = (1000, 10_000, 100_000)


def report(seeds: int = 10) -> Report:
    yield (
        "The paper has no table, only curves of the mean over 50 runs. Its claim is that four "
        "samples a step are enough to converge to the maximum."
    )
    rows: list[Row] = []
    for problem in (WeightedSphere(40), Powell(40), Levy(40), Pinter(20)):
        results = runs(problem, "mars", seeds, evaluations=STAGES[-1])
        means = [
            mean(max(step.value for step in r.history if step.evaluations <= k) for r in results)
            for k in STAGES
        ]
        close = share(result.value > MAXIMUM - 0.01 for result in results)
        name = f"{type(problem).__name__}({problem.space.n})"
        rows.append([name, MAXIMUM, *(f"{value:,.4f}" for value in means), close])
    yield Table(
        "Our mean best value, by evaluations",
        ["function", "paper's maximum", *(f"after {k:,}" for k in STAGES), "within 0.01"],
        rows,
    )
    yield "Where runs end short of the maximum, we do not reproduce that claim."
