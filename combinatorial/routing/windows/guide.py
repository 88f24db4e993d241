"""The data by which the operators steer: finite throughout, with each stop's likely neighbours."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.windows.stops import Stops
from heuristics.support.arrays import Array, read_only

NEIGHBOURS = 12
WAITING = 0.2  # what it counts for in nearness, beside lateness (Vidal and others 2013)


class Guide:
    """`time` includes the service at a leg's start. A missing leg takes longer than any tour."""

    def __init__(self, stops: Stops, free: Array) -> None:
        lengths, exists = stops.cities.dense(), np.isfinite(stops.travel)
        time = stops.travel + stops.stay[:, None] if stops.stay.any() else stops.travel
        longest = time.max(axis=1, where=exists, initial=0)
        horizon = 2 * (max(stops.ready.max(), stops.departure) + longest.sum()) or 1.0
        farthest = abs(lengths).max(axis=1, where=exists, initial=0)
        if not exists.all():
            lengths = np.where(exists, lengths, farthest.max())
            time = np.where(exists, time, 2 * horizon)
        self.length, self.time = read_only(lengths), read_only(time)
        self.ready = stops.ready
        self.due = read_only(np.minimum(stops.due + stops.grace / 2, horizon))
        self.free, self.depot, self.departure = free, stops.depot, stops.departure
        self.is_symmetric = bool((lengths == lengths.T).all())
        self.pace = _typical(lengths, exists) / _typical(time, exists)  # length a unit of time
        self.length_error, self.time_error = float(1e-13 * farthest.sum()), float(1e-13 * horizon)
        self.near = read_only(self._nearest())

    def _nearest(self) -> Array:
        """By length, and by the waiting or lateness that a leg must cause; in its better way."""
        away = np.maximum(self.ready - self.due[:, None] - self.time, 0) * WAITING
        away += np.maximum(self.ready[:, None] + self.time - self.due, 0)
        away = self.length + self.pace * away
        away = np.minimum(away, away.T)
        away[:, self.depot] = math.inf
        np.fill_diagonal(away, math.inf)
        count = max(min(NEIGHBOURS, len(away) - 2), 0)
        near = np.argpartition(away, count)[:, :count]
        order = np.lexsort((near, np.take_along_axis(away, near, axis=1)))
        return np.take_along_axis(near, order, axis=1)


def _typical(legs: Array, exists: Array) -> float:
    """The median of the least leg from each stop, which huge numbers for "no way" do not move."""
    sizes = abs(legs)
    least = sizes.min(axis=1, where=exists & (sizes > 0), initial=math.inf)
    return float(np.median(least[least < math.inf])) if least.min() < math.inf else 1.0
