"""Optima in Euclidean space. There is no formula, so they are searched for, and not proved."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from heuristics import Problem, Reals, compiled, solve
from heuristics.support.arrays import Array, read_only
from mechanisms.games import MAX_COST
from mechanisms.optima.choosing import best_of, spread
from mechanisms.setting import Market
from mechanisms.spaces.base import Point

ROUNDS = 12  # of moving each facility towards the middle of those that it serves
MOST_WORK = 2e8  # distances, in one search


class Siting(Problem):
    """`x` holds the coordinates of one facility after another."""

    def __init__(self, points: Array, most: int, is_max: bool) -> None:
        self.space = Reals(np.tile(points.min(axis=0), most), np.tile(points.max(axis=0), most))
        self.points, self.is_max = read_only(points), is_max

    @compiled
    def objective(self, x: Array) -> float:
        total, dimensions = 0.0, self.points.shape[1]
        for agent in range(len(self.points)):
            nearest = math.inf
            for first in range(0, len(x), dimensions):
                squared = 0.0
                for axis in range(dimensions):
                    squared += (x[first + axis] - self.points[agent, axis]) ** 2
                nearest = min(nearest, squared)
            total = max(total, math.sqrt(nearest)) if self.is_max else total + math.sqrt(nearest)
        return total


def site(market: Market, points: Sequence[Point], quickly: bool) -> list[Point]:
    rough, homes = market.rough, [tuple(map(float, point)) for point in points]
    most = min(market.most or len(homes), len(set(homes)))
    choices: list[Sequence[Point]] = []
    for size in range(1, most + 1) if market.game.opening_cost else [most]:
        if choices and size * market.game.opening_cost > rough.price(
            best_of(rough, homes, choices), homes
        ):
            break
        start = spread(rough, homes, size)
        start = best_of(rough, homes, [start, _settle(rough, homes, start)])
        choices.append(start if quickly else _search(rough, homes, start))
    return best_of(rough, homes, choices)


def _search(market: Market, homes: list[Point], start: list[Point]) -> list[Point]:
    problem = Siting(np.array(homes), len(start), market.objective == MAX_COST)
    box: Reals = problem.space  # type: ignore[assignment]
    evaluations = int(min(max(MOST_WORK / (len(homes) * len(start)), 200), 50_000 * box.n))
    x = np.clip(np.ravel(start), box.low, box.high)
    found = solve(problem, start=x, evaluations=evaluations, seed=1).x
    return list(map(tuple, found.reshape(len(start), -1).tolist()))


def _settle(market: Market, homes: list[Point], facilities: list[Point]) -> list[Point]:
    middle = _centre if market.objective == MAX_COST else _median
    for _ in range(1 if len(facilities) == 1 else 3):
        groups: dict[Point, list[Point]] = {}
        for home in homes:
            groups.setdefault(min(facilities, key=lambda f: math.dist(f, home)), []).append(home)
        facilities = list(map(middle, groups.values()))
    return facilities


def _median(homes: list[Point]) -> Point:
    """Weiszfeld's iteration from the mean, or the nearest home if that is better."""
    here = _mean(homes, [1.0] * len(homes))
    for _ in range(ROUNDS):
        away = [math.dist(here, home) for home in homes]
        if min(away) < 1e-100:
            break
        here = _mean(homes, [1 / distance for distance in away])
    home = min(homes, key=lambda home: math.dist(here, home))
    return min(here, home, key=lambda point: sum(math.dist(point, home) for home in homes))


def _centre(homes: list[Point]) -> Point:
    """Lawson's iteration, or the middle of a far pair if that is better."""
    weights = [1.0] * len(homes)
    for _ in range(ROUNDS):
        here = _mean(homes, weights)
        away = [math.dist(here, home) for home in homes]
        weights = [weight * d / (max(away) or 1) for weight, d in zip(weights, away, strict=True)]
        if not any(weights):
            break
    a = max(homes, key=lambda home: math.dist(here, home))
    between = _mean([a, max(homes, key=lambda home: math.dist(a, home))], [1.0, 1.0])
    return min(here, between, key=lambda point: max(math.dist(point, home) for home in homes))


def _mean(homes: list[Point], weights: Sequence[float]) -> Point:
    total = sum(weights)
    return tuple(
        sum(map(float.__mul__, axis, weights)) / total for axis in zip(*homes, strict=True)
    )
