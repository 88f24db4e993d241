"""Splits a TSPLIB file into its keywords and its sections of numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*:?\s*(.*)")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_SECTION = re.compile(r"(?im)^\s{0,80}(DIMENSION\s*[:\s]\s*-?\d|[A-Z_]+_SECTION\s*:?\s*$)")


def looks_like_tsplib(text: str) -> bool:
    return _SECTION.search(text[:100_000]) is not None


@dataclass
class Part:
    """A keyword with its value, or a section with its lines."""

    name: str
    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


class Document:
    """A file's parts. Any keyword that is not in `known` is refused, since it might matter."""

    def __init__(self, text: str, path: FilePath, known: Collection[str]) -> None:
        self.path, self.parts = path, dict[str, Part]()
        section = None
        for line, row in enumerate(map(str.strip, text.split("\n")), 1):
            if not row or row.startswith("#"):
                continue
            match = _KEYWORD.fullmatch(row)
            name = match[1].upper() if match else ""
            if name == "EOF":
                break
            if not match or (section is not None and name in ("INF", "NAN")):
                if section is None:
                    raise fault(path, line, f"{row[:40]!r} stands outside any section")
                section.rows.append((line, row))
                continue
            if name not in known:
                raise fault(path, line, f"{match[1][:40]} is not supported")
            if name in self.parts and name != "COMMENT":
                raise fault(path, line, f"{name} is also on line {self.parts[name].line}")
            part = self.parts[name] = Part(name, line, match[2])
            section = part if name.endswith("_SECTION") else None
            if section is not None and part.value:
                section.rows.append((line, part.value))
            if name == "TYPE":
                self._require_type(part)

    def __contains__(self, name: str) -> bool:
        return name in self.parts

    def __getitem__(self, name: str) -> Part:
        if name not in self.parts:
            raise fault(self.path, None, f"there is no {name}")
        return self.parts[name]

    def fault(self, name: str, cause: str) -> InputError:
        return fault(self.path, self[name].line, cause)

    def word(self, name: str) -> str:
        """A keyword's value, without the remark that may follow it."""
        return "".join(self[name].value.upper().split()[:1])

    def count(self, name: str, most: int) -> int:
        word = self.word(name)
        if not re.fullmatch(r"\d{1,100}", word, re.ASCII) or int(word) < 1:
            raise self.fault(name, f"{name} must be a whole number from 1, not {word[:40]!r}")
        if int(word) > most:
            raise self.fault(name, f"{name} is {int(word):,}, above the limit of {most:,}")
        return int(word)

    def numbers(self, line: int, row: str, *, finite: bool = True) -> list[float]:
        """A row's numbers. Unless they must be `finite`, inf is one too."""
        words = row.split()
        try:
            numbers = list(map(float, words))
        except ValueError:
            numbers = [math.nan]
        if math.isfinite(sum(numbers)) and "_" not in row:
            return numbers
        for word in words:
            if not _NUMBER.fullmatch(word) and (finite or word.lower() != "inf"):
                raise fault(self.path, line, f"{word[:40]!r} is not a number")
            if float(word) == -math.inf or (finite and float(word) == math.inf):
                raise fault(self.path, line, f"{word[:40]} is too large")
        return numbers

    def all_numbers(self, name: str, count: int) -> Array:
        """A section's `count` numbers, wherever its lines break."""
        rows, total = [], 0
        for line, row in self[name].rows:
            rows.append(np.array(self.numbers(line, row, finite=False)))
            if (total := total + len(rows[-1])) > count:
                raise fault(self.path, line, f"{name} has more than the {count:,} numbers due")
        if total < count:
            raise self.ends_early(name, f"{total:,} of its {count:,} numbers")
        return np.concatenate(rows) if rows else np.empty(0)

    def ends_early(self, name: str, found: str) -> InputError:
        line = self[name].rows[-1][0] if self[name].rows else self[name].line
        return fault(self.path, line, f"{name} ends after {found}")

    def lists(self, name: str) -> Iterator[list[tuple[int, int]]]:
        """A section's lists of whole numbers, each number with its line. -1 ends a list."""
        current: list[tuple[int, int]] = []
        for line, row in self[name].rows:
            for number in self.numbers(line, row):
                if number != int(number):
                    raise fault(self.path, line, f"{number:g} is not a whole number")
                if number != -1:
                    current.append((line, int(number)))
                elif current:
                    yield current
                    current = []
        if current:
            yield current

    def _require_type(self, part: Part) -> None:
        if self.word("TYPE") not in ("TSP", "ATSP", "GTSP", "AGTSP", "TOUR"):
            raise fault(self.path, part.line, f"TYPE {part.value[:40]} is not supported")
