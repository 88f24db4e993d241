"""The hypervolume: exact where that is quick, and else estimated. All goals are minimised."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.pareto.overlap import measure_at_places
from heuristics.pareto.rays import measure_along, random_rays
from heuristics.support.arrays import Array

# By the count of goals, the points for which moocore needs up to about half a second.
MOST_EXACT = {4: 25_000, 5: 5000, 6: 500, 7: 160, 8: 80, 9: 50, 10: 38, 11: 30, 12: 26}
MOST_EXACT |= {13: 22, 14: 19, 15: 17, 16: 16} | dict.fromkeys(range(17, 32), 12)
MOST_SAMPLES, FEWEST_SAMPLES = 1 << 16, 1 << 13
MOST_PAIRS = 1 << 33  # of a sample and a point
MOST_HOLDERS = 1 << 23  # pairs of a place and a box that holds it
GOOD_ERROR = 0.005


class Volume(NamedTuple):
    value: float
    error: float | None  # the standard error of an estimate, as a share of it


def volumes(fronts: Sequence[Array], corner: Array) -> list[Volume]:
    """All exact, or else all estimated with the same random numbers, which suits comparing them."""
    fronts = [costs[(costs < corner).all(axis=1)] for costs in fronts]
    most, goals = max(map(len, fronts), default=0), len(corner)
    if goals <= 3 or most <= MOST_EXACT.get(goals, 0):
        import moocore

        exact = (moocore.hypervolume(costs, ref=corner) if len(costs) else 0 for costs in fronts)
        return [Volume(float(value), None) for value in exact]
    ideal = np.min([costs.min(axis=0) for costs in fronts if len(costs)], axis=0)
    rays = random_rays(min(max(MOST_PAIRS // most, FEWEST_SAMPLES), MOST_SAMPLES), goals)
    return [estimate(costs, corner, ideal, rays) for costs in fronts]


def estimate(costs: Array, corner: Array, ideal: Array, rays: Array) -> Volume:
    """Of points from `ideal` to below the corner: by rays, or by overlap if that is the surer.

    moocore's own estimates try each sample on each point, and tell no error.
    """
    if not len(costs):
        return Volume(0.0, 0.0)
    points = np.ascontiguousarray((costs - corner) / (width := corner - ideal))
    share, error = _mean_and_error(measure_along(rays, points))
    if error > GOOD_ERROR:
        boxes = abs(points).prod(axis=1)
        affordable = int(MOST_HOLDERS * max(share, boxes.max()) / boxes.sum())
        other = _mean_and_error(measure_at_places(min(len(rays), max(affordable, 1024)), points))
        share, error = other if other[1] < error else (share, error)
    return Volume(share * float(width.prod()), error)


def _mean_and_error(samples: Array) -> tuple[float, float]:
    mean = float(samples.mean())
    return mean, float((samples / (mean or 1)).std()) / math.sqrt(len(samples))
