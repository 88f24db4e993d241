"""Time and memory at ten times the usual size, from a CSV file to a saved answer."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from experiments.benchmarks.comparison import Report
from experiments.benchmarks.runs import with_peak
from experiments.kinds import Kind
from heuristics import solve
from heuristics.support.files import csv_text

SECONDS = 3


def report() -> Report:
    yield f"| Kind | Size | Reading | A search of {SECONDS} s | Saving | Peak |"
    yield "|---|---|---|---|---|---|"
    with tempfile.TemporaryDirectory() as folder:
        for kind, size, tables, options in _cases():
            files = [str(Path(folder, f"{k}.csv")) for k in range(len(tables))]
            for file, rows in zip(files, tables, strict=True):
                Path(file).write_text(csv_text(rows))
            times, peak = with_peak(_run, kind, files, options)
            cells = " | ".join(f"{seconds:.1f} s" for seconds in times)
            yield f"| `{kind}` | {size} | {cells} | {peak:,.0f} MB |"


def _cases() -> Iterable[tuple[str, str, list[Any], dict[str, Any]]]:
    rng = np.random.default_rng(1)

    def table(count: int, key: str, **highs: int) -> list[Any]:
        columns = [rng.integers(1, high, count).tolist() for high in highs.values()]
        return [(key, *highs), *zip(range(count), *columns, strict=True)]

    def matrix(count: int) -> list[Any]:
        half = np.triu(rng.integers(1, 1000, (count, count)), 1)
        return (half + half.T).tolist()

    place = {"x": 10**6, "y": 10**6}
    yield "tsp", "100,000 points", [table(100_000, "name", **place)], {}
    yield "tsp", "A matrix of 2,000 cities", [matrix(2000)], {}
    yield (
        "gtsp",
        "10,000 points in 2,000 clusters",
        [table(10_000, "name", **place, cluster=2001)],
        {},
    )
    yield "motsp", "1,000 cities, 2 goals", [table(1000, "name", **place) for _ in "ab"], {}
    customers = table(20_000, "name", **place, demand=100)
    sites = table(2000, "name", **place, opening_cost=10**8)
    yield "pmedian", "20,000 customers, 2,000 sites", [customers, sites], {"p": 100}
    yield "uflp", "The same", [customers, sites], {}
    yield (
        "tardiness",
        "10,000 jobs",
        [table(10_000, "job", processing=100, due=400_000, weight=10)],
        {},
    )
    machines = {f"m{k}": 100 for k in range(20)}
    yield "flowshop", "5,000 jobs, 20 machines", [table(5000, "job", **machines)], {}
    steps = [(j, m, rng.integers(1, 100)) for j in range(1000) for m in rng.permutation(20)]
    yield "jobshop", "1,000 jobs, 20 machines", [[("job", "machine", "processing"), *steps]], {}
    yield "joinery", "1,000 jobs", [table(1000, "job", due=900, processing=16), matrix(1000)], {}
    edges = [(v, (v + step) % 2000) for v in range(2000) for step in (1, 45)]
    yield "rainbow", "2,000 vertices, as an edge list", [[("u", "v"), *edges]], {}


def _run(kind: str, files: list[str], options: dict[str, Any]) -> tuple[float, float, float]:
    began = time.perf_counter()
    problem = Kind(kind).build(files, options)
    reading = time.perf_counter() - began
    result = solve(problem, seconds=SECONDS, seed=1)
    began = time.perf_counter()
    result.save(Path(files[0]).with_name("answer.csv"))
    return reading, result.seconds, time.perf_counter() - began
