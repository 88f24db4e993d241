"""What the TSP and the GTSP share: the length, labels, files and drawings."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial.geometry import as_whole
from combinatorial.routing import files
from combinatorial.routing.cities import Cities
from combinatorial.routing.ring import Ring
from combinatorial.routing.route import NOWHERE, Route, fixed_table
from combinatorial.routing.verifier import leg_lengths, verify_tour, visits
from heuristics.model.goals import Minimize
from heuristics.model.problem import Problem
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Tours(Problem):
    """The length counts the edges that exist. A missing or an unused fixed edge is a violation."""

    goals = (Minimize("length"),)
    solution_formats = (".csv", ".tour")

    def _set_up(
        self, cities: Cities, *, is_closed: bool = True, first: int = NOWHERE, last: int = NOWHERE
    ) -> None:
        distances = cities.distances
        free = np.delete(np.arange(distances.n), [end for end in (first, last) if end != NOWHERE])
        if not len(free):  # a space needs an element; the way from a city to itself is 0 long
            free = np.array([max(first, last)])
        self._cities, self._is_closed, self._ends = cities, is_closed, (first, last)
        self._fixed_count = len(cities.fixed_edges) if distances.n > 2 else 0
        self._length = Route(
            distances,
            read_only(free),
            is_ring=is_closed and first == NOWHERE,
            first=first,
            last=first if is_closed else last,
            fixed=fixed_table(cities.fixed_edges[: self._fixed_count], distances),
        )
        self._faults = replace(self._length, per_unit=0.0, if_missing=1.0, if_fixed=-1.0)
        self._has_faults = bool(self._fixed_count or np.isinf(distances.matrix).any())
        dear = 2 * distances.n * distances.longest() + 1  # more than any two tours differ
        self._guide = replace(self._length, if_missing=dear, if_fixed=-dear)
        if type(self).violation is not Tours.violation:  # then nothing else bars a missing edge
            self._length = replace(self._length, if_missing=dear)
        self.__dict__.pop("_matrix", None)

    @functools.cached_property
    def labels(self) -> Sequence[Any]:
        return self._cities.labels.all

    @functools.cached_property
    def _matrix(self) -> Array:
        return as_whole(self._cities.dense())

    def _ring(self, guide: Route, cities: Array, candidates: Array) -> tuple[Ring, float]:
        """One run's ring, and the least gain on it that is no rounding error."""
        is_plain = guide.is_ring and not self._has_faults
        largest = guide.if_missing / (2 * guide.distances.n if is_plain else 1)
        return Ring(guide, cities, candidates, 4 * guide.if_missing), 1e-13 * largest

    @compiled
    def objective(self, x: Array) -> float:
        return self._length.total(x)

    @compiled
    def violation(self, x: Array) -> float:
        return self._fixed_count + self._faults.total(x)

    def is_constrained(self) -> bool:
        return self._has_faults

    def decode(self, x: Array) -> list[Any]:
        """The labels of the cities, in the order of the visits."""
        return self._cities.labels.of(self._tour(x))

    def encode(self, solution: Sequence[Any]) -> Array:
        tour = visits(self._cities, solution, self._is_closed, self._ends)
        free = self._length.free
        return np.searchsorted(free, tour[np.isin(tour, free)])

    def verify(self, solution: Sequence[Any]) -> float:
        return verify_tour(self._cities, solution, self._is_closed, self._ends)

    def write_solution(self, solution: Sequence[Any], path: FilePath) -> None:
        tour = visits(self._cities, solution, self._is_closed, self._ends)
        legs = leg_lengths(self._cities, tour, self._is_closed).tolist()
        legs = [int(leg) if leg < math.inf and leg.is_integer() else leg for leg in legs]
        files.write_tour(self._cities, tour.tolist(), legs, Path(path))

    def read_solution(self, path: FilePath) -> list[Any]:
        return files.read_tour(self._cities, path)

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        from combinatorial.routing.drawing import draw_tour

        tour = visits(self._cities, solution, self._is_closed, self._ends)
        draw_tour(self._cities, tour, self._is_closed, axes)

    def _tour(self, x: Array) -> list[int]:
        first, last = self._ends
        middle = self._length.free[x]
        tour = np.concatenate([[first], middle[(middle != first) & (middle != last)], [last]])
        return tour[tour != NOWHERE].tolist()
