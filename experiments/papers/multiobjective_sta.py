"""`pareto-sta` on the joinery instances of Zhou, Hanoun, Gao and Nahavandi."""

from __future__ import annotations

from collections import Counter

from experiments import joinery
from experiments.papers.common import Report, Table, solve
from heuristics import Archive

CORRECTIONS = (
    "Table 4 prints day 11 for Job5. Only day 1 gives Table 6.",
    "Tardiness has no unit. It is the day of 8 hours on which a job ends, less its due day.",
    "The printed archive takes a point even if a member dominates it. Ours does not, and is "
    "offered every candidate.",
    "The best pairing of an order takes linear time, so pairings are not enumerated.",
)
EVALUATIONS = 500_000
TABLES = {  # the caption, the case whose front the paper prints, and its orders for each point
    "five jobs": ("Table 5", "five jobs", (4, 1)),
    "ten jobs": ("Table 6, with Job5 due on day 1", "ten jobs", (2, 2, 2, 4)),
    "ten jobs as printed": ("Table 6, with Job5 due on day 11", "ten jobs", (2, 2, 2, 4)),
}


def report() -> Report:
    yield (
        f"The paper runs 100 iterations for five jobs and 1,000 for ten. We run {EVALUATIONS:,} "
        "evaluations, and keep every order that reaches a point of the front."
    )
    cases, archive = joinery.cases(), Archive(keep_ties=True)
    for name, (caption, printed, orders) in TABLES.items():
        problem = cases[name].problem
        result = solve(problem, "pareto-sta", evaluations=EVALUATIONS, archive=archive, seed=1)
        theirs = dict(zip(cases[printed].front, orders, strict=True))
        ours = Counter((int(point.values[0]), point.values[1]) for point in result.front)
        yield Table(
            caption,
            ["tardiness", "savings", "paper's orders", "our orders"],
            [[*p, theirs.get(p, "-"), ours.get(p, "-")] for p in sorted({*theirs, *ours})],
        )
