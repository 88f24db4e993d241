"""A first tour."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.route import Route
from heuristics.native.entries import run_compiled
from heuristics.support.arrays import Array

REACH = 400  # unvisited cities to look at, each way, when all of a city's neighbours are visited


def nearest_neighbour_tour(route: Route, neighbours: Array, start: int) -> Array:
    """From `start`, go on to the nearest unvisited city. Linear time for coordinates."""
    m, points = len(route.free), route.distances.points
    order = _along_a_curve(points[route.free]) if len(points) else np.arange(m)
    links = np.empty((m, 2), np.int64)  # a ring of the unvisited cities
    links[order, 0], links[order, 1] = np.roll(order, 1), np.roll(order, -1)
    x = np.full(m, start)
    reach = REACH if len(points) else m
    run_compiled(_extend, route, neighbours, links, np.zeros(m, np.bool_), reach, x)
    return x


def _along_a_curve(points: Array) -> Array:
    """The points in Morton's order, in which those that are close in it are close in space."""
    extent = np.ptp(points, axis=0).max() or 1.0
    cells = ((points - points.min(axis=0)) / extent * 1023).astype(np.int64)
    spread = sum((np.arange(1024) >> bit & 1) << 3 * bit for bit in range(10))
    return np.argsort(np.asarray(spread)[cells] @ [1, 2, 4], kind="stable")


def _extend(
    route: Route, neighbours: Array, links: Array, visited: Array, reach: int, x: Array
) -> None:
    for i in range(len(x) - 1):
        here = x[i]
        visited[here] = True
        before, after = links[here, 0], links[here, 1]
        links[before, 1], links[after, 0] = after, before
        nearest, shortest = -1, math.inf
        for rank in range(neighbours.shape[1]):
            other = neighbours[here, rank]
            if other >= 0 and not visited[other]:
                nearest = other
                break
        for _ in range(min(reach, (len(x) - i) // 2) if nearest < 0 else 0):
            for other in (before, after):
                length = route.leg(route.free[here], route.free[other])
                if length < shortest:
                    nearest, shortest = other, length
            before, after = links[before, 0], links[after, 1]
        x[i + 1] = nearest
