"""`tabu` on the reliable p-median of Li and Savachkin."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from combinatorial import ReliablePMedian
from combinatorial.reading.tables import find_table
from experiments.papers.common import Collection, Report, Row, Table, runs, share
from heuristics.support.reading.text import read_bytes

CORRECTIONS = (
    "Theorem 3 is false: the best sites depend on the budget. We solve the fortification "
    "exactly for every set of sites.",
    "The set-up cost of fortifying is not given. We take 30.",
    "Table 2's gaps are fractions, though they are called percentages.",
)
EVALUATIONS = 50_000
TABLE_2 = {  # by nodes and p: the value and the seconds for each budget
    (49, 5): {0: (8870, 3.6), 20: (8725, 3.6), 60: (8888, 4.6), 120: (8443, 4.9)},
    (49, 8): {0: (5878, 6.34), 20: (5788, 5.66), 60: (5703, 6.92), 120: (5689, 6.01)},
    (150, 5): {0: (20237, 42.9), 20: (20084, 45.6), 60: (19816, 45.1), 120: (19816, 37.4)},
    (150, 8): {0: (14756, 86.39), 20: (14949, 89.86), 60: (14896, 92.98), 120: (14826, 90.8)},
}
RANGES = {"lat": (-90, 90), "lon": (-360, 360), "demand": (0, 1e15)}
FILES = Collection(
    "daskin",
    ["daskin49.csv", "daskin150.csv"],
    "They are Daskin's cities, as used by Snyder and Daskin. The GitHub repository "
    "MerylXue/RFLP_code has them as workbooks: save each as CSV, with the columns demand, lat "
    "and lon.",
)


def report(seeds: int = 3, data: Path | None = None) -> Report:
    yield _theorem_3()
    yield from FILES.missing(data)
    if files := FILES.find(data):
        yield (
            "The paper's random failures and costs were not published, and it does not name its "
            "places. We take Daskin's cities and draw the rest as it describes, so only the "
            "times compare, and those are from different machines."
        )
        yield Table(
            f"Table 2, beside our runs of {EVALUATIONS:,} evaluations. Our time is the longest",
            ["nodes", "p", "budget", "paper", "our best", "runs at it", "paper's s", "ours"],
            [
                row
                for (nodes, p) in TABLE_2
                if (path := files.get(f"daskin{nodes}.csv"))
                for row in _cities(path, nodes, p, seeds)
            ],
        )


def _theorem_3() -> Table:
    places = np.array([3, 5, 9, 10])
    free, fortified = (
        ReliablePMedian(
            abs(places[:, None] - places),
            p=2,
            demand=[10, 2, 5, 5],
            failure=[0.4, 0.2, 0.4, 0.2],
            setup_cost=1,
            unit_cost=0,
            budget=budget,
        )
        for budget in (0, 1)
    )
    pairs = [np.array(pair) for pair in itertools.combinations(range(4), 2)]
    theirs, ours = min(pairs, key=free.objective), min(pairs, key=fortified.objective)
    return Table(
        "Theorem 3, by enumeration: two sites on a line at 3, 5, 9 and 10, with demands 10, 2, 5 "
        "and 5, and failure chances 0.4, 0.2, 0.4 and 0.2",
        ["choice", "sites", "cost unfortified", "with one site fortified"],
        [
            [name, places[x].tolist(), f"{free.objective(x):g}", f"{fortified.objective(x):g}"]
            for name, x in (("paper: locate, then fortify", theirs), ("ours: together", ours))
        ],
    )


def _cities(path: Path, nodes: int, p: int, seeds: int) -> list[Row]:
    columns = find_table(read_bytes(path), path, [list(RANGES)], {}).numbers(RANGES)
    rng = np.random.default_rng(1)
    failure, unit_cost = rng.uniform(0, 0.05, len(columns)), rng.uniform(0, 3000, len(columns))
    terms: dict[str, Any] = {"failure": failure, "setup_cost": 30, "unit_cost": unit_cost}
    rows: list[Row] = []
    for budget, (value, seconds) in TABLE_2[nodes, p].items():
        problem = ReliablePMedian.from_coordinates(
            columns[:, :2], demand=columns[:, 2], p=p, budget=budget, **terms
        )
        results = runs(problem, "tabu", seeds, evaluations=EVALUATIONS)
        best, slowest = min(r.value for r in results), max(r.seconds for r in results)
        agree = share(result.value <= best * (1 + 1e-9) for result in results)
        values = f"{value:,}", f"{best:,.0f}"
        rows.append([nodes, p, budget, *values, agree, f"{seconds:.2f}", f"{slowest:.2f}"])
    return rows
