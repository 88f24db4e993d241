"""Routing instances and tours in files. A file's kind is told by its content, not its name."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from combinatorial.labels import as_cell
from combinatorial.reading import places
from combinatorial.reading.matrices import find_square
from combinatorial.reading.tables import NoSuchTable, find_table
from combinatorial.routing import tsplib
from combinatorial.routing.cities import Cities
from combinatorial.routing.tsplib_syntax import Document, looks_like_tsplib
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

SYNONYMS = {**places.SYNONYMS, "cluster": ("group", "set")}
WINDOWS = {
    "ready": ("ready_time", "earliest", "open", "opens", "window_start", "tw_start"),
    "due": (
        "due_time",
        "due_date",
        "latest",
        "close",
        "closes",
        "deadline",
        "window_end",
        "tw_end",
    ),
}


def read_cities(path: FilePath, *, clustered: bool) -> Cities:
    data = read_bytes(path)
    if not is_workbook(data) and looks_like_tsplib(text := decode(data, path)):
        return tsplib.parse(text, path, clustered=clustered)
    headers = [(*header, "cluster") if clustered else header for header in places.HEADERS]
    try:
        table = find_table(data, path, headers, {**SYNONYMS, **WINDOWS})
    except NoSuchTable as error:
        if clustered:
            raise
        if (found := find_square(data, path)) is None:
            other = "a TSPLIB file, or a square matrix with the same names along its top and side"
            raise InputError(f"{error}. Nor is it {other}") from None
        names = found.rows if found.is_named else range(1, len(found.rows) + 1)
        return Cities.from_matrix(found.values, names)
    if windows := [column for column in WINDOWS if column in table]:
        warnings.warn(
            f"{table.place}, line {table.header.line}: the time windows ({', '.join(windows)}) "
            "are ignored; the kind tsptw keeps to them",
            stacklevel=3,
        )
    cities = Cities.from_points(*places.coordinates_in(table), table.names("name"))
    cities.clusters = table.categories("cluster") if clustered else None
    return cities


def write_tour(cities: Cities, tour: Sequence[int], legs: Sequence[float], path: Path) -> None:
    """`legs` holds the distance from each city of the tour to the next."""
    if path.suffix.lower() == ".tour":
        head = [f"NAME : {' '.join(path.name.split())}", f"COMMENT : Length = {sum(legs):.15g}"]
        head += ["TYPE : TOUR", f"DIMENSION : {len(tour)}", "TOUR_SECTION"]
        numbers = [str(city + cities.first_number) for city in tour]
        write_atomically(path, "\n".join([*head, *numbers, "-1", "EOF", ""]))
        return
    columns: dict[str, Sequence[Any]] = {"stop": range(1, len(tour) + 1)}
    columns["name"] = [as_cell(label) for label in cities.labels.of(tour)]
    if cities.clusters is not None:
        columns["cluster"] = [as_cell(cities.clusters[city]) for city in tour]
    columns["distance_to_next"] = [*legs, ""][: len(tour)]
    write_atomically(path, csv_text([list(columns), *zip(*columns.values(), strict=True)]))


def read_tour(cities: Cities, path: FilePath) -> list[Any]:
    """The labels in a .tour file, in a table with a column `name`, or in a bare list of numbers."""
    data = read_bytes(path)
    text = "" if is_workbook(data) else decode(data, path)
    if looks_like_tsplib(text):
        return _numbered_tour(cities, text, path)
    words = text.replace(",", " ").split()
    if words and all(word.removeprefix("-").isdigit() for word in words):
        return words[:-1] if words[-1] == "-1" else words
    table = find_table(data, path, [("name",)], SYNONYMS)
    names = table.known("name", cities.labels, repeats=True)
    if "stop" not in table:
        return names
    stops = table.numbers({"stop": (0, 1e15)})[:, 0]  # the rows may have been sorted otherwise
    return [names[row] for row in stops.argsort(kind="stable")]


def _numbered_tour(cities: Cities, text: str, path: FilePath) -> list[Any]:
    file = Document(text, path, ("NAME", "COMMENT", "TYPE", "DIMENSION", "TOUR_SECTION"))
    tours = list(file.lists("TOUR_SECTION"))
    if len(tours) != 1:
        raise file.fault("TOUR_SECTION", f"there must be one tour, not {len(tours)}")
    first = cities.first_number
    for line, number in tours[0]:
        if not 0 <= number - first < cities.distances.n:
            raise fault(path, line, f"there is no city {number}")
    return cities.labels.of(number - first for _, number in tours[0])
