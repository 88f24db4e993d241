"""What the adapters without capacities share: the cost of a choice of sites, files and maps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial.location import plans
from combinatorial.location.construction import first_sites
from combinatorial.location.costs import Costs, pricer
from combinatorial.location.cover import Cover
from combinatorial.location.interchange import Interchange
from combinatorial.location.lagrangian import lower_bounds
from combinatorial.location.reach import require_possible, some_of
from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from combinatorial.location.siting import Siting
from combinatorial.location.verifier import Plan, Terms, open_sites, plan_for
from heuristics import Budget, InputError, compiled
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Location(Siting):
    """Opening costs, plus demand times distance from each customer to the nearest open site.

    A customer whom no open site reaches is a unit of violation, and adds a prohibitive cost.
    """

    _learnt = ("_bound", "_relaxed")  # from the data, so a study's hash leaves them out

    def _set_up(self, region: Region, terms: Terms, rules: Rules) -> None:
        if not rules.is_empty:
            require_possible(region, terms, rules)
            self._site_rules = rules
        n, m = region.shape
        opening = np.zeros(m) if terms.opening is None else terms.opening
        penalty = np.full(n, math.inf) if terms.penalty is None else terms.penalty
        self._region, self._terms = region, terms
        self._costs = costs = Costs(
            region, terms.demand, read_only(opening), penalty, terms.p, terms.outliers, rules
        )
        self._scratch = np.zeros((2, n))
        self._bound: float | None = None
        self._relaxed: Array | None = None  # the best x that the bound came across
        self._seconds_to_check = 6e-6 * n + 2e-8 * min(n * (terms.p or m**0.5), 5e6)
        stranded = np.flatnonzero(costs.near_cost[:, 0] >= costs.huge)
        if len(stranded) > terms.outliers:
            raise InputError(f"No site can reach customer {some_of(region.customers, stranded)}")

    @compiled
    def objective(self, x: Array) -> float:
        return self._costs.total(x, self._scratch)

    @compiled
    def violation(self, x: Array) -> float:
        broken = self._costs.as_violation(self._costs.breaches(x))
        if self._costs.has_gaps:
            self._costs.total(x, self._scratch)
            return broken + self._costs.unserved(self._scratch[0])
        for k in range(len(x)):
            if self._costs.p or x[k]:
                return broken
        return broken + self._costs.unserved_by_none

    @transparent
    def sites(self, x: Array) -> Array:
        """For subclasses: the index of each customer's nearest open site, or -1 if none serves."""
        sites = np.zeros(len(self.demand), np.int64)
        self._costs.assign(x, sites)
        return sites

    def is_constrained(self) -> bool:
        return self._costs.has_gaps or not self._costs.p or len(self._costs.locks) > 0

    def new_cache(self) -> Cover:
        return Interchange(self._costs)

    @compiled
    def fill_cache(self, x: Array, cache: Cover) -> None:
        cache.load(x)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Interchange) -> None:
        cache.descend(x, budget)

    def initial_solution(self, rng: np.random.Generator) -> Array:
        """The better of greedy dropping and the best choice of the relaxation, if that has run."""
        starts = [self._x_of(first_sites(self._costs, rng))]
        starts += [] if self._relaxed is None else [self._relaxed.copy()]
        return min(starts, key=pricer(self._costs))

    def bound(self) -> Iterator[float]:
        """Ever better Lagrangian bounds. The last is kept for later searches."""
        if self._bound is None:
            for bound, x in lower_bounds(self._costs):
                self._relaxed = x
                # No feasible solution costs as much as half of `huge`.
                if 2 * bound > self._costs.huge and not self._site_rules.is_empty:
                    bound = math.inf
                    break
                yield bound
            self._bound = bound
        yield self._bound

    def decode(self, x: Array) -> list[Any]:
        """The labels of the open sites."""
        return self._region.sites.of(np.sort(x) if self._costs.p else np.flatnonzero(x))

    def encode(self, solution: Sequence[Any]) -> Array:
        return self._x_of(open_sites(self._region, self._terms, solution))

    def verify(self, solution: Sequence[Any]) -> float:
        return self._plan(solution).verified()

    def details(self, x: Array) -> dict[str, Any]:
        return plans.details(self._plan(self.decode(x)))

    def write_solution(self, solution: Sequence[Any], path: FilePath) -> None:
        plans.write_plan(self._plan(solution), path)

    def read_solution(self, path: FilePath) -> list[Any]:
        return plans.read_sites(self._region, path)

    def draw(self, solution: Sequence[Any], axes: Axes) -> None:
        from combinatorial.location.drawing import draw_plan

        draw_plan(self._plan(solution), axes)

    def _plan(self, solution: Sequence[Any]) -> Plan:
        return plan_for(self._region, self._terms, solution, self._site_rules)

    def _x_of(self, sites: Array) -> Array:
        return sites if self._costs.p else np.bincount(sites, minlength=self._region.shape[1])
