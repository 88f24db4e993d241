"""What the windows alone decide: stops that cannot be served, legs that cannot be used, a bound.

None of it assumes the triangle inequality: a detour may be quicker than the direct leg.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from combinatorial.routing.relaxations import MOST_ASSIGNED
from combinatorial.routing.windows.stops import Stops
from combinatorial.routing.windows.verifier import MOST_NAMED
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.stopwatch import loading

MOST_PAIRS = 5  # that are followed through all detours


def require_reachable(stops: Stops) -> None:
    """Refuse a stop that is late, or makes the return late, even if the tour serves it first."""
    depot, due = stops.depot, _deadlines(stops)
    if stops.departure > due[depot]:
        raise InputError(
            f"No tour can meet the window of {stops.name(depot)}: its service ends at "
            f"{stops.moment(stops.departure)}, and it closes at {stops.moment(stops.due[depot])}"
        )

    def leaving(arrivals: Array) -> Array:
        times = np.maximum(arrivals, stops.ready) + stops.service
        times[depot] = stops.departure
        return times

    there, home = stops.departure + stops.travel[depot], stops.travel[:, depot]
    back = leaving(there) + home
    if (there <= due).all() and (back <= due[depot]).all() and back.max() < math.inf:
        return
    there = _earliest(stops.travel, stops.ready, stops.service, depot, stops.departure)
    home = _earliest(stops.travel.T, np.zeros(len(due)), stops.service, depot, 0.0)
    back = leaving(there) + home
    for stop in np.flatnonzero(np.isinf(back))[:1]:
        raise InputError(f"No way leads from {stops.name(depot)} to {stops.name(stop)} and back")
    for stop in (late := np.flatnonzero(there > due))[:1]:
        raise InputError(
            f"No tour can meet the window of {stops.name(stop)}: it closes at "
            f"{stops.moment(stops.due[stop])}, and the earliest arrival from {stops.name(depot)} "
            f"is {stops.moment(there[stop])}{_and_others(stops, late[1:])}"
        )
    for stop in (late := np.flatnonzero(back > due[depot]))[:1]:
        raise InputError(
            f"No tour can serve {stops.name(stop)} and be back at {stops.name(depot)} by "
            f"{stops.moment(stops.due[depot])}: the earliest return is "
            f"{stops.moment(back[stop])}{_and_others(stops, late[1:])}"
        )


def clash(stops: Stops) -> tuple[int, int] | None:
    """Two stops of which each is late if it comes after the other."""
    leaves, due = _leaves(stops), _deadlines(stops)
    excess = np.minimum(leaves[:, None] + stops.travel, 1e300) - due
    excess = np.triu(np.minimum(excess, excess.T), 1)
    excess[stops.depot] = excess[:, stops.depot] = 0
    pairs = np.argwhere(excess > 0)
    for a, b in pairs[np.argsort(-excess[excess > 0], kind="stable")[:MOST_PAIRS]].tolist():
        if all(
            _earliest(stops.travel, stops.ready, stops.service, i, leaves[i])[j] > due[j]
            for i, j in ((a, b), (b, a))
        ):
            return a, b
    return None


def length_bounds(stops: Stops) -> Iterator[float]:
    """On the usable legs: the shortest from and to each stop, and then the cheapest assignment."""
    if (n := len(stops.due)) == 1:
        yield 0.0
        return
    lengths = stops.cities.dense()
    costs = np.where(_usable(stops), lengths, math.inf)
    is_whole, error = (lengths == np.rint(lengths)).all(), 1e-13 * n

    def safely(legs: Array) -> float:
        bound = float(legs.sum() - error * abs(legs).sum())
        return math.ceil(bound) if is_whole else bound

    outward, inward = costs.min(axis=1), costs.min(axis=0)
    if max(outward.max(), inward.max()) == math.inf or clash(stops):
        yield math.inf
        return
    yield safely(np.append(outward, (costs - outward[:, None]).min(axis=0)))
    if n <= MOST_ASSIGNED:
        with loading():
            from scipy.optimize import linear_sum_assignment
        try:
            chosen = linear_sum_assignment(costs)
        except ValueError:
            yield math.inf
        else:
            yield safely(costs[chosen])


def _usable(stops: Stops) -> Array:
    """A leg is not, if it arrives late, or passes over the whole window of a third stop."""
    depot, due = stops.depot, _deadlines(stops)
    usable = (_leaves(stops)[:, None] + stops.travel <= due) & (stops.travel < math.inf)
    np.fill_diagonal(usable, False)
    others = np.delete(np.argsort(stops.ready), np.argsort(stops.ready) == depot)
    first_closing = np.append(np.minimum.accumulate(due[others][::-1])[::-1], math.inf)
    closes, opens = due.copy(), stops.ready.copy()
    closes[depot], opens[depot] = -math.inf, math.inf  # it comes before all, and after all
    following = np.searchsorted(stops.ready[others], closes, side="right")
    return usable & (opens <= first_closing[following, None])


def _deadlines(stops: Stops) -> Array:
    """With more grace than any search or verifier gives."""
    return stops.due + 3 * stops.grace


def _leaves(stops: Stops) -> Array:
    """No tour leaves a stop sooner."""
    times = np.maximum(stops.ready, stops.departure) + stops.service
    times[stops.depot] = stops.departure
    return times


def _earliest(travel: Array, ready: Array, service: Array, source: int, time: float) -> Array:
    """The first arrival at each stop, by Dijkstra's method with waiting. Quadratic."""
    arrivals, is_done = time + travel[source], np.arange(len(ready)) == source
    while True:
        leaves = np.where(is_done, math.inf, np.maximum(arrivals, ready) + service)
        if leaves[stop := leaves.argmin()] == math.inf:
            return arrivals
        arrivals, is_done[stop] = np.minimum(arrivals, leaves[stop] + travel[stop]), True


def _and_others(stops: Stops, others: Array) -> str:
    names = ", ".join(map(stops.name, others[:MOST_NAMED]))
    if len(others) > MOST_NAMED:
        names += f" and {len(others) - MOST_NAMED:,} more"
    return f". The same goes for {names}" if len(others) else ""
