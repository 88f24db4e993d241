"""Any metric, on finitely many points."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from heuristics import InputError
from mechanisms.numerals import Number, as_exact, as_list
from mechanisms.spaces.base import MetricSpace, Point, Range

MOST_POINTS = 1000


class Finite(MetricSpace):
    """Points with a matrix of distances, and nothing between them. Labels count from 0."""

    _noun = "finite space"

    def __init__(
        self, distances: Iterable[Iterable[Number]], labels: Iterable[Hashable] | None = None
    ) -> None:
        rows = [as_list(row) for row in as_list(distances)]
        self.points = list(range(len(rows)) if labels is None else labels)
        self._index = {point: k for k, point in enumerate(self.points)}
        if {len(self.points), len(self._index), *map(len, rows)} != {len(rows)}:
            raise InputError("distances must be square, with a different label for each row")
        if not 2 <= len(rows) <= MOST_POINTS:
            raise InputError(f"A finite space has 2 to {MOST_POINTS:,} points, not {len(rows):,}")
        self._rows: Any = [[as_exact("A distance", d, 0) for d in row] for row in rows]
        self._require_metric(np.array(self._rows, float))

    def _require_metric(self, matrix: Any) -> None:
        if (matrix != matrix.T).any() or ((matrix == 0) != np.eye(len(matrix))).any():
            raise InputError("distances must be symmetric, and 0 just on the diagonal")
        for k, through in enumerate(self.points):
            for i, j in np.argwhere(matrix * (1 - 1e-12) > matrix[k] + matrix[k, :, None])[:1]:
                a, b = self.points[i], self.points[j]
                raise InputError(f"No metric: {a!r} to {b!r} is shorter by way of {through!r}")

    def __repr__(self) -> str:
        return f"<Finite: {self}>"

    def __str__(self) -> str:
        return f"a space of {len(self.points):,} points"

    def distance(self, a: Point, b: Point) -> Number:
        return self._rows[self._index[a]][self._index[b]]

    def locate(self, point: object) -> Point:
        try:
            return self.points[self._index[point]]
        except (KeyError, TypeError):
            raise InputError("is no point of the space") from None

    @functools.cached_property
    def poles(self) -> tuple[Point, Point]:
        return max(itertools.combinations(self.points, 2), key=lambda pair: self.distance(*pair))

    def grid(self, steps: int) -> list[Point]:
        return list(self.points)

    def show(self, point: Point) -> str:
        return str(point)

    def _order(self, point: Point) -> Any:
        return self._index[point]

    def _measure_in_floats(self) -> None:
        self._rows = np.array(self._rows, float).tolist()

    def _ranges(self) -> list[Range]:
        return [len(self.points)]

    def _point(self, coordinates: Sequence[Number]) -> Point:
        return self.points[coordinates[0]]

    def _rounded(self, point: Point, unit: Fraction) -> Point:
        return point
