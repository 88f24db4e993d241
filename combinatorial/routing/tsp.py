"""The travelling salesman problem."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.geometry import EARTH, EXACT, PLANE, Distances
from combinatorial.routing.candidates import COUNT, among_ties, candidates
from combinatorial.routing.cities import Cities
from combinatorial.routing.construction import nearest_neighbour_tour
from combinatorial.routing.files import read_cities
from combinatorial.routing.moves import NEIGHBOURS, Neighbours, tour_moves
from combinatorial.routing.relaxations import MOST_ASSIGNED, ascend, reduced
from combinatorial.routing.route import NOWHERE
from combinatorial.routing.tours import Tours
from combinatorial.routing.workshop import SMALLEST, Workshop
from heuristics import Budget, InputError, Memetic, Move, Permutation, Searcher, compiled
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

REBUILDS, DIRECTED_REBUILDS = 3, 15  # of a new member; directed tours have a weaker descent
FEWEST_ASSIGNED = 20  # cities; fewer are not worth importing scipy
MOST_BOUNDED = 20_000


class TSP(Tours):
    """The shortest round trip through all cities, or with `open_path` the shortest path.

    `distances` is a square matrix, symmetric or not, with infinity where there is no edge. `first`
    is the label of the city to begin at, and `last` of the one at which an open path ends; `x`
    then orders the other cities only, and their indices are `free[x]`. With `held_karp`, a
    part of the time goes to that lower bound.
    """

    space: Permutation
    _trusted = True
    _wants_held_karp = False

    def __init__(
        self,
        distances: ArrayLike | Cities,
        *,
        labels: Iterable[Hashable] | None = None,
        open_path: bool = False,
        first: Hashable | None = None,
        last: Hashable | None = None,
        held_karp: bool = False,
    ) -> None:
        cities = Cities.from_matrix(distances, labels)
        if last is not None and not open_path:
            raise InputError("Only an open path has a last city: ask for one, or leave last out")
        ends = [NOWHERE if end is None else cities.labels.index(end) for end in (first, last)]
        if ends[0] == ends[1] != NOWHERE:
            raise InputError(f"An open path cannot begin and end at {first!r}: that is a tour")
        if held_karp and len(cities) > MOST_BOUNDED:
            raise InputError(f"The Held-Karp bound is for up to {MOST_BOUNDED:,} cities")
        self._wants_held_karp = held_karp
        self._arrange(cities, not open_path, *ends)

    @classmethod
    def read(
        cls,
        path: FilePath,
        *,
        open_path: bool = False,
        first: str | None = None,
        last: str | None = None,
        held_karp: bool = False,
    ) -> Self:
        """From a TSPLIB file, or a CSV file or workbook of named points or of a matrix."""
        cities = read_cities(path, clustered=False)
        return cls._of(cities, open_path=open_path, first=first, last=last, held_karp=held_karp)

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
        held_karp: bool = False,
    ) -> Self:
        """From rows of x and y, or if `geographic`, of latitude and longitude: then in km."""
        cities = Cities.from_points(coordinates, EARTH if geographic else PLANE, labels)
        return cls._of(cities, open_path=open_path, first=first, last=last, held_karp=held_karp)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        *,
        weight: str = "weight",
        open_path: bool = False,
        first: Hashable | None = None,
        last: Hashable | None = None,
        held_karp: bool = False,
    ) -> Self:
        """From a networkx graph, directed or not. The tour uses the graph's edges only."""
        return cls._of(
            Cities.from_graph(graph, weight),
            open_path=open_path,
            first=first,
            last=last,
            held_karp=held_karp,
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

    @transparent
    def tour(self, x: Array) -> Array:
        """For subclasses: the indices of the cities in the order of the visits."""
        return np.concatenate((self._first_city, self.free[x], self._last_city))

    @property
    def _first_city(self) -> Array:
        return np.setdiff1d(self._ends[:1], [NOWHERE, *self.free])

    @property
    def _last_city(self) -> Array:
        return np.setdiff1d(self._ends[1:], [NOWHERE, *self.free])

    def _with_legs(self, factor: float, costs: Any, faults: Any) -> TSP:
        """A TSP whose deltas and operators have these terms too; see `heuristics.terms.rest`."""
        own = self._cities.dense()
        lengths = np.where(np.isinf(own), own, factor * own) + self._spread(costs)
        broken = self._spread(faults) if faults else np.zeros_like(lengths)
        twin, guide = TSP.__new__(TSP), np.where(broken > 0, math.inf, lengths)
        cities = Cities(**{**vars(self._cities), "distances": Distances.from_matrix(guide)})
        twin._arrange(cities, self._is_closed, *self._ends)
        twin._length = replace(self._length, distances=Distances.from_matrix(lengths))
        twin._faults = self._faults
        if faults:
            twin._faults = replace(twin._length, distances=Distances.from_matrix(broken))
        return twin

    def _spread(self, legs: Any) -> Array:
        """Terms of the elements of x as a matrix of the cities."""
        route, n = self._length, len(self._cities)
        matrix = np.zeros((n, n))
        matrix[np.ix_(route.free, route.free)] = legs.between
        if route.first != NOWHERE:
            matrix[route.first, route.free] = legs.first
        if route.last != NOWHERE:
            matrix[route.free, route.last] = legs.last
        return matrix

    def _arrange(self, cities: Cities, is_closed: bool, first: int, last: int) -> None:
        self._set_up(cities, is_closed=is_closed, first=first, last=last)
        self.__dict__.pop("_is_whole", None)
        free, is_symmetric = self._length.free, cities.distances.is_symmetric
        self.space = Permutation(len(free))
        nearest = cities.distances.nearest(COUNT)
        outward = inward = self._as_elements(nearest, NEIGHBOURS)
        if not is_symmetric:
            inward = cities.distances.nearest(NEIGHBOURS, inward=True)
            inward = self._as_elements(inward, NEIGHBOURS, inward=True)
        self._near = Neighbours(outward, inward, read_only(np.arange(len(free))), is_symmetric)
        self._steering, self._assigned = self._guide, None
        is_assigned = (
            is_closed and not is_symmetric and FEWEST_ASSIGNED <= len(cities) <= MOST_ASSIGNED
        )
        if is_assigned and (relaxed := reduced(cities.distances.matrix)) is not None:
            rest, self._assigned = relaxed
            self._steering = replace(
                self._guide, distances=Distances(rest, np.empty((0, 3)), PLANE)
            )
            nearest = among_ties(rest)
        self._candidates = self._as_elements(candidates(self._steering.distances, nearest), COUNT)

    def _as_elements(self, near: Array, count: int, *, inward: bool = False) -> Array:
        """Each free city's free neighbours, as elements of x; those of a fixed edge first."""
        n, free, fixed = self._cities.distances.n, self._length.free, self._length.fixed
        if len(fixed) and not inward:
            near = np.hstack([fixed, near])
        element = np.full(n + 1, NOWHERE)  # the last entry is for NOWHERE itself
        element[free] = np.arange(len(free))
        rows = element[near[free]]
        order = np.argsort(rows == NOWHERE, axis=1, kind="stable")[:, : min(count, n - 1)]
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

    def new_cache(self) -> Workshop:
        return Workshop(*self._ring(self._steering, self._length.free, self._candidates))

    @compiled
    def fill_cache(self, x: Array, cache: Workshop) -> None:
        self._near.locate(x, cache.position)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Workshop) -> None:
        cache.improve(x, 0, budget)

    @compiled
    def rebuild(self, x: Array, size: int, budget: Budget, cache: Workshop) -> None:
        """Kicks. A long tour gets more, to pay for loading it."""
        cache.improve(x, size + len(x) // 50, budget)

    @compiled
    def crossover(self, x: Array, other: Array, budget: Budget, cache: Workshop) -> None:
        if cache.size >= SMALLEST:
            cache.assembly.cross(x, other, budget)

    def default_searcher(self) -> Searcher:
        is_symmetric = self._cities.distances.is_symmetric
        return Memetic(rebuilds=REBUILDS if is_symmetric else DIRECTED_REBUILDS, descend=False)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        start = int(rng.integers(self.space.n))
        return nearest_neighbour_tour(self._guide, self._near.outward, start)

    def bound(self) -> Iterator[float | None]:
        """The length of every tour, if all edges are equally long; or else a relaxation's."""
        distances = self._cities.distances
        if len(distances.points):
            is_uniform = not np.ptp(distances.points, axis=0).any()
        else:
            edges = distances.matrix.ravel()[:-1].reshape(-1, distances.n + 1)[:, 1:]
            is_uniform = edges.size == 0 or edges.min() == edges.max() < np.inf
        if is_uniform:
            edge = float(distances.pairs(np.array(0), np.array(distances.n - 1)))
            yield edge * (distances.n - (not self._is_closed))
            return
        if self._assigned is not None:
            yield self._safely(self._assigned)
        if self._wants_held_karp and self.space.n >= SMALLEST:
            ring, _ = self._ring(self._steering, self._length.free, self._candidates)
            # What the ring weighs a feasible tour less than its length.
            bonus = ring.dear * (ring.size > ring.items) - self._fixed_count * self._guide.if_fixed
            bonus += self._assigned or 0
            some_tour = self._length.total(self.initial_solution(np.random.default_rng(0)))
            for weight in ascend(ring, some_tour - bonus):
                yield self._safely(weight + bonus, abs(weight))

    def _safely(self, bound: float, size: float = 0.0) -> float:
        """A bound less its rounding errors, and then rounded up if all lengths are whole."""
        bound -= 1e-11 * (abs(bound) + size)
        return math.ceil(bound) if self._is_whole else bound

    @functools.cached_property
    def _is_whole(self) -> bool:
        distances = self._cities.distances
        if len(distances.points):
            return distances.rule.rounding != EXACT
        return bool((distances.matrix == np.rint(distances.matrix)).all())
