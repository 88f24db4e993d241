"""What a study adds to its runs, what a second worker gains, and how long a large report takes."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import experiments
from combinatorial import TSP

SEARCHERS = ["default", "annealing", "dsta", "tabu"]


def report() -> Iterator[str]:
    with tempfile.TemporaryDirectory(dir=".") as name:  # a real disk, for the commits
        folder = Path(name)
        _timed(folder / "warm", 1, seeds=1, evaluations=2_000_000, workers=1)  # compiles
        seconds, runs = _timed(folder / "empty", 5, seeds=50, evaluations=1, workers=1)
        yield f"{runs:,} runs of one evaluation: {1000 * seconds / runs:.1f} ms each, all included"
        one, two = (
            _timed(folder / str(workers), 5, seeds=6, evaluations=2_000_000, workers=workers)
            for workers in (1, 2)
        )
        yield f"One worker: {one[0]:.1f} s. Two are {one[0] / two[0]:.2f} times as fast"
        _, runs = _timed(folder / "large", 50, seeds=50, evaluations=20_000, workers=2)
        began = time.perf_counter()
        experiments.report(folder / "large")
        yield f"The report of {runs:,} runs: {time.perf_counter() - began:.1f} s"


def _timed(out: Path, instances: int, *, workers: int, **settings: Any) -> tuple[float, int]:
    rng, began = np.random.default_rng(1), time.perf_counter()
    tours = {f"tour {k}": TSP.from_coordinates(rng.random((100, 2))) for k in range(instances)}
    study = experiments.Study(instances=tours, searchers=SEARCHERS, **settings)
    study.run(out, workers=workers)
    return time.perf_counter() - began, len(study)
