"""A matrix in a CSV file or a workbook, bare or with names along its top and side."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import Cell, Grid, Row, grids, is_workbook, text_of
from heuristics.support.reading.numerals import Numerals
from heuristics.support.reading.text import fault

_INFINITE = frozenset({"inf", "infinity", "∞"})
_BLANK = frozenset({"", "-", "\u2013", "\u2014"})


@dataclass
class Matrix:
    """An empty cell is NaN. A bare matrix's rows and columns are named from 1."""

    place: str
    lines: list[int]
    rows: list[str]
    columns: list[str]
    values: Array
    is_named: bool

    def require_numbers(
        self, rows: Sequence[int], columns: Sequence[int], most: float = math.inf
    ) -> None:
        """Refuse a part that has an empty cell, or a number below 0 or above `most`."""
        part = self.values[np.ix_(rows, columns)]
        for i, j in np.argwhere(~((part >= 0) & (part <= most)))[:1]:
            value = part[i, j]
            cause = f"{value:g}, which is {'below 0' if value < 0 else f'above {most:g}'}"
            cause = "empty; write inf where there is no way" if math.isnan(value) else cause
            where = f"the cell in column {self.columns[columns[j]]}"
            raise fault(self.place, self.lines[rows[i]], f"{where} is {cause}")


def find_square(data: bytes, path: FilePath) -> Matrix | None:
    """A matrix between things of one kind, or None if the file has no such shape.

    The diagonal is 0, whatever it holds. One triangle may be empty, and then mirrors the other.
    """
    return _find(grids(data, path), path, _square)


def find_rectangle(
    data: bytes, path: FilePath, *, sheet: re.Pattern[str] | None = None
) -> Matrix | None:
    """A matrix of any shape. Unless it has the same names both ways, its corner must be empty.

    With `sheet`, it is sought only in a workbook's sheets whose titles match.
    """
    if sheet is None:
        return _find(grids(data, path), path, _rectangle)
    sheets = grids(data, path) if is_workbook(data) else []
    return _find([g for g in sheets if sheet.search(g.place, len(str(path)))], path, _rectangle)


def _find(
    candidates: list[Grid], path: FilePath, read: Callable[[Grid, list[Row]], Matrix | None]
) -> Matrix | None:
    found = []
    for grid in candidates:
        rows = list(itertools.dropwhile(_is_title, grid.rows))
        is_split_wrongly = all(re.search(r"[;\t]", "".join(map(str, r.cells))) for r in rows[:3])
        if rows and not is_split_wrongly and (matrix := read(grid, rows)) is not None:
            if grid.separator is not None:
                return matrix
            found.append(matrix)
    if len(found) > 1:
        raise InputError(f"{path}: several sheets hold a matrix: keep one")
    return found[0] if found else None


def _square(grid: Grid, rows: list[Row]) -> Matrix | None:
    if (named := _with_same_names(grid, rows)) is not None:
        matrix = named
    elif len(rows) > 1 and all(map(_is_entry, _cells(rows[:2]))):
        size = max(len(rows), *(len(row.cells) for row in rows))
        if size > len(rows) + 1 or (size > len(rows) and rows[0].cells[0] not in _BLANK):
            raise fault(grid.place, rows[0].line, f"{len(rows)} rows of {size} are no square")
        rows = rows + [Row(rows[-1].line, [])] * (size - len(rows))  # below an upper triangle
        matrix = _bare(grid, rows, size, is_square=True)
    else:
        return None
    _complete(matrix)
    for i, j in np.argwhere(np.isnan(matrix.values))[:1]:
        raise fault(grid.place, matrix.lines[i], f"number {j + 1} is empty; write inf for no edge")
    return matrix


def _rectangle(grid: Grid, rows: list[Row]) -> Matrix | None:
    top = [text_of(cell) for cell in rows[0].cells]
    if (named := _with_same_names(grid, rows, keep_diagonal=True)) is not None:
        diagonal = named.values.diagonal().copy()
        _complete(named)
        np.fill_diagonal(named.values, np.where(np.isnan(diagonal), 0, diagonal))
        return named
    if top[0] == "" and len(rows) > 1 and all(map(_is_entry, rows[1].cells[1:])):
        side = [text_of(row.cells[0]) for row in rows[1:]]
        _require_names(grid, top[1:], [rows[0].line] * len(top))
        _require_names(grid, side, [row.line for row in rows[1:]])
        body = [Row(line, cells[1:]) for line, cells in rows[1:]]
        values = _numbers(grid, body, len(top) - 1, is_square=False)
        return Matrix(grid.place, [row.line for row in body], side, top[1:], values, True)
    if all(map(_is_entry, top)):
        return _bare(grid, rows, len(top), is_square=False)
    return None


