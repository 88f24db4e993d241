"""What the adapters with capacities share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial.location.capacitated import plans
from combinatorial.location.capacitated.bounds import Prover
from combinatorial.location.capacitated.network import Network
from combinatorial.location.capacitated.shortages import require_capacity
from combinatorial.location.capacitated.sourcing import Sourcing, Split, Whole
from combinatorial.location.capacitated.transport import Dispatcher
from combinatorial.location.capacitated.verifier import (
    CapacityTerms,
    Deliveries,
    Supply,
    single_sources,
)
from combinatorial.location.plans import read_sites
from combinatorial.location.reach import require_possible
from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from combinatorial.location.siting import Siting
from combinatorial.location.verifier import open_sites
from heuristics import Budget, InputError, Move, compiled
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Capacitated(Siting):
    """Opening and service costs, where no site supplies more than its capacity.

    With split demand, `x` has a 1 for each open site, and a solution lists those. With single
    sources, `x` holds each customer's site, and a solution maps each open site to its customers.
    """

    _fixed = (*Siting._fixed, "capacity")
    # All from the data, so a study's hash leaves them out.
    _learnt = ("_sourcing", "_bound", "_relaxed", "_latest")
    _terms: CapacityTerms

    def _set_up(self, region: Region, terms: CapacityTerms, rules: Rules) -> None:
        require_possible(region, terms, rules)
        network = Network(region, terms, rules)
        require_capacity(region, network, rules)
        self._region, self._terms, self._site_rules = region, terms, rules
        self._sourcing: Sourcing = Whole(network) if terms.is_single_source else Split(network)
        self.space = self._sourcing.space()
        self._bound: float | None = None
        self._relaxed: Array | None = None  # the best x that the bound came across
        self._latest: tuple[Array, Deliveries] | None = None  # for details, files and maps alike
        self._seconds_to_check = 1e-5 * region.shape[0] + 2e-8 * network.cost.size

    @property
    def _hard_terms(self) -> str:
        return "capacities"

    @property
    def capacity(self) -> Array:
        return self._terms.capacity

    @compiled
    def objective(self, x: Array) -> float:
        return self._sourcing.cost(x)

    @compiled
    def violation(self, x: Array) -> float:
        return self._sourcing.violation(x)

    def moves(self) -> list[Move]:
        return self._sourcing.moves()

    def new_cache(self) -> Any:
        return self._sourcing.operators()

    @compiled
    def fill_cache(self, x: Array, cache: Any) -> None:
        """There is nothing to follow: the operators start from the `x` that they are given."""

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Any) -> None:
        cache.improve(x, 0, budget)

    @compiled
    def rebuild(self, x: Array, size: int, budget: Budget, cache: Any) -> None:
        cache.improve(x, size, budget)

    def default_searcher(self) -> str:
        return "destroy-repair"

    def initial_solution(self, rng: np.random.Generator) -> Array:
        """The best that the bound came across, if that has run; or else from ample random sites."""
        if self._relaxed is not None:
            return self._relaxed.copy()
        network = self._sourcing.network
        order = rng.permutation(len(network.locks))
        order = order[np.argsort(-network.locks[order], kind="stable")][
            : (network.locks >= 0).sum()
        ]
        enough = np.searchsorted(network.capacity[order].cumsum(), 1.5 * network.total) + 1
        count = network.p or max(enough, len(self._site_rules.required))
        return self._sourcing.judge().x_from(order[:count])

    def bound(self) -> Iterator[float]:
        """Ever better bounds. The last is kept for later searches."""
        if self._bound is None:
            prover = Prover(self._sourcing)
            for bound in prover.bounds():
                self._relaxed = prover.x
                yield bound
            self._bound = bound
        yield self._bound

    def decode(self, x: Array) -> Any:
        """The labels of the open sites; with single sources, as a dict of their customers'."""
        sites, customers = self._region.sites, self._region.customers
        if not self._terms.is_single_source:
            return sites.of(np.flatnonzero(x))
        used = np.union1d(x, self._site_rules.required)
        idle = np.setdiff1d(np.flatnonzero(self._sourcing.network.locks == 0), used)
        opened = np.union1d(used, idle[: max(self._terms.p - len(used), 0)])
        return {sites.all[site]: customers.of(np.flatnonzero(x == site)) for site in opened}

    def encode(self, solution: Any) -> Array:
        if self._terms.is_single_source:
            return single_sources(self._region, self._terms, solution)[1]
        sites = open_sites(self._region, self._terms, solution)
        return np.bincount(sites, minlength=self._region.shape[1])

    def verify(self, solution: Any) -> float:
        return self._supply(solution).verified()

    def details(self, x: Array) -> dict[str, Any]:
        return plans.details(self._supply(self.decode(x), is_lenient=True))

    def write_solution(self, solution: Any, path: FilePath) -> None:
        plans.write_plan(self._supply(solution, is_lenient=True), path)

    def read_solution(self, path: FilePath) -> Any:
        return (plans.read_sources if self._terms.is_single_source else read_sites)(
            self._region, path
        )

    def draw(self, solution: Any, axes: Axes) -> None:
        plans.draw(self._supply(solution, is_lenient=True), axes)

    def _supply(self, solution: Any, *, is_lenient: bool = False) -> Supply:
        """Split deliveries come with prices, by which the verifier tells that none are cheaper.

        A search that has found nothing feasible may have more than p sites to show.
        """
        region, terms, n = self._region, self._terms, len(self.demand)
        if terms.is_single_source:
            sites, source = single_sources(
                region, replace(terms, p=0) if is_lenient else terms, solution
            )
            made = Deliveries(np.arange(n), source, np.ones(n))
        else:
            x, latest = self.encode(solution), self._latest
            if latest is None or not np.array_equal(latest[0], x):
                self._latest = latest = x, Dispatcher(self._sourcing.network).deliveries(x)
            sites, made = np.flatnonzero(x), latest[1]
        return Supply(region, terms, self._site_rules, sites, made)


def truth(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r:.40}")
    return bool(value)
