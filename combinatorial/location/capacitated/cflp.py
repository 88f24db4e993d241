"""The capacitated facility location problem."""

from __future__ import annotations

from typing import Self

from numpy.typing import ArrayLike

from combinatorial.location.capacitated.model import Capacitated, truth
from combinatorial.location.capacitated.verifier import CapacityTerms
from combinatorial.location.files import read_problem
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Rules, Sites
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath


class CFLP(Capacitated):
    """Open any sites, for the least total of opening and service costs, within their `capacity`.

    A customer costs demand times distance, or unless `weighted`, the distance alone. Its demand may
    be split between sites: `x` has a 1 for each open site, and a solution lists those. With
    `single_source`, `x` holds each customer's site, and a solution is a dict of each open site's
    customers.
    """

    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        opening_cost: ArrayLike,
        capacity: ArrayLike,
        *,
        demand: ArrayLike = 1,
        single_source: bool = False,
        weighted: bool = True,
        labels: Names = None,
        site_labels: Names = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> None:
        region = Region.from_matrix(distances, labels, site_labels)
        terms = CapacityTerms(
            region.quantity("demand", demand),
            opening=region.quantity("opening_cost", opening_cost),
            capacity=region.quantity("capacity", capacity),
            is_single_source=truth("single_source", single_source),
            is_weighted=truth("weighted", weighted),
        )
        self._set_up(region, terms, Rules.of(region.sites, required, forbidden, radius))

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        opening_cost: float | None = None,
        capacity: float | None = None,
        single_source: bool = False,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        needed = {"opening_cost": opening_cost, "capacity": capacity}
        optional = {"demand": None, "radius": radius, "single_source": single_source}
        return cls._of(*read_problem([path, *more], needed, optional, required, forbidden))

    @property
    def opening_cost(self) -> Array:
        return self._sourcing.network.opening
