"""The columns of a scheduling table that say something of a whole job, and the set-up matrix."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from combinatorial.geometry import FARTHEST
from combinatorial.reading.matrices import Matrix, find_rectangle
from combinatorial.reading.tables import NoSuchTable, Table, find_table
from combinatorial.scheduling import dates
from combinatorial.scheduling.orders import SYNONYMS
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault, read_bytes

LIMITS = ("release", "due", "deadline")

_SHEET = re.compile(r"(?i)set.?up|change.?over")
_PAIRS = {
    "setup": ("setup_time", "changeover", "time", "duration"),
    "from": ("before",),
    "to": ("after",),
    "machine": SYNONYMS["machine"],
}


class Wishes(NamedTuple):
    """What a reader was told besides the file of jobs."""

    setup_matrix: FilePath | None = None
    goals: str | Sequence[str] = "makespan"
    start: str | None = None
    unit: str | None = None

    @property
    def needs_due(self) -> bool:
        return "tardiness" in str(self.goals).lower()

    @property
    def goal_keywords(self) -> dict[str, Any]:
        """No keyword goes to a constructor needlessly, since a subclass's may not take it."""
        return {} if self.goals == "makespan" else {"goals": self.goals}


class TermColumns:
    """Reads a table's times in one unit. A job may have several rows, of which one is enough."""

    def __init__(self, table: Table, timed: Iterable[str], wishes: Wishes) -> None:
        self.table, self.wishes = table, wishes
        table.require_one_unit(timed := [c for c in (*timed, *LIMITS) if c in table])
        stated = next(filter(None, map(table.unit_of, timed)), None)
        self.unit = dates.unit_named(wishes.unit or stated or "hours")
        if stated not in (None, self.unit):
            cause = f"times are in {stated} here, but in {self.unit} by --unit or the table of jobs"
            raise fault(table.place, table.header.line, f"{cause}: use one unit for all")

    def durations(self, column: str, *, least: float = 0, empty: float | None = None) -> Array:
        """Numbers as they are, and times such as 1:30 in the table's unit."""
        texts = self.table.texts(column, required=False)
        is_given = np.array([empty is None or text not in ("", "-", "inf") for text in texts], bool)
        values = np.full(len(texts), math.nan if empty is None else empty, float)
        values[is_given] = self.table.select(is_given).hours(
            column, least=least, per_hour=3600 / dates.SECONDS[self.unit]
        )
        return values

    def keywords(self, jobs: Sequence[str], *, reads_due: bool) -> dict[str, Any]:
        """The constructors' keywords but for set-ups. `jobs` names each row's job."""
        table, columns = self.table, [name for name in LIMITS if name in self.table]
        if table.is_same("due", "deadline"):  # a deadline serves as a due time where none is
            columns.remove("deadline" if self.wishes.needs_due else "due")
        columns = [name for name in columns if reads_due or name != "due"]
        moments = moments_in(table, columns, self.wishes.start)
        has_dates = any(isinstance(m, datetime) for column in moments.values() for m in column)
        has_numbers = any(
            moment is None and text
            for column in columns
            for moment, text in zip(
                moments.get(column, [None] * len(jobs)),
                table.texts(column, required=False),
                strict=True,
            )
        )
        # Clock times beside plain numbers, or with nothing to count from, are durations.
        if not (has_dates or self.wishes.start or ("release" in moments and not has_numbers)):
            moments = {}
        if has_dates and not self.wishes.start and "release" not in moments:
            cause = "dates need a start to count from: give --start, or a column release"
            raise fault(table.place, table.header.line, cause)
        found: dict[str, Any] = {}
        for column in columns:
            gather = self._required if column == "due" else self._by_job
            found[column] = gather(column, jobs, self._limits(column, moments.get(column)))
        calendar = {"start": self.wishes.start, "unit": self.unit}
        return found | (calendar if moments or self.wishes.start else {})

    def weights(self, jobs: Sequence[str]) -> list[float]:
        values = self.table.numbers({"weight": (0, FARTHEST)}, empty=0).ravel().tolist()
        stated = [
            v if t else None
            for v, t in zip(values, self.table.texts("weight", required=False), strict=True)
        ]
        return self._required("weight", jobs, stated)

    def changeovers(self, jobs: Sequence[str], data: bytes, path: FilePath) -> dict[str, Any]:
        """`setup_matrix` and `families`, from the second file or from a sheet for set-ups."""
        table, names = self.table, list(dict.fromkeys(jobs))
        found = _matrix_keywords(self.wishes._replace(unit=self.unit), data, path)
        if "family" in table and not found:
            place = f"{table.place}, line {table.header.line}"
            warnings.warn(
                f"{place}: the column family is unused without --setup-matrix", stacklevel=4
            )
        if not isinstance(matrix := found.get("setup_matrix"), dict):
            return found
        known, noun, own = {name for pair in matrix for name in pair}, "job", list(jobs)
        if "family" in table:
            stated = [text or None for text in table.texts("family", required=False)]
            families = self._required("family", jobs, stated)
            if set(families) <= known or not set(names) <= known:
                found["families"], noun, own = families, "family", stated  # type: ignore[assignment]
        for row in (row for row, name in enumerate(own) if name and name not in known):
            hint = "; a matrix by family needs a column family" * ("family" not in table)
            raise table.fault(row, f"{noun} {own[row]!r} is not in the set-up matrix{hint}")
        return found

    def _limits(self, column: str, moments: list[Any] | None) -> list[Any]:
        """Each row's number, date or clock time, or None."""
        moments = moments or [None] * len(self.table.rows)
        numbers = TermColumns(
            self.table.select(m is None for m in moments), (), self.wishes._replace(unit=self.unit)
        )
        least = 0 if column == "release" else -FARTHEST
        values = iter(numbers.durations(column, least=least, empty=math.nan).tolist())
        given = [next(values) if m is None else m for m in moments]
        given = [dates.text_of_moment(v) if isinstance(v, timedelta) else v for v in given]
        return [None if dates.is_missing(value) else value for value in given]

    def _by_job(self, column: str, jobs: Sequence[str], values: Sequence[Any]) -> list[Any]:
        found: dict[str, Any] = dict.fromkeys(jobs)
        for row, (job, value) in enumerate(zip(jobs, values, strict=True)):
            if value is not None and found[job] not in (None, value):
                what = {"due": "due times", "family": "families"}.get(column, f"{column}s")
                raise self.table.fault(row, f"job {job!r} has two {what}")
            found[job] = found[job] if value is None else value
        return list(found.values())

    def _required(self, column: str, jobs: Sequence[str], values: Sequence[Any]) -> list[Any]:
        if None in (found := self._by_job(column, jobs, values)):
            job = list(dict.fromkeys(jobs))[found.index(None)]
            raise self.table.fault(jobs.index(job), f"{column} is empty")
        return found


