"""What the location adapters share: the cost of a choice of sites, labels, files and maps."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.geometry import EARTH, PLANE, as_whole
from combinatorial.graphs import node_values
from combinatorial.location import plans
from combinatorial.location.construction import first_sites
from combinatorial.location.costs import Costs, pricer
from combinatorial.location.cover import Cover
from combinatorial.location.interchange import Interchange
from combinatorial.location.lagrangian import lower_bounds
from combinatorial.location.region import QUANTITIES, Region
from combinatorial.location.verifier import Plan, Terms, open_sites, plan_for
from heuristics import Budget, InputError, Minimize, Problem, compiled
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Location(FixedData, Problem):
    """Opening costs, plus demand times distance from each customer to the nearest open site.

    A customer whom no open site reaches is a unit of violation, and adds a prohibitive cost.
    """

    goals = (Minimize("cost"),)
    solution_formats = (".csv",)
    _fixed = ("distances", "demand", "opening_cost")
    _learnt = ("_bound", "_relaxed")  # from the data, so a study's hash leaves them out

    def _set_up(self, region: Region, terms: Terms) -> None:
        n, m = region.shape
        opening = np.zeros(m) if terms.opening is None else terms.opening
        penalty = np.full(n, math.inf) if terms.penalty is None else terms.penalty
        self._region, self._terms = region, terms
        self._costs = costs = Costs(
            region, terms.demand, read_only(opening), penalty, terms.p, terms.outliers
        )
        self._scratch = np.zeros((2, n))
        self._bound: float | None = None
        self._relaxed: Array | None = None  # the best x that the bound came across
        self._seconds_to_check = 6e-6 * n + 2e-8 * min(n * (terms.p or m**0.5), 5e6)
        stranded = np.flatnonzero(costs.near_cost[:, 0] >= costs.huge)
        if len(stranded) > terms.outliers:
            named = ", ".join(map(repr, region.customers.of(stranded[:5])))
            more = f" and {len(stranded) - 5} more" if len(stranded) > 5 else ""
            raise InputError(f"No site can reach customer {named}{more}")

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

    @compiled
    def objective(self, x: Array) -> float:
        return self._costs.total(x, self._scratch)

    @compiled
    def violation(self, x: Array) -> float:
        if self._costs.has_gaps:
            self._costs.total(x, self._scratch)
            return self._costs.unserved(self._scratch[0])
        for k in range(len(x)):
            if self._costs.p or x[k]:
                return 0
        return self._costs.unserved_by_none

    @transparent
    def sites(self, x: Array) -> Array:
        """For subclasses: the index of each customer's nearest open site, or -1 if none serves."""
        sites = np.zeros(len(self.demand), np.int64)
        self._costs.assign(x, sites)
        return sites

    def is_constrained(self) -> bool:
        return self._costs.has_gaps or not self._costs.p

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
        return plan_for(self._region, self._terms, solution)

    def _x_of(self, sites: Array) -> Array:
        return sites if self._costs.p else np.bincount(sites, minlength=self._region.shape[1])
