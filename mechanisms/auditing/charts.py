"""Points and profiles as whole numbers, which is how the searchers see them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mechanisms.numerals import Number
from mechanisms.spaces.base import MetricSpace, Point

FINEST = 2**24  # steps. Floats hold such points exactly, and so break no tie by rounding


class Chart:
    """A grid of `steps` steps along each coordinate of a bounded space, and any `marks` besides.

    With `places`, it has just those.
    """

    def __init__(
        self,
        space: MetricSpace,
        steps: int,
        marks: Sequence[Fraction] = (),
        places: Sequence[Point] | None = None,
    ) -> None:
        self._spaces, self._places = (space, space._rough), places
        self._axes: list[Any] = []
        for extent in space._ranges() if places is None else [len(places)]:
            if isinstance(extent, int):
                self._axes.append((range(extent), range(extent)))
                continue
            low, high = extent
            exact: Any = _Steps(low, high, steps)
            rough: Any = _Steps(float(low), float(high), steps)
            if marks:
                inside = (mark for mark in marks if low <= mark <= high)
                exact = sorted({*(exact[k] for k in range(steps + 1)), *inside})
                rough = list(map(float, exact))
            self._axes.append((exact, rough))
        self.sizes = [len(exact) for exact, _ in self._axes]

    def points(self, numbers: Sequence[int], rough: bool) -> list[Point]:
        """The points whose coordinates stand one after another in `numbers`."""
        space, width = self._spaces[rough], len(self._axes)
        if self._places is not None:
            return [space.locate(self._places[k]) for k in numbers]
        columns = (
            [axis[rough][k] for k in numbers[first::width]] for first, axis in enumerate(self._axes)
        )
        return list(map(space._point, zip(*columns, strict=True)))

    def every_point(self, most: int) -> list[tuple[Point, Point]] | None:
        """Each distinct point, exact and in floats, unless there are too many."""
        if math.prod(self.sizes) > 4 * most:
            return None
        numbers = list(itertools.chain(*itertools.product(*map(range, self.sizes))))
        pairs = dict(zip(self.points(numbers, False), self.points(numbers, True), strict=True))
        return list(pairs.items()) if len(pairs) <= most else None


class _Steps:
    def __init__(self, low: Number, high: Number, steps: int) -> None:
        self.low, self.high, self.steps, self.width = low, high, steps, high - low

    def __len__(self) -> int:
        return self.steps + 1

    def __getitem__(self, k: int) -> Number:
        return self.high if k == self.steps else self.low + self.width * k / self.steps


def crowded(points: Sequence[Point]) -> list[Point]:
    """As many points on only a few places, for which even an exact lottery is quick."""
    return list(itertools.islice(itertools.cycle(points[:6]), len(points)))


def grouped(points: Sequence[Point], counts: Sequence[int] | None) -> list[Any]:
    """The profile in which each agent has so many of the points, or else one."""
    if counts is None:
        return list(points)
    rest = iter(points)
    return [tuple(itertools.islice(rest, count)) for count in counts]
