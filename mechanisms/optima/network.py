"""The finitely many points of a network among which an optimum lies.

Along an edge, an agent's distance is made of pieces that rise or fall at slope 1. It peaks where
two of her own pieces cross, and a centre lies where any rising piece crosses a falling one
(Hakimi 1964).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mechanisms.numerals import Number
from mechanisms.spaces.base import Point
from mechanisms.spaces.network import EdgePoint, Network

Edge = tuple[Point, Point, Number]


def peaks(network: Network, points: Sequence[Point]) -> Iterator[Point]:
    """Where the sum of the distances to the points can be largest."""
    if len(network.edges) < len(network.vertices):
        yield from (vertex for vertex, degree in network._graph.degree if degree == 1)
        return
    yield from network.vertices
    for edge in network.edges:
        pieces = [_pieces(network, edge, point) for point in points]
        offsets = sorted((b - a) / 2 for rising, falling in pieces for a in rising for b in falling)
        if len(offsets) == len(points):  # nobody is on the edge, so the sum is concave
            offsets = [offsets[len(offsets) // 2]]
        yield from (network.along(*edge[:2], offset) for offset in offsets)


def crossings(network: Network, points: Sequence[Point]) -> Iterator[Point]:
    """Where the largest distance to some of the points can be least."""
    yield from points
    yield from network.vertices
    for edge in network.edges:
        pieces = [_pieces(network, edge, point) for point in points]
        risings, fallings = ({value for own in pieces for value in own[side]} for side in (0, 1))
        offsets = {(b - a) / 2 for a in risings for b in fallings if 0 < b - a < 2 * edge[2]}
        yield from (network.along(*edge[:2], offset) for offset in sorted(offsets))


def _pieces(network: Network, edge: Edge, point: Point) -> tuple[list[Number], list[Number]]:
    """The values at the edge's start of the point's rising pieces, and of its falling ones."""
    u, v, length = edge
    rising, falling = [network.distance(point, u)], [network.distance(point, v) + length]
    if type(point) is EdgePoint and {point.u, point.v} == {u, v}:
        offset = point.offset if point.u == u else length - point.offset
        return [*rising, -offset], [*falling, offset]
    return rising, falling
