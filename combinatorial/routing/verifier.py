"""Checks and prices a tour from its labels, without the code that searches."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from combinatorial.routing.cities import Cities
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError


def visits(cities: Cities, solution: Any, is_closed: bool, ends: tuple[int, int]) -> Array:
    """The cities of a solution, if it visits each city or cluster once, from end to end."""
    if not isinstance(solution, list | tuple | range | np.ndarray):
        raise InputError(f"a tour is a list of cities, not {solution!r:.40}")
    labels = cities.labels
    tour = labels.indices(solution)
    if is_closed and len(tour) > 1 and tour[0] == tour[-1]:
        tour.pop()
    noun, groups = ("cluster", cities.clusters) if cities.clusters else ("city", labels.all)
    counts = Counter(map(groups.__getitem__, tour))
    if len(counts) < len(tour):
        raise InputError(f"{noun} {counts.most_common(1)[0][0]!r} is visited more than once")
    for group in itertools.filterfalse(counts.__contains__, groups):
        raise InputError(f"{noun} {group!r} is not visited")
    for end, place, verb in zip(ends, (0, -1), ("begin", "end"), strict=True):
        if end >= 0 and tour[place] != end:
            raise InputError(f"the tour must {verb} at {labels.all[end]!r}")
    return np.array(tour)


def leg_lengths(cities: Cities, tour: Array, is_closed: bool) -> Array:
    lengths = cities.distances.pairs(tour, np.roll(tour, -1))
    return lengths if is_closed else lengths[:-1]


def verify_tour(
    cities: Cities, solution: Sequence[Any], is_closed: bool, ends: tuple[int, int]
) -> float:
    """The length of a feasible tour. Any other raises an `InputError` with the reason."""
    tour = visits(cities, solution, is_closed, ends)
    lengths, following = leg_lengths(cities, tour, is_closed), np.roll(tour, -1)
    for leg in np.flatnonzero(np.isinf(lengths))[:1]:
        a, b = cities.labels.of([tour[leg], following[leg]])
        raise InputError(f"there is no edge from {a!r} to {b!r}")
    if cities.fixed_edges:
        used = set(list(zip(tour.tolist(), following.tolist(), strict=True))[: len(lengths)])
        for a, b in cities.fixed_edges:
            if (a, b) not in used and not (cities.distances.is_symmetric and (b, a) in used):
                a, b = cities.labels.of([a, b])
                raise InputError(f"the fixed edge from {a!r} to {b!r} is not used")
    return math.fsum(lengths.tolist())
