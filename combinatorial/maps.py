"""What drawings of places share."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from combinatorial.geometry import Distances
from heuristics.support.arrays import Array

MOST_LABELS = 60
LANDMARKS = 200


def layout(distances: Distances) -> Array:
    """Points whose distances resemble the matrix's."""
    marks = np.linspace(0, distances.n - 1, min(distances.n, LANDMARKS)).astype(int)
    lengths = np.minimum(distances.matrix[marks], distances.matrix[:, marks].T)
    lengths = np.minimum(lengths, 2 * distances.longest())
    return scaling(lengths, lengths[:, marks])


def scaling(lengths: Array, between: Array) -> Array:
    """Landmark scaling (de Silva and Tenenbaum), from the lengths to and between the landmarks."""
    squares, centring = lengths**2, np.eye(len(between)) - 1 / len(between)
    values, vectors = np.linalg.eigh(-centring @ between**2 @ centring / 2)
    points = np.zeros((lengths.shape[1], 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * abs(values).max():
            points[:, axis] = -vector @ squares / (2 * math.sqrt(value))
    return points


def frame_map(axes: Axes, points: Array, *, geographic: bool, true: bool) -> None:
    """Set up axes for a map. Unless the positions are `true`, say that they were derived."""
    axes.spines[["top", "right"]].set_visible(False)
    stretch = 1 / max(math.cos(math.radians(points[:, 1].mean())), 0.2) if geographic else 1
    axes.set_aspect(stretch, adjustable="datalim")
    if geographic:
        axes.set(xlabel="longitude", ylabel="latitude")
    elif not true:
        axes.set(xticks=[], yticks=[], xlabel="positions estimated from the distances")


def split_at_date_line(line: Array) -> Array:
    """A line of longitudes and latitudes that leaves the map at one side to return at the other."""
    for k in np.flatnonzero(abs(np.diff(line[:, 0])) > 180)[::-1]:
        turn = np.array([math.copysign(360, line[k, 0] - line[k + 1, 0]), 0])
        middle = (line[k] + line[k + 1] + turn) / 2
        line = np.insert(line, k + 1, [middle, [math.nan] * 2, middle - turn], axis=0)
    return line


def label_points(axes: Axes, points: Array, labels: Iterable[object]) -> None:
    for point, label in zip(points, labels, strict=True):
        axes.annotate(
            str(label), point, (4, 4), textcoords="offset points", fontsize=8, parse_math=False
        )
