"""Reports, samples of profiles and networks, from files and from the command line."""

from __future__ import annotations

import codecs
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from combinatorial.rainbow.files import SYNONYMS as EDGE_ENDS
from combinatorial.reading.spellings import edge_ends, refuse_total
from combinatorial.reading.tables import NoSuchTable, Table, column_name, find_table
from heuristics import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import Row, grids, text_of
from heuristics.support.reading.numerals import Numerals
from heuristics.support.reading.text import fault, read_bytes
from mechanisms.catalogue import those_that_fit
from mechanisms.numerals import LARGEST
from mechanisms.spaces.base import MetricSpace
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.euclidean import Euclidean
from mechanisms.spaces.line import Line
from mechanisms.spaces.network import Network
from mechanisms.spaces.tree import Tree

MOST_EXACT = 1000  # numbers in a file; more are read as floats
SYNONYMS = {
    "report": ("reports", "location", "position", "vertex", "node", "x"),
    "agent": ("owner", "name"),
    "profile": ("sample", "scenario"),
    "length": ("weight", "distance", "cost"),
    "u": EDGE_ENDS["u"],
    "v": EDGE_ENDS["v"],
}
_FRACTION = re.compile(r"[-+]?\d{1,18}/[1-9]\d{0,17}", re.ASCII)


def parse_report(word: str, space: MetricSpace, several: bool) -> Any:
    """`0.5`, `1/3`, `1,2` for coordinates or several locations, `a`, or `a:b:0.5` on an edge."""
    if several:
        return [parse_report(part, space, False) for part in word.split(",")]
    if isinstance(space, Euclidean):
        return word.split(",")
    is_on_edge = isinstance(space, Network) and word not in space._rank and word.count(":") == 2
    return tuple(word.split(":")) if is_on_edge else word


def read_network(path: FilePath) -> Network:
    """From a table of edges. It is a `Tree` if it has no cycle."""
    import networkx

    table = find_table(read_bytes(path), path, [("u", "v")], SYNONYMS)
    ends = edge_ends(list(zip(table.texts("u"), table.texts("v"), strict=True)), path)
    if "length" not in table:
        table.warn_of_default("length", "1", ("u", "v"))
    lengths = _numbers(table, ["length"], math.inf) if "length" in table else [[1]] * len(ends)
    graph = networkx.Graph()
    for row, ((u, v), [length]) in enumerate(zip(ends, lengths, strict=True)):
        if u == v or graph.has_edge(u, v) or length <= 0:
            raise table.fault(row, "an edge must be new, join two vertices, and be longer than 0")
        graph.add_edge(u, v, weight=length)
    try:
        return (Tree if len(ends) < len(graph) else Network)(graph)
    except InputError as error:
        raise fault(path, None, str(error)) from None


def read_reports(path: FilePath, space: MetricSpace, several: bool, objective: str) -> list[Any]:
    """A row for each location. Rows of one `agent` are her several locations."""
    data, columns = read_bytes(path), ["report"]
    if isinstance(space, Line | Circle) and not several and (many := _plain_column(data, space)):
        return many
    if isinstance(space, Euclidean):
        numbered = [f"x{k + 1}" for k in range(space.dimensions)]
        headers = [numbered, *[list("xyz"[: space.dimensions])] * (space.dimensions <= 3)]
        table = find_table(data, path, headers, SYNONYMS)
        columns = next(names for names in headers if all(name in table for name in names))
        following = f"x{len(columns) + 1}" if columns == numbered else "xyz"[len(columns) :][:1]
        if following and following in table:
            cause = f"{following} does not fit {space}: give --dimensions"
            raise fault(table.place, table.header.line, cause)
    else:
        try:
            table = find_table(data, path, [["agent", *columns] if several else columns], SYNONYMS)
        except NoSuchTable:
            rows = [] if several or isinstance(space, Network) else _bare_rows(data, path)
            if not rows or (len(rows) > 1 and max(map(len, rows)) > 1):
                raise
            return [number for row in rows for number in row]
        if "y" in table and "x" in table:
            raise fault(table.place, table.header.line, f"x and y do not fit {space}")
    if isinstance(space, Network):
        points = [parse_report(text, space, False) for text in table.texts("report")]
    else:
        rows = _numbers(table, columns, MOST_EXACT)
        points = rows if isinstance(space, Euclidean) else [number for [number] in rows]
    for row, point in enumerate(points):
        try:
            space.locate(point)
        except InputError as error:
            others = those_that_fit(space, objective, len(points), several)
            raise table.fault(row, f"the report {error}. {others}") from None
    if several:
        return _grouped(table.categories("agent"), points)
    if "agent" in table:
        table.names("agent")  # a name that repeats would mean several locations
    return points


