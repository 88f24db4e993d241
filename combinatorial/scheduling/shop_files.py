"""Flow shops and job shops in files: benchmarks' texts here, and tables through `shop_tables`."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from combinatorial.geometry import FARTHEST
from combinatorial.reading.matrices import find_rectangle
from combinatorial.reading.streams import Numbers, chosen_instance
from combinatorial.reading.tables import NoSuchTable, find_table
from combinatorial.scheduling import shop_tables
from combinatorial.scheduling.orders import SYNONYMS, require_size
from combinatorial.scheduling.term_columns import TermColumns, Wishes, keywords_without_table
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

Route = list[tuple[Any, float]]

_LONG = ("job", "machine", "processing")
_TAILLARD = re.compile(r"(?im)^\s*number of jobs.*$")
_SIZES = re.compile(r"\s*\d+[ \t]+\d+[ \t]*\n")
_FLEXIBLE_SIZES = re.compile(r"(\s*\d+[ \t]+\d+)[ \t]+\d+([.,]\d*)?[ \t]*\n")


def read_job_shop(path: FilePath, wishes: Wishes) -> tuple[list[Any], dict[str, Any]]:
    """The jobs, and the constructor's keywords."""
    data, terms = read_bytes(path), wishes.goal_keywords
    text = "" if is_workbook(data) else _without_comments(decode(data, path))
    if (third := _FLEXIBLE_SIZES.match(text)) or _SIZES.match(text):
        text = f"{third[1]}\n{text[third.end() :]}" if third else text
        is_flexible = third or Path(path).suffix.lower() == ".fjs" or _looks_flexible(text)
        routes = _flexible(text, path) if is_flexible else _pairs(text, path)
        terms |= keywords_without_table(wishes, path)
        return routes, {"labels": range(1, len(routes) + 1), **terms}
    table = find_table(data, path, [_LONG], SYNONYMS)
    columns, jobs = TermColumns(table, ("processing", "setup"), wishes), table.categories("job")
    by_job = shop_tables.routes_in(columns)
    terms |= columns.keywords(jobs, reads_due=wishes.needs_due)
    terms |= {"weight": columns.weights(jobs)} if wishes.needs_due and "weight" in table else {}
    terms |= columns.changeovers(jobs, data, path)
    # A subclass's constructor may know only pairs.
    plain = [[w[0][:2] if len(w) == 1 and not w[0][2] else w for w in r] for r in by_job.values()]
    return plain, {"labels": list(by_job), **terms}


def read_flow_shop(
    path: FilePath, instance: int | None, wishes: Wishes
) -> tuple[Array, dict[str, Any]]:
    """The times, a row a job, and the constructor's keywords."""
    data = read_bytes(path)
    text = "" if is_workbook(data) else _without_comments(decode(data, path))
    if _TAILLARD.match(text):
        times, terms = _numbered(_taillard(text, path, instance))
    elif (
        chosen_instance(path, 1, instance) == 0 and _SIZES.match(text) and not _is_bare_table(text)
    ):
        times, terms = _flow_shop_numbers(text, path)
    else:
        try:
            return _flow_shop_table(data, path, wishes)
        except NoSuchTable:
            if (matrix := find_rectangle(data, path)) is None:
                raise
        matrix.require_numbers(range(len(matrix.rows)), range(len(matrix.columns)), FARTHEST)
        is_named = matrix.is_named
        times, terms = (
            shop_tables.line_from_matrix(matrix, wishes) if is_named else _numbered(matrix.values)
        )
    return times, terms | wishes.goal_keywords | keywords_without_table(wishes, path)


def _flow_shop_table(data: bytes, path: FilePath, wishes: Wishes) -> tuple[Array, dict[str, Any]]:
    table = find_table(data, path, [("job",)], SYNONYMS)
    is_long = all(column in table for column in _LONG)
    read = shop_tables.line_from_operations if is_long else shop_tables.line_from_columns
    times, columns, terms = read(table, wishes)
    jobs = table.categories("job") if is_long else terms["labels"]
    if "weight" in table and wishes.needs_due:
        cause = "the column weight is ignored; the kind jobshop weighs tardiness"
        warnings.warn(f"{table.place}, line {table.header.line}: {cause}", stacklevel=4)
    terms |= columns.keywords(jobs, reads_due=True) | columns.changeovers(jobs, data, path)
    return times, terms | wishes.goal_keywords


def _without_comments(text: str) -> str:
    return re.sub(r"(?m)^[ \t]*#.*$", "", text) + "\n"


def _is_bare_table(text: str) -> bool:
    """Two machines' times, copied from a spreadsheet, begin as a benchmark file does."""
    return all(re.fullmatch(r"\S+\t\S+", line) for line in text.strip().splitlines())


def _numbered(times: Array) -> tuple[Array, dict[str, Any]]:
    n, m = times.shape
    return times, {"labels": range(1, n + 1), "machine_labels": range(1, m + 1)}


