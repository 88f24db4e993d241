"""The data of a tour with time windows, checked."""

from __future__ import annotations

import math
import numbers
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.geometry import FARTHEST, floats
from combinatorial.routing.cities import Cities
from combinatorial.routing.windows.clock import HOUR, as_clock, minutes_of
from heuristics.support.arrays import Array, read_only, real_number, tidy
from heuristics.support.errors import InputError

MOST_STOPS = 5000


@dataclass(eq=False)
class Stops:
    """`travel` is infinite where there is no way. With `is_clock`, all times are in minutes."""

    cities: Cities
    depot: int
    travel: Array
    ready: Array
    due: Array
    service: Array
    is_clock: bool

    @property
    def departure(self) -> float:
        return float(self.ready[self.depot] + self.service[self.depot])

    @property
    def stay(self) -> Array:
        """The service on the way: the depot's is over at the departure."""
        return np.where(np.arange(len(self.service)) == self.depot, 0, self.service)

    @property
    def grace(self) -> Array:
        """By how much an arrival may pass `due`, as a mere error of rounding."""
        return np.minimum(1e-12 * self.due, 0.25)

    def name(self, stop: int) -> str:
        return f"{self.cities.labels.all[stop]!r}"

    def moment(self, time: float) -> float | str:
        """A time in the form of the windows."""
        return as_clock(time) if self.is_clock else self.span(time)

    def span(self, time: float) -> float:
        return tidy(float(f"{time:.14g}") if time % 1 else time)


def require_size(count: int) -> None:
    if count > MOST_STOPS:
        raise InputError(f"{count:,} stops with windows are more than the limit of {MOST_STOPS:,}")


def checked_stops(
    cities: Cities,
    depot: int,
    columns: dict[str, Any],
    times: ArrayLike | None,
    speed: float | None,
) -> Stops:
    """`columns` has `ready`, `due` and `service`: each one value for all, or one for each stop."""
    require_size(len(cities))
    read = {name: _column(name, given, cities) for name, given in columns.items()}
    if _is_one(columns["service"]):
        read["service"][0][depot] = 0
    is_clock = any(read[name][1].any() for name in ("ready", "due"))
    for name, (values, clocks) in read.items():
        is_plain = ~clocks & (values > 0) & (values < math.inf)
        is_odd = (is_plain & (name != "service")) if is_clock else clocks
        for stop in np.flatnonzero(is_odd)[:1]:
            cause = "a number, but other windows are clock times: write all alike"
            cause = cause if is_clock else "a clock time, but the windows are numbers"
            raise InputError(f"{name} of {cities.labels.all[stop]!r} is {cause}")
    ready, due, service = (read_only(values) for values, _ in read.values())
    travel = read_only(_travel(cities.dense(), times, speed, is_clock))
    stops = Stops(cities, depot, travel, ready, due, service, is_clock)
    for a, b in np.argwhere(~(travel >= 0))[:1]:
        way = f"from {stops.name(a)} to {stops.name(b)}"
        raise InputError(f"The travel time {way} is {travel[a, b]:g}, but must be 0 or more")
    for stop in np.flatnonzero(ready > due)[:1]:
        raise InputError(
            f"The window of {stops.name(stop)} closes at {stops.moment(due[stop])}, before it "
            f"opens at {stops.moment(ready[stop])}" + ". Write 2:00 next day as 26:00" * is_clock
        )
    return stops


def _is_one(given: Any) -> bool:
    return isinstance(given, str) or not np.iterable(given)


def _column(name: str, given: Any, cities: Cities) -> tuple[Array, Array]:
    """Its numbers, and which of them were clock times. None and NaN mean no limit."""
    n, default = len(cities), math.inf if name == "due" else 0.0
    if isinstance(given, dict):
        by_stop = {cities.labels.index(label): value for label, value in given.items()}
        given = [by_stop.get(stop) for stop in range(n)]
    cells = [given] * n if _is_one(given) else list(given)
    if len(cells) != n:
        raise InputError(f"{name} must have a value for each of the {n} stops, not {len(cells)}")
    values, clocks = np.full(n, default), np.zeros(n, np.bool_)
    for stop, cell in enumerate(cells):
        clocks[stop] = (minutes := minutes_of(cell)) is not None
        value = cell if minutes is None else minutes
        is_number = isinstance(value, numbers.Real)
        if value is None or (is_number and (value != value or value == default)):
            continue
        if not is_number or not 0 <= value <= FARTHEST:
            raise InputError(
                f"{name} of {cities.labels.all[stop]!r} is {cell!s:.40}, but must be a clock time "
                f"or a number from 0 to {FARTHEST:g}"
            )
        values[stop] = value
    return values, clocks


def _travel(lengths: Array, times: ArrayLike | None, speed: float | None, is_clock: bool) -> Array:
    if times is not None and speed is not None:
        raise InputError("Travel times could come from the speed or from the matrix: give one")
    if speed is not None:
        return lengths * (HOUR if is_clock else 1) / real_number("speed", speed, 1e-15, FARTHEST)
    if times is None:
        if is_clock:
            message = "There is no speed and no matrix of times, so a unit of distance takes 1 min"
            warnings.warn(message, stacklevel=4)
        return lengths
    travel = floats(times, "The travel times", "a square matrix")
    if travel.shape != lengths.shape:
        raise InputError(f"The travel times have the shape {travel.shape}, not {lengths.shape}")
    np.fill_diagonal(travel, 0)
    return np.where(np.isinf(lengths) | (travel > FARTHEST), math.inf, travel)
