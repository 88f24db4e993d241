"""Optima on the circle: some gap between neighbours is crossed by nobody, so cut it there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mechanisms.line_optima import Blocks
from mechanisms.numerals import Number
from mechanisms.spaces.circle import Circle


def unrolled(circle: Circle, points: Sequence[Number]) -> Iterator[list[Number]]:
    """The points in order on a line, for each gap at which the circle can be cut."""
    twice = _twice_round(circle, points)
    for first in range(len(points)):
        if first == 0 or twice[first] != twice[first - 1]:
            yield twice[first : first + len(points)]


def median(circle: Circle, points: Sequence[Number]) -> Number:
    """The point with the least sum of distances. Its antipode has the largest."""
    n, blocks = len(points), Blocks(_twice_round(circle, points))
    first = min(range(n), key=lambda first: blocks.cost(first, first + n))
    return sorted(points)[(first + (n - 1) // 2) % n]


def centre(circle: Circle, points: Sequence[Number]) -> Number:
    start, longest = max(circle.gaps(points), key=lambda gap: gap[1])
    return circle.forward(start, (longest - circle.circumference) / 2)


def _twice_round(circle: Circle, points: Sequence[Number]) -> list[Number]:
    ordered = sorted(points)
    return [*ordered, *(point + circle.circumference for point in ordered)]
