"""Searchers, problems and mechanisms by name. Built-in ones and plugins alike are entry points."""

from __future__ import annotations

import functools
from importlib import metadata
from typing import Any

from heuristics.support.errors import InputError, suggestion
from heuristics.support.stopwatch import loading


class Registry:
    """One entry-point group. A class is imported only when it is asked for."""

    def __init__(self, noun: str) -> None:
        self.noun = noun

    @functools.cached_property
    def _points(self) -> dict[str, metadata.EntryPoint]:
        with loading():
            points = metadata.entry_points(group=f"stateshift.{self.noun}s")
            built_in_last = sorted(points, key=lambda p: getattr(p.dist, "name", 0) == "stateshift")
        return {point.name: point for point in built_in_last}

    def names(self) -> list[str]:
        return sorted(self._points)

    def load(self, name: str) -> Any:
        if name not in self._points:
            raise InputError(f"There is no {self.noun} {name!r}; {suggestion(name, self._points)}")
        point = self._points[name]
        try:
            with loading():
                return point.load()
        except Exception as error:
            raise InputError(
                f"The {self.noun} {name!r} cannot be loaded from {point.value}: {error}"
            ) from error

    def name_of(self, cls: type) -> str | None:
        """The name under which exactly this class is registered."""
        path = f"{cls.__module__}:{cls.__qualname__}"
        return next((name for name, point in self._points.items() if point.value == path), None)


SEARCHERS = Registry("searcher")
PROBLEMS = Registry("problem")
MECHANISMS = Registry("mechanism")
