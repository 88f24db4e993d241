"""The reliable p-median problem, with fortification (Li and Savachkin)."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.location.costs import NONE
from combinatorial.location.cover import Cover
from combinatorial.location.files import read_problem
from combinatorial.location.fortification import Fortification
from combinatorial.location.pmedian import PMedian
from combinatorial.location.region import Names, Region
from combinatorial.location.rules import Sites
from combinatorial.location.verifier import Risk
from heuristics import InputError, compiled
from heuristics.support.arrays import Array, read_only, real_number, whole_number
from heuristics.support.files import FilePath


class ReliablePMedian(PMedian):
    """A p-median whose sites may fail, and can be fortified within a budget.

    A customer goes to the second nearest site when the nearest fails, which has the probability
    `failure`. Fortifying a site costs `setup_cost + unit_cost * failure`, and it then never fails.
    The value of `x` is the expected cost after the best fortification of its sites.
    """

    _trusted = True

    def __init__(
        self,
        distances: ArrayLike | Region,
        p: int,
        *,
        failure: ArrayLike,
        budget: float = 0,
        setup_cost: ArrayLike | None = None,
        unit_cost: ArrayLike | None = None,
        demand: ArrayLike = 1,
        labels: Names = None,
        site_labels: Names = None,
        required: Sites = None,
        forbidden: Sites = None,
    ) -> None:
        if whole_number("p", p, 0) < 2:
            raise InputError(f"p must be at least 2, not {p}: each customer needs a backup site")
        super().__init__(
            distances,
            p,
            demand=demand,
            labels=labels,
            site_labels=site_labels,
            required=required,
            forbidden=forbidden,
        )
        region = self._region
        for u, site in np.argwhere(np.isinf(region.dense()))[:1] if self._costs.has_gaps else ():
            raise InputError(
                f"Site {self.site_labels[site]!r} cannot reach customer {self.labels[u]!r}. "
                "Any site may become a backup, so give a finite cost, however high"
            )
        risk = _risk(region, failure, real_number("budget", budget, 0), setup_cost, unit_cost)
        self._terms = replace(self._terms, risk=risk)
        self._fortification = Fortification(risk, self.space.size)
        self._scratch = np.zeros((3, region.shape[0]))
        self._primary = np.zeros(region.shape[0], np.int64)

    @classmethod
    def read(
        cls,
        path: FilePath,
        *more: FilePath,
        p: int | None = None,
        budget: float | None = None,
        failure: float | None = None,
        setup_cost: float | None = None,
        unit_cost: float | None = None,
        required: Sites = None,
        forbidden: Sites = None,
        radius: float | None = None,
    ) -> Self:
        """From an OR-Library file, or from tables of places or of costs. A radius is refused."""
        if radius is not None:
            raise InputError("A reliable p-median has no radius: any site may become a backup")
        needed, optional = {"p": p, "failure": failure}, {"demand": None, "budget": budget}
        (needed if budget else optional).update(setup_cost=setup_cost, unit_cost=unit_cost)
        return cls._of(*read_problem([path, *more], needed, optional, required, forbidden))

    @compiled
    def objective(self, x: Array) -> float:
        first, second, primary = self._scratch[0], self._scratch[1], self._primary
        for u in range(len(first)):
            first[u] = second[u] = math.inf
        for site in x:
            row = self._costs.row(site, self._scratch[2])
            for u in range(len(first)):
                primary[u] = site if row[u] < first[u] else primary[u]
                first[u], second[u] = min(first[u], row[u]), min(second[u], max(first[u], row[u]))
        total = self._costs.fine * self._costs.breaches(x)
        for u in range(len(first)):
            total += first[u]
            self._fortification.exposure[primary[u]] += second[u] - first[u]
        return total + self._fortification.expected_loss(x, NONE, NONE)

    def new_cache(self) -> Cover:
        return Cover(self._costs, depth=3)

    @compiled
    def fill_cache(self, x: Array, cache: Cover) -> None:
        cache.load(x)
        cache.value = self._after(x, NONE, NONE, cache)

    @compiled
    def replace_delta(self, x: Array, i: int, item: int, cache: Cover) -> float:
        fines = self._costs.opening[item] - self._costs.opening[x[i]]
        return self._after(x, i, item, cache) - cache.value + fines

    @compiled
    def replace_update(self, x: Array, i: int, item: int, cache: Cover) -> None:
        cache.value = self._after(x, i, item, cache)
        cache.make(x[:0], x[i], item)

    @compiled
    def _after(self, x: Array, i: int, item: int, cache: Cover) -> float:
        """The value with `item` in the place of x[i], from each customer's three nearest sites."""
        closing = NONE if i == NONE else x[i]
        row, exposure = self._costs.row(item, self._scratch[2]), self._fortification.exposure
        site, cost, total = cache.site, cache.cost, 0.0
        for u in range(len(row)):
            rank = int(site[0, u] == closing)
            first = cost[rank, u]
            second = cost[2 if rank or site[1, u] == closing else 1, u]
            primary = item if row[u] < first else site[rank, u]
            first, second = min(first, row[u]), min(second, max(first, row[u]))
            total += first
            exposure[primary] += second - first
        return total + self._fortification.expected_loss(x, i, item)

    # These hold here too: failures only add to the p-median's cost, and so to its bound.
    moves, initial_solution, bound = PMedian.moves, PMedian.initial_solution, PMedian.bound
    verify, details = PMedian.verify, PMedian.details

    def default_searcher(self) -> str:
        return "iterated"


def _risk(
    region: Region,
    failure: ArrayLike,
    budget: float,
    setup_cost: ArrayLike | None,
    unit_cost: ArrayLike | None,
) -> Risk:
    chances = region.quantity("failure", failure)
    if setup_cost is None and unit_cost is None:
        if budget:
            raise InputError("A budget needs setup_cost or unit_cost: what fortifying a site costs")
        return Risk(chances, read_only(np.full(len(chances), math.inf)), 0.0)
    setup = region.quantity("setup_cost", 0 if setup_cost is None else setup_cost)
    unit = region.quantity("unit_cost", 0 if unit_cost is None else unit_cost)
    # The allowance lets prices of 0.1 and 0.2 fit a budget of 0.3.
    return Risk(chances, read_only(setup + unit * chances), budget * (1 + 1e-12))
