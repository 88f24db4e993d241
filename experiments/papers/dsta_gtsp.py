"""`dsta` on the 19 GTSPLIB instances of Tang, Yang, Zhou and Gui."""

from __future__ import annotations

import itertools
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

from combinatorial import GTSP
from experiments.papers.common import Collection, Report, Row, Table, runs, share

CORRECTIONS = (
    "The best length for 53pr264, 29,546, is a misprint of 29,549.",
    "The probabilities of a risk and of a restore are not given. Ours are tuned.",
    "How near neighbours guide a move is left open. We rank clusters by their distance.",
)
EVALUATIONS = 1_000_000


class Printed(NamedTuple):
    known: int  # the best known length
    best: int
    gap: float  # of the mean of ten runs, in percent


TABLE_1 = {
    "30kroA150": Printed(11_018, 11_018, 0.0),
    "30kroB150": Printed(12_196, 12_196, 0.18),
    "31pr152": Printed(51_576, 51_576, 0.0),
    "32u159": Printed(22_664, 22_664, 0.74),
    "39rat195": Printed(854, 854, 0.05),
    "40d198": Printed(10_557, 10_557, 0.06),
    "40kroa200": Printed(13_406, 13_406, 1.10),
    "40krob200": Printed(13_111, 13_111, 0.20),
    "45ts225": Printed(68_340, 68_340, 0.66),
    "45tsp225": Printed(1612, 1612, 1.35),
    "46pr226": Printed(64_007, 64_007, 0.0),
    "53gil262": Printed(1013, 1013, 1.30),
    "53pr264": Printed(29_549, 29_546, 0.07),
    "60pr299": Printed(22_615, 22_618, 2.54),
    "64lin318": Printed(20_765, 20_769, 2.62),
    "80rd400": Printed(6361, 6361, 2.52),
    "84fl417": Printed(9651, 9651, 0.51),
    "88pr439": Printed(60_099, 60_099, 2.95),
    "89pcb442": Printed(21_657, 21_664, 3.80),
}
FILES = Collection(
    "gtsplib",
    [f"{name}.gtsp" for name in TABLE_1],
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
        known, best, theirs = TABLE_1[name := file.removesuffix(".gtsp")]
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
