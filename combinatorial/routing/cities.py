"""The data of a routing problem, from wherever it came."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from combinatorial import graphs
from combinatorial.geometry import Distances, LikeMatrix, Rule, map_positions
from combinatorial.labels import Labels
from heuristics.support.arrays import Array


@dataclass(eq=False)
class Cities(LikeMatrix):
    distances: Distances
    labels: Labels
    positions: Array | None = None  # where to draw each: x and y, or longitude and latitude
    clusters: list[Any] | None = None  # the label of each city's cluster
    fixed_edges: list[tuple[int, int]] = field(default_factory=list)
    first_number: int = 1  # of the first city, in a .tour file

    @classmethod
    def from_matrix(cls, matrix: ArrayLike | Cities, labels: Iterable[Hashable] | None) -> Cities:
        if isinstance(matrix, Cities):
            return matrix
        distances = Distances.from_matrix(matrix)
        return cls(distances, Labels(labels, distances.n, "city"))

    @classmethod
    def from_points(
        cls, points: ArrayLike, rule: Rule, labels: Iterable[Hashable] | None
    ) -> Cities:
        distances = Distances.from_points(points, rule)
        return cls(distances, Labels(labels, distances.n, "city"), map_positions(points, rule))

    @classmethod
    def from_graph(cls, graph: Any, weight: str) -> Cities:
        cities = cls.from_matrix(graphs.edge_matrix(graph, weight), list(graph))
        cities.positions = graphs.node_positions(graph)
        return cities

    @property
    def shape(self) -> tuple[int, int]:
        return self.distances.n, self.distances.n

    def dense(self) -> Array:
        return self.distances.dense()
