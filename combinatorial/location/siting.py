"""What all location adapters share: the ways to state a region, its labels, and the rules."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.geometry import EARTH, PLANE, as_whole
from combinatorial.graphs import node_values
from combinatorial.location.region import QUANTITIES, Region
from combinatorial.location.rules import NO_RULES
from combinatorial.location.verifier import Terms
from heuristics import InputError, Minimize, Problem
from heuristics.support.arrays import Array, whole_number


class Siting(FixedData, Problem):
    """A choice of sites for the customers of a region."""

    goals = (Minimize("cost"),)
    solution_formats = (".csv",)
    _fixed: ClassVar[tuple[str, ...]] = ("distances", "demand", "opening_cost")
    _region: Region
    _terms: Terms
    _site_rules = NO_RULES  # set only if there are any: a study's keys digest the attributes

    @property
    def _hard_terms(self) -> str:
        return "" if self._site_rules.is_empty else "required or forbidden sites and the radius"

    @classmethod
    def from_coordinates(
        cls,
        customers: ArrayLike,
        sites: ArrayLike | None = None,
        *,
        geographic: bool = False,
        labels: Iterable[Hashable] | None = None,
        site_labels: Iterable[Hashable] | None = None,
        **terms: Any,
    ) -> Self:
        """From rows of x and y, or if `geographic`, of latitude and longitude: then in km.

        Without `sites`, every customer is one. Other keywords go to the constructor.
        """
        rule = EARTH if geographic else PLANE
        return cls._of(Region.from_points(customers, sites, rule, labels, site_labels), terms)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        *,
        weight: str = "weight",
        sites: Iterable[Hashable] | None = None,
        **terms: Any,
    ) -> Self:
        """From a networkx graph, whose nodes are served along shortest paths from the `sites`.

        Other keywords go to the constructor. Text, as in `demand="people"`, names an attribute.
        """
        region = Region.from_graph(graph, weight, sites)
        for name, given in terms.items():
            if name in QUANTITIES and isinstance(given, str):
                is_sites = QUANTITIES[name].owner == "site"
                terms[name] = node_values(graph, given, region.sites.all if is_sites else None)
        return cls._of(region, terms)

    @classmethod
    def _of(cls, region: Region, terms: dict[str, Any]) -> Self:
        build: Any = cls
        return build(region, **terms)

    @functools.cached_property
    def distances(self) -> Array:
        """The matrix, read-only: a row for each customer, and a column for each site."""
        return as_whole(self._region.dense())

    @property
    def demand(self) -> Array:
        return self._terms.demand

    @property
    def labels(self) -> Sequence[Any]:
        return self._region.customers.all

    @property
    def site_labels(self) -> Sequence[Any]:
        return self._region.sites.all


def checked_p(p: int, region: Region) -> int:
    if whole_number("p", p, 1) > (sites := region.shape[1]):
        raise InputError(f"p is {p}, which is more than the {sites} sites")
    return int(p)
