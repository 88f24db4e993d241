"""Audits against the known manipulations and tight profiles, and rules on a million reports."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import Any

import networkx
import numpy as np

from mechanisms import Circle, Euclidean, Finite, Line, Mechanism, Tree, audit, mechanism, run

SECONDS = 5  # for each audit
SEEDS = (1,)
SC, MC, SW = "social-cost", "max-cost", "social-welfare"
UNIT, STAR, PLANE = Line(0, 1), Tree(networkx.star_graph(3)), Euclidean(2, 0, 2)
FOUR = Finite([[0, 2, 1, 2], [2, 0, 1, 2], [1, 1, 0, 2], [2, 2, 2, 0]], "abmz")


class Narrow(Mechanism):
    """The median, but for a window that is a millionth of the interval wide."""

    def place(self, space: Line, reports: list[Any]) -> list[Any]:
        is_caught = any(0.618033 < report < 0.618034 for report in reports)
        return [sum(reports) / len(reports) if is_caught else sorted(reports)[len(reports) // 2]]


class Hidden(Mechanism):
    """The same with a window of a thousandth, and no constant that the audit could see."""

    def place(self, space: Line, reports: list[Any]) -> list[Any]:
        is_caught = any(int(1000 * float(report)) ** 2 == 381_924 for report in reports)
        return [sum(reports) / len(reports) if is_caught else sorted(reports)[len(reports) // 2]]


LIES: list[tuple[Any, Any, int, int]] = [  # rule, space, agents and coalition
    *((name, UNIT, 3, 1) for name in ("mean", "midpoint", "optimal-obnoxious", "exponential")),
    ("optimal-two-median", UNIT, 5, 1),
    ("random-dictator", STAR, 3, 3),
    ("circle-hybrid", Circle(12), 3, 2),
    ("coordinate-median", PLANE, 2, 2),
    (Narrow(), UNIT, 3, 1),
    (Hidden(), UNIT, 3, 1),
]
TIGHT: list[tuple[Any, Any, Any, str, float]] = [  # rule, space, agents or counts, and the ratio
    ("median", UNIT, 3, MC, 2),
    ("generalized-median", Line(0, 8), 4, SC, 3),
    ("generalized-median", Line(0, 8), 4, MC, 2),
    ("percentile", UNIT, 5, SC, math.inf),
    ("tree-median", STAR, 3, MC, 2),
    ("dictator", UNIT, 6, SC, 5),
    ("random-dictator", UNIT, 8, SC, 7 / 4),
    ("left-right-middle", UNIT, 3, MC, 3 / 2),
    ("left-right-middle", UNIT, 6, SC, 3),
    ("circle-hybrid", Circle(12), 4, MC, 3 / 2),
    ("tree-random-center", STAR, 4, MC, 5 / 3),
    ("coordinate-median", PLANE, 2, SC, math.sqrt(2)),
    ("median-of-medians", UNIT, (4, 4), SC, 3),
    ("weighted-random-median", UNIT, (2, 4), SC, 7 / 3),
    ("leftmost-center", UNIT, (1, 2), MC, 2),
    ("left-right-middle-of-centers", UNIT, (1, 2), MC, 3 / 2),
    ("two-extremes", UNIT, 10, SC, 8),
    ("two-extremes", UNIT, 3, MC, 2),
    ("two-random-max-cost", UNIT, 3, MC, 5 / 3),
    ("two-random-social-cost", UNIT, 5, SC, 5 / 2),
    ("circle-two-facility", Circle(12), 5, SC, 4),
    ("proportional", UNIT, 10, SC, 3.378),
    ("proportional", UNIT, 50, SC, 3.879),
    ("inversely-proportional", UNIT, 4, SC, 2),
    ("inversely-proportional", UNIT, 4, MC, 4),
    ("equal-cost", UNIT, 3, MC, 2),
    ("equal-cost", Line(), 5, SC, 5 / 2),
    ("obnoxious-majority-path", Line(0, 8), 2, SW, 3),
    ("obnoxious-majority-path", Line(0, 8), 5, SW, 7 / 3),
    ("obnoxious-majority-tree", STAR, 2, SW, 3),
    ("obnoxious-majority-circle", Circle(12), 2, SW, 3),
    ("obnoxious-majority-network", FOUR, 2, SW, 4),
    ("obnoxious-random-path", Line(0, 8), 2, SW, 3 / 2),
    ("obnoxious-random-network", STAR, 3, SW, 2),
    ("bounded-range-majority", UNIT, 2, SW, 19 / 5),
    (mechanism("bounded-range-majority", radius=0.8), UNIT, 2, SW, 13 / 3),
    ("bounded-range-random", UNIT, 2, SW, 12 / 5),
    (mechanism("bounded-range-random", radius=0.8), UNIT, 2, SW, 8 / 3),
]


def report() -> Iterator[str]:
    yield f"Audits of {SECONDS} s, with the seeds {SEEDS}"
    for rule, space, agents, coalition in LIES:
        audits = [
            audit(rule, space, agents=agents, coalition=coalition, seconds=SECONDS, seed=seed)
            for seed in SEEDS
        ]
        found = sum(done.manipulation is not None for done in audits)
        yield f"  {audits[0].mechanism}: a manipulation in {found} of {len(audits)}"
    for rule, space, size, objective, tight in TIGHT:
        who: Any = {"agents": size} if isinstance(size, int) else {"agents": 2, "locations": size}
        audits = [
            audit(rule, space, objective=objective, seconds=SECONDS, seed=seed, **who)
            for seed in SEEDS
        ]
        least = min(1 if done.worst_ratio == tight else done.worst_ratio / tight for done in audits)
        above = sum(done.worst_ratio > (done.ratio_bound or math.inf) for done in audits)
        false = sum(done.manipulation is not None for done in audits)
        yield (
            f"  {audits[0].mechanism}, {size}, {objective}: {float(least):.2%} of {tight:.4g}; "
            f"{above} above the guarantee, {false} witnesses"
        )
    floats = np.random.default_rng(1).random(1_000_000)
    forms = {
        "array": floats,
        "floats": floats.tolist(),
        "ints": (floats * 1e9).astype(int).tolist(),
    }
    for name in ("median", "two-extremes"):
        times = []
        for form, reports in forms.items():
            began = time.perf_counter()
            run(name, Line(), reports)
            times.append(f"{time.perf_counter() - began:.2f} s as {form}")
        yield f"{name} on a million reports: {', '.join(times)}"
