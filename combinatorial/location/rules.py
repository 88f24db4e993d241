"""What a user lays down beside the costs: sites that must or must not open, and a radius."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from combinatorial.labels import Labels
from heuristics.support.arrays import Array, read_only, real_number
from heuristics.support.errors import InputError

Sites = str | Iterable[Hashable] | None
"""Labels, as a list or as text with commas between them; or a truth value for each site."""

_NOTHING = read_only(np.zeros(0, np.int64))


class Rules(NamedTuple):
    """`required` and `forbidden` hold indices of sites."""

    required: Array = _NOTHING
    forbidden: Array = _NOTHING
    radius: float = math.inf

    @classmethod
    def of(cls, sites: Labels, required: Sites, forbidden: Sites, radius: float | None) -> Rules:
        musts = indices_of(sites, required, "required")
        nevers = indices_of(sites, forbidden, "forbidden")
        for site in np.intersect1d(musts, nevers)[:1]:
            raise InputError(f"Site {sites.all[site]!r} is both required and forbidden")
        is_unlimited = radius is None or (isinstance(radius, float) and radius == math.inf)
        return cls(musts, nevers, math.inf if is_unlimited else real_number("radius", radius, 0))

    @property
    def is_empty(self) -> bool:
        return not (len(self.required) or len(self.forbidden) or self.radius < math.inf)

    @property
    def reach(self) -> float:
        """The radius, with an allowance that lets a way of 0.1 and 0.2 fit one of 0.3."""
        return self.radius * (1 + 1e-12)

    def locks(self, count: int) -> Array:
        """For each site 1 if it is required, -1 if it is forbidden, and otherwise 0."""
        locks = np.zeros(count, np.int64)
        locks[self.required], locks[self.forbidden] = 1, -1
        return read_only(locks)

    def allowed(self, count: int, p: int) -> Array:
        """The sites that some solution may open."""
        if p and len(self.required) == p:
            return self.required
        return np.flatnonzero(self.locks(count) >= 0)


NO_RULES = Rules()


def indices_of(sites: Labels, given: Any, what: str) -> Array:
    if given is None:
        return _NOTHING
    if isinstance(given, str) and given not in sites:
        labels = [part.strip() for part in given.split(",") if part.strip()]
    elif isinstance(given, str) or not isinstance(given, Iterable):
        labels = [given]
    else:
        labels = list(given)
    if labels and all(isinstance(label, bool | np.bool_) for label in labels):
        if len(labels) != len(sites.all):
            raise InputError(
                f"{what} must list sites, or have a truth value for each of the {len(sites.all)}"
            )
        return read_only(np.flatnonzero(labels))
    try:
        found = sites.indices(labels)
    except InputError as error:
        raise InputError(f"Among the {what} sites, {error}") from None
    distinct, counts = np.unique(np.array(found, np.int64), return_counts=True)
    for site in distinct[counts > 1][:1]:  # zeros and ones would pass for labels otherwise
        raise InputError(
            f"Site {sites.all[site]!r} is {what} more than once. "
            "Give labels, or True or False for each site"
        )
    return read_only(distinct)
