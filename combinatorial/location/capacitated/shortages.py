"""Refuses capacities that cannot meet the demand, and says where they fall short."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.location.capacitated.network import Network
from combinatorial.location.capacitated.transport import Dispatcher
from combinatorial.location.reach import some_of
from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from heuristics.support.errors import InputError

LARGEST = 1_000_000  # pairs, up to which an area that falls short is looked for


def require_capacity(region: Region, network: Network, rules: Rules) -> None:
    _require_total(network)
    for u in np.flatnonzero(network.cost.min(axis=1) >= network.huge)[:1]:
        distances = region.dense()[u]
        reaches = (distances <= rules.reach) & (distances < math.inf) & (network.locks >= 0)
        raise InputError(
            f"Customer {region.customers.all[u]!r} has the demand {network.demand[u]:.12g}, but "
            "must go whole to one site, and the largest that may serve it has the capacity "
            f"{network.capacity[reaches].max():.12g}"
        )
    if network.has_gaps and network.cost.size <= LARGEST:
        _require_in_each_area(region, network)


def _require_total(network: Network) -> None:
    required, free = (network.capacity[network.locks == lock] for lock in (1, 0))
    count = network.p - len(required) if network.p else len(free)
    most = math.fsum([*required, *np.sort(free)[::-1][:count]])
    if most + network.tolerance < network.total:
        sites = "the allowed sites" if (network.locks < 0).any() else "all sites together"
        sites = f"p = {network.p} sites" if network.p else sites
        raise InputError(
            f"There is too little capacity: the demand is {network.total:.12g}, but {sites} "
            f"hold at most {most:.12g}"
        )


def _require_in_each_area(region: Region, network: Network) -> None:
    """With all sites open, a customer who is left short vies with others for the same few."""
    made = Dispatcher(network).deliveries((network.locks >= 0).astype(np.int64))
    customers, count = made.customer[made.site < 0][:1], 0
    while len(customers) > count:
        sites = np.flatnonzero((network.cost[customers] < network.huge).any(axis=0))
        rivals = made.customer[np.isin(made.site, sites)]
        customers, count = np.union1d(customers, rivals), len(customers)
    if count:
        raise InputError(
            f"There is too little capacity for customer {some_of(region.customers, customers)}: "
            f"the demand is {network.demand[customers].sum():.12g}, but only site "
            f"{some_of(region.sites, sites)} may serve it, with a capacity of "
            f"{network.capacity[sites].sum():.12g}"
        )
