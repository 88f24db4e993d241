"""How long it takes until a search is under way, in new processes with a new cache."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks.instances import folder

USERS_CLASS = """
import numpy as np
from heuristics import Permutation, Problem, compiled

class Assignment(Problem):
    space = Permutation(30)
    flow, distance = np.random.default_rng(1).integers(10, size=(2, 30, 30))

    @compiled
    def objective(self, x):
        total = 0
        for i in range(len(x)):
            for j in range(len(x)):
                total += self.flow[i, j] * self.distance[x[i], x[j]]
        return total

    @compiled
    def swap_delta(self, x, i, j):
        f, d, a, b = self.flow, self.distance, x[i], x[j]
        change = (f[i, i] - f[j, j]) * (d[b, b] - d[a, a])
        change += (f[i, j] - f[j, i]) * (d[b, a] - d[a, b])
        for k in range(len(x)):
            if k != i and k != j:
                change += (f[i, k] - f[j, k]) * (d[b, x[k]] - d[a, x[k]])
                change += (f[k, i] - f[k, j]) * (d[x[k], b] - d[x[k], a])
        return change
"""


def report() -> Iterator[str]:
    yield "| Start | First ever | Second |"
    yield "|---|---|---|"
    with tempfile.TemporaryDirectory() as scratch:
        own, other = Path(scratch, "own.py"), Path(scratch, "other.py")
        own.write_text(USERS_CLASS)
        other.write_text(USERS_CLASS)  # the same text at another place is compiled anew
        starts = {
            "gtsp": ["gtsp", str(folder() / "gtsplib" / "39rat195.gtsp"), "--searcher", "dsta"],
            "tsp": ["tsp", str(folder() / "tsplib" / "pcb442.tsp")],
            "own": [str(own)],
        }
        for name, words in starts.items():
            first, *later = (_start(words, Path(scratch, name))[0] for _ in range(6))
            title = "A user's class" if name == "own" else f"`solve {name}`"
            yield f"| {title} | {first:.1f} s | {statistics.median(later):.2f} s |"
        _, seconds = _start([str(other)], Path(scratch, "own"))
        yield ""
        yield f"Another new class compiles in {seconds:.1f} s."


def _start(words: list[str], cache: Path) -> tuple[float, float]:
    """The seconds that the whole command takes for 100 evaluations, and its compilation."""
    command = [str(Path(sys.executable).with_name("stateshift")), "solve", *words]
    began = time.perf_counter()
    done = subprocess.run(
        [*command, "--evaluations", "100", "--seed", "1", "--json"],
        env={**os.environ, "STATESHIFT_CACHE": str(cache)},
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - began, json.loads(done.stdout)["compile_seconds"]
