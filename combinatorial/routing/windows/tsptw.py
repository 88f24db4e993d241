"""The travelling salesman problem with time windows."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.geometry import EARTH, PLANE
from combinatorial.routing.cities import Cities
from combinatorial.routing.tours import Tours
from combinatorial.routing.windows.bounds import clash, length_bounds, require_reachable
from combinatorial.routing.windows.files import read_stops, write_timetable
from combinatorial.routing.windows.guide import Guide
from combinatorial.routing.windows.lateness import REVERSE, SHIFT, SWAP, Lateness
from combinatorial.routing.windows.operators import Operators
from combinatorial.routing.windows.stops import checked_stops
from combinatorial.routing.windows.verifier import missing_legs, timetable, verify_windows
from heuristics import Budget, Memetic, Permutation, Searcher, compiled
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REBUILDS = 30


class TSPTW(FixedData, Tours):
    """The shortest round trip from a depot that reaches every stop within its time window.

    `distances` is a square matrix, with infinity where there is no edge. The depot is the first
    stop, or the label `first`. `ready`, `due` and `service` are each one value for all stops, one
    for each, or a dict by label; None means no limit. An early arrival waits. The depot's service
    comes before the departure, so one value for all leaves it out.

    A leg takes its distance, that over `speed`, or its entry in the matrix `times`. If the windows
    are clock times, such as "08:30", then `speed` is per hour, and other times are in minutes.
    """

    space: Permutation
    _trusted = True
    _file_options = ("distances", "times")
    _hard_terms = "time windows"
    _fixed = ("distances", "ready", "due", "service", "times")

    def __init__(
        self,
        distances: ArrayLike | Cities,
        ready: Any,
        due: Any,
        *,
        service: Any = None,
        times: ArrayLike | None = None,
        speed: float | None = None,
        labels: Iterable[Hashable] | None = None,
        first: Hashable | None = None,
    ) -> None:
        cities = Cities.from_matrix(distances, labels)
        depot = 0 if first is None else cities.labels.index(first)
        columns = {"ready": ready, "due": due, "service": service}
        self._stops = stops = checked_stops(cities, depot, columns, times, speed)
        require_reachable(stops)
        self._set_up(cities, first=depot)
        if type(self).violation is TSPTW.violation:  # which bars a missing edge
            self._length = replace(self._length, if_missing=0.0)
        self.space = Permutation(len(self.free))
        self._lateness, self._steering = Lateness(stops, self.free), Guide(stops, self.free)
        self._depot, self._departure = depot, stops.departure
        self.ready, self.due, self.service = stops.ready, stops.due, stops.service
        self.times = stops.travel

    @classmethod
    def read(
        cls,
        path: FilePath,
        distances: FilePath | None = None,
        times: FilePath | None = None,
        *,
        speed: float | None = None,
        first: str | None = None,
    ) -> Self:
        """From a table of stops, perhaps with files of `distances` and `times`; or a benchmark."""
        cities, arguments = read_stops(path, distances, times, has_speed=speed is not None)
        return cls._of(cities, **arguments, speed=speed, first=first)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        ready: Any,
        due: Any,
        *,
        service: Any = None,
        times: ArrayLike | None = None,
        speed: float | None = None,
        geographic: bool = False,
        labels: Iterable[Hashable] | None = None,
        first: Hashable | None = None,
    ) -> Self:
        """From rows of x and y, or if `geographic`, of latitude and longitude: then in km."""
        cities = Cities.from_points(coordinates, EARTH if geographic else PLANE, labels)
        return cls._of(cities, ready, due, service=service, times=times, speed=speed, first=first)

    @classmethod
    def _of(cls, cities: Cities, ready: Any, due: Any, **options: Any) -> Self:
        """Pass on only the options in use, which a subclass's constructor may not have."""
        return cls(cities, ready, due, **{k: v for k, v in options.items() if v is not None})

    @property
    def distances(self) -> Array:
        """The matrix, read-only, with 0 on its diagonal."""
        return self._matrix

    @property
    def free(self) -> Array:
        """The stops that `x` orders, as `free[x]`: all but the depot."""
        return self._length.free

    @transparent
    def tour(self, x: Array) -> Array:
        """For subclasses: the indices of the stops in the order of the visits, the depot first."""
        return np.concatenate((self._first_city, self.free[x]))

    @transparent
    def arrivals(self, x: Array) -> Array:
        """For subclasses: when each stop is reached, by its index. The depot's is the return."""
        arrivals, here, time = np.zeros(len(self.ready)), self._depot, self._departure
        for p in range(len(self.ready)):
            stop = self.free[x[p]] if p + 1 < len(self.ready) else self._depot
            if self.times[here, stop] < math.inf:
                time += self.times[here, stop]
            arrivals[stop] = time
            here, time = stop, max(time, self.ready[stop]) + self.service[stop]
        return arrivals

    @property
    def _first_city(self) -> Array:
        return np.setdiff1d([self._depot], self.free)

    @compiled
    def violation(self, x: Array) -> float:
        return self._lateness.total(x)

    def is_constrained(self) -> bool:
        return True

    @compiled
    def swap_delta(self, x: Array, i: int, j: int) -> float:
        return self._length.swap_delta(x, i, j)

    @compiled
    def shift_delta(self, x: Array, i: int, j: int) -> float:
        return self._length.shift_delta(x, i, j)

    @compiled
    def reverse_delta(self, x: Array, i: int, j: int) -> float:
        return self._length.reverse_delta(x, i, j)

    @compiled
    def swap_violation_delta(self, x: Array, i: int, j: int, cache: Operators) -> float:
        return self._lateness.change(x, SWAP, i, j, cache.trace)

    @compiled
    def shift_violation_delta(self, x: Array, i: int, j: int, cache: Operators) -> float:
        return self._lateness.change(x, SHIFT, i, j, cache.trace)

    @compiled
    def reverse_violation_delta(self, x: Array, i: int, j: int, cache: Operators) -> float:
        return self._lateness.change(x, REVERSE, i, j, cache.trace)

    def new_cache(self) -> Operators:
        return Operators(self._steering)

    @compiled
    def fill_cache(self, x: Array, cache: Operators) -> None:
        self._lateness.follow(x, cache.trace)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Operators) -> None:
        cache.improve(x, budget)

    @compiled
    def rebuild(self, x: Array, size: int, budget: Budget, cache: Operators) -> None:
        cache.rebuild(x, size, budget)

    @compiled
    def crossover(self, x: Array, other: Array, budget: Budget, cache: Operators) -> None:
        cache.cross(x, other, budget)

    def default_searcher(self) -> Searcher:
        return Memetic(rebuilds=REBUILDS, descend=False)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        """In the order of a random time in each window."""
        ready, due = self.ready[self.free], self._steering.due[self.free]
        due = np.minimum(due, self._steering.due[self._depot])
        return np.argsort(ready + rng.uniform(0.3, 0.7, len(due)) * (due - ready), kind="stable")

    def bound(self) -> Iterator[float]:
        """From the legs that the windows allow. It is infinite if they allow no tour."""
        return length_bounds(self._stops)

    def verify(self, solution: Sequence[Any]) -> float:
        return verify_windows(self._stops, solution)

    def details(self, x: Array) -> dict[str, Any]:
        stops, labels = self._stops, self._cities.labels.all
        start, *visits = rows = timetable(stops, self.decode(x))
        details: dict[str, Any] = {
            "departure": stops.moment(start.departure),
            "arrivals": {labels[visit.stop]: stops.moment(visit.arrival) for visit in visits},
            "waiting": stops.span(math.fsum(visit.wait for visit in visits)),
            "late": {labels[visit.stop]: stops.span(visit.late) for visit in visits if visit.late},
        }
        if missing := missing_legs(stops, rows):
            details["missing_edges"] = missing
        if details["late"] and (pair := clash(stops)):
            details["clashing_windows"] = self._cities.labels.of(pair)
        return details

    def write_solution(self, solution: Sequence[Any], path: FilePath) -> None:
        if Path(path).suffix.lower() == ".tour":
            super().write_solution(solution, path)
        else:
            write_timetable(self._stops, timetable(self._stops, solution), Path(path))

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        from combinatorial.routing.windows.drawing import draw_timetable

        draw_timetable(self._stops, timetable(self._stops, solution), axes)
