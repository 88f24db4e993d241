"""Tours with time windows in files: tables, the benchmarks' format, and timetables."""

from __future__ import annotations

import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from combinatorial.geometry import FARTHEST, Distances
from combinatorial.labels import Labels, as_cell
from combinatorial.reading import places
from combinatorial.reading.streams import Numbers
from combinatorial.reading.tables import NoSuchTable, Table, find_table
from combinatorial.routing.cities import Cities
from combinatorial.routing.files import WINDOWS, read_cities
from combinatorial.routing.windows.clock import minutes_of
from combinatorial.routing.windows.stops import Stops, require_size
from combinatorial.routing.windows.verifier import Visit
from heuristics.support.arrays import Array, tidy
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

HEADERS = (("name", "due"), ("name", "ready"))
SYNONYMS = {
    **places.SYNONYMS,
    **WINDOWS,
    "name": (*places.SYNONYMS["name"], "customer", "client", "stop"),
    "service": ("service_time", "duration"),
}
MINUTES = {"seconds": 1 / 60, "minutes": 1, "hours": 60, "days": 1440, "weeks": 10_080}


def read_stops(
    path: FilePath, distances: FilePath | None, times: FilePath | None, *, has_speed: bool
) -> tuple[Cities, dict[str, Any]]:
    """The cities, and the constructor's arguments that the files hold."""
    data = read_bytes(path)
    text = "" if is_workbook(data) else re.sub(r"#.*", "", decode(data, path))
    if re.match(r"\s*\d+[ \t]*\n\s*[\d.]+\s", text):
        if distances is not None:
            raise fault(path, None, f"has its own distances, so {distances} has no use")
        cities, arguments = _benchmark(text, path)
    else:
        table, distances = _table(data, path, distances)
        cities, arguments = _cities(table, distances), _windows(table, has_speed)
    if times is not None:
        arguments["times"] = _matrix(times, cities.labels)[0]
    return cities, arguments


def write_timetable(stops: Stops, visits: list[Visit], path: Path) -> None:
    """The last row is the return to the depot."""
    rows: list[list[Any]] = [
        ["stop", "name", "arrival", "wait", "departure", "late", "distance_to_next"]
    ]
    for k, visit in enumerate(visits, 1):
        name, is_last = as_cell(stops.cities.labels.all[visit.stop]), k == len(visits)
        arrival = stops.moment(visit.arrival) if k > 1 else ""
        departure = "" if is_last else stops.moment(visit.departure)
        leg = "" if is_last else tidy(stops.cities.distances.between(visit.stop, visits[k].stop))
        rows += [[k, name, arrival, stops.span(visit.wait), departure, stops.span(visit.late), leg]]
    write_atomically(path, csv_text(rows))


def _benchmark(text: str, path: FilePath) -> tuple[Cities, dict[str, Any]]:
    numbers = Numbers(text, path)
    numbers.require(require_size, n := numbers.whole("the number of cities", 1))
    matrix = numbers.rows("rows of travel times", n, n, least=0)
    ready, due = numbers.rows("windows", n, 2, least=0).T
    numbers.require_end()
    return Cities.from_matrix(matrix, range(1, n + 1)), {"ready": ready, "due": due}


def _table(data: bytes, path: FilePath, other: FilePath | None) -> tuple[Table, FilePath | None]:
    """The table of windows, and the file of distances. They may come in either order."""
    try:
        return find_table(data, path, HEADERS, SYNONYMS), other
    except NoSuchTable as error:
        try:
            if other is not None:
                return find_table(read_bytes(other), other, HEADERS, SYNONYMS), path
        except NoSuchTable:
            pass
        cause = f"{error}. Nor is it a count, a matrix and a list of windows"
        order = ". Give the table of windows first, then the distances, then the times"
        raise InputError(cause + order * (other is not None)) from None


