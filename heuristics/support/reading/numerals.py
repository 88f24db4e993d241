"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5 or 1 234,5."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from heuristics.support.reading.grids import Cell

_SPACES = " \u00a0\u202f\u2009'\u2019"
_PLAIN = str.maketrans("\u2212", "-", _SPACES)
_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{other}{_SPACES}]\d{{3}})+)"
    return re.compile(rf"[-+\u2212]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Most cells have no groups and no exponent, and a matrix has millions.
_SIMPLE = {mark: re.compile(rf"-?[0-9]{{1,99}}(?:[{mark}][0-9]+)?") for mark in _PATTERNS}


class Numerals:
    """Reads the numbers of one table, all by the same decimal mark.

    The mark is what the first cell with a single reading shows. If there is none, as in a column
    of 1,234 and 987, convention decides where there is one.
    """

    def __init__(self, cells: Iterable[Cell], separator: str | None) -> None:
        self.separator = separator
        self.mark: str | None = None
        for cell in cells:
            if isinstance(cell, str) and not cell.isdigit():
                marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
                if len(marks) == 1:
                    self.mark = marks[0]
                    break

    @staticmethod
    def is_number(text: str) -> bool:
        return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())

    def read(self, cell: Cell) -> float:
        """The cell's number. A `ValueError` holds the end of a sentence about the cell."""
        if not isinstance(cell, str):
            return float(cell)
        if cell.isdigit() and cell.isascii() and len(cell) < 100:
            return float(cell)
        if self.mark is not None and _SIMPLE[self.mark].fullmatch(cell):
            return float(cell.replace(",", "."))
        if self.mark is not None and _PATTERNS[self.mark].fullmatch(cell):
            return _value(cell, self.mark)
        readings = {m: _value(cell, m) for m, form in _PATTERNS.items() if form.fullmatch(cell)}
        if not readings:
            raise ValueError(f"is {cell[:40]!r}, not a number" if cell else "is empty")
        if self.mark is not None:
            raise ValueError(f"is {cell}, but other numbers have a decimal {_NAMES[self.mark]}")
        if readings["."] == readings[","]:
            return readings["."]
        usual = "," if self.separator == ";" else "."
        if usual in cell:
            return readings[usual]
        small, large = sorted(readings.values())
        raise ValueError(
            f"is {cell}, which may mean {small:g} or {large:.0f}; write {cell}0 or {large:.0f}"
        )


def _value(cell: str, mark: str) -> float:
    value = float(cell.translate(_PLAIN).replace("." if mark == "," else ",", "").replace(",", "."))
    if math.isinf(value):
        raise ValueError(f"is {cell[:40]}, which is too large")
    return value
