"""Reads a saved front. A file's kind is told by its content, not its name."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from heuristics.model.goals import Goal, Maximize, Minimize, as_goals
from heuristics.model.hooks import Hooks
from heuristics.model.spaces.base import as_solution
from heuristics.results.front_exports import FORMAT
from heuristics.results.points import Points
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import (
    ROWS_ABOVE_HEADER,
    Grid,
    Row,
    grids,
    is_workbook,
    text_of,
)
from heuristics.support.reading.numerals import Numerals
from heuristics.support.reading.text import decode, fault, read_bytes

Loaded = TypeVar("Loaded", bound=Points)

_DETAILS = ["solution", "x", "details"]
_SENSES = {kind.sense: kind for kind in (Minimize, Maximize, Goal)}


def load(
    cls: type[Loaded], path: FilePath, hooks: Hooks | None, goals: Sequence[Goal] | None
) -> Loaded:
    data = read_bytes(path)
    is_json = not is_workbook(data) and (text := decode(data, path).strip()).startswith("{")
    content = _parsed(text, path, None) if is_json else _from_tables(data, path)
    if content.get("format") != FORMAT:
        raise fault(path, None, f"format {content.get('format')!r:.20} needs a newer stateshift")
    try:
        front = _from_content(cls, content, hooks)
    except (KeyError, TypeError, ValueError, OverflowError, AttributeError) as error:
        raise fault(path, None, f"this is not a saved front: {error!r:.200}") from None
    if hooks is not None or goals is not None:
        stated = hooks.goals if hooks is not None else as_goals(goals, "goals")
        if not front._has_goals(stated):
            raise fault(path, None, f"its goals are {front.goals}, not {stated}")
        front.goals = stated
    return front


def _from_content(cls: type[Loaded], content: dict[str, Any], hooks: Hooks | None) -> Loaded:
    goals = [_SENSES[goal["sense"]](goal["name"]) for goal in content["goals"]]
    points = content["front"]
    worst = [math.inf * (goal.sign or 1) for goal in goals]  # JSON has null for it
    rows = [
        [w if v is None else v for v, w in zip(p["values"], worst, strict=True)] for p in points
    ]
    values = np.array(rows, float).reshape(len(points), len(goals))
    if not values.size or np.isnan(values).any():
        raise ValueError("it needs points, and values that are numbers")
    xs = [point.get("x") for point in points]
    if None in xs and hooks is not None and (hooks.find("encode") or not hooks.find("decode")):
        encoded = (hooks.ask("encode", p["solution"], default=p["solution"]) for p in points)
        xs = [as_solution(hooks.space, x).tolist() for x in encoded]
    front = cls._of(goals, values, None if None in xs else np.array(xs), hooks)
    front.solutions = [point["solution"] for point in points]
    if all("details" in point for point in points):
        front.details = [point["details"] for point in points]
    return front


def _from_tables(data: bytes, path: FilePath) -> dict[str, Any]:
    sheets = [(grid, list(grid.rows)) for grid in grids(data, path)]
    fitting = [(grid, table) for grid, rows in sheets if (table := _with_solution_last(rows))]
    if not fitting:
        raise fault(path, 1, "the header must be the goals' names, and then solution")
    grid, (header, *rows) = fitting[0]
    names = [text_of(cell) for cell in header.cells[:-1]]
    numerals = Numerals((cell for row in rows for cell in row.cells[:-1]), grid.separator)
    points = [_point(grid, row, names, numerals) for row in rows]
    content = {"format": FORMAT, "front": points}
    senses = ["unknown"] * len(names)
    for other, lines in sheets if grid.separator is None else ():
        if lines and lines[0].cells[0] == "format" and len(lines) == len(names) + 1:
            content["format"], *senses = (line.cells[-1] for line in lines)  # type: ignore[assignment]
        elif lines and lines[0].cells == _DETAILS:
            _add_details(other, lines[1:], points)
    goals = [{"name": name, "sense": sense} for name, sense in zip(names, senses, strict=True)]
    return content | {"goals": goals}


def _with_solution_last(rows: list[Row]) -> list[Row]:
    """The header and the rows under it, or none if there is no such header."""
    for first, (_, cells) in enumerate(rows[:ROWS_ABOVE_HEADER]):
        names = [text_of(cell).casefold() for cell in cells]
        if len(names) > 1 and "solution" in names and names != _DETAILS:
            k = len(names) - 1 - names[::-1].index("solution")
            return [Row(line, c[:k] + c[k + 1 :] + c[k : k + 1]) for line, c in rows[first:]]
    return []


def _point(grid: Grid, row: Row, names: list[str], numerals: Numerals) -> dict[str, Any]:
    if len(row.cells) != len(names) + 1:
        raise fault(grid.place, row.line, f"there are {len(row.cells)} cells, not {len(names) + 1}")
    values = []
    for name, cell in zip(names, row.cells, strict=False):
        try:
            values.append(float(cell) if cell in ("inf", "-inf") else numerals.read(cell))
        except ValueError as error:
            raise fault(grid.place, row.line, f"{name} {error}") from None
    return {"values": values, "solution": _parsed(text_of(row.cells[-1]), grid.place, row.line)}


def _add_details(grid: Grid, rows: list[Row], points: list[dict[str, Any]]) -> None:
    """They are matched by the solution, since a user may have sorted or deleted rows."""
    known = {}
    for line, cells in rows:
        solution, *rest = (_parsed(text_of(cell), grid.place, line) for cell in cells)
        known[json.dumps(solution)] = dict(zip(("x", "details"), rest, strict=False))
    for point in points:
        point.update(known.get(json.dumps(point["solution"]), {}))


def _parsed(text: str, place: FilePath, line: int | None) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"this is not JSON: {getattr(error, 'msg', error)}"
        raise InputError(str(fault(place, line or getattr(error, "lineno", None), cause))) from None
