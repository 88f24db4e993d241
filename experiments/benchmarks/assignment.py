"""`tabu` on a user's adapter: the example of the quadratic assignment problem."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from typing import Any

from experiments.benchmarks.instances import best_known, example, folder
from heuristics import solve

SEEDS = range(1, 21)
SECONDS = 5


def report() -> Iterator[str]:
    adapter: Any = example("assignment.py:Assignment")
    yield "| Instance | Runs at the optimum | Median time | Slowest |"
    yield "|---|---|---|---|"
    for name in ("nug30", "tai20a", "els19", "bur26a"):
        problem, best = adapter.read(folder() / "qaplib" / f"{name}.dat"), best_known("qap")[name]
        results = [solve(problem, "tabu", seconds=SECONDS, target=best, seed=s) for s in SEEDS]
        hits, times = sum(r.value == best for r in results), [r.seconds for r in results]
        median = statistics.median(times)
        yield f"| {name} | {hits} of {len(times)} | {median:.2f} s | {max(times):.2f} s |"
