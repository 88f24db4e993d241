"""Two-stage facility location under unknown demand (Wu, Du and Xu)."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.location.files import read_problem
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Rules, Sites
from combinatorial.location.uflp import UFLP
from combinatorial.location.verifier import Terms
from heuristics.support.files import FilePath


class TwoStageUFLP(UFLP):
    """Facility location where a site opens now or later, and only mean demands are known.

    It is searched as the paper reduces it: each site at the lesser of `opening_cost` and
    `later_cost`, and each customer at its mean `demand`. Variances change nothing in that.
    """

    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        opening_cost: ArrayLike,
        later_cost: ArrayLike,
        *,
        demand: ArrayLike = 1,
        labels: Names = None,
        site_labels: Names = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> None:
        region = Region.from_matrix(distances, labels, site_labels)
        now = region.quantity("opening_cost", opening_cost)
        later = region.quantity("later_cost", later_cost)
        means = region.quantity("demand", demand)
        terms = Terms(means, opening=np.minimum(now, later), is_later=later < now)
        self._set_up(region, terms, Rules.of(region.sites, required, forbidden, radius))

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        opening_cost: float | None = None,
        later_cost: float | None = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs."""
        needed = {"opening_cost": opening_cost, "later_cost": later_cost}
        optional = {"demand": None, "radius": radius}
        return cls._of(*read_problem([path, *more], needed, optional, required, forbidden))
