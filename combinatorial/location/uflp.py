"""The uncapacitated facility location problem."""

from __future__ import annotations

from typing import Self

from numpy.typing import ArrayLike

from combinatorial.location.costs import NONE
from combinatorial.location.cover import Cover
from combinatorial.location.files import read_problem
from combinatorial.location.model import Location
from combinatorial.location.moves import AllowedFlip, NearSwap
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Rules, Sites
from combinatorial.location.verifier import Terms
from heuristics import Binary, Move, compiled
from heuristics.model.spaces.binary import Flip
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath


class UFLP(Location):
    """Open any sites, for the least total of opening costs and demand times distance.

    `distances` has a row for each customer and a column for each site, with infinity where a site
    cannot serve. `x` has a 1 for each open site. `required` sites open and pay for it,
    `forbidden` ones stay closed, and no site serves beyond the `radius`.
    """

    space: Binary
    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        opening_cost: ArrayLike,
        *,
        demand: ArrayLike = 1,
        labels: Names = None,
        site_labels: Names = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> None:
        region = Region.from_matrix(distances, labels, site_labels)
        opening = region.quantity("opening_cost", opening_cost)
        terms = Terms(region.quantity("demand", demand), opening=opening)
        self._set_up(region, terms, Rules.of(region.sites, required, forbidden, radius))

    def _set_up(self, region: Region, terms: Terms, rules: Rules) -> None:
        super()._set_up(region, terms, rules)
        self.space = Binary(region.shape[1])

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        opening_cost: float | None = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        needed, optional = {"opening_cost": opening_cost}, {"demand": None, "radius": radius}
        return cls._of(*read_problem([path, *more], needed, optional, required, forbidden))

    @property
    def opening_cost(self) -> Array:
        assert self._terms.opening is not None
        return read_only(self._terms.opening)

    def moves(self) -> list[Move]:
        flip = AllowedFlip(self._costs.locks) if len(self._costs.locks) else Flip(self.space.n)
        return [flip, NearSwap(self.space.n)]

    @compiled
    def flip_delta(self, x: Array, i: int, cache: Cover) -> float:
        return cache.change(*_flipped(x, i))

    @compiled
    def flip_violation_delta(self, x: Array, i: int, cache: Cover) -> float:
        return cache.violation_change(*_flipped(x, i))

    @compiled
    def flip_update(self, x: Array, i: int, cache: Cover) -> None:
        cache.make(x[:0], *_flipped(x, i))

    @compiled
    def swap_delta(self, x: Array, i: int, j: int, cache: Cover) -> float:
        return cache.change(*_swapped(x, i, j))

    @compiled
    def swap_violation_delta(self, x: Array, i: int, j: int, cache: Cover) -> float:
        return cache.violation_change(*_swapped(x, i, j))

    @compiled
    def swap_update(self, x: Array, i: int, j: int, cache: Cover) -> None:
        cache.make(x[:0], *_swapped(x, i, j))


def _flipped(x: Array, i: int) -> tuple[int, int]:
    """The site that closes, and the one that opens."""
    return (i, NONE) if x[i] else (NONE, i)


def _swapped(x: Array, i: int, j: int) -> tuple[int, int]:
    return (i, j) if x[i] else (j, i)
