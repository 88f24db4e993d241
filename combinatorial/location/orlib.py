"""Beasley's OR-Library formats for p-medians, with or without capacities, and for warehouses."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from combinatorial.graphs import shortest_paths
from combinatorial.location.region import Region, require_size
from combinatorial.reading.streams import Numbers, chosen_instance
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault

_CAPACITATED = re.compile(
    r"\s*(\d+\s*\n\s*)?\d+ +[\d.]+\s*\n\s*\d+ +\d+ +[\d.]+\s*\n\s*\d+( +\S+){3} *(\n|$)"
)
_HEAD = re.compile(r"\s*(\d+)[ \t]+(\d+)([ \t]+\d+)?[ \t]*\n")


def looks_like_orlib(text: str) -> bool:
    """A bare matrix of two or three columns begins alike, but has a tab between all its cells."""
    if _is_capacitated(text):
        return True
    head = _HEAD.match(text)
    if head is None or "\t" not in head[0]:
        return head is not None
    lines = text.strip().splitlines()
    is_graph = head[3] is not None and int(head[2][:18]) == len(lines) - 1
    return is_graph or len({len(line.split()) for line in lines}) > 1


def parse(text: str, path: FilePath, instance: int | None) -> tuple[Region, dict[str, Any]]:
    """The region, and the terms that the file states.

    `load` is a demand that takes up capacity, but does not weigh the costs. `capacity_at` is the
    place of capacities that could bind.
    """
    if _is_capacitated(text):
        return _capacitated(Numbers(text, path), text.split("\n"), instance)
    chosen_instance(path, 1, instance)
    numbers = Numbers(re.sub(r"(?i)\bcapacity\b", "0", text), path)
    if len(text.lstrip().partition("\n")[0].split()) == 3:
        return _graph(numbers)
    m, n = numbers.whole("the count of sites", 1), numbers.whole("the count of customers", 1)
    numbers.require(require_size, n, m)
    sites = numbers.rows("sites", m, 2, least=0)
    customers = numbers.rows("customers", n, 1 + m, least=0)
    numbers.require_end()
    region = Region.from_matrix(customers[:, 1:], range(1, n + 1), range(1, m + 1))
    found = {"opening_cost": sites[:, 1], "load": customers[:, 0]}
    if sites[:, 0].any():  # some files leave it to the user, with zeros or the word `capacity`
        found["capacity"] = sites[:, 0]
    return region, found | _binding(numbers, found, 2)


def _is_capacitated(text: str) -> bool:
    """Its lines hold two, three and four numbers. Those of a warehouse file could, by chance."""
    if not _CAPACITATED.match(text[:2000].replace("\t", " ")):
        return False
    words, lines = text.split(), text.strip().splitlines()
    if not (words[1].isdigit() and len(lines[0].split()) == 2):
        return True
    m, n = int(words[0][:18]), int(words[1][:18])
    is_warehouses = len(words) == 2 + 2 * m + n * (1 + m)
    return not is_warehouses or len(words) == 5 + 4 * int(words[2][:18])


def _capacitated(
    numbers: Numbers, lines: list[str], instance: int | None
) -> tuple[Region, dict[str, Any]]:
    """Osman and Christofides' p-medians, whose costs are distances rounded down."""
    is_several = len(next(line for line in lines if line.strip()).split()) == 1
    count = numbers.whole("the count of instances", 1) if is_several else 1
    chosen = chosen_instance(numbers.path, count, instance)
    for k in range(count):
        numbers.rows("headings", 1, 2)  # its number and its optimum, which no search may see
        n, p = numbers.whole("the count of places", 1), numbers.whole("p", 1)
        numbers.require(require_size, n, n)
        capacity, first = numbers.rows("capacities", 1, 1, least=0)[0, 0], numbers.taken
        rows = numbers.rows("places", n, 4)
        for row in np.flatnonzero((rows[:, 0] != np.arange(1, n + 1)) | (rows[:, 3] < 0))[:1]:
            cause = f"place {row + 1} is due, as its number, x, y and a demand of at least 0"
            raise numbers.fault(first + 4 * row, cause)
        if k == chosen:
            points, found = rows[:, 1:3], {"p": p, "capacity": capacity, "load": rows[:, 3]}
            found |= _binding(numbers, found, first - 1)
    numbers.require_end()
    squares = sum(np.subtract.outer(axis, axis) ** 2 for axis in points.T)
    region = Region.from_matrix(np.floor(np.sqrt(squares)), range(1, len(points) + 1), None)
    region.positions = np.vstack([points, points])
    return region, found


def _binding(numbers: Numbers, found: dict[str, Any], index: int) -> dict[str, Any]:
    if np.min(found.get("capacity", np.inf)) >= found["load"].sum():
        return {}
    return {"capacity_at": f"{numbers.path}, line {numbers.line_of(index)}: the capacity"}


def _graph(numbers: Numbers) -> tuple[Region, dict[str, Any]]:
    n, count = numbers.whole("the count of nodes", 1), numbers.whole("the count of edges", 0)
    p = numbers.whole("p", 1)
    numbers.require(require_size, n, n)
    edges = numbers.rows("edges", count, 3, least=0)
    ends = edges[:, :2]
    for row, column in np.argwhere((ends < 1) | (ends > n) | (ends != np.rint(ends)))[:1]:
        line = numbers.line_of(3 + 3 * row + column)
        raise fault(numbers.path, line, f"there is no node {ends[row, column]:g}")
    numbers.require_end()
    edges[:, :2] = np.sort(ends, axis=1) - 1
    _, last = np.unique(edges[::-1, 0] * n + edges[::-1, 1], return_index=True)  # the last counts
    matrix = shortest_paths(edges[::-1][last], n, range(n), is_directed=False)
    return Region.from_matrix(matrix, range(1, n + 1), None), {"p": p}
