"""The single variables of a `Mixed` space, and the number by which a search keeps each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from heuristics.support.arrays import jsonable, real_number, whole_number
from heuristics.support.errors import InputError

LARGEST = 2**53  # which a float still holds exactly
MARGIN = 0.499  # around a whole variable's bounds on a log scale, so that they are as likely


@dataclass(frozen=True)
class Real:
    """A number from `low` to `high`. With `log`, each order of magnitude counts as much."""

    low: float
    high: float
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        _require_range(
            self, real_number("Real's low", self.low), real_number("Real's high", self.high)
        )

    def _range(self) -> tuple[float, float]:
        return self._number(self.low), self._number(self.high)

    def _number(self, value: Any) -> float:
        number = real_number("it", value, self.low, self.high)
        return math.log(number) if self.log else number

    def _value(self, number: float) -> float:
        return float(min(max(math.exp(number), self.low), self.high)) if self.log else number


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included. `log` is as for `Real`."""

    low: int
    high: int
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        low = whole_number("Integer's low", self.low, -LARGEST, LARGEST)
        _require_range(self, low, whole_number("Integer's high", self.high, -LARGEST, LARGEST))

    def _range(self) -> tuple[float, float]:
        if self.log:
            return math.log(self.low - MARGIN), math.log(self.high + MARGIN)
        return self.low, self.high

    def _number(self, value: Any) -> float:
        number = whole_number("it", value, self.low, self.high)
        return math.log(number) if self.log else number

    def _value(self, number: float) -> int:
        return min(max(round(math.exp(number)), self.low), self.high) if self.log else int(number)


@dataclass(frozen=True)
class Choice:
    """One of some options, which have no order: names, numbers or any other objects."""

    options: Iterable[Any]

    def __post_init__(self) -> None:
        given = self.options
        if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
            raise InputError(f"A Choice needs a list of options, not {given!r:.60}")
        options = tuple(sorted(given, key=repr) if isinstance(given, Set) else given)
        if not options:
            raise InputError("A Choice needs at least one option")
        object.__setattr__(self, "options", options)

    @property
    def _options(self) -> tuple[Any, ...]:
        return tuple(self.options)

    def _range(self) -> tuple[float, float]:
        return 0, len(self._options) - 1

    def _number(self, value: Any) -> float:
        """An option is also known by what JSON makes of it."""
        for is_same in (_is_alike, np.array_equal, lambda a, b: jsonable(a) == b):
            for index, option in enumerate(self._options):
                try:
                    if is_same(option, value):
                        return index
                except ValueError:  # an array's truth
                    continue
        raise InputError(f"it must be one of {list(self._options)!r:.200}, not {value!r:.60}")

    def _value(self, number: float) -> Any:
        return self._options[int(number)]


Variable = Real | Integer | Choice


def _is_alike(option: Any, value: Any) -> bool:
    return option is value or (type(option) is type(value) and bool(option == value))


def _require_range(variable: Real | Integer, low: float, high: float) -> None:
    kind = type(variable).__name__
    if low > high:
        raise InputError(f"{kind}'s bounds are crossed: {low} to {high}")
    if variable.log and low <= 0:
        raise InputError(f"On a log scale, {kind}'s low must be above 0, not {low}")
    object.__setattr__(variable, "low", low)
    object.__setattr__(variable, "high", high)
