"""The two plants of Zhou, Gao and Yang."""

from __future__ import annotations

from combinatorial import BatchPlant
from experiments.papers.common import Report, Row, Table, solve

CORRECTIONS = (
    "Durations are not given. With the mean time t, a batch takes from 2t/3 when empty to 4t/3 "
    "when full. Example 1's figure needs the slopes rounded to 0.03, 0.0266 and 0.02.",
    "Example 2's recipe is in a figure that we lack. We use Kondili's, and do not reach the "
    "paper's profit.",
    "Equations 19 and 20 must sum over a unit's tasks.",
    "Equations 23 and 24 hold only where one unit feeds another.",
    "Stock is limited only at event points, so each schedule is replayed to count overflows.",
)
PROFITS = {"1-rounded": 71.5182, "1": 71.5182, "2": 1505.372}  # Tables 3 and 5


def report() -> Report:
    rows: list[Row] = []
    for example, theirs in PROFITS.items():
        result = solve(BatchPlant.read(example=example), evaluations=1_000_000, seed=1)
        details = result.details
        proved = "yes" if details["best_for_these_events"] else "no"
        facts = details["event_points"], proved, len(details["storage_exceeded"])
        rows.append([example, theirs, f"{result.value:.4f}", *facts])
    yield Table(
        "Tables 3 and 5: profit",
        ["example", "paper", "ours", "event points", "proved best for these", "overflows"],
        rows,
    )
