"""`dsta` on the 19 GTSPLIB instances of Tang, Yang, Zhou and Gui."""

from __future__ import annotations

import itertools
from pathlib import Path
from statistics import mean

import numpy as np

from combinatorial import GTSP
from experiments.papers.common import Collection, Report, Row, Table, runs, share
from experiments.published import DSTA_TABLE

CORRECTIONS = (
    "The best length for 53pr264, 29,546, is a misprint of 29,549.",
    "The probabilities of a risk and of a restore are not given. Ours are tuned.",
    "How near neighbours guide a move is left open. We rank clusters by their distance.",
)
EVALUATIONS = 1_000_000


FILES = Collection(
    "gtsplib",
    [f"{name}.gtsp" for name in DSTA_TABLE],
    "They are from GTSPLIB, of which the GitHub repository BangLiu/GIANT has a copy.",
)


def report(seeds: int = 3, data: Path | None = None) -> Report:
    yield from FILES.missing(data)
    files = FILES.find(data)
    yield _instances(files, seeds) if files else _small(seeds)


def _instances(files: dict[str, Path], seeds: int) -> Table:
    rows: list[Row] = []
    gaps = []
    for file, path in files.items():
        known, best, theirs = DSTA_TABLE[name := file.removesuffix(".gtsp")]
        results = runs(GTSP.read(path), "dsta", seeds, evaluations=EVALUATIONS, target=known)
        values = [result.value for result in results]
        gaps.append((theirs, 100 * (mean(values) / known - 1)))
        lengths = (f"{length:,.0f}" for length in (known, best, min(values)))
        rows.append([name, *lengths, *(f"{gap:.2f}%" for gap in gaps[-1])])
    rows.append(["mean", "", "", "", *(f"{gap:.2f}%" for gap in np.mean(gaps, axis=0))])
    return Table(
        f"Table 1. The paper has 10 runs of 13 to 163 s; we have {seeds} of up to "
        f"{EVALUATIONS:,} evaluations",
        ["instance", "best known", "paper's best", "our best", "paper's mean gap", "ours"],
        rows,
    )


def _small(seeds: int, clusters: int = 6) -> Table:
    rows: list[Row] = []
    for instance in range(1, 4):
        places = np.random.default_rng(instance).uniform(0, 100, (3 * clusters, 2))
        distances = np.linalg.norm(places[:, None] - places, axis=2).round()
        cities = np.array(list(itertools.product(range(3), repeat=clusters)))
        tours = np.vstack(
            [3 * np.array(p) + cities for p in itertools.permutations(range(clusters))]
        )
        least = distances[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min()
        problem = GTSP(distances, np.arange(len(places)) // 3)
        values = [result.value for result in runs(problem, "dsta", seeds, evaluations=10_000)]
        rows.append([instance, f"{least:g}", f"{min(values):g}", share(v == least for v in values)])
    return Table(
        f"In their place, random instances with {clusters} clusters of 3 cities",
        ["instance", "optimum by enumeration", "our best", "runs at the optimum"],
        rows,
    )
