"""`filter-ga` on the four examples of Tang and Wang, with their settings."""

from __future__ import annotations

from statistics import median

from experiments.benchmarks.constrained import PROBLEMS
from experiments.papers.common import Report, Row, Table, runs, share
from heuristics import FilterGA

CORRECTIONS = (
    "The point of Example 4.2 is slightly infeasible, so its value is below the minimum.",
    "The value of Example 4.3 is not the minimum.",
    "In Example 4.4, x13 lies between 0 and 1.",
    "The envelope alone lets dominated points into the filter, so we test dominance too.",
    "The crossover rate and the operators' formulas are missing. Ours are a choice.",
)
EXAMPLES = {  # the paper's value, population, generations and mutation rate
    "4.1": (13.59084, 20, 300, 0.05),
    "4.2": (-6961.81397, 20, 300, 0.01),
    "4.3": (680.63361, 70, 3000, 0.01),
    "4.4": (-15.0, 130, 5000, 0.01),
}


def report(seeds: int = 5) -> Report:
    rows: list[Row] = []
    for example, (problem, known) in zip(EXAMPLES, PROBLEMS, strict=False):
        theirs, population, generations, mutation = EXAMPLES[example]
        searcher = FilterGA(population=population, generations=generations, mutation=mutation)
        results = runs(problem, searcher, seeds, evaluations=population * generations)
        values = [result.value for result in results if result.feasible] or [float("nan")]
        cells = (f"{value:.5f}" for value in (known, theirs, min(values), median(values)))
        rows.append([example, *cells, share(result.feasible for result in results)])
    yield Table(
        "Section 4, with population times generations as the limit on evaluations",
        ["example", "best known", "paper", "our best", "our median", "feasible"],
        rows,
    )
