"""Beasley's OR-Library formats for the p-median and for warehouse location."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from combinatorial.graphs import shortest_paths
from combinatorial.location.region import Region, require_size
from combinatorial.reading.streams import Numbers
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault

_HEAD = re.compile(r"\s*(\d+)[ \t]+(\d+)([ \t]+\d+)?[ \t]*\n")


def looks_like_orlib(text: str) -> bool:
    """A bare matrix of two or three columns begins alike, but has a tab between all its cells."""
    head = _HEAD.match(text)
    if head is None or "\t" not in head[0]:
        return head is not None
    lines = text.strip().splitlines()
    is_graph = head[3] is not None and int(head[2][:18]) == len(lines) - 1
    return is_graph or len({len(line.split()) for line in lines}) > 1


def parse(text: str, path: FilePath) -> tuple[Region, dict[str, Any]]:
    """The region, and the terms that the file states."""
    numbers = Numbers(re.sub(r"(?i)\bcapacity\b", "0", text), path)
    if len(text.lstrip().partition("\n")[0].split()) == 3:
        return _graph(numbers)
    m, n = numbers.whole("the count of sites", 1), numbers.whole("the count of customers", 1)
    numbers.require(require_size, n, m)
    sites = numbers.rows("sites", m, 2, least=0)
    customers = numbers.rows("customers", n, 1 + m, least=0)
    numbers.require_end()
    # The costs are for the whole demand already, and capacities play no part.
    region = Region.from_matrix(customers[:, 1:], range(1, n + 1), range(1, m + 1))
    return region, {"opening_cost": sites[:, 1]}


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
