"""The generalised travelling salesman problem."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.geometry import EARTH, PLANE, Distances
from combinatorial.graphs import node_values
from combinatorial.routing.cities import Cities
from combinatorial.routing.cluster_optimisation import Layers, rechoosing
from combinatorial.routing.clusters import Change, ClusterTours
from combinatorial.routing.files import read_cities
from combinatorial.routing.moves import NEIGHBOURS, UNGUIDED, Neighbours, tour_moves
from combinatorial.routing.tours import Tours
from combinatorial.routing.workshop import ClusterWorkshop
from heuristics import Budget, InputError, Memetic, Move, Searcher, compiled
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath

CANDIDATES = 10
REBUILDS = 60


class GTSP(Tours):
    """The shortest round trip through exactly one city of every cluster.

    `distances` is a square matrix, symmetric or not, with infinity where there is no edge.
    `clusters` holds the label of each city's cluster. `x` holds the visited cities, in order.
    """

    space: ClusterTours
    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Cities,
        clusters: Iterable[Hashable],
        *,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        cities = Cities.from_matrix(distances, labels)
        given = clusters.tolist() if isinstance(clusters, np.ndarray) else list(clusters)
        if len(given) != cities.distances.n or not all(isinstance(c, Hashable) for c in given):
            raise InputError(
                f"clusters must hold a label for each of the {cities.distances.n} cities, "
                f"as in ['a', 'a', 'b']"
            )
        self._set_up(replace(cities, clusters=given))
        index = {label: k for k, label in enumerate(dict.fromkeys(given))}
        self.space = ClusterTours(np.array([index[label] for label in given]))
        apart = _distances_between(self.space, cities.distances)
        outward, inward = (apart.nearest(NEIGHBOURS, inward=way) for way in (False, True))
        self._near = Neighbours(
            outward, inward, self.space.cluster_of, cities.distances.is_symmetric
        )
        self._candidates = apart.nearest(CANDIDATES)

    @classmethod
    def read(cls, path: FilePath) -> Self:
        """From a GTSPLIB file, or a CSV file or workbook of named points with their clusters."""
        cities = read_cities(path, clustered=True)
        return cls(cities, cities.clusters or ())

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        clusters: Iterable[Hashable],
        *,
        geographic: bool = False,
        labels: Iterable[Hashable] | None = None,
    ) -> Self:
        """From rows of x and y, or if `geographic`, of latitude and longitude: then in km."""
        return cls(
            Cities.from_points(coordinates, EARTH if geographic else PLANE, labels), clusters
        )

    @classmethod
    def from_graph(cls, graph: Any, *, weight: str = "weight", cluster: str = "cluster") -> Self:
        """From a networkx graph whose nodes have the attribute `cluster`."""
        return cls(Cities.from_graph(graph, weight), node_values(graph, cluster))

    @property
    def distances(self) -> Array:
        """The matrix, read-only, with 0 on its diagonal."""
        return self._matrix

    @transparent
    def tour(self, x: Array) -> Array:
        """For subclasses: the indices of the chosen cities in the order of the visits."""
        return x

    def moves(self) -> list[Move]:
        change = Change(self.space)  # the only move that can choose a city for the worse
        change.weight = UNGUIDED
        return [*rechoosing(tour_moves(self._near), Layers(self.space, self._guide)), change]

    def default_searcher(self) -> Searcher:
        return Memetic(rebuilds=REBUILDS)

    def new_cache(self) -> ClusterWorkshop:
        cities = self.space.members[self.space.starts[:-1]]
        return ClusterWorkshop(self.space, *self._ring(self._guide, cities, self._candidates))

    @compiled
    def fill_cache(self, x: Array, cache: ClusterWorkshop) -> None:
        self._near.locate(x, cache.position)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: ClusterWorkshop) -> None:
        cache.improve(x, budget)

    @compiled
    def rebuild(self, x: Array, size: int, budget: Budget, cache: ClusterWorkshop) -> None:
        if len(x) > 1:
            cache.links.load(x)
            cache.links.rebuild(size, budget)
            cache.links.unload(x)

    @compiled
    def crossover(self, x: Array, other: Array, budget: Budget, cache: ClusterWorkshop) -> None:
        cache.cross(x, other, budget)

    def bound(self) -> float | None:
        """0 where that is plainly the optimum: for one cluster, or if no edge is longer."""
        return 0.0 if self.space.n == 1 or self._cities.distances.longest() == 0 else None

    def details(self, x: Array) -> dict[str, Any]:
        clusters = self._cities.clusters or []
        return {"clusters": [clusters[city] for city in x]}


def _distances_between(space: ClusterTours, distances: Distances) -> Distances:
    """Between the clusters' centres, or where there are none, between their closest cities."""
    members, starts = space.members, space.starts[:-1]
    if len(distances.points):
        centres = np.add.reduceat(distances.points[members], starts) / space.sizes[:, None]
        return Distances.from_points(centres)
    rows = np.minimum.reduceat(distances.matrix[members], starts)
    return Distances.from_matrix(np.minimum.reduceat(rows[:, members], starts, axis=1))
