"""Flow shops and job shops in tables and in benchmark files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from combinatorial.geometry import FARTHEST
from combinatorial.reading.matrices import find_rectangle
from combinatorial.reading.streams import Numbers, chosen_instance
from combinatorial.reading.tables import NoSuchTable, Table, column_name, find_table
from combinatorial.scheduling.orders import SYNONYMS, UNMODELLED, require_size
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

Route = list[tuple[Any, float]]

_LONG = ("job", "machine", "processing")
_TAILLARD = re.compile(r"(?im)^\s*number of jobs.*$")
_SIZES = re.compile(r"\s*\d+[ \t]+\d+[ \t]*\n")
_NO_MACHINES = ("weight", "priority", "release", "release_date", "total", "sum", "quantity")


def read_job_shop(path: FilePath) -> tuple[Sequence[Any], list[Route]]:
    data = read_bytes(path)
    if not is_workbook(data) and _SIZES.match(text := _without_comments(decode(data, path))):
        routes = _pairs(text, path)
        return range(1, len(routes) + 1), routes
    by_job = _routes(find_table(data, path, [_LONG], SYNONYMS))
    return list(by_job), list(by_job.values())


def read_flow_shop(path: FilePath, instance: int | None) -> tuple[Array, dict[str, Any]]:
    """The times, a row a job, and the constructor's keywords."""
    data = read_bytes(path)
    text = "" if is_workbook(data) else _without_comments(decode(data, path))
    if _TAILLARD.match(text):
        return _numbered(_taillard(text, path, instance))
    chosen_instance(path, 1, instance)
    if _SIZES.match(text) and not _is_bare_table(text):
        return _flow_shop_numbers(text, path)
    try:
        table = find_table(data, path, [("job",)], SYNONYMS)
    except NoSuchTable:
        if (matrix := find_rectangle(data, path)) is None:
            raise
        matrix.require_numbers(range(len(matrix.rows)), range(len(matrix.columns)), FARTHEST)
        if not matrix.is_named:
            return _numbered(matrix.values)
        due = [column_name(name) in ("due", *SYNONYMS["due"]) for name in matrix.columns]
        machines = [name for name, is_due in zip(matrix.columns, due, strict=True) if not is_due]
        _require_machines(machines, matrix.place, None)
        terms: dict[str, Any] = {"labels": matrix.rows, "machine_labels": machines}
        terms |= {"due": matrix.values[:, due.index(True)]} if any(due) else {}
        return matrix.values[:, np.logical_not(due)], terms
    return _from_operations(table) if all(c in table for c in _LONG) else _from_columns(table)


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


def _routes(table: Table) -> dict[str, Route]:
    """A row for each operation: in the job's order, or numbered by a column `step`."""
    jobs, machines = table.categories("job"), table.categories("machine")
    times, rows = table.hours("processing").tolist(), list(range(len(jobs)))
    table.require_one_unit(("processing", "due"))
    table.warn_of_ignoring(UNMODELLED)
    if (column := _step_column(table)) is not None:
        steps = table.numbers({column: (0, FARTHEST)})[:, 0].tolist()
        seen: dict[tuple[str, float], int] = {}
        for row in rows:
            if seen.setdefault((jobs[row], steps[row]), row) != row:
                raise table.fault(row, f"job {jobs[row]!r} has step {steps[row]:g} twice")
        rows.sort(key=steps.__getitem__)
    routes: dict[str, Route] = {job: [] for job in jobs}
    for row in rows:
        routes[jobs[row]].append((machines[row], times[row]))
    return routes


def _step_column(table: Table) -> str | None:
    """Some headers may hold an operation's name or a customer's order instead of a step."""
    jobs = table.texts("job")
    for column in (column for column in ("operation", "op", "order", "seq") if column in table):
        texts = table.texts(column, required=False)
        if all(map(str.isdecimal, texts)) and len(set(zip(jobs, texts, strict=True))) == len(jobs):
            return "step" if "step" in table else column
    return "step" if "step" in table else None


def _from_operations(table: Table) -> tuple[Array, dict[str, Any]]:
    routes, jobs = _routes(table), table.texts("job")
    machines = [machine for machine, _ in routes[jobs[0]]]
    for job, route in routes.items():
        if [machine for machine, _ in route] != machines or len(set(machines)) < len(machines):
            cause = f"job {job!r} must pass {', '.join(dict.fromkeys(machines))}, once and in order"
            raise table.fault(jobs.index(job), cause)
    terms: dict[str, Any] = {"labels": list(routes), "machine_labels": machines}
    if "due" in table:
        stated = table.select(map(bool, table.texts("due", required=False)))
        due: dict[str, float] = {}
        for row, pair in enumerate(zip(stated.texts("job"), stated.hours("due"), strict=True)):
            if due.setdefault(*pair) != pair[1]:
                raise stated.fault(row, f"job {pair[0]!r} has two due times")
        for job in (job for job in routes if job not in due):
            raise table.fault(jobs.index(job), "due is empty")
        terms["due"] = [due[job] for job in routes]
    return np.array([[time for _, time in route] for route in routes.values()]), terms


def _require_machines(names: list[str], place: str, line: int | None) -> None:
    for name in (name for name in names if column_name(name) in _NO_MACHINES):
        raise fault(place, line, f"{name} would count as a machine: remove it")


def _holds_words(table: Table, column: str) -> bool:
    text = "".join(table.texts(column, required=False))
    return any(map(str.isalpha, text)) and not any(map(str.isdigit, text))


def _from_columns(table: Table) -> tuple[Array, dict[str, Any]]:
    """A row for each job. Every column but `job`, `due` and those of mere words is a machine."""
    others = table.other_columns(("job", "due"))
    notes = [name for name in others if _holds_words(table, column_name(name))]
    table.warn_of_ignoring(map(column_name, notes))
    machines = [name for name in others if name not in notes]
    _require_machines(machines, table.place, table.header.line)
    table.require_one_unit(["due", *map(column_name, machines)])
    if not machines:
        raise fault(table.place, table.header.line, "there must be a column for each machine")
    terms: dict[str, Any] = {"labels": table.names("job"), "machine_labels": machines}
    terms |= {"due": table.hours("due", least=-FARTHEST)} if "due" in table else {}
    return np.column_stack([table.hours(column_name(name)) for name in machines]), terms
