"""A square matrix in a CSV file or a workbook, bare or with names along its top and side."""

from __future__ import annotations

import itertools
import math

import numpy as np

from combinatorial.reading.grids import Cell, Grid, Row, grids, text_of
from combinatorial.reading.numerals import Numerals
from combinatorial.reading.text import fault
from heuristics.arrays import Array
from heuristics.errors import InputError
from heuristics.files import FilePath

_INFINITE = frozenset({"inf", "infinity", "∞"})


def find_matrix(data: bytes, path: FilePath) -> tuple[list[str] | None, Array] | None:
    """The names, if any, and the numbers; or None if the file has no such shape.

    The diagonal may be empty, and so may one triangle, which then mirrors the other.
    """
    found = []
    for grid in grids(data, path):
        rows = list(itertools.dropwhile(lambda row: len(row.cells) == 1, grid.rows))  # a title
        if len(rows) > 1 and (matrix := _matrix(grid, rows)) is not None:
            if grid.separator is not None:
                return matrix
            found.append(matrix)
    if len(found) > 1:
        raise InputError(f"{path}: several sheets hold a matrix: keep one")
    return found[0] if found else None


def _matrix(grid: Grid, rows: list[Row]) -> tuple[list[str] | None, Array] | None:
    top, side = [text_of(c) for c in rows[0].cells], [text_of(r.cells[0]) for r in rows[1:]]
    names = top[-len(side) :] if len(top) - len(side) in (0, 1) else []
    # A corner that is a number belongs to a bare symmetric matrix, whose top equals its side too.
    is_named = not _is_number(top[0]) or len(top) == len(side)
    known, spelling = set(side), {name.casefold(): name for name in side}
    names = [name if name in known else spelling.get(name.casefold(), name) for name in names]
    if is_named and sorted(names) == sorted(side):
        if len(set(names)) < len(names):
            raise fault(grid.place, rows[0].line, "two columns have the same name")
        by_name = dict(zip(side, rows[1:], strict=True))
        return names, _numbers(grid, [Row(by_name[n].line, by_name[n].cells[1:]) for n in names])
    if len(top) == len(rows) and all(_is_number(cell) for cell in top[1:]):
        return None, _numbers(grid, rows)
    return None


def _is_number(text: str) -> bool:
    try:
        return text.lower() in _INFINITE or math.isfinite(Numerals([text], ",").read(text))
    except ValueError:
        return False


def _numbers(grid: Grid, rows: list[Row]) -> Array:
    numerals = Numerals(itertools.chain(*(row.cells for row in rows)), grid.separator)

    def read(cell: Cell) -> float:
        return math.inf if text_of(cell).lower() in _INFINITE else numerals.read(cell)

    matrix = np.full((len(rows), len(rows)), np.nan)
    for i, (line, cells) in enumerate(rows):
        if len(cells) > len(rows):
            raise fault(grid.place, line, f"there are {len(cells)} numbers, not {len(rows)}")
        for j, cell in enumerate(cells):
            try:
                matrix[i, j] = math.nan if i == j or cell == "" else read(cell)
            except ValueError as error:
                raise fault(grid.place, line, f"number {j + 1} {error}") from None
    empty = np.isnan(matrix)
    if empty[np.triu_indices(len(rows))].all() or empty[np.tril_indices(len(rows))].all():
        matrix = np.where(empty, matrix.T, matrix)
    np.fill_diagonal(matrix, 0)
    for i, j in np.argwhere(np.isnan(matrix))[:1]:
        raise fault(grid.place, rows[i].line, f"number {j + 1} is empty; write inf for no edge")
    return matrix
