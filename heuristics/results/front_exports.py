"""A front as the content of a file."""

from __future__ import annotations

import io
import json
from collections.abc import Callable
from importlib import resources
from typing import Any

import numpy as np

from heuristics.results.points import Points
from heuristics.support.arrays import jsonable, tidy
from heuristics.support.errors import InputError
from heuristics.support.files import csv_text
from heuristics.support.markup import tabular

FORMAT = 1
LONGEST_CELL = 32_767
MOST_ROWS = 1_048_575
MOST_ON_A_PAGE = 10_000


def latex(front: Points, solutions: bool = True) -> str:
    header = [goal.name for goal in front.goals] + ["solution"] * solutions
    rows = [
        [*values, *[in_words(solution)] * solutions]
        for values, solution in zip(front.values.tolist(), front.solutions, strict=True)
    ]
    return tabular(header, rows)


def in_words(solution: Any) -> str:
    plain = jsonable(solution)
    if isinstance(plain, dict):
        return ", ".join(f"{name} {in_words([value])}" for name, value in plain.items())
    items = plain if isinstance(plain, list) else [] if plain is None else [plain]
    return ", ".join(f"{item:.8g}" if isinstance(item, float) else str(item) for item in items)


def _json(front: Points) -> str:
    return json.dumps({"format": FORMAT, **front.to_dict()}, allow_nan=False) + "\n"


def _table(front: Points) -> list[list[Any]]:
    """A solution is JSON, which keeps a label's type, and commas within it."""
    rows = zip(front.values.tolist(), front.solutions, strict=True)
    header = [*(goal.name for goal in front.goals), "solution"]
    return [header, *([*map(tidy, values), _as_text(solution)] for values, solution in rows)]


def _as_text(content: Any) -> str:
    return json.dumps(jsonable(content), ensure_ascii=False)


def _workbook(front: Points) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(front) > MOST_ROWS:
        raise InputError(f"A sheet holds {MOST_ROWS:,} points, not {len(front):,}: save as .csv")
    xs = [None] * len(front) if front._x is None else front._x
    sheets: dict[str, list[list[Any]]] = {
        "front": _table(front),
        "details": [["solution", "x", "details"], *map(_texts, front.solutions, xs, front.details)],
        "about": [["format", FORMAT], *([goal.name, goal.sense] for goal in front.goals)],
    }
    for cell in (cell for rows in sheets.values() for row in rows for cell in row):
        if isinstance(cell, str) and (
            len(cell) > LONGEST_CELL or ILLEGAL_CHARACTERS_RE.search(cell)
        ):
            raise InputError(f"A cell cannot hold {cell[:40]!r}: save as .csv or .json")
    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in rows:
            # As text, a number keeps all 17 digits, and a name can never be a formula.
            cells = [WriteOnlyCell(sheet, str(content)) for content in row]
            for cell, content in zip(cells, row, strict=True):
                cell.data_type = "s" if isinstance(content, str) or "inf" in cell.value else "n"
            sheet.append(cells)
    book.save(data)
    return data.getvalue()


def _texts(*contents: Any) -> list[str]:
    return [_as_text(content) for content in contents]


def _page(front: Points) -> str:
    import jinja2

    step = -(-len(front) // MOST_ON_A_PAGE)
    shown = front._select(np.arange(0, len(front), step))
    points = [
        {"values": values, "solution": in_words(solution), "details": jsonable(details)}
        for values, solution, details in zip(
            shown._rows(), shown.solutions, shown.details, strict=True
        )
    ]
    template = resources.files("heuristics.results").joinpath("front_page.html").read_text("utf-8")
    goals = [{"name": goal.name, "sense": goal.sense} for goal in front.goals]
    page = jinja2.Environment(autoescape=True).from_string(template)
    return page.render(goals=goals, points=points, count=len(front))


WRITERS: dict[str, Callable[[Points], bytes | str]] = {
    ".json": _json,
    ".csv": lambda front: csv_text(_table(front)),
    ".xlsx": _workbook,
    ".html": _page,
    ".tex": latex,
}