def moments_in(
    table: Table, columns: Iterable[str], start: str | None = None
) -> dict[str, list[Any]]:
    """For those of the columns that have any, each cell's date or clock time, or else None."""
    texts = {column: table.texts(column, required=False) for column in columns}
    day_first = dates.is_day_first([start, *(text for own in texts.values() for text in own)])
    found: dict[str, list[Any]] = {column: [] for column in texts}
    for column, own in texts.items():
        for row, text in enumerate(own):
            try:
                found[column].append(dates.as_moment(text, day_first))
            except InputError as error:
                raise table.fault(row, f"{column} {error}") from None
    return {c: own for c, own in found.items() if any(moment is not None for moment in own)}


def keywords_without_table(wishes: Wishes, path: FilePath) -> dict[str, Any]:
    """For a file that holds only numbers."""
    found = _matrix_keywords(wishes, b"", path)
    if wishes.start is not None:
        found |= {"start": wishes.start, "unit": wishes.unit or "hours"}
    return found


def _matrix_keywords(wishes: Wishes, data: bytes, path: FilePath) -> dict[str, Any]:
    """`setup_matrix` by names or bare, if there is one. It may be rows of from, to and setup."""
    if (own := wishes.setup_matrix) is None:
        matrix = find_rectangle(data, path, sheet=_SHEET)
        return {} if matrix is None else {"setup_matrix": _checked(matrix)}
    try:
        table = find_table(data := read_bytes(own), own, [("from", "to", "setup")], _PAIRS)
    except NoSuchTable:
        if (matrix := find_rectangle(data, own)) is None:
            cause = "there is no matrix of set-up times, nor are there the columns from, to, setup"
            raise fault(own, None, cause) from None
        return {"setup_matrix": _checked(matrix)}
    if "machine" in table:
        cause = "one set-up matrix holds for all machines, so it cannot have a column machine"
        raise fault(table.place, table.header.line, cause)
    pairs: dict[tuple[str, str], float] = {}
    times = TermColumns(table, ["setup"], wishes).durations("setup").tolist()
    for row, pair in enumerate(zip(table.texts("from"), table.texts("to"), strict=True)):
        if pairs.setdefault(pair, times[row]) != times[row]:
            raise table.fault(row, f"there are two set-up times from {pair[0]!r} to {pair[1]!r}")
    return {"setup_matrix": pairs}


def _checked(matrix: Matrix) -> Any:
    rows, columns = range(len(matrix.rows)), range(len(matrix.columns))
    for name in set(matrix.rows).symmetric_difference(matrix.columns):
        raise fault(matrix.place, None, f"{name!r} needs both a row and a column of set-up times")
    for k in rows:
        if math.isnan(matrix.values[k, own := matrix.columns.index(matrix.rows[k])]):
            matrix.values[k, own] = 0
    matrix.require_numbers(rows, columns, FARTHEST)
    if not matrix.is_named:
        return matrix.values
    times = matrix.values.tolist()
    return {(matrix.rows[i], matrix.columns[j]): times[i][j] for i in rows for j in columns}
