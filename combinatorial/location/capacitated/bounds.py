"""Lower bounds: subgradient steps on the relaxation, then HiGHS if little is left open."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.location.capacitated.exact import Core
from combinatorial.location.capacitated.relaxation import Relaxation
from combinatorial.location.capacitated.sourcing import Sourcing
from combinatorial.location.lagrangian import DEFLECTION, GROWTH, ROUNDING, SHRINK, rounded_up
from heuristics.support.arrays import Array

MOST_STEPS = 2000
MOST_WORK = 500_000_000  # pairs read
PATIENCE = 15  # steps without progress, after which steps get shorter
SHORTEST = 1e-3
RIPE = 0.3  # the mean slack, below which the choice of sites is worth trying
FEW = 25  # customers a site, up to which it pays to keep them whole
LARGEST_CORE = 3000  # pairs
WHOLE_PAIR = 5  # counts as so many


class Prover:
    """`x` is the best solution that it has come across, and `upper` its cost, if it is feasible."""

    def __init__(self, sourcing: Sourcing) -> None:
        self.network = network = sourcing.network
        self._relaxation, self._judge = Relaxation(network), sourcing.judge()
        parts = [network.opening, *np.array_split(network.cost, 16)]
        self._grid = grid_of(parts) if network.is_single_source else 0
        self.x: Array | None = None
        self.upper, self._proved, self._tried = math.inf, 0.0, set[bytes]()

    def bounds(self) -> Iterator[float]:
        """Ever better ones. Infinity means that there is no feasible solution."""
        network = self.network
        scale = self._first_bids()
        yield from self._ascend(scale, 0.5)
        is_lumpy = len(network.demand) <= FEW * self._relaxation.chosen.sum()
        if network.is_single_source and is_lumpy and not self._is_settled():
            self._relaxation.keep_whole()
            yield from self._ascend(scale, 0.1)
        if not self._is_settled() and (core := self._core()):
            yield from self._branch(core)

    def _first_bids(self) -> Array:
        """Returns each bid's pace, which follows the customer's costs and its part of a site's."""
        network = self.network
        sites = max(network.p or network.total / (network.capacity.mean() or 1), 1)
        rank = int(len(network.opening) / sites)
        listed = np.take_along_axis(network.cost, network.near[:, : 2 * rank + 4], 1)
        listed[listed >= network.huge] = 0
        self._relaxation.bids[:] = listed[:, : rank // 2 + 1].max(axis=1)
        part = sites * network.demand / (network.total or 1)
        scale = listed.max(axis=1) + part * network.opening.mean()
        return scale + 1e-3 * scale.mean() + 1e-100

    def _ascend(self, scale: Array, factor: float) -> Iterator[float]:
        network, relaxation = self.network, self._relaxation
        bids, least, idle = relaxation.bids, network.cost.min(axis=1), 0
        best, best_bids, direction = -math.inf, bids.copy(), np.zeros(len(bids))
        period = 3 + len(bids) // 50  # in which the choice of sites is once tried as a solution
        for step in range(min(MOST_STEPS, MOST_WORK // network.cost.size)):
            value, slack = relaxation.solve(), relaxation.slack
            # Early choices crowd together, which makes them both bad and slow to price.
            if not slack.any() or (step % period == 0 and abs(slack).mean() < RIPE):
                self._try_choice()
            aim = min(self.upper, 1.5 * max(best, value, 0) + 0.1 * scale.sum())
            idle = 0 if value > best + 1e-3 * factor * (aim - value) else idle + 1
            factor = min(factor * GROWTH, 1.5) if idle == 0 else factor
            if value > best:
                best, best_bids[:] = value, bids
            yield self._raise(value, ROUNDING * (bids.sum() + abs(value)))
            if self._is_settled() or factor < SHORTEST or not slack.any():
                break
            if idle >= PATIENCE:
                factor, idle = factor * SHRINK, 0
            direction = slack + DEFLECTION * direction
            stride = scale * direction
            bids += factor * (aim - value) / max(float(stride @ direction), 1e-100) * stride
            np.clip(bids, least, network.huge, out=bids)
        bids[:] = best_bids
        if not self._is_settled():
            relaxation.solve()
            self._try_choice()
            yield self._proved

    def _try_choice(self) -> None:
        sites = np.flatnonzero(self._relaxation.chosen)
        if sites.tobytes() not in self._tried or not self._relaxation.slack.any():
            self._tried.add(sites.tobytes())
            self._consider(self._judge.x_from(sites))

    def _core(self) -> Core | None:
        """Without the sites and the pairs that would lift the bound above the best solution."""
        network, relaxation, locks = self.network, self._relaxation, self.network.locks.copy()
        if len(relaxation.bids) > LARGEST_CORE:
            return None
        if_open = np.full(len(locks), relaxation.solve())
        limit = min(self.upper, network.huge) + 1e-9 * (self.upper + relaxation.bids.sum())
        for site in np.flatnonzero(locks == 0).tolist():
            if_open[site] = relaxation.with_site(site, 1)
            if if_open[site] > limit:
                locks[site] = -1
        pairs = (network.cost < network.huge) & (locks >= 0)
        if network.is_single_source:
            pairs &= if_open + network.cost - relaxation.bids[:, None] <= limit
        if pairs.sum() * (WHOLE_PAIR if network.is_single_source else 1) > LARGEST_CORE:
            return None
        return Core(network, pairs, locks, min(self.upper, network.huge))

    def _branch(self, core: Core) -> Iterator[float]:
        for outcome in core.solve(self.x if self.upper < math.inf else None):
            if outcome is None:
                yield self._proved
                continue
            if outcome.x is not None:
                self._consider(core.x_of(outcome.x))
            if outcome.status == "optimal" and math.isclose(
                outcome.bound, self.upper, rel_tol=1e-9
            ):
                yield self._raise(self.upper, 0)
            elif outcome.bound <= self.upper:  # or else its tolerances have misled it
                yield self._raise(outcome.bound, core.unit)

    def _consider(self, x: Array) -> None:
        if (cost := self._judge.cost(x)) < self.upper or self.x is None:
            self.x, self.upper = x, cost

    def _raise(self, value: float, error: float) -> float:
        if value > self.network.huge / 2 and self.upper == math.inf:
            self._proved = math.inf
        elif math.isfinite(value):
            self._proved = max(self._proved, min(rounded_up(value, error, self._grid), self.upper))
        return self._proved

    def _is_settled(self) -> bool:
        return self._proved >= self.upper * (1 - 5e-13)
