"""The line, a half-line or an interval."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from heuristics import InputError
from mechanisms.numerals import Number, as_extended, clamp, show
from mechanisms.spaces.base import MetricSpace, Point, Range, round_within

MANY = 200  # points, from which numpy pays


class Line(MetricSpace):
    """The numbers from `low` to `high`, both included. Either may be infinite."""

    _noun = "line"

    def __init__(self, low: Number = -math.inf, high: Number = math.inf) -> None:
        self.low, self.high = as_extended("low", low), as_extended("high", high)
        if self.low >= self.high:
            raise InputError(f"low must be below high: not {show(self.low)}, {show(self.high)}")

    def __repr__(self) -> str:
        return f"Line({show(self.low)}, {show(self.high)})"

    def __str__(self) -> str:
        if self.low == -math.inf and self.high == math.inf:
            return "the whole line"
        kind = "interval" if self.is_bounded else "half-line"
        return f"the {kind} from {show(self.low)} to {show(self.high)}"

    def distance(self, a: Point, b: Point) -> Number:
        return abs(a - b)

    def locate(self, point: object) -> Point:
        if (within := clamp(self._number(point), self.low, self.high)) is None:
            raise InputError(f"is outside {self}")
        return within

    @property
    def is_bounded(self) -> bool:
        return self.low != -math.inf and self.high != math.inf

    @property
    def poles(self) -> tuple[Point, Point]:
        self._require_bounded()
        return self.low, self.high

    def grid(self, steps: int) -> list[Point]:
        low, high = self.poles
        return [*(low + (high - low) * k / steps for k in range(steps)), high]

    def nearest(self, points: Sequence[Point], facilities: Sequence[Point]) -> list[Number]:
        if len(facilities) == 1 and len(points) < MANY:
            return [abs(point - facilities[0]) for point in points]
        if len(facilities) == 2 and len(points) < MANY:
            return [min(abs(point - facilities[0]), abs(point - facilities[1])) for point in points]
        ordered = sorted(facilities)
        if self._is_rough and len(points) >= MANY:
            places, sites = np.asarray(points, float), np.array([-np.inf, *ordered, np.inf], float)
            right = sites.searchsorted(places)
            return np.minimum(sites[right] - places, places - sites[right - 1]).tolist()
        last = len(ordered) - 1
        rights = (bisect.bisect(ordered, point, hi=last) for point in points)
        return [
            min(abs(ordered[right] - point), abs(point - ordered[right - 1]))
            for point, right in zip(points, rights, strict=True)
        ]

    def _measure_in_floats(self) -> None:
        self.low, self.high = float(self.low), float(self.high)

    def _window(self, width: Fraction) -> Self:
        if self.low == -math.inf:
            high = width / 2 if self.high == math.inf else self.high
            return type(self)(high - width, high)
        return self if self.is_bounded else type(self)(self.low, self.low + width)

    def _ranges(self) -> list[Range]:
        return [self.poles]

    def _point(self, coordinates: Sequence[Number]) -> Point:
        return coordinates[0]

    def _rounded(self, point: Point, unit: Fraction) -> Point:
        return round_within(point, unit, self.low, self.high)
