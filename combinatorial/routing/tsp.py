"""The travelling salesman problem."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.geometry import EARTH, PLANE
from combinatorial.routing.cities import Cities
from combinatorial.routing.construction import nearest_neighbour_tour
from combinatorial.routing.files import read_cities
from combinatorial.routing.local_search import Descent
from combinatorial.routing.moves import NEIGHBOURS, Neighbours, tour_moves
from combinatorial.routing.route import NOWHERE
from combinatorial.routing.tours import Tours
from heuristics import Budget, InputError, Move, Permutation, compiled
from heuristics.arrays import Array, read_only
from heuristics.files import FilePath


class TSP(Tours):
    """The shortest round trip through all cities, or with `open_path` the shortest path.

    `distances` is a square matrix, symmetric or not, with infinity where there is no edge. `first`
    is the label of the city to begin at, and `last` of the one at which an open path ends; `x`
    then orders the other cities only, and their indices are `free[x]`.
    """

    space: Permutation
    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Cities,
        *,
        labels: Iterable[Hashable] | None = None,
        open_path: bool = False,
        first: Hashable | None = None,
        last: Hashable | None = None,
    ) -> None:
        cities = Cities.from_matrix(distances, labels)
        if last is not None and not open_path:
            raise InputError("Only an open path has a last city: ask for one, or leave last out")
        ends = [NOWHERE if end is None else cities.labels.index(end) for end in (first, last)]
        if ends[0] == ends[1] != NOWHERE:
            raise InputError(f"An open path cannot begin and end at {first!r}: that is a tour")
        self._arrange(cities, not open_path, *ends)

    @classmethod
    def read(
        cls,
        path: FilePath,
        *,
        open_path: bool = False,
        first: str | None = None,
        last: str | None = None,
    ) -> Self:
        """From a TSPLIB file, or a CSV file or workbook of named points or of a matrix."""
        cities = read_cities(path, clustered=False)
        return cls._of(cities, open_path=open_path, first=first, last=last)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        *,
        geographic: bool = False,
        labels: Iterable[Hashable] | None = None,
        open_path: bool = False,
        first: Hashable | None = None,
        last: Hashable | None = None,
    ) -> Self:
        """From rows of x and y, or if `geographic`, of latitude and longitude: then in km."""
        cities = Cities.from_points(coordinates, EARTH if geographic else PLANE, labels)
        return cls._of(cities, open_path=open_path, first=first, last=last)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        *,
        weight: str = "weight",
        open_path: bool = False,
        first: Hashable | None = None,
        last: Hashable | None = None,
    ) -> Self:
        """From a networkx graph, directed or not. The tour uses the graph's edges only."""
        return cls._of(
            Cities.from_graph(graph, weight), open_path=open_path, first=first, last=last
        )

    @classmethod
    def _of(cls, cities: Cities, **options: Any) -> Self:
        """Pass on only the options in use, which a subclass's constructor may not have."""
        used = {name: v for name, v in options.items() if v is not None and v is not False}
        return cls(cities, **used)

    @property
    def distances(self) -> Array:
        """The matrix, read-only, with 0 on its diagonal. Assigning one replaces the problem's."""
        return self._matrix

    @distances.setter
    def distances(self, matrix: ArrayLike) -> None:
        cities, old = Cities.from_matrix(matrix, None), getattr(self, "_cities", None)
        if old is None:
            self._arrange(cities, True, NOWHERE, NOWHERE)
        elif old.distances.n != cities.distances.n:
            if max(self._ends) != NOWHERE:
                raise InputError("With first or last set, new distances must keep their size")
            self.__dict__.pop("labels", None)
            self._arrange(cities, self._is_closed, NOWHERE, NOWHERE)
        else:
            kept = Cities(**{**vars(old), "distances": cities.distances})
            self._arrange(kept, self._is_closed, *self._ends)

    @property
    def free(self) -> Array:
        """The cities that `x` orders, as `free[x]`: all but a fixed first and last one."""
        return self._length.free

    def _arrange(self, cities: Cities, is_closed: bool, first: int, last: int) -> None:
        self._set_up(cities, is_closed=is_closed, first=first, last=last)
        free, is_symmetric = self._length.free, cities.distances.is_symmetric
        self.space = Permutation(len(free))
        outward = self._neighbours(inward=False)
        inward = outward if is_symmetric else self._neighbours(inward=True)
        self._near = Neighbours(outward, inward, read_only(np.arange(len(free))), is_symmetric)

    def _neighbours(self, *, inward: bool) -> Array:
        """Each free city's nearest free ones, as elements of x; those of a fixed edge first."""
        distances, free, fixed = self._cities.distances, self._length.free, self._length.fixed
        nearest = distances.nearest(NEIGHBOURS, inward=inward)
        if len(fixed) and not inward:
            nearest = np.hstack([fixed, nearest])
        element = np.full(distances.n + 1, NOWHERE)  # the last entry is for NOWHERE itself
        element[free] = np.arange(len(free))
        rows = element[nearest[free]]
        order = np.argsort(rows == NOWHERE, axis=1, kind="stable")[
            :, : min(NEIGHBOURS, distances.n - 1)
        ]
        return read_only(np.ascontiguousarray(np.take_along_axis(rows, order, axis=1)))

    @compiled
    def swap_delta(self, x: Array, i: int, j: int) -> float:
        return self._length.swap_delta(x, i, j)

    @compiled
    def shift_delta(self, x: Array, i: int, j: int) -> float:
        return self._length.shift_delta(x, i, j)

    @compiled
    def reverse_delta(self, x: Array, i: int, j: int) -> float:
        return self._length.reverse_delta(x, i, j)

    @compiled
    def circle_delta(self, x: Array, i: int, j: int, cut: int, behind: int, flip: int) -> float:
        return self._length.circle_delta(x, i, j, cut, behind, flip)

    @compiled
    def swap_violation_delta(self, x: Array, i: int, j: int) -> float:
        return self._faults.swap_delta(x, i, j)

    @compiled
    def shift_violation_delta(self, x: Array, i: int, j: int) -> float:
        return self._faults.shift_delta(x, i, j)

    @compiled
    def reverse_violation_delta(self, x: Array, i: int, j: int) -> float:
        return self._faults.reverse_delta(x, i, j)

    @compiled
    def circle_violation_delta(
        self, x: Array, i: int, j: int, cut: int, behind: int, flip: int
    ) -> float:
        return self._faults.circle_delta(x, i, j, cut, behind, flip)

    def moves(self) -> list[Move]:
        return tour_moves(self._near)

    def new_cache(self) -> Descent:
        largest = self._guide.if_missing if self._has_faults else self._cities.distances.longest()
        return Descent(self._guide, self._near, margin=1e-14 * largest)

    @compiled
    def fill_cache(self, x: Array, cache: Descent) -> None:
        self._near.locate(x, cache.position)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Descent) -> None:
        cache.run(x, budget)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        start = int(rng.integers(self.space.n))
        return nearest_neighbour_tour(self._guide, self._near.outward, start)

    def bound(self) -> float | None:
        """The length of every tour, if all edges are equally long; otherwise None."""
        distances = self._cities.distances
        if len(distances.points):
            is_uniform = not np.ptp(distances.points, axis=0).any()
        else:
            edges = distances.matrix.ravel()[:-1].reshape(-1, distances.n + 1)[:, 1:]
            is_uniform = edges.size == 0 or edges.min() == edges.max() < np.inf
        if not is_uniform:
            return None
        edge = float(distances.pairs(np.array(0), np.array(distances.n - 1)))
        return edge * (distances.n - (not self._is_closed))
