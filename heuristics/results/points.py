"""The points of a front, as its files and plots see them."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from heuristics.model.goals import Goal
from heuristics.model.hooks import Hooks
from heuristics.model.spaces.base import views
from heuristics.results.labels import decode, describe
from heuristics.support.arrays import Array, jsonable, read_only, tidy


class Point(NamedTuple):
    """One solution of a front."""

    values: tuple[float, ...]
    x: Any
    solution: Any
    details: Mapping[str, Any]


class Points:
    """Solutions with a row of `values` each. They are decoded when first asked for."""

    goals: tuple[Goal, ...]
    values: Array
    _x: Array | None  # flat
    _hooks: Hooks | None

    @classmethod
    def _of(
        cls, goals: Sequence[Goal], values: Array, x: Array | None, hooks: Hooks | None
    ) -> Self:
        front = cls.__new__(cls)
        front.goals, front.values, front._hooks = tuple(goals), read_only(values), hooks
        front._x = None if x is None else read_only(x)
        return front

    @functools.cached_property
    def x(self) -> Any:
        """Each point's `x`, or None if they are not known."""
        if self._x is None or self._hooks is None:
            return self._x
        return views(self._hooks.space, self._x)

    @functools.cached_property
    def solutions(self) -> list[Any]:
        """Each point's solution, in the user's labels."""
        assert self._hooks is not None and self._x is not None
        if self._hooks.find("decode") is None and self._hooks.space._is_flat:
            return self._x.tolist()
        return [decode(self._hooks, x) for x in self._x]

    @functools.cached_property
    def details(self) -> list[Mapping[str, Any]]:
        """What else the adapter reports of each point."""
        if self._hooks is None or self._x is None or self._hooks.find("details") is None:
            return [{} for _ in self.values]
        return [describe(self._hooks, "details", x, default={}) for x in self._x]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Point:
        one = self._select(np.array([range(len(self))[index]]))
        x = None if one._x is None else one.x[0]
        return Point(tuple(map(tidy, one.values[0])), x, one.solutions[0], one.details[0])

    def __iter__(self) -> Iterator[Point]:
        return map(self.__getitem__, range(len(self)))

    def to_dict(self) -> dict[str, Any]:
        """The `goals` and the `front`, as JSON's types."""
        xs = [None] * len(self) if self._x is None else self._x.tolist()
        columns = self._rows(), jsonable(self.solutions), jsonable(self.details), xs
        keys = "values", "solution", "details", "x"
        return {
            "goals": [{"name": goal.name, "sense": goal.sense} for goal in self.goals],
            "front": [dict(zip(keys, point, strict=True)) for point in zip(*columns, strict=True)],
        }

    def _rows(self) -> list[list[float]]:
        return [jsonable([tidy(value) for value in row]) for row in self.values.tolist()]

    def _has_goals(self, goals: Sequence[Goal]) -> bool:
        pairs = zip(self.goals, goals, strict=False)
        agree = all(a.name == b.name and a.sign * b.sign >= 0 for a, b in pairs)
        return agree and len(goals) == len(self.goals)

    def _select(self, rows: Array) -> Self:
        x = None if self._x is None else self._x[rows]
        part = self._of(self.goals, self.values[rows], x, self._hooks)
        for name in {"solutions", "details"} & vars(self).keys():
            vars(part)[name] = [vars(self)[name][row] for row in rows]
        return part
