"""What the commands print."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from heuristics import Front, Problem, Result
from heuristics.model.hooks import Hooks
from heuristics.support.arrays import jsonable

MOST_SHOWN = 100  # elements of a solution
MOST_POINTS = 20

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_STATUS = {
    "optimal": "proved optimal",
    "feasible": "feasible, not proved optimal",
    "infeasible": "NOT FEASIBLE: no solution is, and this one violates least",
    "unknown": "NOT FEASIBLE: none was found, and this one violates least",
}
_INFINITE = "NOT FEASIBLE: all that were found are infinitely bad"
_REASONS = {
    "seconds": "the time limit",
    "evaluations": "the evaluation limit",
    "target": "the target",
    "interrupt": "an interrupt",
    "finished": "its own end",
}


def say(text: str) -> None:
    """Print text, in which a label cannot steer the terminal."""
    print(_CONTROL.sub("?", text), flush=True)


def complain(text: str) -> None:
    print(_CONTROL.sub("?", text), file=sys.stderr)


def is_read() -> bool:
    """Not once standard output has failed, as it does when `head` has had enough."""
    return getattr(sys.stdout, "failure", None) is None


def say_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(jsonable(content), allow_nan=False), flush=True)


def number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def summary(problem: Problem, result: Result) -> str:
    search = (
        f"{result.searcher}, seed {result.seed}: {result.evaluations:,} evaluations in "
        f"{result.seconds:.2f} s, to {_REASONS.get(result.stopped_by, result.stopped_by)}"
    )
    if not hasattr(result, "front"):
        note = [("note", "it was still improving fast: give it longer")] * result.still_improving
        return table([*_answer(problem, result).items(), ("search", search), *note])
    count = f"{len(result.front):,} point{'s' * (len(result.front) > 1)}"
    rows = [("front", f"{count} ({_status(result)})"), ("search", search)]
    return f"{_points(result.front)}\n\n{table(rows)}"


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _status(result: Result) -> str:
    is_infinite = result.status == "unknown" and result.violation == 0
    return _INFINITE if is_infinite else _STATUS[result.status]


def _points(front: Front) -> str:
    count = min(len(front), MOST_POINTS)
    points = [front[k * (len(front) - 1) // max(count - 1, 1)] for k in range(count)]
    rows = [[*(goal.name for goal in front.goals), "solution"]]
    rows += [[*map(number, p.values), _cut(_listed(jsonable(p.solution)))] for p in points]
    more = f"\nThese are {count} along the front; --out or --json gives all."
    return table(rows) + more * (count < len(front))


def _cut(text: str) -> str:
    return text if len(text) <= 70 else f"{text[:67]}..."


def _answer(problem: Problem, result: Result) -> dict[str, str]:
    rows = {Hooks(problem).goals[0].name: f"{number(result.value)} ({_status(result)})"}
    if result.violation > 0:
        rows["violation"] = number(result.violation)
    if result.bound is not None and result.status == "feasible":
        rows["bound"] = f"{number(result.bound)} (gap {100 * (result.gap or 0):.3g}%)"
    rows["solution"] = _listed(jsonable(result.solution))
    for name, detail in jsonable(result.details).items():
        if (text := _in_a_line(detail)) is not None:
            rows.setdefault(name.replace("_", " "), text)
    return rows


def _in_a_line(detail: Any) -> str | None:
    """A detail that is a value or a flat collection of them. The others are for --json."""
    items = detail.values() if isinstance(detail, dict) else detail
    if not isinstance(detail, dict | list):
        return number(detail) if isinstance(detail, float) else str(detail)
    if any(isinstance(item, dict | list) for item in items):
        return None
    if isinstance(detail, dict):
        return _listed([f"{key} {_in_a_line(item)}" for key, item in detail.items()]) or "none"
    return _listed(detail) or "none"


def _listed(solution: Any) -> str:
    groups = list(solution.values()) if isinstance(solution, dict) else []
    if len(groups) > 1 and all(isinstance(group, list) for group in groups):
        if sum(map(len, groups)) > 4 * MOST_SHOWN:
            return f"{_listed(list(solution))} (--out or --json gives their lists)"
        return ", ".join(f"{name} [{_listed(group)}]" for name, group in solution.items())
    if isinstance(solution, dict):
        return ", ".join(f"{name} {_in_a_line(part) or part}" for name, part in solution.items())
    if isinstance(solution, str) or not isinstance(solution, Sequence):
        return str(solution)
    if solution and all(isinstance(part, dict) for part in solution):
        return "".join(f"\n  {_in_a_line(part)}" for part in solution[:MOST_SHOWN])
    if sum(len(part) for part in solution if isinstance(part, list)) > 4 * MOST_SHOWN:
        return f"{len(solution):,} lists (--out or --json gives them)"
    shown = ", ".join(map(str, solution[:MOST_SHOWN]))
    left = len(solution) - MOST_SHOWN
    return f"{shown}, and {left:,} more (--out or --json gives all)" if left > 0 else shown
