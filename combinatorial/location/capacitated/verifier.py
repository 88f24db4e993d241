"""Checks and prices who supplies whom, without the code that searches."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from combinatorial.location.verifier import Terms, open_sites, require_obeyed, within
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError

ROUNDING = 1e-12  # of the total demand, by which a site may pass its capacity


@dataclass(frozen=True, kw_only=True)
class CapacityTerms(Terms):
    capacity: Array
    is_single_source: bool
    is_weighted: bool  # whether a cost is demand times distance, or the distance alone

    @property
    def weights(self) -> Array:
        return self.demand if self.is_weighted else np.ones(len(self.demand))


class Deliveries(NamedTuple):
    """Shares of the customers' demands, in the customers' order. Site -1 has what none supplies."""

    customer: Array
    site: Array
    share: Array
    prices: Array | None = None  # of a unit of each site's capacity, as a proof of least cost


class Supply:
    """The open sites and their deliveries, with what each of those costs."""

    def __init__(
        self, region: Region, terms: CapacityTerms, rules: Rules, sites: Array, made: Deliveries
    ) -> None:
        self.region, self.terms, self.rules = region, terms, rules
        self.sites, self.deliveries = sites, made
        self._distances = np.full((region.shape[0], len(sites) + 1), math.inf)  # last: no site
        for rows, block in region.blocks(sites):
            self._distances[rows, :-1] = np.where(block > rules.reach, math.inf, block)
        column = np.where(np.isin(made.site, sites), np.searchsorted(sites, made.site), -1)
        self.distance = self._distances[made.customer, column]
        self.is_served = self.distance < math.inf
        self.amount = made.share * terms.demand[made.customer]
        self.paid = np.where(self.is_served, self.distance, 0) * made.share
        self.paid *= terms.weights[made.customer]
        self.loads = np.bincount(made.site + 1, self.amount, region.shape[1] + 1)[1:]
        self.overloaded = np.flatnonzero(
            self.loads > terms.capacity + 2 * ROUNDING * terms.demand.sum()
        )
        self.parts = {} if terms.opening is None else {"opening": math.fsum(terms.opening[sites])}
        self.parts["service"] = math.fsum(self.paid)

    def verified(self) -> float:
        made, customers, sites = self.deliveries, self.region.customers.all, self.region.sites.all
        require_obeyed(self.region, self.rules, self.sites)
        for site in self.overloaded[:1]:
            raise InputError(
                f"site {sites[site]!r} supplies {self.loads[site]:.12g}, but its capacity is "
                f"{self.terms.capacity[site]:.12g}"
            )
        for k in np.flatnonzero(~self.is_served)[:1]:
            raise InputError(self._why_unserved(made.customer[k], made.site[k]))
        totals = np.bincount(made.customer, abs(made.share), len(customers))
        for u in np.flatnonzero(~(abs(totals - 1) < 1e-9) | (made.share < 0).any())[:1]:
            raise InputError(f"the shares of customer {customers[u]!r} do not make up its demand")
        if made.prices is not None:
            self._require_cheapest(np.maximum(made.prices[self.sites], 0))
        return math.fsum(self.parts.values())

    def _why_unserved(self, u: int, site: int) -> str:
        customer = f"customer {self.region.customers.all[u]!r}{within(self.rules)}"
        if site >= 0:
            return f"site {self.region.sites.all[site]!r} does not reach {customer}"
        if np.isinf(self._distances[u]).all():
            return f"no open site reaches {customer}"
        held, needed = self.terms.capacity[self.sites].sum(), self.terms.demand.sum()
        if held < needed:
            return f"the open sites have a capacity of {held:.12g}, but the demand is {needed:.12g}"
        return f"the open sites have too little capacity that reaches {customer}"

    def _require_cheapest(self, prices: Array) -> None:
        """By duality no deliveries cost less than the best offers at any prices, less the rents."""
        terms, distances = self.terms, self._distances[:, :-1]
        costs = np.where(np.isinf(distances), 0, distances) * terms.weights[:, None]
        offers = np.where(np.isinf(distances), math.inf, costs + np.outer(terms.demand, prices))
        rents = prices[prices > 0] @ terms.capacity[self.sites][prices > 0]
        least, service = math.fsum(offers.min(axis=1)) - rents, self.parts["service"]
        if service - least > 1e-9 * (service + rents):
            raise InputError(f"deliveries cost {service:.12g}, but may be had for {least:.12g}")


def single_sources(region: Region, terms: Terms, solution: Any) -> tuple[Array, Array]:
    """The open sites, and each customer's, from a mapping of sites to their customers."""
    if not isinstance(solution, Mapping) or not all(
        isinstance(own, list | tuple | set | range | np.ndarray) for own in solution.values()
    ):
        raise InputError(
            f"a solution gives each open site a list of its customers, not {solution!r:.40}"
        )
    sites, source = open_sites(region, terms, list(solution)), np.full(region.shape[0], -1)
    for site, own in solution.items():
        index = region.sites.index(site)
        for u in region.customers.indices(own):
            if source[u] >= 0:
                raise InputError(f"customer {region.customers.all[u]!r} is listed more than once")
            source[u] = index
    for u in np.flatnonzero(source < 0)[:1]:
        raise InputError(f"customer {region.customers.all[u]!r} is at no site")
    return sites, source
