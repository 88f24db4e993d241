"""Distances between places, from a matrix or from coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError
from heuristics.support.stopwatch import loading

MOST_POINTS = 2_000_000
LARGEST_MATRIX = 15_000  # rows; 1.8 GB
FARTHEST = 1e15  # the largest coordinate

EUCLIDEAN, MANHATTAN, MAXIMUM = range(3)
EXACT, NEAREST, UP, NEXT = range(4)  # NEXT is the whole part plus one


@dataclass(frozen=True)
class Rule:
    """How the distance between two points follows from their coordinates."""

    norm: int = EUCLIDEAN
    rounding: int = EXACT
    divisor: float = 1.0  # of the sum of squares
    radius: float = 0.0  # of the sphere on which latitudes and longitudes lie, or 0
    degree: float = math.pi / 180
    turn: float = 0.0  # the period of the first coordinate, or 0
    scales: tuple[float, float, float] = (1.0, 1.0, 1.0)  # of the differences, for MAXIMUM


PLANE = Rule()
EARTH = Rule(radius=6371.0088)  # the mean radius in kilometres


class Distances:
    """The distance from any of n places to any other: infinite where there is no edge.

    Coordinates become a matrix only while that is small and quicker than the formula.
    """

    def __init__(self, matrix: Array, points: Array, rule: Rule) -> None:
        self.matrix, self.points, self.rule = read_only(matrix), read_only(points), rule
        self.n = max(len(matrix), len(points))
        self.is_symmetric = bool(len(points)) or bool((matrix == matrix.T).all())

    @classmethod
    def from_matrix(cls, values: ArrayLike) -> Distances:
        """The diagonal is ignored. A number too large to add up exactly stands for no edge."""
        matrix = floats(values, "The distances", "a square matrix")
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"The distances must be a square matrix, not of shape {matrix.shape}")
        np.fill_diagonal(matrix, 0)
        for i, j in np.argwhere(~(matrix > -FARTHEST))[:1]:
            raise InputError(f"The distance in row {i}, column {j} is {matrix[i, j]}")
        if matrix.max() >= (huge := 2.0**53 / len(matrix)):
            shortest = matrix.min(where=matrix > 0, initial=1e11)
            matrix[matrix >= max(huge, 1e6 * shortest)] = math.inf
        return cls(matrix, np.empty((0, 3)), PLANE)

    @classmethod
    def from_points(cls, coordinates: ArrayLike, rule: Rule = PLANE) -> Distances:
        given = floats(coordinates, "The coordinates", "a row for each point")
        if given.shape[1] != 2 and (given.shape[1] != 3 or rule.radius):
            raise InputError(f"A point cannot have {given.shape[1]} coordinates")
        if len(given) > MOST_POINTS:
            raise InputError(f"{len(given):,} points are more than the limit of {MOST_POINTS:,}")
        for i, j in np.argwhere(~(abs(given) <= FARTHEST))[:1]:
            raise InputError(f"Point {i} has the coordinate {given[i, j]}")
        points = np.zeros((len(given), 3))
        if rule.radius:
            latitude, longitude = given.T * rule.degree
            points[:, 0] = np.cos(latitude) * np.cos(longitude)
            points[:, 1] = np.cos(latitude) * np.sin(longitude)
            points[:, 2] = np.sin(latitude)
        else:
            points[:, : given.shape[1]] = given
        distances = cls(np.empty((0, 0)), points, rule)
        if len(points) <= (1000 if rule.radius else 500):
            distances.matrix = distances.dense()
        return distances

    @inlined
    def between(self, a: int, b: int) -> float:
        return self.matrix[a, b] if len(self.matrix) else self._by_rule(a, b)

    @inlined
    def _by_rule(self, a: int, b: int) -> float:
        if a == b:
            return 0.0
        rule, points = self.rule, self.points
        dx = abs(points[a, 0] - points[b, 0])
        dy = abs(points[a, 1] - points[b, 1])
        dz = abs(points[a, 2] - points[b, 2])
        if rule.norm == EUCLIDEAN:
            length = math.sqrt((dx * dx + dy * dy + dz * dz) / rule.divisor)
        elif rule.norm == MANHATTAN:
            length = dx + dy + dz
        else:
            dx = min(dx, abs(dx - rule.turn))
            length = max(dx * rule.scales[0], dy * rule.scales[1], dz * rule.scales[2])
        if rule.radius:
            length = 2 * rule.radius * math.asin(min(length / 2, 1.0))
        if rule.rounding == EXACT:
            return length
        if rule.rounding == UP:
            return np.ceil(length)
        return np.floor(length + (0.5 if rule.rounding == NEAREST else 1.0))

    def pairs(self, a: Array, b: Array) -> Array:
        """The distances from each of `a` to each of `b`, broadcast, by numpy alone."""
        if not len(self.points):
            return self.matrix[a, b]
        rule = self.rule
        dx, dy, dz = (abs(axis[a] - axis[b]) for axis in self.points.T)
        if rule.norm == EUCLIDEAN:
            lengths = np.sqrt((dx * dx + dy * dy + dz * dz) / rule.divisor)
        elif rule.norm == MANHATTAN:
            lengths = dx + dy + dz
        else:
            sides = np.minimum(dx, abs(dx - rule.turn)), dy, dz
            lengths = np.max(
                [d * scale for d, scale in zip(sides, rule.scales, strict=True)], axis=0
            )
        if rule.radius:
            lengths = 2 * rule.radius * np.arcsin(np.minimum(lengths / 2, 1.0))
        if rule.rounding == UP:
            lengths = np.ceil(lengths)
        elif rule.rounding != EXACT:
            lengths = np.floor(lengths + (0.5 if rule.rounding == NEAREST else 1.0))
        return np.where(a == b, 0.0, lengths)

    def dense(self) -> Array:
        if len(self.matrix):
            return self.matrix
        if self.n > LARGEST_MATRIX:
            raise InputError(
                f"{self.n:,} points are too many for a matrix; the limit is {LARGEST_MATRIX:,}"
            )
        matrix, everyone = np.empty((self.n, self.n)), np.arange(self.n)
        for rows in _blocks(self.n):
            matrix[rows] = self.pairs(everyone[rows, None], everyone)
        return read_only(matrix)

    def longest(self) -> float:
        """No finite distance is larger in size."""
        if len(self.matrix):
            return float(abs(self.matrix).max(where=self.matrix < math.inf, initial=0))
        extent = np.ptp(self.points, axis=0).sum()
        return float(extent * max(self.rule.scales) * (2 * self.rule.radius or 1) + 1)

    def nearest(self, count: int, *, inward: bool = False) -> Array:
        """For each place the nearest others, nearest first: to go to, or `inward`, to come from."""
        count = min(count, self.n - 1)
        if not len(self.matrix) and self.n > 1500:  # below that, importing scipy takes longer
            with loading():
                from scipy.spatial import KDTree

            # Among identical points the place itself need not come first, or at all.
            found = KDTree(self.points).query(
                self.points, count + 1, p=(2, 1, math.inf)[self.rule.norm]
            )[1]
            order = np.argsort(found == np.arange(self.n)[:, None], axis=1, kind="stable")
            return read_only(np.take_along_axis(found, order[:, :count], axis=1))
        nearest, everyone = np.empty((self.n, count), np.int64), np.arange(self.n)
        for rows in _blocks(self.n) if count else ():
            ends = everyone[rows, None], everyone
            lengths = self.pairs(*(ends[::-1] if inward else ends))
            lengths[ends[0] == ends[1]] = math.nan  # which sorts last
            near = np.argpartition(lengths, count - 1)[:, :count]
            order = np.lexsort((near, np.take_along_axis(lengths, near, axis=1)))
            nearest[rows] = np.take_along_axis(near, order, axis=1)
        return read_only(nearest)


class LikeMatrix(np.lib.mixins.NDArrayOperatorsMixin):
    """Data that a reader passes to a constructor as `distances`, where a subclass may use it so."""

    def dense(self) -> Array:
        raise NotImplementedError

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.dense(), dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        options.pop("out", None)  # so that `distances *= 2` makes a new matrix
        return getattr(ufunc, method)(*map(np.asarray, inputs), **options)

    def __getitem__(self, index: Any) -> Any:
        return self.dense()[index]

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def shape(self) -> tuple[int, ...]:
        raise NotImplementedError


def as_whole(matrix: Array) -> Array:
    """The matrix, read-only, and as whole numbers if they all are."""
    is_whole = abs(matrix).max() < 2**53 and (matrix == np.rint(matrix)).all()
    return read_only(matrix.astype(np.int64) if is_whole else matrix)


def map_positions(points: ArrayLike, rule: Rule) -> Array:
    """Where to draw points: at x and y, or at longitude and latitude."""
    positions = np.array(points, dtype=float)[:, :2]
    if rule is EARTH and abs(positions[:, 0]).max() > 90:
        row = abs(positions[:, 0]).argmax()
        raise InputError(f"Point {row} has the latitude {positions[row, 0]}; latitude is first")
    return positions[:, ::-1] if rule.radius else positions


def _blocks(n: int) -> list[slice]:
    """Rows in blocks that stay in the processor's cache."""
    step = max(50_000 // n, 1)
    return [slice(first, first + step) for first in range(0, n, step)]


def floats(values: ArrayLike, what: str, shape: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of one length") from None
    if array.ndim != 2 or not array.size:
        raise InputError(f"{what} must be {shape}, not of shape {array.shape}")
    return array
