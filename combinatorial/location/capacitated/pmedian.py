"""The capacitated p-median problem."""

from __future__ import annotations

from typing import Self

from numpy.typing import ArrayLike

from combinatorial.location.capacitated.model import Capacitated, truth
from combinatorial.location.capacitated.verifier import CapacityTerms
from combinatorial.location.files import read_problem
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Rules, Sites
from combinatorial.location.siting import checked_p
from heuristics.support.files import FilePath


class CapacitatedPMedian(Capacitated):
    """Open p sites, and give each customer whole to one of them, within its `capacity`.

    A customer costs demand times distance, or unless `weighted`, the distance alone. `x` holds each
    customer's site, and a solution is a dict of each open site's customers.
    """

    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        p: int,
        capacity: ArrayLike,
        *,
        demand: ArrayLike = 1,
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
            p=checked_p(p, region),
            capacity=region.quantity("capacity", capacity),
            is_single_source=True,
            is_weighted=truth("weighted", weighted),
        )
        self._set_up(region, terms, Rules.of(region.sites, required, forbidden, radius))

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        p: int | None = None,
        capacity: float | None = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
        instance: int | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        needed, optional = {"p": p, "capacity": capacity}, {"demand": None, "radius": radius}
        return cls._of(
            *read_problem([path, *more], needed, optional, required, forbidden, instance)
        )
