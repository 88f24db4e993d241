"""How runs with one goal went: their gaps over time, and when they reached a target."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from experiments.reports.scores import Contest
from heuristics.support.arrays import Array

LEVELS = (0.0, 0.01, 0.05)  # the gaps that serve as targets
STEPS = 120


class Courses:
    """Arrays by instance, searcher and seed. Effort is in `unit`: "seconds" or "evaluations"."""

    def __init__(self, contests: Sequence[Contest], unit: str) -> None:
        self.contests, self.unit = contests, unit
        self.done = np.array([own.done for own in contests])
        runs = [run for own in contests for run in own.runs.values()]
        column = int(unit == "seconds")
        first = min((run.history[0][column] for run in runs if run.history), default=1)
        last = max((getattr(run, unit) or 0 for run in runs), default=1) or 1
        self.moments = np.geomspace(min(max(first, last * 1e-7), last / 2), last, STEPS)
        self.spent = np.zeros(self.done.shape)
        self.reached = np.full((len(LEVELS), *self.done.shape), math.inf)
        self.medians = np.full((*self.done.shape[:2], STEPS), math.nan)
        for k, contest in enumerate(contests):
            gaps = np.full((*contest.done.shape, STEPS), math.inf)
            for key, run in contest.runs.items():
                cell = contest.cells[key]
                self.spent[k][cell] = getattr(run, unit) or 0
                if run.history:
                    rows = np.array(run.history, float)
                    efforts, own = rows[:, column], contest.gap(rows[:, 2])
                    gaps[cell] = np.append(math.inf, own)[
                        efforts.searchsorted(self.moments, "right")
                    ]
                    for level, reached in zip(LEVELS, self.reached, strict=True):
                        reached[k][cell] = efforts[own <= contest.reaching(level)].min(
                            initial=math.inf
                        )
            for row, done in enumerate(contest.done):
                if done.any():
                    self.medians[k, row] = np.median(gaps[row, done], axis=0)

    def expected(self, level: int) -> Array:
        """By instance and searcher: all effort until a target or the end, for each success."""
        reached = self.reached[level]
        effort, successes = (
            np.minimum(reached, self.spent).sum(axis=2),
            np.isfinite(reached).sum(axis=2),
        )
        return np.where(
            successes > 0, np.maximum(effort, 1e-9) / np.maximum(successes, 1), math.inf
        )
