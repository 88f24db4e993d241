"""The p-median problem."""

from __future__ import annotations

from typing import Self

from numpy.typing import ArrayLike

from combinatorial.location.cover import Cover
from combinatorial.location.files import read_problem
from combinatorial.location.model import Location
from combinatorial.location.moves import AllowedReplace, NearReplace
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Rules, Sites
from combinatorial.location.siting import checked_p
from combinatorial.location.verifier import Terms
from heuristics import Move, Subset, compiled
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath


class PMedian(Location):
    """Open p sites, for the least total of demand times distance to the nearest one.

    `distances` has a row for each customer and a column for each site, with infinity where a site
    cannot serve. `x` holds the indices of the open sites. `required` sites count towards p,
    `forbidden` ones stay closed, and no site serves beyond the `radius`.
    """

    space: Subset
    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        p: int,
        *,
        demand: ArrayLike = 1,
        labels: Names = None,
        site_labels: Names = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> None:
        region = Region.from_matrix(distances, labels, site_labels)
        self.space = Subset(region.shape[1], checked_p(p, region))
        terms = Terms(region.quantity("demand", demand), p=self.space.size)
        self._set_up(region, terms, Rules.of(region.sites, required, forbidden, radius))

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        p: int | None = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        optional = {"demand": None, "radius": radius}
        return cls._of(*read_problem([path, *more], {"p": p}, optional, required, forbidden))

    def moves(self) -> list[Move]:
        if len(self._costs.locks):
            return [AllowedReplace(self.space.n, self.space.size), NearReplace(self.space.n)]
        return [*self.space.moves(), NearReplace(self.space.n)]

    @compiled
    def replace_delta(self, x: Array, i: int, item: int, cache: Cover) -> float:
        return cache.change(x[i], item)

    @compiled
    def replace_violation_delta(self, x: Array, i: int, item: int, cache: Cover) -> float:
        return cache.violation_change(x[i], item)

    @compiled
    def replace_update(self, x: Array, i: int, item: int, cache: Cover) -> None:
        cache.make(x[:0], x[i], item)
