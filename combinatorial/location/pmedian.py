"""The p-median problem."""

from __future__ import annotations

from typing import Self

from numpy.typing import ArrayLike

from combinatorial.location.costs import NONE
from combinatorial.location.cover import Cover
from combinatorial.location.files import read_problem
from combinatorial.location.model import Location
from combinatorial.location.moves import NearReplace
from combinatorial.location.region import Names, Region
from combinatorial.location.verifier import Terms
from heuristics import InputError, Move, Subset, compiled
from heuristics.support.arrays import Array, whole_number
from heuristics.support.files import FilePath


class PMedian(Location):
    """Open p sites, for the least total of demand times distance to the nearest one.

    `distances` has a row for each customer and a column for each site, with infinity where a site
    cannot serve. `x` holds the indices of the open sites.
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
    ) -> None:
        region = Region.from_matrix(distances, labels, site_labels)
        sites = region.shape[1]
        if whole_number("p", p, 1) > sites:
            raise InputError(f"p is {p}, which is more than the {sites} sites")
        self.space = Subset(sites, p)
        self._set_up(region, Terms(region.quantity("demand", demand), p=self.space.size))

    @classmethod
    def read(cls, path: FilePath, *more: FilePath, p: int | None = None) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        return cls._of(*read_problem([path, *more], {"p": p}, optional={"demand": None}))

    def moves(self) -> list[Move]:
        return [*self.space.moves(), NearReplace(self.space.n)]

    @compiled
    def replace_delta(self, x: Array, i: int, item: int, cache: Cover) -> float:
        return cache.change(x[i], item)

    @compiled
    def replace_violation_delta(self, x: Array, i: int, item: int, cache: Cover) -> float:
        return cache.unserved(x[i], item) - cache.unserved(NONE, NONE)

    @compiled
    def replace_update(self, x: Array, i: int, item: int, cache: Cover) -> None:
        cache.make(x[:0], x[i], item)
