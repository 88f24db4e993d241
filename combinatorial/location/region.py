"""The customers and the candidate sites of a location problem, from wherever they came."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from combinatorial import graphs
from combinatorial.geometry import FARTHEST, Distances, LikeMatrix, Rule, floats, map_positions
from combinatorial.labels import Labels
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError

LARGEST_MATRIX = 100_000_000  # customers times sites; 0.8 GB

Names = Iterable[Hashable] | None


class Quantity(NamedTuple):
    """A number that each customer or each site has. None is below 0."""

    owner: str
    most: float = FARTHEST


QUANTITIES = {
    "demand": Quantity("customer"),
    "penalty": Quantity("customer", math.inf),
    "opening_cost": Quantity("site"),
    "later_cost": Quantity("site"),
    "failure": Quantity("site", 1.0),
    "setup_cost": Quantity("site"),
    "unit_cost": Quantity("site"),
    "capacity": Quantity("site", math.inf),
}


@dataclass(eq=False)
class Region(LikeMatrix):
    """Distances come from `matrix`, a row a customer, or from `places`: customers, then sites."""

    customers: Labels
    sites: Labels
    matrix: Array | None = None
    places: Distances | None = None
    positions: Array | None = None  # where to draw the customers, then the sites

    @classmethod
    def from_matrix(cls, values: ArrayLike | Region, labels: Names, site_labels: Names) -> Region:
        if isinstance(values, Region):
            return values
        matrix = floats(values, "The distances", "a row for each customer")
        require_size(*matrix.shape)
        region = cls(*_labels(matrix.shape, labels, site_labels), read_only(matrix))
        for u, site in np.argwhere(~(matrix >= 0))[:1]:
            raise InputError(
                f"The distance from site {region.sites.all[site]!r} to customer "
                f"{region.customers.all[u]!r} is {matrix[u, site]}, but must be at least 0"
            )
        matrix[matrix > FARTHEST] = math.inf
        return region

    @classmethod
    def from_points(
        cls, points: ArrayLike, sites: ArrayLike | None, rule: Rule, labels: Names, others: Names
    ) -> Region:
        """Without `sites`, every customer is one."""
        first = floats(points, "The customers", "a row for each point")
        second = first if sites is None else floats(sites, "The sites", "a row for each point")
        if first.shape[1] != second.shape[1]:
            raise InputError("The customers and the sites must have equally many coordinates")
        if sites is not None and others is None:
            others = range(len(second))
        both = np.vstack([first, second])
        return cls(
            *_labels((len(first), len(second)), labels, others),
            places=Distances.from_points(both, rule),
            positions=map_positions(both, rule),
        )

    @classmethod
    def from_graph(cls, graph: Any, weight: str, sites: Names) -> Region:
        """Every node is a customer, and is served along the shortest path from a site."""
        edges, nodes = graphs.edge_list(graph, weight), Labels(graph, len(graph), "node")
        chosen = list(range(len(graph))) if sites is None else nodes.indices(list(sites))
        for start, end, length in edges[edges[:, 2] < 0][:1]:
            a, b = nodes.of([int(start), int(end)])
            raise InputError(f"The edge from {a!r} to {b!r} has the negative {weight} {length:g}")
        require_size(len(graph), len(chosen))
        matrix = graphs.shortest_paths(edges, len(graph), chosen, graph.is_directed()).T
        region = cls.from_matrix(matrix, nodes.all, nodes.of(chosen))
        if (positions := graphs.node_positions(graph)) is not None:
            region.positions = np.vstack([positions, positions[chosen]])
        return region

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.customers.all), len(self.sites.all)

    def dense(self) -> Array:
        if self.matrix is not None:
            return self.matrix
        require_size(*self.shape)
        return np.vstack([block for _, block in self.blocks(np.arange(self.shape[1]))])

    def blocks(self, sites: Array) -> Iterator[tuple[slice, Array]]:
        """The distances to these sites, for a few customers at a time."""
        n, step = self.shape[0], max(50_000 // max(len(sites), 1), 1)
        for first in range(0, n, step):
            rows = slice(first, min(first + step, n))
            if self.places is not None:
                yield rows, self.places.pairs(np.arange(first, rows.stop)[:, None], n + sites)
            else:
                yield rows, self.dense()[rows, sites]

    def quantity(self, name: str, given: ArrayLike) -> Array:
        """One of the `QUANTITIES`, checked. A single number holds for all."""
        owner, most = QUANTITIES[name]
        labels = (self.sites if owner == "site" else self.customers).all
        try:
            values = np.broadcast_to(np.asarray(given), len(labels))
            if values.dtype.kind not in "iufO":
                raise TypeError
            values = values.astype(float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{name} must be one number, or one for each of the {len(labels)} {owner}s"
            ) from None
        for k in np.flatnonzero(~((values >= 0) & (values <= most)))[:1]:
            whose = f" of {owner} {labels[k]!r}" if np.ndim(given) else ""
            allowed = f"from 0 to {most:g}" if most == 1 or values[k] > most else "at least 0"
            raise InputError(f"The {name}{whose} is {values[k]:g}, but must be {allowed}")
        return read_only(values)


def require_size(customers: int, sites: int) -> None:
    if not sites:
        raise InputError("There must be at least one site")
    if customers * sites > LARGEST_MATRIX:
        raise InputError(
            f"{customers:,} customers and {sites:,} sites are too many for a matrix: the limit is "
            f"{LARGEST_MATRIX:,} pairs. Give coordinates, or fewer sites"
        )


def _labels(shape: tuple[int, ...], labels: Names, site_labels: Names) -> tuple[Labels, Labels]:
    customers = Labels(labels, shape[0], "customer")
    if site_labels is None and shape[0] == shape[1]:
        site_labels = customers.all
    return customers, Labels(site_labels, shape[1], "site")
