"""The ratios in the survey of Cheng and Zhou, against the worst that an audit finds."""

from __future__ import annotations

from typing import Any

from experiments.benchmarks.games import FOUR, MC, SC, STAR, SW, UNIT
from experiments.papers.common import Report, Row, Table
from mechanisms import Circle, audit

CORRECTIONS = (
    "two-extremes has the social-cost ratio n - 2, not n - 1.",
    "In obnoxious-random-path, the probability's numerator lacks a plus sign: 2 n1 n2 + n2^2.",
    "median-of-medians must count an agent's median once for each of her locations, or the "
    "ratio of 3 is false.",
    "tree-random-center must use the centre of the reports, not of the tree.",
    "Only dictators are strategy-proof among onto rules on a network with a cycle. That does not "
    "extend to lines and trees, which have the median.",
)
RING = Circle(12)
EVALUATIONS = 3000
CLAIMS: list[tuple[str, Any, int, str, str, float]] = [
    # rule, space, agents, objective, and the survey's ratio in words and for that many agents
    ("median", UNIT, 3, SC, "1", 1),
    ("tree-median", STAR, 3, SC, "1", 1),
    ("dictator", UNIT, 4, SC, "n - 1", 3),
    ("dictator", UNIT, 3, MC, "2", 2),
    ("random-dictator", UNIT, 4, SC, "2 - 2/n", 3 / 2),
    ("left-right-middle", UNIT, 3, MC, "3/2", 3 / 2),
    ("circle-hybrid", RING, 3, MC, "3/2", 3 / 2),
    ("tree-random-center", STAR, 4, MC, "2 - 2/(n + 2)", 5 / 3),
    ("two-extremes", UNIT, 5, SC, "n - 1", 4),
    ("two-extremes", UNIT, 3, MC, "2", 2),
    ("two-random-max-cost", UNIT, 3, MC, "5/3", 5 / 3),
    ("two-random-social-cost", UNIT, 5, SC, "n/2", 5 / 2),
    ("circle-two-facility", RING, 4, SC, "n - 1", 3),
    ("proportional", UNIT, 5, SC, "4", 4),
    ("obnoxious-majority-path", UNIT, 2, SW, "3", 3),
    ("obnoxious-majority-tree", STAR, 2, SW, "3", 3),
    ("obnoxious-majority-circle", RING, 2, SW, "3", 3),
    ("obnoxious-majority-network", FOUR, 2, SW, "4", 4),
    ("obnoxious-random-path", UNIT, 2, SW, "3/2", 3 / 2),
    ("obnoxious-random-network", STAR, 3, SW, "2", 2),
]


def report() -> Report:
    yield (
        "The survey has no experiments, only proved ratios. Each rule is audited for "
        f"{EVALUATIONS:,} evaluations, for its worst ratio and for a lie that pays. An audit is "
        "evidence, and no proof; some ratios are reached only in the limit of many agents."
    )
    rows: list[Row] = []
    for rule, space, n, objective, words, ratio in CLAIMS:
        found = audit(rule, space, agents=n, objective=objective, evaluations=EVALUATIONS, seed=1)
        if found.stopped_by == "interrupt":
            raise KeyboardInterrupt
        lie = "none" if found.manipulation is None else "found"
        rows.append(
            [rule, objective, n, words, f"{ratio:.3f}", f"{float(found.worst_ratio):.3f}", lie]
        )
    yield Table(
        "Sections 3 and 4: approximation ratios",
        ["rule", "objective", "n", "survey", "for this n", "worst found", "lie"],
        rows,
    )
