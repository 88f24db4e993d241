"""The edges that tour operators try. The nearest alone would never lead out of a cluster."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.geometry import Distances
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading

COUNT = 10
FEWEST_FOR_TRIANGLES = 300  # points; below that, importing scipy takes longer than screening
MOST_SCREENED = 3000
DIRECTIONS = 5


def candidates(distances: Distances, nearest: Array) -> Array:
    """For each place, its neighbours all around, and then the nearest. -1 fills a short row."""
    n, points = distances.n, distances.points
    if n <= nearest.shape[1] + 1:
        return nearest
    if n >= FEWEST_FOR_TRIANGLES and len(points) and not points[:, 2].any():
        around = _triangulated(distances)
    else:
        around = _screened(distances) if n <= MOST_SCREENED else nearest[:, :0]
    both = np.hstack([around, nearest])
    for column in range(around.shape[1], both.shape[1]):
        both[(around == both[:, column, None]).any(axis=1), column] = -1
    return np.take_along_axis(both, np.argsort(both < 0, axis=1, kind="stable")[:, :COUNT], axis=1)


def among_ties(matrix: Array) -> Array:
    """The nearest of each row, where ties go to other columns in every row."""
    shuffled = np.random.default_rng(0).random(matrix.shape)
    away = matrix + np.diag(np.full(len(matrix), math.nan))  # which sorts last
    return np.lexsort((shuffled, away))[:, :COUNT]


def _triangulated(distances: Distances) -> Array:
    """The shortest Delaunay edges."""
    with loading():
        from scipy.spatial import Delaunay

    n, points = distances.n, distances.points[:, :2]
    scaled = (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    jitter = 1e-7 * np.random.default_rng(0).random(points.shape)  # for lines and twins
    starts, others = Delaunay(scaled + jitter).vertex_neighbor_vertices
    owners = np.repeat(np.arange(n), np.diff(starts))
    others = others[np.lexsort((distances.pairs(owners, others), owners))]
    ranks, rows = np.arange(len(owners)) - starts[owners], np.full((n, COUNT - 2), -1)
    is_kept = ranks < COUNT - 2
    rows[owners[is_kept], ranks[is_kept]] = others[is_kept]
    return rows


def _screened(distances: Distances) -> Array:
    """Again and again the nearest place that is not nearer to one already chosen."""
    matrix, rows = distances.dense(), np.full((distances.n, DIRECTIONS), -1)
    for first in range(0, distances.n, 32):
        away = matrix[first : first + 32].copy()
        places = np.arange(len(away))
        away[places, first + places] = math.inf
        for rank in range(DIRECTIONS):
            chosen = away.argmin(axis=1)
            rows[first + places, rank] = np.where(away[places, chosen] < math.inf, chosen, -1)
            away[matrix[chosen] < away] = away[places, chosen] = math.inf
    return rows
