"""Facility location with penalties and outliers (Wang, Xu and Wu)."""

from __future__ import annotations

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.location import primal_dual
from combinatorial.location.files import read_problem
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Rules, Sites
from combinatorial.location.uflp import UFLP
from combinatorial.location.verifier import Terms
from heuristics import InputError
from heuristics.support.arrays import Array, whole_number
from heuristics.support.files import FilePath

QUICK = 3_000_000  # customers times sites squared, up to which the search starts from primal_dual


class RobustUFLP(UFLP):
    """Facility location where a customer can be paid off, and a few outliers can be ignored.

    Each customer costs the lesser of demand times distance and its `penalty`. The `outliers`
    dearest ones cost nothing.
    """

    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        opening_cost: ArrayLike,
        *,
        penalty: ArrayLike = math.inf,
        outliers: int = 0,
        demand: ArrayLike = 1,
        labels: Names = None,
        site_labels: Names = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> None:
        region = Region.from_matrix(distances, labels, site_labels)
        if whole_number("outliers", outliers, 0) > (n := region.shape[0]):
            raise InputError(f"outliers is {outliers}, which is more than the {n} customers")
        terms = Terms(
            region.quantity("demand", demand),
            opening=region.quantity("opening_cost", opening_cost),
            penalty=region.quantity("penalty", penalty),
            outliers=int(outliers),
        )
        self._set_up(region, terms, Rules.of(region.sites, required, forbidden, radius))

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        opening_cost: float | None = None,
        penalty: float | None = None,
        outliers: int | None = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        optional = {"demand": None, "penalty": penalty, "outliers": outliers, "radius": radius}
        needed = {"opening_cost": opening_cost}
        return cls._of(*read_problem([path, *more], needed, optional, required, forbidden))

    def primal_dual(self, *, augment: bool = True) -> Array:
        """The `x` of the paper's algorithm, and with `augment`, of greedy augmentation after it.

        If the service costs are a metric, it costs at most three times the optimum.
        """
        x = primal_dual.best_of_all_guesses(self._costs)
        return primal_dual.augmented(self._costs, x) if augment else x

    def initial_solution(self, rng: np.random.Generator) -> Array:
        n, m = self._region.shape
        return self.primal_dual() if n * m * m <= QUICK else super().initial_solution(rng)
