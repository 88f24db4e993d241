"""The user's names for the things of a problem."""

from __future__ import annotations

import functools
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

from heuristics.support.arrays import jsonable
from heuristics.support.errors import InputError


class Labels:
    """A label for each of n things; their indices, unless others are given."""

    def __init__(self, labels: Iterable[Hashable] | None, n: int, noun: str) -> None:
        self.noun = noun
        self.all: Sequence[Any] = range(n) if labels is None else _listed(labels)
        if len(self.all) != n:
            raise InputError(f"There must be {n} labels, one for each {noun}, not {len(self.all)}")
        if not isinstance(self.all, range) and len(self._indices) < n:
            twice = next(label for i, label in enumerate(self.all) if self._indices[label] != i)
            raise InputError(f"The label {twice!r} is given more than once")

    def __contains__(self, text: str) -> bool:
        return text in self._by_text

    def of(self, indices: Iterable[int]) -> list[Any]:
        return [self.all[index] for index in indices]

    def indices(self, labels: Collection[Any]) -> list[int]:
        known, are_numbers = self.all, set(map(type, labels)) == {int}
        if (
            isinstance(known, range)
            and are_numbers
            and min(labels) in known
            and max(labels) in known
        ):
            return [label - known.start for label in labels]
        return [self.index(label) for label in labels]

    def index(self, label: Any) -> int:
        """Where a label stands. Its text will do, as a file or a command line gives it."""
        found = self._indices.get(label) if isinstance(label, str | int | float) else None
        if found is None:
            found = self._by_text.get(str(jsonable(label)))
        if found is None or isinstance(label, bool):
            raise InputError(f"there is no {self.noun} {label!r:.60}")
        return found

    @functools.cached_property
    def _indices(self) -> dict[Any, int]:
        try:
            return {label: index for index, label in enumerate(self.all)}
        except TypeError as error:
            raise InputError(f"A label must be text, a number or a tuple: {error}") from None

    @functools.cached_property
    def _by_text(self) -> dict[str, int]:
        forms = (str, lambda label: str(jsonable(label)))
        return {form(label): index for form in forms for index, label in enumerate(self.all)}


def as_cell(label: Any) -> Any:
    """A label or a number, as a table takes it."""
    return label if label is None or isinstance(label, int | float) else str(label)


def _listed(labels: Any) -> Sequence[Any]:
    if isinstance(labels, range):
        return labels
    return labels.tolist() if hasattr(labels, "tolist") else list(labels)
