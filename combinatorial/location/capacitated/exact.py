"""What the relaxation leaves open of a small problem, as a linear model for HiGHS."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from concurrent import futures

import numpy as np

from combinatorial.location.capacitated.network import Network
from heuristics.support import highs
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading
from heuristics.support.threads import aside

NODES = 200


class Core:
    """A variable for each site, and one for the share of each of the `pairs`.

    Costs are scaled to make `scale` a million, so that HiGHS's tolerances mean the same always.
    """

    def __init__(self, network: Network, pairs: Array, locks: Array, scale: float) -> None:
        self.network, self.locks, self.unit = network, locks, scale / 1e6 or 1.0
        self.customers, self.sites = np.nonzero(pairs)

    def model(self) -> highs.Model:
        with loading():
            from scipy import sparse

        network, customers, sites = self.network, self.customers, self.sites
        (n, m), count = network.cost.shape, len(sites)
        at_customer, at_site = (
            sparse.csr_array((np.ones(count), (ends, np.arange(count))), (size, count))
            for ends, size in ((customers, n), (sites, m))
        )
        capacity = network.capacity / network.usual_demand
        matrix = sparse.bmat(
            [
                [None, at_customer],
                [
                    sparse.diags(-capacity),
                    at_site * (network.demand / network.usual_demand)[customers],
                ],
                [-at_site.T, sparse.eye(count)],
                [sparse.csr_array(np.vstack([capacity, np.ones(m)])), None],
            ]
        )
        need = network.total / network.usual_demand
        return highs.Model(
            matrix,
            np.hstack([np.ones(n), np.full(m + count, -math.inf), need, network.p]),
            np.hstack([np.ones(n), np.zeros(m + count), math.inf, network.p or m]),
            np.append(network.opening * (self.locks >= 0), network.cost[customers, sites])
            / self.unit,
            np.append(self.locks > 0, np.zeros(count)),
            np.append(self.locks >= 0, np.ones(count)),
            np.append(np.ones(m), np.full(count, network.is_single_source)),
        )

    def solve(self, x: Array | None) -> Iterator[highs.Outcome | None]:
        """None every few milliseconds, so that the caller may give up, and at last the outcome."""
        model, is_over = self.model(), threading.Event()
        start = None
        if x is not None and self.network.is_single_source:
            is_used = np.bincount(x, minlength=len(self.locks)) > 0
            start = np.append(is_used | (self.locks > 0), x[self.customers] == self.sites)

        def run() -> highs.Outcome:
            return highs.solve(model, nodes=NODES, start=start, should_stop=is_over.is_set)

        with aside(run, is_over.set) as future:
            while not futures.wait([future], highs.TICK).done:
                yield None
        outcome = future.result()
        yield outcome._replace(cost=outcome.cost * self.unit, bound=outcome.bound * self.unit)

    def x_of(self, values: Array) -> Array:
        n, m = self.network.cost.shape
        if not self.network.is_single_source:
            return np.rint(values[:m]).astype(np.int64)
        x, is_taken = np.zeros(n, np.int64), values[m:] > 0.5
        x[self.customers[is_taken]] = self.sites[is_taken]
        return x
