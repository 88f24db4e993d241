"""Euclidean space."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from heuristics import InputError
from heuristics.support.arrays import whole_number
from mechanisms.numerals import Number, as_list, show
from mechanisms.spaces.base import MetricSpace, Point, Range
from mechanisms.spaces.line import Line

MOST_DIMENSIONS = 1000
LARGEST_GRID = 1_000_000


class Euclidean(MetricSpace):
    """Tuples of `dimensions` numbers, each from `low` to `high`: one bound, or one for each axis.

    Distances are floats, since most are irrational.
    """

    _noun = "Euclidean space"

    def __init__(
        self, dimensions: int = 2, low: Number = -math.inf, high: Number = math.inf
    ) -> None:
        self.dimensions = whole_number("dimensions", dimensions, 1, MOST_DIMENSIONS)
        bounds = [as_list(low), as_list(high)]
        if any(len(bound) not in (1, self.dimensions) for bound in bounds):
            raise InputError(f"low and high need one number, or {self.dimensions}")
        self.axes = list(map(Line, *(bound * (self.dimensions // len(bound)) for bound in bounds)))

    def __repr__(self) -> str:
        return f"<Euclidean: {self}>"

    def __str__(self) -> str:
        low, high = (self.show([getattr(a, end) for a in self.axes]) for end in ("low", "high"))
        if all(axis.low == -math.inf and axis.high == math.inf for axis in self.axes):
            return f"Euclidean space of {self.dimensions} dimensions"
        return f"the box from {low} to {high}"

    def distance(self, a: Point, b: Point) -> Number:
        if self._is_rough:
            return math.dist(a, b)
        return math.hypot(*(p - q for p, q in zip(a, b, strict=True)))  # rounded only once

    def locate(self, point: object) -> Point:
        if not isinstance(point, list | tuple | np.ndarray) or len(point) != self.dimensions:
            raise InputError(f"does not have {self.dimensions} coordinates")
        numbers = list(map(self._number, point))
        try:
            return tuple(map(Line.locate, self.axes, numbers))
        except InputError:
            raise InputError(f"is outside {self}") from None

    @property
    def is_bounded(self) -> bool:
        return all(axis.is_bounded for axis in self.axes)

    @property
    def poles(self) -> tuple[Point, Point]:
        self._require_bounded()
        return tuple(axis.low for axis in self.axes), tuple(axis.high for axis in self.axes)

    def grid(self, steps: int) -> list[Point]:
        self._require_bounded()
        if (steps + 1) ** self.dimensions > LARGEST_GRID:
            raise InputError(f"A grid on {self} would have over {LARGEST_GRID:,} points")
        return list(itertools.product(*(axis.grid(steps) for axis in self.axes)))

    def show(self, point: Point) -> str:
        return f"({', '.join(map(show, point))})"

    def _measure_in_floats(self) -> None:
        self.axes = [axis._rough for axis in self.axes]

    def _window(self, width: Fraction) -> Self:
        part = copy.copy(self)
        vars(part).pop("_rough", None)
        part.axes = [axis._window(width) for axis in self.axes]
        return part

    def _ranges(self) -> list[Range]:
        return [axis.poles for axis in self.axes]

    def _point(self, coordinates: Sequence[Number]) -> Point:
        return tuple(coordinates)

    def _rounded(self, point: Point, unit: Fraction) -> Point:
        return tuple(a._rounded(value, unit) for a, value in zip(self.axes, point, strict=True))
