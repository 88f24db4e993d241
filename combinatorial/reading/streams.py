"""A benchmark file that is a stream of numbers, however they are spread over its lines."""

from __future__ import annotations

import itertools
import math
import re
import warnings
from collections.abc import Callable

import numpy as np

from combinatorial.geometry import FARTHEST
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault


class Numbers:
    """The numbers of a text, taken in order. An error names the line of the one at fault."""

    def __init__(self, text: str, path: FilePath) -> None:
        self.path, self._text, self.taken = path, text, 0
        words = text.split()
        self.values = np.fromiter(map(_number, words), float, len(words))
        for k in np.flatnonzero(~(abs(self.values) <= FARTHEST))[:1]:
            problem = "not a number" if math.isnan(self.values[k]) else "too large"
            raise self.fault(k, f"{words[k][:40]!r} is {problem}")

    def line_of(self, index: int) -> int:
        index = max(min(index, len(self.values) - 1), 0)
        word = next(itertools.islice(re.finditer(r"\S+", self._text), index, None), None)
        return self._text.count("\n", 0, word.start() if word else 0) + 1

    def fault(self, index: int, cause: str) -> InputError:
        return fault(self.path, self.line_of(int(index)), cause)

    def whole(self, what: str, least: int) -> int:
        if self.taken >= len(self.values):
            raise self.fault(self.taken, f"the file ends before {what}")
        value = self.values[self.taken]
        if value != int(value) or value < least:
            raise self.fault(self.taken, f"{what} must be a whole number from {least}: {value:g}")
        self.taken += 1
        return int(value)

    def require(self, limit: Callable[..., None], *sizes: int) -> None:
        """Hold sizes that were just read against a limit, whose refusal then names the line."""
        try:
            limit(*sizes)
        except InputError as error:
            raise self.fault(self.taken - 1, str(error)) from None

    def rows(self, what: str, count: int, width: int, *, least: float = -math.inf) -> Array:
        first, self.taken = self.taken, self.taken + count * width
        if self.taken > len(self.values):
            found = (len(self.values) - first) // width
            raise self.fault(self.taken, f"the file ends after {found:,} of {count:,} {what}")
        for k in np.flatnonzero(self.values[first : self.taken] < least)[:1] + first:
            raise self.fault(k, f"{self.values[k]:g} is below {least:g}")
        return self.values[first : self.taken].reshape(count, width)

    def require_end(self) -> None:
        if self.taken < len(self.values):
            raise self.fault(self.taken, "there are more numbers than the first line declares")


def chosen_instance(path: FilePath, count: int, instance: int | None) -> int:
    """The index of an instance in a file of `count`. Left out it is the first, with a warning."""
    if instance is None and count > 1:
        warnings.warn(f"{path} holds {count} instances, and the first is taken", stacklevel=4)
    if instance is not None and whole_number("instance", instance, 1) > count:
        raise fault(path, None, f"there is no instance {instance}; the file holds {count}")
    return int(instance or 1) - 1


def _number(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        return math.nan