def _with_same_names(grid: Grid, rows: list[Row], *, keep_diagonal: bool = False) -> Matrix | None:
    top, side = [text_of(c) for c in rows[0].cells], [text_of(r.cells[0]) for r in rows[1:]]
    names = top[-len(side) :] if side and len(top) - len(side) in (0, 1) else []
    if len(top) > len(side) and all(map(_is_entry, top)) and _is_bare(top, rows):
        return None
    known, spelling = set(side), {name.casefold(): name for name in side}
    names = [name if name in known else spelling.get(name.casefold(), name) for name in names]
    if not names or sorted(names) != sorted(side):
        if not keep_diagonal and 2 * len(known.intersection(top)) > len(side) > 2:
            for row, name in zip(rows[1:], side, strict=True):
                if name not in top and not _is_entry(name):
                    raise fault(grid.place, row.line, f"there is no column for {name!r}")
        return None
    _require_names(grid, names, [rows[0].line] * len(names))
    by_name = dict(zip(side, rows[1:], strict=True))
    body = [Row(by_name[name].line, by_name[name].cells[1:]) for name in names]
    values = _numbers(grid, body, len(names), is_square=not keep_diagonal)
    return Matrix(grid.place, [row.line for row in body], names, names, values, True)


def _is_bare(top: list[str], rows: list[Row]) -> bool:
    """A bare symmetric matrix has the same numbers along its top and side, as names would be.

    It shows by a number in the corner, or by a blank diagonal in an otherwise full table whose
    top does not just count.
    """
    blanks = [[k for k in range(len(top)) if k >= len(c) or c[k] in _BLANK] for _, c in rows]
    is_counted = top[1:] in ([str(k + first) for k in range(len(top) - 1)] for first in (0, 1))
    return top[0] not in _BLANK or (blanks == [[k] for k in range(len(rows))] and not is_counted)


def _bare(grid: Grid, rows: list[Row], width: int, *, is_square: bool) -> Matrix:
    side, top = ([str(k + 1) for k in range(count)] for count in (len(rows), width))
    values = _numbers(grid, rows, width, is_square=is_square)
    return Matrix(grid.place, [row.line for row in rows], side, top, values, False)


def _complete(matrix: Matrix) -> None:
    """Mirror a triangle onto the other, if that is empty."""
    values = matrix.values
    np.fill_diagonal(values, math.nan)
    empty = np.isnan(values)
    if empty[np.triu_indices(len(values))].all() or empty[np.tril_indices(len(values))].all():
        values[empty] = values.T[empty]
    np.fill_diagonal(values, 0)


def _numbers(grid: Grid, rows: list[Row], width: int, *, is_square: bool) -> Array:
    numerals = Numerals(itertools.chain(*(row.cells for row in rows)), grid.separator)
    values = np.full((len(rows), width), np.nan)
    for i, (line, cells) in enumerate(rows):
        if len(cells) > width:
            raise fault(grid.place, line, f"there are {len(cells)} numbers, not {width}")
        row = values[i]
        for j, cell in enumerate(cells):
            if cell in _BLANK or (is_square and i == j):
                continue
            try:
                row[j] = numerals.read(cell)
            except ValueError as error:
                row[j] = math.inf
                if str(cell).lower() not in _INFINITE:
                    raise fault(grid.place, line, f"number {j + 1} {error}") from None
    return values


def _require_names(grid: Grid, names: list[str], lines: list[int]) -> None:
    seen = {""}
    for name, line in zip(names, lines, strict=False):
        if name in seen:
            cause = f"the name {name!r} is there twice" if name else "a name is missing"
            raise fault(grid.place, line, cause)
        seen.add(name)


def _cells(rows: list[Row]) -> list[Cell]:
    return [cell for row in rows for cell in row.cells]


def _is_title(row: Row) -> bool:
    return len(row.cells) == 1 and not _is_entry(row.cells[0])


def _is_entry(cell: Cell) -> bool:
    text = text_of(cell)
    return text in _BLANK or text.lower() in _INFINITE or Numerals.is_number(text)