def _cities(table: Table, distances: FilePath | None) -> Cities:
    names = table.names("name")
    require_size(len(names))
    pairs = [header[1:] for header in places.HEADERS if all(c in table for c in header)]
    if unused := table.other_columns(["name", "ready", "due", "service", *sum(pairs, ())]):
        warnings.warn(
            f"{table.place}, line {table.header.line}: these columns are ignored: "
            f"{', '.join(unused)}. Times are read from ready, due and service",
            stacklevel=4,
        )
    located = Cities.from_points(*places.coordinates_in(table), names) if pairs else None
    if distances is not None:
        labels = Labels(names, len(names), "city")
        matrix, positions = _matrix(distances, labels)
        return Cities(
            Distances.from_matrix(matrix), labels, located.positions if located else positions
        )
    if located is None:
        cause = "there are no columns x and y, or lat and lon: add them, or a file of distances"
        raise fault(table.place, table.header.line, cause)
    return located


def _matrix(path: FilePath, labels: Labels) -> tuple[Array, Array | None]:
    """Any file of a TSP, and its positions, in the labels' order. One without names is in order."""
    cities, names = read_cities(path, clustered=False), [str(label) for label in labels.all]
    if cities.fixed_edges:
        raise fault(path, None, "has fixed edges, which a tour with windows cannot keep")
    if isinstance(cities.labels.all, range) or set(map(type, cities.labels.all)) == {int}:
        if len(cities) != len(names):
            raise fault(path, None, f"has {len(cities)} cities, but there are {len(names)} windows")
        if not all(name in cities.labels for name in names):
            return cities.dense(), cities.positions
    for name in (name for name in names if name not in cities.labels):
        raise fault(path, None, f"there is no row for {name!r}")
    for name in (name for name in cities.labels.all if str(name) not in labels):
        raise fault(path, None, f"{name!r} has no window: give it a row, whose times may be empty")
    order = [cities.labels.index(name) for name in names]
    positions = None if cities.positions is None else cities.positions[order]
    return cities.dense()[np.ix_(order, order)], positions


def _windows(table: Table, has_speed: bool) -> dict[str, Any]:
    columns = {name: _times(table, name) for name in ("ready", "due", "service") if name in table}
    windows = [name for name in ("ready", "due") if name in table]
    is_clock = any(isinstance(cell, str) for name in windows for cell in columns[name])
    if not is_clock:
        table.require_one_unit(columns)
        unit = next(filter(None, map(table.unit_of, columns)), "hours")
        if has_speed and unit != "hours":
            message = f"{table.place}: the times are in {unit}, so speed is per {unit[:-1]}"
            warnings.warn(message, stacklevel=4)
    elif any(cell and isinstance(cell, float) for cell in columns.get("service", ())):
        if (stated := table.unit_of("service")) is None:
            message = "service is taken as minutes; a header such as 'service (min)' says so"
            warnings.warn(f"{table.place}, line {table.header.line}: {message}", stacklevel=4)
        factor = MINUTES[stated or "minutes"]
        columns["service"] = [c * factor if isinstance(c, float) else c for c in columns["service"]]
    return {"ready": None, "due": None, **columns}


def _times(table: Table, column: str) -> list[float | str | None]:
    """Clock times stay text, and an empty cell is None."""
    texts = table.texts(column, required=False)
    is_number = [minutes_of(text) is None for text in texts]
    for row in (row for row, text in enumerate(texts) if is_number[row] and ":" in text):
        raise table.fault(row, f"{column} is {texts[row][:40]!r}, not a clock time such as 08:30")
    empty = math.inf if column == "due" else math.nan
    numbers = iter(table.select(is_number).numbers({column: (0, FARTHEST)}, empty=empty)[:, 0])
    cells: list[float | str | None] = []
    for row, text in enumerate(texts):
        if not is_number[row]:
            cells.append(text)
        elif math.isnan(number := float(next(numbers))) and text:
            raise table.fault(row, f"{column} is {text}, which is too large")
        else:
            cells.append(number if math.isfinite(number) else None)
    return cells
