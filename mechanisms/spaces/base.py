"""What rules, optima and audits need to know of a space."""

from __future__ import annotations

import copy
import functools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, ClassVar, Self, TypeAlias

from heuristics import InputError
from heuristics.support.arrays import tidy
from mechanisms.numerals import Number, as_number, show

Point: TypeAlias = Any
Range: TypeAlias = tuple[Fraction, Fraction] | int
"""What one coordinate of a point can be: between two numbers, or one of so many choices."""


class MetricSpace(ABC):
    """The base of the spaces. Their own measures are exact, whatever they were given as."""

    _noun: ClassVar[str]
    _is_rough = False

    @abstractmethod
    def distance(self, a: Point, b: Point) -> Number:
        """The length of a shortest way between two points."""

    @abstractmethod
    def locate(self, point: object) -> Point:
        """The point in its one usual form. An `InputError` holds the end of a sentence about it."""

    @property
    @abstractmethod
    def poles(self) -> tuple[Point, Point]:
        """Two points at the largest distance, fixed by the space alone."""

    @abstractmethod
    def grid(self, steps: int) -> list[Point]:
        """Evenly spread points: `steps` steps along each edge or axis."""

    @property
    def is_bounded(self) -> bool:
        return True

    @property
    def diameter(self) -> Number:
        return self.distance(*self.poles)

    def nearest(self, points: Sequence[Point], facilities: Sequence[Point]) -> list[Number]:
        """The distance from each point to its nearest facility."""
        distance = self.distance
        if len(facilities) == 1:
            return [distance(facilities[0], point) for point in points]
        return [min([distance(facility, point) for facility in facilities]) for point in points]

    def show(self, point: Point) -> str:
        return show(point)

    def _cell(self, point: Point) -> str | float:
        """The point in a table."""
        return self.show(point) if self._noun not in ("line", "circle") else tidy(point)

    def _require_bounded(self) -> None:
        if not self.is_bounded:
            raise InputError(f"This needs a bounded space, which {self} is not")

    def _number(self, value: object) -> Number:
        if type(value) is float and -1e100 <= value <= 1e100:
            return value
        return float(as_number(value)) if self._is_rough else as_number(value)

    def _order(self, point: Point) -> Any:
        """What points are sorted by."""
        return point

    @functools.cached_property
    def _rough(self) -> Self:
        """The same space in floats, which are ten times as fast."""
        twin = copy.copy(self)
        twin._is_rough = True
        twin._measure_in_floats()
        return twin

    @abstractmethod
    def _measure_in_floats(self) -> None: ...

    def _window(self, width: Fraction) -> Self:
        """The part that an audit searches: all of it, if it is bounded."""
        return self

    @abstractmethod
    def _ranges(self) -> list[Range]:
        """The coordinates by which an audit names a point of a bounded space."""

    @abstractmethod
    def _point(self, coordinates: Sequence[Number]) -> Point: ...

    @abstractmethod
    def _rounded(self, point: Point, unit: Fraction) -> Point:
        """The nearest point whose numbers are multiples of `unit`, or lie on a border."""


def round_within(value: Number, unit: Fraction, low: Number, high: Number) -> Number:
    """The nearest of the two ends and the multiples of `unit` between them."""
    multiple = min(max(round(value / unit) * unit, low), high)
    return min(multiple, low, high, key=lambda choice: abs(choice - value))
