"""Follows a tour through its windows, without the code that searches."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from combinatorial.routing.verifier import verify_tour, visits
from combinatorial.routing.windows.stops import Stops
from heuristics.support.errors import InputError

MOST_NAMED = 10


class Visit(NamedTuple):
    stop: int
    arrival: float
    wait: float
    departure: float
    late: float


def timetable(stops: Stops, solution: Sequence[Any]) -> list[Visit]:
    """From the depot back to the depot. A leg that does not exist takes no time."""
    tour = visits(stops.cities, solution, True, (stops.depot, -1)).tolist()
    rows = [Visit(stops.depot, float(stops.ready[stops.depot]), 0.0, stops.departure, 0.0)]
    grace = 2 * stops.grace  # these sums may round otherwise than the search's
    for before, stop in itertools.pairwise([*tour, stops.depot]):
        travel = float(stops.travel[before, stop])
        arrival = rows[-1].departure + (travel if travel < math.inf else 0.0)
        begin, late = max(arrival, float(stops.ready[stop])), arrival - float(stops.due[stop])
        departure = begin + float(stops.service[stop])
        rows.append(Visit(stop, arrival, begin - arrival, departure, max(late, 0.0)))
        if late <= grace[stop]:
            rows[-1] = rows[-1]._replace(late=0.0)
    return rows


def missing_legs(stops: Stops, rows: list[Visit]) -> list[str]:
    legs = itertools.pairwise(row.stop for row in rows)
    return [
        f"from {stops.name(a)} to {stops.name(b)}"
        for a, b in legs
        if stops.travel[a, b] == math.inf
    ]


def verify_windows(stops: Stops, solution: Sequence[Any]) -> float:
    """The length of a feasible tour. Any other raises an `InputError` with the reason."""
    rows = timetable(stops, solution)
    for leg in missing_legs(stops, rows):
        raise InputError(f"there is no edge {leg}")
    if late := [row for row in rows if row.late]:
        named = [
            f"{stops.name(row.stop)} is reached at {stops.moment(row.arrival)}, "
            f"{row.late:.6g}{' min' * stops.is_clock} late"
            for row in late[:MOST_NAMED]
        ]
        more = [f"{len(late) - MOST_NAMED:,} more are late"] * (len(late) > MOST_NAMED)
        raise InputError("; ".join(named + more))
    return verify_tour(stops.cities, solution, True, (stops.depot, -1))
