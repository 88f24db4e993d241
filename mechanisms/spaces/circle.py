"""The circle."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from heuristics import InputError
from mechanisms.numerals import Number, as_positive, clamp, show
from mechanisms.spaces.base import MetricSpace, Point, Range, round_within


class Circle(MetricSpace):
    """The numbers from 0 to `circumference`, which is 0 again. Forward means increasing."""

    _noun = "circle"

    def __init__(self, circumference: Number = 1) -> None:
        self.circumference: Number = as_positive("circumference", circumference)

    def __repr__(self) -> str:
        return f"Circle({show(self.circumference)})"

    def __str__(self) -> str:
        return f"the circle from 0 to {show(self.circumference)}"

    def distance(self, a: Point, b: Point) -> Number:
        apart = abs(a - b)
        return min(apart, self.circumference - apart)

    def locate(self, point: object) -> Point:
        if (within := clamp(self._number(point), 0, self.circumference)) is None:
            raise InputError(f"is outside {self}")
        return within % self.circumference

    def forward(self, point: Point, length: Number) -> Point:
        """The point that far ahead, or behind if `length` is negative."""
        # A float just below 0 comes out of the first remainder as the circumference itself.
        return (point + length) % self.circumference % self.circumference

    def gaps(self, points: Iterable[Point]) -> list[tuple[Point, Number]]:
        """Each distinct point in order, with the length of the empty arc ahead of it."""
        ordered = sorted(set(points))
        ahead = [*ordered[1:], ordered[0] + self.circumference]
        return [(a, b - a) for a, b in zip(ordered, ahead, strict=True)]

    @property
    def poles(self) -> tuple[Point, Point]:
        return 0 * self.circumference, self.circumference / 2

    def grid(self, steps: int) -> list[Point]:
        return [self.circumference * k / steps for k in range(steps)]

    def _measure_in_floats(self) -> None:
        self.circumference = float(self.circumference)

    def _ranges(self) -> list[Range]:
        return [(Fraction(0), self.circumference)]

    def _point(self, coordinates: Sequence[Number]) -> Point:
        return coordinates[0] % self.circumference

    def _rounded(self, point: Point, unit: Fraction) -> Point:
        return round_within(point, unit, Fraction(0), self.circumference) % self.circumference
