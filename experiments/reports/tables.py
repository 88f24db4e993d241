"""The report's tables. A cell is text, a number, or None where there is nothing to say."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from experiments.reports.scores import FEASIBLE, Contest
from experiments.reports.significance import Comparison
from experiments.studies.records import FAILED
from heuristics.support.arrays import Array, tidy
from heuristics.support.files import csv_text
from heuristics.support.markup import tabular

_RUN_FIELDS = ("violation", "bound", "stopped_by", "evaluations", "seconds", "compile_seconds")
_DIGITS = {"value": 10, "best": 10, "mean": 8, "median": 8, "worst": 10, "best known": 10}


class Table(NamedTuple):
    header: Sequence[str]
    rows: list[list[Any]]

    def shown(self) -> list[list[str]]:
        return [list(map(_text, self.header, row)) for row in self.rows]

    def csv(self) -> str:
        return csv_text([[name.replace(" ", "_") for name in self.header], *self.rows])

    def latex(self) -> str:
        """Text to the left, and numbers to the right."""
        columns = "".join("l" if is_text else "r" for is_text in self.are_text())
        return tabular(self.header, self.shown(), columns)

    def are_text(self) -> list[bool]:
        return [any(isinstance(row[k], str) for row in self.rows) for k in range(len(self.header))]


def _text(column: str, cell: Any) -> str:
    if cell is None or isinstance(cell, str | int):
        return "-" if cell is None else str(cell)
    return (
        f"{cell:.{_DIGITS.get(column, 3)}g}"
        if abs(cell) < 1e3 or column in _DIGITS
        else f"{cell:.4g}"
    )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else tidy(value) if math.isfinite(value) else value


def _mean(values: Any) -> float:
    values = np.asarray(values, float)
    values = values[~np.isnan(values)]
    return statistics.fmean(values) if len(values) else math.nan


def _successes(contest: Contest) -> Array:
    return (contest.gaps <= contest.tolerance).sum(axis=1)


def _failures(contest: Contest) -> tuple[Array, Array]:
    """For each searcher, the runs that failed, and those that found nothing feasible."""
    counts = np.zeros((2, len(contest.scores)), int)
    for key, run in contest.runs.items():
        counts[int(run.status != FAILED), contest.cells[key][0]] += run.status not in FEASIBLE
    return counts[0], counts[1]


def runs(contests: Sequence[Contest]) -> Table:
    """With several goals, the value is the hypervolume."""
    rows = []
    for contest in contests:
        for key, run in contest.runs.items():
            cell = contest.cells[key]
            value = _number(contest.scores[cell]) if contest.has_front else run.value
            gap = None if contest.is_absolute else _number(100 * contest.gaps[cell])
            points = len(run.front) if run.front else None
            rest = [*(getattr(run, name) for name in _RUN_FIELDS), points, run.error]
            known = contest.best if contest.is_known else None
            first = [run.instance, run.searcher, run.seed, value, run.status]
            rows.append([*first, known and tidy(known), gap, *rest, contest.entry["hash"]])
    header = "instance", "searcher", "seed", "value", "status", "best known", "gap percent"
    return Table((*header, *_RUN_FIELDS, "points", "error", "instance hash"), rows)


def summary(contests: Sequence[Contest], searchers: Sequence[str]) -> Table:
    header = "instance", "searcher", "runs", "failed", "infeasible", "best", "mean", "sd"
    rest = "gap %", "success %", "gap", "median", "worst", "seconds"
    return Table((*header, *rest), [row for own in contests for row in _summary(own, searchers)])


def _summary(contest: Contest, searchers: Sequence[str]) -> Iterator[list[Any]]:
    seconds = np.full(contest.scores.shape, math.nan)
    for key, run in contest.runs.items():
        seconds[contest.cells[key]] = math.nan if run.seconds is None else run.seconds
    (failed, infeasible), successes = _failures(contest), _successes(contest)
    for row, name in enumerate(searchers):
        count = int(contest.done[row].sum())
        scores = sorted(contest.scores[row][~np.isnan(contest.scores[row])].tolist())
        scores = scores[:: contest.sign] or [math.nan]
        mean = _mean(scores)
        spread = float(np.std(scores, ddof=1)) if len(scores) > 1 else math.nan
        numbers = [
            *(scores[0], mean, spread),
            math.nan if contest.is_absolute else 100 * contest.gap(mean),
            100 * successes[row] / count if count else math.nan,
            contest.sign * (mean - contest.best),
            *(statistics.median(scores), scores[-1], _mean(seconds[row])),
        ]
        counts = [count, int(failed[row]), int(infeasible[row])]
        yield [contest.name, name, *counts, *map(_number, numbers)]


def ranking(contests: Sequence[Contest], searchers: Sequence[str], comparison: Comparison) -> Table:
    counts = sum(own.done.sum(axis=1) for own in contests)
    failed, infeasible = np.sum([_failures(own) for own in contests], axis=0).tolist()
    successes, rows = sum(map(_successes, contests)), []
    for row in comparison.ranks.argsort(kind="stable").tolist():
        gap = _mean([_mean(own.gaps[row]) for own in contests if not own.is_absolute])
        count = int(np.asarray(counts)[row])
        success = 100 * np.asarray(successes)[row] / count if count else math.nan
        numbers = map(_number, (comparison.ranks[row], 100 * gap, success))
        rows.append([searchers[row], *numbers, count, failed[row], infeasible[row]])
    header = "searcher", "mean rank", "mean gap %", "success %", "runs", "failed", "infeasible"
    return Table(header, rows)


def tests(searchers: Sequence[str], comparison: Comparison) -> Table:
    header = "first", "second", "wins", "ties", "losses", "effect", "p", "Holm p"
    return Table(header, [[searchers[a], searchers[b], *rest] for a, b, *rest in comparison.pairs])


def instances(contests: Sequence[Contest]) -> Table:
    rows = []
    for contest in contests:
        goals = ", ".join(f"{goal.sense} {goal.name}" for goal in contest.goals)
        source = "given" if contest.is_known else "best of this study"
        if contest.has_front:
            point = (
                "none"
                if contest.reference is None
                else ", ".join(f"{v:.10g}" for v in contest.reference)
            )
            source = "given" if contest.is_known else "merged front"
            source += f"; hypervolume from the reference point ({point})"
            if contest.error is not None:
                source += f", estimated with a standard error of up to {contest.error:.2%}"
        if (contest.gaps < -max(contest.tolerance, 4 * (contest.error or 0), 1e-12)).any():
            source += "; BEATEN here"
        entry = contest.entry
        rows.append(
            [contest.name, entry["kind"], goals, _number(contest.best), source, entry["hash"][:12]]
        )
    return Table(("instance", "kind", "goals", "best known", "from", "hash"), rows)


def failures(contests: Sequence[Contest]) -> Table:
    every = (run for own in contests for run in own.runs.values())
    rows = [[r.instance, r.searcher, r.seed, r.error] for r in every if r.status == FAILED]
    return Table(("instance", "searcher", "seed", "error"), rows)


def parameters(plan: Mapping[str, Any]) -> Table:
    rows = [
        [own["name"], ", ".join(f"{k} = {v}" for k, v in own["parameters"].items()) or "none"]
        for own in plan["searchers"]
    ]
    return Table(("searcher", "settings"), rows)