def _lines(text: str, path: FilePath) -> tuple[int, int, list[tuple[int, Array]]]:
    """The counts of jobs and machines, and the other lines' numbers and places."""
    numbers = Numbers(text, path)
    n, m = numbers.whole("the count of jobs", 1), numbers.whole("the count of machines", 1)
    numbers.require(require_size, n * m)
    counts = [(k, len(line.split())) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    return n, m, [(k, numbers.rows("", 1, count, least=0)[0]) for k, count in counts[1:]]


def _pairs(text: str, path: FilePath) -> list[Route]:
    n, m, lines = _lines(text, path)
    _require_rows(lines, n, 2 * m, "jobs", path)
    first = min(values[::2].min() for _, values in lines) > 0  # machines may be counted from 1
    for line, values in lines:
        for machine in (v for v in values[::2] if v != int(v) or v >= m + first):
            raise fault(path, line, f"there is no machine {machine:g} among {m}")
    return [[(int(k), time) for k, time in values.reshape(-1, 2).tolist()] for _, values in lines]


def _looks_flexible(text: str) -> bool:
    """Whether the first job's line adds up as a flexible shop's, and the lines are not pairs."""
    sizes, *rows = (line.split() for line in text.splitlines() if line.strip())
    if not rows or not all(word.isdecimal() and len(word) < 10 for word in rows[0][:2]):
        return False
    machines = int(sizes[1][:12])
    if all(len(row) == 2 * machines for row in rows) and (
        all(len(set(row[::2])) == machines for row in rows) or not all(map(_adds_up, rows))
    ):
        return False
    return _adds_up(rows[0])


def _adds_up(words: list[str]) -> bool:
    place, count = 1, 0
    while place < len(words) and words[place].isdecimal() and len(words[place]) < 10:
        place, count = place + 1 + 2 * int(words[place]), count + 1
    return place == len(words) and str(count) == words[0]


def _flexible(text: str, path: FilePath) -> list[list[Route]]:
    """For each job its count of operations, and for each of those its count of pairs."""
    numbers = Numbers(text, path)
    n, m = numbers.whole("the count of jobs", 1), numbers.whole("the count of machines", 1)
    jobs, has_0, has_m = [], False, False  # machines count from 0 or from 1
    for job in range(1, n + 1):
        route = []
        for step in range(1, numbers.whole(f"job {job}'s count of operations", 1) + 1):
            count = numbers.whole(f"a count of machines of job {job}", 0)
            if not count:
                cause = f"operation {step} of job {job} has no machine"
                raise numbers.fault(numbers.taken - 1, cause)
            pairs = numbers.rows(f"machines of job {job}", count, 2, least=0).tolist()
            for machine, _ in pairs:
                has_0, has_m = has_0 or machine == 0, has_m or machine == m
                if machine != int(machine) or machine > m or (has_0 and has_m):
                    cause = f"there is no machine {machine or m:g} among {m}"
                    raise numbers.fault(numbers.taken - 1, cause)
            route.append([(int(machine), time) for machine, time in pairs])
        jobs.append(route)
    numbers.require_end()
    return jobs


def _require_rows(
    lines: list[tuple[int, Array]], count: int, width: int, what: str, path: FilePath
) -> None:
    for line, values in lines:
        if len(values) != width:
            raise fault(path, line, f"there are {len(values)} numbers, not {width}")
    if len(lines) != count:
        line = lines[min(count, len(lines) - 1)][0] if lines else 0
        raise fault(path, line, f"there are {len(lines)} rows, but {count:,} {what} are declared")


def _flow_shop_numbers(text: str, path: FilePath) -> tuple[Array, dict[str, Any]]:
    n, m, lines = _lines(text, path)
    if lines and n != m and (len(lines), len(lines[0][1])) == (m, n):  # a row a machine
        _require_rows(lines, m, n, "machines", path)
        return _numbered(np.array([values for _, values in lines]).T)
    routes = _pairs(text, path)
    machines = [machine for machine, _ in routes[0]]
    for (line, _), route in zip(lines, routes, strict=True):
        if [machine for machine, _ in route] != machines or len(set(machines)) < m:
            raise fault(path, line, "in a flow shop all jobs pass each machine once, in one order")
    times = np.array([[time for _, time in route] for route in routes])
    return times, {"labels": range(1, n + 1), "machine_labels": machines}


def _taillard(text: str, path: FilePath, instance: int | None) -> Array:
    """Its header holds bounds too, which are not read."""
    starts = [match.end() for match in _TAILLARD.finditer(text)]
    start = starts[chosen_instance(path, len(starts), instance)]
    own = _TAILLARD.split(text[start:])[0]
    own = re.sub(r"(?im)^[ \t]*processing times.*$", "", own)
    own = re.sub(r"^(\s*\S+[ \t]+\S+).*", r"\1", own)
    n, m, lines = _lines("\n" * text.count("\n", 0, start) + own, path)
    _require_rows(lines, m, n, "machines", path)
    return np.array([values for _, values in lines]).T
