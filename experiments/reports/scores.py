"""What each run scored, and how far that is from the best, whatever the goals."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from experiments.studies.records import Record
from experiments.studies.store import Key
from heuristics import Maximize, Minimize
from heuristics.pareto.store import undominated
from heuristics.pareto.volume import Volume, volumes
from heuristics.support.arrays import Array

FEASIBLE = ("feasible", "optimal")
MARGIN = 0.1  # of a reference point beyond the worst values, as a share of their range


class Contest:
    """The runs on one instance. A score is the value, or with several goals the hypervolume.

    `scores` has a row for each searcher and a column for each seed. It is NaN for a run that is
    not `done`, failed, or found nothing feasible and finite.
    """

    def __init__(
        self, plan: Mapping[str, Any], entry: Mapping[str, Any], runs: Mapping[Key, Record]
    ) -> None:
        self.name, self.entry, self.runs = entry["name"], entry, runs
        senses = {"minimize": Minimize, "maximize": Maximize}
        self.goals = [senses[goal["sense"]](goal["name"]) for goal in entry["goals"]]
        self.signs = np.array([goal.sign for goal in self.goals])
        self.has_front = len(self.goals) > 1
        self.sign = -1 if self.has_front else self.goals[0].sign
        rows = {own["key"]: row for row, own in enumerate(plan["searchers"])}
        columns = {seed: column for column, seed in enumerate(plan["seeds"])}
        self.cells = {key: (rows[key[1]], columns[key[2]]) for key in runs}
        self.scores = np.full((len(rows), len(columns)), math.nan)
        self.done = np.zeros(self.scores.shape, bool)
        self.tolerance, self.is_known = plan["tolerance"], entry["best_known"] is not None
        self.is_known &= not self.has_front or entry["reference"] is not None
        for key, cell in self.cells.items():
            self.done[cell], self.scores[cell] = True, self._score(key)
        self.best = entry["best_known"] if self.is_known else self._best_found()
        # Against a best of 0 no share exists, so a gap is then the plain difference.
        self.is_absolute = self.best == 0
        self.gaps = self.gap(self.scores)

    def gap(self, scores: Any) -> Any:
        return self.sign * (scores - self.best) / (abs(self.best) or 1) + 0.0

    def reaching(self, level: float) -> float:
        """The largest gap that counts as within `level` of the best."""
        return self.tolerance if self.is_absolute else max(level, self.tolerance)

    @functools.cached_property
    def costs(self) -> dict[Key, Array]:
        """The finite points of each feasible front, with every goal minimised."""
        fronts = {
            key: np.array(run.front, float) * self.signs
            for key, run in self.runs.items()
            if run.status in FEASIBLE and run.front
        }
        fronts = {key: own[np.isfinite(own).all(axis=1)] for key, own in fronts.items()}
        return {key: own for key, own in fronts.items() if len(own)}

    @functools.cached_property
    def merged(self) -> tuple[Array, Array]:
        """The costs of the front of all runs, and the rows that they have among all points."""
        points = np.concatenate([np.empty((0, len(self.goals))), *self.costs.values()])
        rows = undominated(points, None)[0] if len(points) else np.zeros(0, int)
        return points[rows], rows

    @functools.cached_property
    def reference(self) -> Array | None:
        """In the goals' own signs: the study's, or else just beyond all runs' worst values."""
        if self.entry["reference"] is not None:
            return np.array(self.entry["reference"])
        if not self.costs:
            return None
        points = np.concatenate(list(self.costs.values()))
        worst, span = points.max(axis=0), np.ptp(points, axis=0)
        return (worst + MARGIN * np.where(span > 0, span, np.maximum(abs(worst), 1))) * self.signs

    @property
    def error(self) -> float | None:
        """If the hypervolumes are estimates, the largest standard error, as a share."""
        errors = [own.error for own in self._volumes.values() if own.error is not None]
        return max(errors, default=None)

    @functools.cached_property
    def _volumes(self) -> dict[Key | None, Volume]:
        """Of each run, and under None of the merged front, if that stands for the best."""
        if not self.has_front or not self.costs:
            return {}
        fronts: dict[Key | None, Array] = dict(self.costs.items())
        if not self.is_known:
            fronts[None] = self.merged[0]
        measured = volumes(list(fronts.values()), self.reference * self.signs)
        return dict(zip(fronts, measured, strict=True))

    def _score(self, key: Key) -> float:
        if self.has_front:
            return self._volumes[key].value if key in self.costs else math.nan
        run = self.runs[key]
        is_scored = run.status in FEASIBLE and run.value is not None and math.isfinite(run.value)
        return run.value if is_scored and run.value is not None else math.nan

    def _best_found(self) -> float:
        if np.isnan(self.scores).all():
            return math.nan
        if self.has_front:  # a run's estimate may be above the merged front's
            return max(own.value for own in self._volumes.values())
        return float(self.sign * np.nanmin(self.sign * self.scores))


def contests_of(plan: Mapping[str, Any], runs: Mapping[Key, Record]) -> list[Contest]:
    grouped = defaultdict[str, dict[Key, Record]](dict)
    for key, run in runs.items():
        grouped[key[0]][key] = run
    return [Contest(plan, entry, grouped[entry["key"]]) for entry in plan["instances"]]


def losses(contests: Sequence[Contest]) -> Array:
    """By instance, searcher and seed: gaps on one scale, NaN where the run is not done.

    Against a best of 0, the unit is the instance's widest gap. A run without a score loses more
    than any other.
    """
    gaps = np.array([own.gaps for own in contests])
    for own, contest in zip(gaps, contests, strict=True):
        if contest.is_absolute:
            own /= np.nan_to_num(abs(own)).max() or 1
    worst = 1 + 2 * np.nan_to_num(gaps).max(initial=0)
    done = np.array([own.done for own in contests])
    return np.where(done, np.nan_to_num(gaps, nan=worst), math.nan)
