"""TSPLIB and GTSPLIB instances (Reinelt 1991)."""

from __future__ import annotations

import numpy as np

from combinatorial import geometry
from combinatorial.geometry import MANHATTAN, MAXIMUM, NEAREST, NEXT, UP, Rule
from combinatorial.routing.cities import Cities
from combinatorial.routing.tsplib_syntax import Document
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault

KEYWORDS = frozenset(
    {"NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
    | {"NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "GTSP_SETS", "NODE_COORD_SECTION"}
    | {"EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION", "GTSP_SET_SECTION"}
)

RULES = {
    "EUC_2D": (2, Rule(rounding=NEAREST)),
    "EUC_3D": (3, Rule(rounding=NEAREST)),
    "MAN_2D": (2, Rule(MANHATTAN, NEAREST)),
    "MAN_3D": (3, Rule(MANHATTAN, NEAREST)),
    "MAX_2D": (2, Rule(MAXIMUM, NEAREST)),
    "MAX_3D": (3, Rule(MAXIMUM, NEAREST)),
    "CEIL_2D": (2, Rule(rounding=UP)),
    "CEIL_3D": (3, Rule(rounding=UP)),
    "ATT": (2, Rule(rounding=UP, divisor=10.0)),
    "GEO": (2, Rule(rounding=NEXT, radius=6378.388, degree=3.141592 / 180)),
    "GEOM": (2, Rule(rounding=NEXT, radius=6378388.0)),
    "XRAY1": (3, Rule(MAXIMUM, NEAREST, turn=360.0, scales=(100.0, 100.0, 100.0))),
    "XRAY2": (3, Rule(MAXIMUM, NEAREST, turn=360.0, scales=(100 / 1.25, 100 / 1.5, 100 / 1.15))),
}

# Whether a format fills the upper triangle row by row, and whether with the diagonal. A triangle
# by columns is the other one by rows.
TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}


def parse(text: str, path: FilePath, *, clustered: bool) -> Cities:
    file = Document(text, path, KEYWORDS)
    if "GTSP_SET_SECTION" in file and not clustered:
        raise file.fault("GTSP_SET_SECTION", "GTSP_SET_SECTION makes this a gtsp, not a tsp")
    if "FIXED_EDGES_SECTION" in file and clustered:
        raise file.fault("FIXED_EDGES_SECTION", "FIXED_EDGES_SECTION is not supported in a gtsp")
    n = file.count("DIMENSION", geometry.MOST_POINTS)
    cities = _explicit(file) if file.word("EDGE_WEIGHT_TYPE") == "EXPLICIT" else _by_rule(file, n)
    if "DISPLAY_DATA_SECTION" in file:
        cities.positions = _coordinates(file, "DISPLAY_DATA_SECTION", n, 2)[0]
    if clustered or "GTSP_SETS" in file:
        cities.clusters = _clusters(file, n, cities.first_number)
    if "FIXED_EDGES_SECTION" in file:
        cities.fixed_edges = _fixed_edges(file, cities)
    return cities


def _by_rule(file: Document, n: int) -> Cities:
    kind = file.word("EDGE_WEIGHT_TYPE")
    if kind not in RULES:
        cause = f"EDGE_WEIGHT_TYPE {kind[:40]} is not supported; these are: EXPLICIT, "
        raise file.fault("EDGE_WEIGHT_TYPE", cause + ", ".join(RULES))
    if "EDGE_WEIGHT_SECTION" in file:
        raise file.fault("EDGE_WEIGHT_SECTION", f"EDGE_WEIGHT_SECTION needs EXPLICIT, not {kind}")
    axes, rule = RULES[kind]
    points, first = _coordinates(file, "NODE_COORD_SECTION", n, axes)
    if kind == "GEO":  # written as degrees.minutes
        points = np.trunc(points) + 5.0 * (points - np.trunc(points)) / 3.0
    cities = Cities.from_points(points, rule, range(first, first + n))
    cities.first_number = first
    return cities


def _explicit(file: Document) -> Cities:
    n, layout = file.count("DIMENSION", geometry.LARGEST_MATRIX), file.word("EDGE_WEIGHT_FORMAT")
    if layout == "FULL_MATRIX":
        matrix = file.all_numbers("EDGE_WEIGHT_SECTION", n * n).reshape(n, n)
    elif layout in TRIANGLES:
        is_upper, has_diagonal = TRIANGLES[layout]
        numbers = file.all_numbers("EDGE_WEIGHT_SECTION", n * (n - 1) // 2 + n * has_diagonal)
        lower, matrix = np.tri(n, k=has_diagonal - 1, dtype=bool), np.zeros((n, n))
        matrix[lower.T if is_upper else lower] = numbers
        matrix = matrix + matrix.T
    else:
        raise file.fault("EDGE_WEIGHT_FORMAT", f"EDGE_WEIGHT_FORMAT {layout[:40]} is not supported")
    cities = Cities.from_matrix(matrix, range(1, n + 1))
    if "NODE_COORD_SECTION" in file:  # for display only
        axes = 3 if "NODE_COORD_TYPE" in file and "THREE" in file.word("NODE_COORD_TYPE") else 2
        cities.positions = _coordinates(file, "NODE_COORD_SECTION", n, axes)[0][:, :2]
    return cities


def _coordinates(file: Document, section: str, n: int, axes: int) -> tuple[Array, int]:
    """The points in the order of their numbers, and the first number: 1, or in some files 0."""
    rows = file[section].rows
    if len(rows) > n:
        raise fault(file.path, rows[n][0], f"there are more rows than the DIMENSION of {n}")
    if len(rows) < n:
        raise file.ends_early(section, f"{len(rows)} rows, but DIMENSION is {n}")
    table = [file.numbers(line, row) for line, row in rows]
    first = 0 if table[0][0] == 0 else 1
    points, lines = [[0.0]] * n, [0] * n
    for (line, _), (number, *point) in zip(rows, table, strict=True):
        if len(point) != axes:
            raise fault(file.path, line, f"a node needs {axes} coordinates, not {len(point)}")
        if max(map(abs, point)) > geometry.FARTHEST:
            raise fault(file.path, line, f"a coordinate is beyond {geometry.FARTHEST:g}")
        node = _node(file, line, number, n, first)
        if lines[node]:
            raise fault(file.path, line, f"node {number:.0f} is also on line {lines[node]}")
        points[node], lines[node] = point, line
    return np.array(points), first


def _node(file: Document, line: int, number: float, n: int, first: int) -> int:
    if number != int(number) or not first <= number < first + n:
        cause = f"there is no node {number:.15g}: they run from {first} to {first + n - 1}"
        raise fault(file.path, line, cause)
    return int(number) - first


def _clusters(file: Document, n: int, first: int) -> list[int]:
    sets = list(file.lists("GTSP_SET_SECTION"))
    cluster_of: dict[int, int] = {}
    seen: set[int] = set()
    for (line, cluster), *members in sets:
        if cluster in seen or not members:
            cause = "has no nodes" if not members else "is given twice"
            raise fault(file.path, line, f"cluster {cluster} {cause}")
        seen.add(cluster)
        for line, number in members:
            node = _node(file, line, number, n, first)
            if node in cluster_of:
                cause = f"node {number} is in cluster {cluster_of[node]} and in cluster {cluster}"
                raise fault(file.path, line, cause)
            cluster_of[node] = cluster
    if "GTSP_SETS" in file and (declared := file.count("GTSP_SETS", n)) != len(sets):
        raise file.fault("GTSP_SETS", f"GTSP_SETS is {declared}, but {len(sets)} clusters follow")
    for node in range(n):
        if node not in cluster_of:
            raise file.fault("GTSP_SET_SECTION", f"node {node + first} is in no cluster")
    return [cluster_of[node] for node in range(n)]


def _fixed_edges(file: Document, cities: Cities) -> list[tuple[int, int]]:
    n, first = cities.distances.n, cities.first_number
    ends = [end for ends in file.lists("FIXED_EDGES_SECTION") for end in ends]
    if len(ends) % 2:
        raise file.ends_early("FIXED_EDGES_SECTION", "half an edge")
    edges: set[tuple[int, int]] = set()
    degrees = np.zeros((2, n), np.int64)
    for (line, one), (_, other) in zip(ends[::2], ends[1::2], strict=True):
        a, b = (_node(file, line, end, n, first) for end in (one, other))
        a, b = sorted((a, b)) if cities.distances.is_symmetric else (a, b)
        if (a, b) not in edges:
            edges.add((a, b))
            degrees[(0, 1), (a, b)] += 1
        is_crowded = degrees[:, (a, b)].sum(axis=0).max() > 2 or (
            not cities.distances.is_symmetric and degrees[:, (a, b)].max() > 1
        )
        if a == b or is_crowded:
            raise fault(file.path, line, f"no tour can also have the edge from {one} to {other}")
    return sorted(edges)
