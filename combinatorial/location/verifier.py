"""Checks and prices a choice of sites from its labels, without the code that searches."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from combinatorial.location.region import Region
from combinatorial.location.rules import NO_RULES, Rules
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.stopwatch import loading


class Risk(NamedTuple):
    failure: Array
    price: Array  # of fortifying each site
    budget: float


@dataclass(frozen=True)
class Terms:
    """A model, as the user stated it. What it does not have is None or 0."""

    demand: Array
    p: int = 0
    opening: Array | None = None
    is_later: Array | None = None  # whether a site is cheaper in the second stage
    penalty: Array | None = None
    outliers: int = 0
    risk: Risk | None = None


@dataclass
class Plan:
    """The open sites, and what follows from them for each customer."""

    region: Region
    terms: Terms
    sites: Array
    nearest: Array  # each customer's primary and backup site, or -1
    distance: Array  # to those two
    paid: Array
    status: Array  # "served", "penalised", "outlier" or "unserved"
    parts: dict[str, float] = field(default_factory=dict)
    fortified: list[int] = field(default_factory=list)
    rules: Rules = NO_RULES

    def verified(self) -> float:
        require_obeyed(self.region, self.rules, self.sites)
        for customer in np.flatnonzero(self.status == "unserved")[:1]:
            label = self.region.customers.all[customer]
            raise InputError(f"no open site reaches customer {label!r}{within(self.rules)}")
        return math.fsum(self.parts.values())


def require_obeyed(region: Region, rules: Rules, sites: Array) -> None:
    for site in np.setdiff1d(rules.required, sites)[:1]:
        raise InputError(f"site {region.sites.all[site]!r} is required, but not open")
    for site in np.intersect1d(rules.forbidden, sites)[:1]:
        raise InputError(f"site {region.sites.all[site]!r} is forbidden, but open")


def within(rules: Rules) -> str:
    return f" within the radius {rules.radius:.12g}" if rules.radius < math.inf else ""


def open_sites(region: Region, terms: Terms, solution: Any) -> Array:
    if not isinstance(solution, list | tuple | range | set | np.ndarray):
        raise InputError(f"a solution is a list of sites, not {solution!r:.40}")
    sites = region.sites.indices(solution)
    if len(set(sites)) < len(sites):
        twice = region.sites.all[Counter(sites).most_common(1)[0][0]]
        raise InputError(f"site {twice!r} is listed more than once")
    if terms.p and len(sites) != terms.p:
        raise InputError(f"{terms.p} sites must be open, not {len(sites)}")
    return np.array(sorted(sites), np.int64)


def plan_for(region: Region, terms: Terms, solution: Any, rules: Rules) -> Plan:
    sites = open_sites(region, terms, solution)
    nearest, distance = two_nearest(region, sites)
    nearest[distance > rules.reach] = -1
    is_reached = nearest[:, 0] >= 0
    paid = np.where(is_reached, np.where(is_reached, distance[:, 0], 0) * terms.demand, math.inf)
    status = np.where(is_reached, "served", "unserved").astype(object)
    if terms.penalty is not None:
        status[terms.penalty < paid] = "penalised"
        paid = np.minimum(paid, terms.penalty)
    dearest = np.argsort(-paid, kind="stable")[: terms.outliers]
    status[dearest], paid[dearest] = "outlier", 0
    nearest[status != "served"] = -1

    plan = Plan(region, terms, sites, nearest, distance, paid, status, rules=rules)
    if terms.opening is not None:
        is_later = np.zeros(len(sites), bool) if terms.is_later is None else terms.is_later[sites]
        plan.parts["opening"] = math.fsum(terms.opening[sites[~is_later]])
        if terms.is_later is not None:
            plan.parts["opening_later"] = math.fsum(terms.opening[sites[is_later]])
    plan.parts["service"] = math.fsum(paid[status == "served"])
    if terms.penalty is not None:
        plan.parts["penalties"] = math.fsum(paid[status == "penalised"])
    if terms.risk is not None:
        _add_failures(plan, terms.risk)
    return plan


def two_nearest(region: Region, sites: Array) -> tuple[Array, Array]:
    n, places = region.shape[0], region.places
    if places is not None and len(sites) > 2 and n * len(sites) > 5_000_000:
        with loading():
            from scipy.spatial import KDTree

        nearest = sites[KDTree(places.points[n + sites]).query(places.points[:n], 2)[1]]
        return nearest, places.pairs(np.arange(n)[:, None], n + nearest)
    nearest, distance = np.full((n, 2), -1), np.full((n, 2), math.inf)
    for rows, block in region.blocks(sites):
        each = np.arange(len(block))
        for rank in range(min(len(sites), 2)):
            best = block.argmin(axis=1)
            nearest[rows, rank], distance[rows, rank] = sites[best], block[each, best]
            block[each, best] = math.inf
    nearest[np.isinf(distance)] = -1
    return nearest, distance


def _add_failures(plan: Plan, risk: Risk) -> None:
    primary = plan.nearest[:, 0]
    detours = plan.terms.demand * risk.failure[primary] * np.diff(plan.distance)[:, 0]
    losses = np.bincount(primary, detours, len(risk.price))[plan.sites]
    plan.fortified = plan.sites[_best_within(risk.price[plan.sites], losses, risk.budget)].tolist()
    detours[np.isin(primary, plan.fortified)] = 0
    plan.parts["failures"] = math.fsum(detours)
    plan.paid += detours


def _best_within(prices: Array, savings: Array, budget: float) -> list[int]:
    """A knapsack, by keeping every undominated pair of price and saving (Nemhauser and Ullmann)."""
    spent, saved, origins = np.zeros(1), np.zeros(1), []
    for price, saving in zip(prices, savings, strict=True):
        before = len(spent)
        spent, saved = np.append(spent, spent + price), np.append(saved, saved + saving)
        order = np.lexsort((-saved, spent))
        order = order[spent[order] <= budget]
        record = np.maximum.accumulate(saved[order])
        order = order[np.append(True, record[1:] > record[:-1])]
        spent, saved = spent[order], saved[order]
        origins.append((order, before))
    state, taken = len(spent) - 1, []
    for item, (order, before) in reversed(list(enumerate(origins))):
        is_taken, state = divmod(order[state], before)
        taken += [item] * int(is_taken)
    return taken[::-1]
