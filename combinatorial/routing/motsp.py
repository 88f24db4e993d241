"""The travelling salesman problem with several lengths."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.geometry import Distances, as_whole
from combinatorial.routing.cities import Cities
from combinatorial.routing.files import read_cities
from combinatorial.routing.moves import NearReverse, NearSegment, Neighbours, Positions
from combinatorial.routing.route import NOWHERE, Route, fixed_table
from combinatorial.routing.tsp import TSP
from combinatorial.routing.verifier import visits
from heuristics import InputError, Minimize, Move, Permutation, Problem, compiled
from heuristics.model.spaces.reordering import Reverse, Shift
from heuristics.native.columns import LONGEST_TUPLE
from heuristics.native.marks import as_tuple, transparent
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CITIES = 5000
NEIGHBOURS = 16
BLENDS = 9  # of the goals, under which a neighbour may be near


class MOTSP(FixedData, Problem):
    """The round trips through all cities that are best by several lengths at once.

    `distances` holds a square matrix for each goal, and `goal_names` their names.
    """

    space: Permutation
    _trusted = True
    _fixed = ("distances",)

    def __init__(
        self,
        distances: Sequence[ArrayLike | Cities],
        *,
        goal_names: Sequence[str] | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        if not 2 <= len(distances) <= LONGEST_TUPLE:
            raise InputError(f"There must be 2 to {LONGEST_TUPLE} goals, not {len(distances)}")
        numbered = [f"length {k + 1}" for k in range(len(distances))]
        names = numbered if goal_names is None else goal_names
        if len(names) != len(distances):
            raise InputError(f"There are {len(distances)} matrices, but {len(names)} names")
        self._cities = first = Cities.from_matrix(distances[0], labels)
        each = [first, *(Cities.from_matrix(given, None) for given in distances[1:])]
        for name, cities in zip(names, each, strict=True):
            _require_usable(name, cities, len(first))
        self.space, self.labels = Permutation(len(first)), first.labels.all
        if type(self).goals is Problem.goals:  # a subclass may have its own
            self.goals = tuple(Minimize(name) for name in names)
        self.distances = as_whole(np.stack([cities.dense() for cities in each]))
        self._routes = tuple(_route(matrix) for matrix in self.distances)
        self._near, self._values = _neighbours(self.distances), np.zeros(len(each))

    @classmethod
    def read(cls, path: FilePath, *more: FilePath) -> Self:
        """From a TSP file for each goal, which is named after it. Cities are matched by name."""
        paths = [path, *more]
        first, *others = (read_cities(path, clustered=False) for path in paths)
        if not others:
            raise InputError("There must be a file for each goal, and at least two")
        for k, other in enumerate(others):
            try:
                _require_usable("it", other, len(first))
                order = other.labels.indices(first.labels.all)
            except InputError as error:
                raise InputError(f"{more[k]} does not fit {path}: {error}") from None
            matrix = Distances.from_matrix(other.dense()[np.ix_(order, order)])
            others[k] = replace(other, distances=matrix)
        names = [Path(path).name.partition(".")[0] for path in paths]
        is_named = len(set(names)) == len(names) and all(names)
        return cls([first, *others], goal_names=names if is_named else None)

    @compiled
    def objective(self, x: Array) -> tuple[float, ...]:
        for goal in range(len(self._values)):
            self._values[goal] = self._routes[goal].total(x)
        return as_tuple(self._values)

    @transparent
    def tour(self, x: Array) -> Array:
        """For subclasses: the indices of the cities in the order of the visits."""
        return x

    @compiled
    def reverse_delta(self, x: Array, i: int, j: int) -> tuple[float, ...]:
        for goal in range(len(self._values)):
            self._values[goal] = self._routes[goal].reverse_delta(x, i, j)
        return as_tuple(self._values)

    @compiled
    def shift_delta(self, x: Array, i: int, j: int) -> tuple[float, ...]:
        for goal in range(len(self._values)):
            self._values[goal] = self._routes[goal].shift_delta(x, i, j)
        return as_tuple(self._values)

    @compiled
    def circle_delta(
        self, x: Array, i: int, j: int, cut: int, behind: int, flip: int
    ) -> tuple[float, ...]:
        for goal in range(len(self._values)):
            self._values[goal] = self._routes[goal].circle_delta(x, i, j, cut, behind, flip)
        return as_tuple(self._values)

    def moves(self) -> list[Move]:
        n, near = self.space.n, self._near
        return [NearReverse(near), NearSegment(near), Shift(n, 0.1), Reverse(n, 0.1)]

    def new_cache(self) -> Positions:
        return Positions(self.space.n)

    @compiled
    def fill_cache(self, x: Array, cache: Positions) -> None:
        self._near.locate(x, cache.position)

    def weighted(self, weights: Array) -> TSP:
        return TSP(np.tensordot(weights, self.distances, 1))

    def decode(self, x: Array) -> list[Any]:
        """The labels of the cities, in the order of the visits."""
        return self._cities.labels.of(x.tolist())

    def encode(self, solution: Sequence[Any]) -> Array:
        return visits(self._cities, solution, True, (NOWHERE, NOWHERE))

    def verify(self, solution: Sequence[Any]) -> list[float]:
        tour = self.encode(solution)
        return self.distances[:, tour, np.append(tour[1:], tour[0])].sum(axis=1).tolist()

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        """The tour on the first goal's map."""
        from combinatorial.routing.drawing import draw_tour

        draw_tour(self._cities, self.encode(solution), True, axes)


def _require_usable(name: str, cities: Cities, n: int) -> None:
    if len(cities) != n:
        raise InputError(f"{name} has {len(cities)} cities, not {n}")
    if n > MOST_CITIES:
        raise InputError(f"With several goals the limit is {MOST_CITIES:,} cities, not {n:,}")
    if cities.fixed_edges or np.isinf(cities.distances.matrix).any():
        raise InputError(f"{name} has fixed or missing edges, which need a single goal")


def _route(matrix: Array) -> Route:
    distances = Distances.from_matrix(matrix)
    everyone = read_only(np.arange(distances.n))
    return Route(distances, everyone, True, NOWHERE, NOWHERE, fixed_table([], distances))


def _neighbours(distances: Array) -> Neighbours:
    """Those that rank best under any of a few blends of the goals."""
    goals, n = distances.shape[:2]
    spread = distances.reshape(goals, -1).std(axis=1) + 1e-100
    shares = np.linspace([0, 1], [1, 0], BLENDS) if goals == 2 else _blends(goals)
    is_symmetric = bool((distances == distances.swapaxes(1, 2)).all())
    ranks, rows = np.full((2, n, n), NEIGHBOURS, np.int8), np.arange(n)[:, None]
    for share in shares:
        blend = Distances.from_matrix(np.tensordot(share / spread, distances, 1))
        for side in range(1 if is_symmetric else 2):
            near = blend.nearest(NEIGHBOURS, inward=bool(side))
            ranks[side, rows, near] = np.minimum(ranks[side, rows, near], range(near.shape[1]))
    ranks[:, rows, rows] = NEIGHBOURS + 1
    outward, inward = (
        read_only(rank.argsort(axis=1, kind="stable")[:, : min(NEIGHBOURS, n - 1)].copy())
        for rank in ranks
    )
    inward = outward if is_symmetric else inward
    return Neighbours(outward, inward, read_only(np.arange(n)), is_symmetric)


def _blends(goals: int) -> Array:
    return np.vstack([np.eye(goals), np.random.default_rng(0).dirichlet(np.ones(goals), BLENDS)])