def read_profiles(path: FilePath) -> list[list[Any]]:
    """A row for each profile; or a row for each `report`, with a column `profile`."""
    data = read_bytes(path)
    try:
        table = find_table(data, path, [("profile", "report")], SYNONYMS)
    except NoSuchTable as error:
        if rows := _bare_rows(data, path, takes_header=True):
            return rows
        raise InputError(f"{error}; or give a row of numbers for each profile") from None
    return _grouped(table.categories("profile"), [n for [n] in _numbers(table, ["report"], 0)])


def _plain_column(data: bytes, space: Line | Circle) -> list[float]:
    """Very many reports, one a line and all in the space, are read at once. Otherwise, none."""
    first, _, rest = data.removeprefix(codecs.BOM_UTF8).partition(b"\n")
    has_header = first.strip().lower().decode("latin-1") in ("report", *SYNONYMS["report"])
    body = rest if has_header else first + b"\n" + rest
    if body.translate(None, b"0123456789.eE+-\r\n") or len(words := body.split()) <= MOST_EXACT:
        return []
    try:
        numbers = list(map(float, words))
        for end in (min(numbers), max(numbers)):
            space.locate(end)
    except (ValueError, InputError):
        return []
    return numbers


def _grouped(keys: Sequence[str], values: Sequence[Any]) -> list[list[Any]]:
    groups = defaultdict(list)
    for key, value in zip(keys, values, strict=True):
        groups[key].append(value)
    return list(groups.values())


def _numbers(table: Table, columns: Sequence[str], most_exact: float) -> list[list[Any]]:
    """The rows of these columns. A cell may be a fraction, such as 1/3."""
    texts = list(zip(*map(table.texts, columns), strict=True))
    is_plain = [not any(map(_FRACTION.fullmatch, row)) for row in texts]
    plain = iter(
        table.select(is_plain).numbers(dict.fromkeys(columns, (-LARGEST, LARGEST))).tolist()
    )
    rows: list[Any] = [next(plain) if is_plain[k] else row for k, row in enumerate(texts)]
    return _exact(rows) if len(rows) <= most_exact else rows


def _exact(rows: list[Any]) -> list[list[Any]]:
    return [[Fraction(repr(n)) if isinstance(n, float) else n for n in row] for row in rows]


def _bare_rows(data: bytes, path: FilePath, takes_header: bool = False) -> list[list[Any]]:
    """The rows of a file that holds mostly numbers; of any other, none."""
    readings = []
    for grid in grids(data, path):
        rows = list(grid.rows)
        while takes_header and rows and not any(_is_number(cell) for cell in rows[0].cells):
            rows = _under_header(rows, grid.place)
        are_numbers = [_is_number(cell) for row in rows for cell in row.cells]
        if 2 * sum(are_numbers) > len(are_numbers):
            readings.append((sum(are_numbers) / len(are_numbers), grid, rows))
    if not readings:
        return []
    _, grid, rows = max(reversed(readings), key=lambda r: r[0])  # a comma is the last resort
    numerals, numbers = Numerals((c for row in rows for c in row.cells), grid.separator), []
    for line, cells in rows:
        try:
            numbers.append([Fraction(c) if _is_fraction(c) else numerals.read(c) for c in cells])
        except ValueError as error:
            raise fault(grid.place, line, f"a report {error}") from None
    return _exact(numbers) if sum(map(len, numbers)) <= MOST_EXACT else numbers


def _under_header(rows: list[Row], place: str) -> list[Row]:
    """The profiles under a header of agents, without a first column that labels them."""
    (line, header), body = rows[0], rows[1:]
    names = list(map(column_name, header))
    if {"report", "reports"} & set(names):
        raise fault(place, line, "a column profile must say which reports belong together")
    has_labels = names[0] in ("", "id", "profile", *SYNONYMS["profile"])
    firsts = [text_of(row.cells[0]) for row in body]
    refuse_total(text_of(header[-1]), place, line)
    if has_labels and len(body) > 1:
        refuse_total(firsts[-1], place, body[-1].line)
    is_index = len(body) > 2 and all(first.isdecimal() for first in firsts)
    if (
        not has_labels
        and is_index
        and {int(b) - int(a) for a, b in itertools.pairwise(firsts)} == {1}
    ):
        cause = f"{text_of(header[0])} may be an agent or may number the rows"
        raise fault(place, line, f"{cause}: name it profile, or else take the header out")
    return [Row(line, cells[has_labels:]) for line, cells in body]


def _is_number(cell: str | float) -> bool:
    return not isinstance(cell, str) or Numerals.is_number(cell) or _is_fraction(cell)


def _is_fraction(cell: str | float) -> bool:
    return isinstance(cell, str) and _FRACTION.fullmatch(cell) is not None
