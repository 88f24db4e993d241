"""A joinery's jobs and savings in CSV files or a workbook."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.geometry import FARTHEST
from combinatorial.reading.matrices import find_square
from combinatorial.reading.tables import NoSuchTable, find_table
from combinatorial.scheduling.orders import SYNONYMS
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault, read_bytes

HEADER = ("job", "due", "processing")


def read_joinery(first: FilePath, second: FilePath | None) -> tuple[list[str], Array, Array, Array]:
    """The names, the hours, the due days and the savings. The files may come in either order."""
    other = first if second is None else second
    try:
        table = find_table(read_bytes(first), first, [HEADER], SYNONYMS)
    except NoSuchTable as error:
        try:
            table, other = find_table(read_bytes(other), other, [HEADER], SYNONYMS), first
        except NoSuchTable:
            raise error from None
    table.warn_of_ignoring(("release", "setup"))
    for column, unit in (("processing", "hours"), ("due", "days")):
        if table.unit_of(column) not in (None, unit):
            raise fault(table.place, table.header.line, f"{column} must be in {unit}")
    names = table.names("job")
    hours, due = table.hours("processing"), table.numbers({"due": (0, FARTHEST)})[:, 0]
    if (matrix := find_square(read_bytes(other), other)) is None:
        where = "give its file too" if second is None else "it needs the jobs' names on both sides"
        raise InputError(f"{other}: there is no matrix of savings; {where}")
    everything = range(len(matrix.rows))
    matrix.require_numbers(everything, everything, math.nextafter(FARTHEST, 0))
    if not matrix.is_named:
        return names, hours, due, matrix.values
    place = {name: k for k, name in enumerate(matrix.rows)}
    for row in (row for row, name in enumerate(names) if name not in place):
        raise table.fault(row, f"job {names[row]!r} is not in {matrix.place}")
    for name in sorted(place.keys() - set(names), key=place.__getitem__):
        raise fault(matrix.place, matrix.lines[place[name]], f"{name!r} is not in {table.place}")
    order = [place[name] for name in names]
    return names, hours, due, matrix.values[np.ix_(order, order)]
