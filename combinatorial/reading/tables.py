"""A table with named columns, found wherever it stands in a CSV file or a workbook."""

from __future__ import annotations

import copy
import itertools
import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from combinatorial.labels import Labels
from combinatorial.reading.spellings import as_first_written, folded, refuse_total
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import (
    ROWS_ABOVE_HEADER,
    Cell,
    Grid,
    Row,
    grids,
    is_workbook,
    text_of,
)
from heuristics.support.reading.numerals import Numerals
from heuristics.support.reading.text import decode, fault

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_CLOCK = re.compile(r"(\d{1,12}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)

Synonyms = Mapping[str, Sequence[str]]
"""For each column, the other headers that stand for it where its own is absent."""


class NoSuchTable(InputError):
    """No row of the file is a header with the columns that are needed."""


class Table:
    """The rows under a header. Columns are asked for by their plain names, in lower case."""

    def __init__(self, grid: Grid, header: Row, columns: dict[str, list[int]]) -> None:
        self.place, self.header, self._columns = grid.place, header, columns
        self.rows = list(grid.rows)
        self._separator = grid.separator
        if not self.rows:
            raise fault(self.place, header.line, "there are no rows under the header")
        for line, cells in self.rows:
            if len(cells) > len(header.cells):
                cause = f"there are {len(cells)} cells, but the header has {len(header.cells)}"
                raise fault(self.place, line, cause)

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def is_same(self, column: str, other: str) -> bool:
        """Whether one header stands for both."""
        return column in self and self._columns[column] == self._columns.get(other)

    def fault(self, row: int, cause: str) -> InputError:
        return fault(self.place, self.rows[row].line, cause)

    def select(self, chosen: Iterable[bool]) -> Table:
        part = copy.copy(self)
        part.rows = list(itertools.compress(self.rows, chosen))
        return part

    def other_columns(self, known: Iterable[str]) -> list[str]:
        """The headers that stand for none of these."""
        places = {place for name in known for place in self._columns.get(name, ())}
        return [text_of(c) for k, c in enumerate(self.header.cells) if k not in places and c != ""]

    def warn_of_default(self, column: str, default: str, known: Iterable[str]) -> None:
        """A column may be left out. But if there are others, one of them may have been meant."""
        if unused := self.other_columns(known):
            warnings.warn(
                f"{self.place}, line {self.header.line}: there is no column {column}, so it is "
                f"{default} for all. Unused columns: {', '.join(unused)}",
                stacklevel=4,
            )

    def warn_of_ignoring(self, columns: Iterable[str]) -> None:
        """Of columns that would change the problem, if its model had room for them."""
        for column in (column for column in columns if column in self):
            message = f"{self.place}, line {self.header.line}: the column {column} is ignored"
            warnings.warn(f"{message}, since this problem has no such thing", stacklevel=4)

    def unit_of(self, column: str) -> str | None:
        """The unit of time that a header states in brackets, if any."""
        header = text_of(self.header.cells[self._columns[column][0]]).casefold()
        stated = re.search(
            r"[(\[]\s*(?:in )?(s|sec|min|h|hr|hour|d|day|week)[a-z]*\.?\s*[)\]]$", header
        )
        return stated and _UNITS[stated[1][0]]

    def require_one_unit(self, columns: Iterable[str]) -> None:
        if (
            len(units := {self.unit_of(column) for column in columns if column in self} - {None})
            > 1
        ):
            cause = f"times are in {' and in '.join(sorted(map(str, units)))}: use one unit for all"
            raise fault(self.place, self.header.line, cause)

    def texts(self, column: str, *, required: bool = True) -> list[str]:
        texts = [text_of(cell) for cell in self._cells(column)]
        if required and "" in texts:
            raise self.fault(texts.index(""), f"{column} is empty")
        return texts

    def categories(self, column: str) -> list[str]:
        """Texts that repeat. Two that differ only in case or a full stop may be one thing."""
        texts = as_first_written(self.texts(column))
        self.require_distinct_spellings(column, enumerate(texts))
        if len(texts) > 1 and texts[-1] not in texts[:-1]:
            refuse_total(texts[-1], self.place, self.rows[-1].line)
        return texts

    def require_distinct_spellings(self, column: str, texts: Iterable[tuple[int, str]]) -> None:
        """Of texts with their rows."""
        seen: dict[str, tuple[int, str]] = {}
        for row, text in texts:
            first, other = seen.setdefault(folded(text), (row, text))
            if other != text:
                cause = (
                    f"{column} {text!r} may or may not be {other!r} of line {self.rows[first].line}"
                )
                raise self.fault(row, f"{cause}: spell them alike, or more differently")

    def names(self, column: str) -> list[str]:
        """Texts that must all differ."""
        if len(names := self._distinct(column)) > 1:
            refuse_total(names[-1], self.place, self.rows[-1].line)
        return names

    def _distinct(self, column: str) -> list[str]:
        names, seen = self.texts(column), dict[str, int]()
        for row, name in enumerate(names):
            if seen.setdefault(name, row) != row:
                raise self.fault(row, f"{name!r} is also on line {self.rows[seen[name]].line}")
        return names

    def known(self, column: str, labels: Labels, *, repeats: bool = False) -> list[str]:
        """Names that must all be among the labels."""
        names = self.texts(column) if repeats else self._distinct(column)
        for row in (row for row, name in enumerate(names) if name not in labels):
            raise self.fault(row, f"there is no {labels.noun} {names[row]!r:.60}")
        return names

    def numbers(
        self, ranges: Mapping[str, tuple[float, float]], *, empty: float | None = None
    ) -> Array:
        """These columns side by side, each within its range and all with one decimal mark."""
        columns = [self._cells(column) for column in ranges]
        texts = self._columns.get("name", ())
        others = (c for row in self.rows for k, c in enumerate(row.cells) if k not in texts)
        numerals = Numerals(itertools.chain(*columns, others), self._separator)
        values = np.empty((len(self.rows), len(columns)))
        for k, (column, (least, most)) in enumerate(ranges.items()):
            for row, cell in enumerate(columns[k]):
                if empty is not None and text_of(cell).lower() in ("", "inf"):
                    values[row, k] = empty
                    continue
                try:
                    values[row, k] = value = numerals.read(cell)
                except ValueError as error:
                    raise self.fault(row, f"{column} {error}") from None
                if not least <= value <= most or math.isinf(value):
                    side = f"below {least:g}" if value < least else f"above {most:g}"
                    raise self.fault(row, f"{column} is {text_of(cell)}, which is {side}")
        return values

    def hours(self, column: str, *, least: float = 0, per_hour: float = 1) -> Array:
        """Durations, as 17:40, 17:40:00 or decimals, in a unit of which an hour has `per_hour`."""
        clocks = [_CLOCK.fullmatch(text_of(cell)) for cell in self._cells(column)]
        hours = np.array([clock and sum(_hours(clock, per_hour)) for clock in clocks], float)
        if None in clocks:
            decimal = self.select(clock is None for clock in clocks)
            hours[np.isnan(hours)] = decimal.numbers({column: (least, 1e15)})[:, 0]
        return hours

    def _cells(self, column: str) -> list[Cell]:
        places = self._columns.get(column, [])
        if len(places) != 1:
            cause = f"there is {'more than one' if places else 'no'} column {column}"
            raise fault(self.place, self.header.line, cause)
        return [cells[places[0]] if places[0] < len(cells) else "" for _, cells in self.rows]


def find_table(
    data: bytes, path: FilePath, headers: Sequence[Sequence[str]], synonyms: Synonyms
) -> Table:
    """The table whose header has all the columns of one of `headers`, in any case and order."""
    first, *others = find_tables(data, path, headers, synonyms)
    if others:
        raise InputError(f"{first.place} and {others[0].place} both hold such a table: keep one")
    return first


def find_tables(
    data: bytes, path: FilePath, headers: Sequence[Sequence[str]], synonyms: Synonyms
) -> list[Table]:
    """The same for each sheet that has one. There is at least one."""
    tables: list[Table] = []
    nearest: tuple[int, str, int | None, list[str]] = (0, str(path), None, [])
    for grid in grids(data, path):
        for row in itertools.islice(grid.rows, ROWS_ABOVE_HEADER):
            columns = _columns(row.cells, synonyms)
            wanted = max(headers, key=lambda names: sum(n in columns for n in names) / len(names))
            missing = [name for name in wanted if name not in columns]
            if not missing:
                tables.append(Table(grid, row, columns))
                break
            if len(wanted) - len(missing) > nearest[0]:
                nearest = len(wanted) - len(missing), grid.place, row.line, missing
        if tables and grid.separator is not None:
            break
    if not tables:
        _, place, line, missing = nearest
        cause = (
            f"there is no column {' and no '.join(missing)}" if missing else "there is no header"
        )
        needed = "; or ".join(", ".join(names) for names in headers)
        raise NoSuchTable(str(fault(place, line, f"{cause}. The columns needed are {needed}")))
    return tables


def _hours(clock: re.Match[str], per_hour: float) -> list[float]:
    return [float(part or 0) * per_hour / 60**k for k, part in enumerate(clock.groups())]


def bare_list(data: bytes, path: FilePath, labels: Labels) -> list[str]:
    """The words of a file that holds nothing but these labels; of any other file, none."""
    words = [] if is_workbook(data) else decode(data, path).replace(",", " ").split()
    return words if all(word in labels for word in words) else []


def column_name(cell: Cell) -> str:
    """A header in lower case, with underscores between its words, and without a unit."""
    without_unit = re.sub(r"[(\[].*[)\]]$", "", text_of(cell)[:200])
    return "_".join(re.findall(r"[^\W_]+", without_unit.casefold()))


def _columns(cells: Iterable[Cell], synonyms: Synonyms) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for place, cell in enumerate(cells):
        columns.setdefault(column_name(cell), []).append(place)
    for name, others in synonyms.items():
        found = next((other for other in (name, *others) if other in columns), None)
        if found is not None:
            columns[name] = columns[found]
    return columns
