"""Named points in a table, on the plane or on the Earth."""

from __future__ import annotations

from combinatorial.geometry import EARTH, FARTHEST, PLANE, Rule
from combinatorial.reading.tables import Table
from heuristics.support.arrays import Array
from heuristics.support.reading.text import fault

HEADERS = (("name", "x", "y"), ("name", "lat", "lon"))
SYNONYMS = {
    "name": ("label", "id", "city", "node", "place", "site"),
    "lat": ("latitude",),
    "lon": ("longitude", "lng", "long"),
}


def coordinates_in(table: Table) -> tuple[Array, Rule]:
    """The table's x and y, or its lat and lon, and the rule for distances between them."""
    is_planar, is_geographic = (all(c in table for c in header[1:]) for header in HEADERS)
    if is_planar and is_geographic:
        cause = "distances could come from x and y or from lat and lon: keep one pair"
        raise fault(table.place, table.header.line, cause)
    if is_planar:
        return table.numbers(dict.fromkeys("xy", (-FARTHEST, FARTHEST))), PLANE
    return table.numbers({"lat": (-90, 90), "lon": (-180, 360)}), EARTH
