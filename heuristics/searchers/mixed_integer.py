"""Hands a derived linear model to HiGHS: whole, for a bound, or in large neighbourhoods."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from heuristics.engine.meter import UNLIMITED
from heuristics.engine.run import Run
from heuristics.engine.walk import Stop
from heuristics.support import highs
from heuristics.support.arrays import Array

if TYPE_CHECKING:
    from heuristics.terms.linear import Linear

NODES = 200  # of a neighbourhood
FIRST_SIZE = 60  # its variables
MARGIN = 1e-6  # by which HiGHS's bound may be off
# What HiGHS's work counts as, in evaluations for each coefficient: a start, and a node.
PER_START, PER_NODE = 100.0, 0.5


class MixedInteger:
    """One run's use of a linear model. Every solution goes through the user's own methods."""

    def __init__(self, run: Run, linear: Linear) -> None:
        self.run, self.linear, self.budget = run, linear, run._walk.budget
        self.size = float(min(FIRST_SIZE, len(run._x)))
        self.reduced: Array | None = None  # each column's reduced cost in the relaxation
        self.relaxed = np.zeros(0)

    def is_affordable(self, share: float) -> bool:
        return share * self.budget.limit > 2 * PER_START * self.linear.model.matrix.nnz

    def solve_whole(self) -> None:
        """Within the stage, which a proof may cut short."""
        outcome = self._solve(self.linear.model, None, self._start())
        binding, best = self.run._binding, self.run.best_score
        bound = outcome.bound + self.linear.offset
        margin = MARGIN * (1 + abs(bound))
        if outcome.status == "optimal" and best.violation == 0 and abs(best.cost - bound) <= margin:
            is_sure = not self.linear.is_whole or abs(best.cost - bound) < 0.5
            binding.bound = best.cost if is_sure else -math.inf
        elif outcome.status in ("optimal", "seconds", "nodes", "stopped") and math.isfinite(bound):
            binding.bound = math.ceil(bound - margin) if self.linear.is_whole else bound - margin
        self.run._walk.enough = max(
            binding.bound, np.nan_to_num(self.run._walk.enough, nan=-math.inf)
        )

    def improve(self) -> None:
        """Free some variables of the best solution, again and again."""
        model, linear = self.linear.model, self.linear
        if self.reduced is None:
            self._relax()
        while (start := self._start()) is not None:
            is_free = np.ones(len(start), bool)
            is_free[: len(linear.variable)] = self._neighbourhood(start[: len(linear.variable)])
            fixed = model.matrix @ np.where(is_free, 0, start)
            part = highs.Model(
                model.matrix[:, is_free],
                model.row_low - fixed,
                model.row_high - fixed,
                *(np.asarray(column)[is_free] for column in model[3:]),
            )
            outcome = self._solve(part, NODES, start[is_free], (start, is_free))
            is_easy = outcome.status == "optimal" and outcome.nodes < NODES / 2
            self.size = min(max(self.size * (1.15 if is_easy else 0.9), 8.0), len(self.run._x))

    def _relax(self) -> None:
        outcome = highs.solve(
            self.linear.model._replace(is_whole=False),
            seconds=self._seconds(),
            should_stop=self._must_stop,
        )
        count = len(self.linear.variable)
        is_solved = outcome.x is not None and outcome.reduced is not None
        self.relaxed = outcome.x[:count] if is_solved else np.zeros(count)  # type: ignore[index]
        self.reduced = abs(outcome.reduced[:count]) if is_solved else np.zeros(count)  # type: ignore[index]

    def _neighbourhood(self, now: Array) -> Array:
        """Mostly the columns that the relaxation finds cheap to change, or has changed."""
        rng, variable = self.run.rng, self.linear.variable
        assert self.reduced is not None
        typical = np.median(self.reduced) + 1e-9
        price = np.where(abs(now - self.relaxed) > 1e-6, 0.0, self.reduced)
        price = (price + 0.1 * typical * rng.random()) * rng.lognormal(
            0, rng.uniform(0.3, 1.5), len(now)
        )
        if not self.linear.has_choices:
            return price <= np.partition(price, int(self.size) - 1)[int(self.size) - 1]
        price[now == 1] = np.inf
        count = min(int(2 * self.size), len(now) - 1)
        is_free = (price <= np.partition(price, count)[count]) & (now == 0)
        return is_free | ((now == 1) & np.isin(variable, variable[is_free]))

    def _start(self) -> Array | None:
        """The best solution's columns, with the further ones as low as they can be."""
        if self.run.best_score.violation > 0:
            return None
        model, columns = self.linear.model, self.linear.columns(self.run._best_x).astype(float)
        further = model.matrix[:, len(columns) :].tocoo()
        needed = (model.row_low - model.matrix[:, : len(columns)] @ columns)[further.row]
        least = np.full(further.shape[1], -np.inf)
        np.maximum.at(least, further.col, needed)
        return np.concatenate([columns, least])

    def _solve(
        self,
        model: highs.Model,
        nodes: int | None,
        start: Array | None,
        within: tuple[Array, Array] | None = None,
    ) -> highs.Outcome:
        budget, size = self.budget, model.matrix.nnz + 100
        self._spend(PER_START * size)
        if budget.limit < UNLIMITED:
            nodes = min(
                nodes or UNLIMITED, int((budget.limit - budget.used) / (2 * PER_NODE * size)) + 1
            )

        def hear(found: highs.Incumbent) -> None:
            columns = found.x
            if within is not None:
                columns = within[0].copy()
                columns[within[1]] = found.x
            if budget.used < budget.limit and not budget.stopped:
                self.run.evaluate(self.linear.solution(columns))

        outcome = highs.solve(
            model,
            seconds=self._seconds(),
            nodes=nodes,
            seed=int(self.run.rng.integers(2**30)),
            start=start,
            should_stop=self._must_stop,
            on_incumbent=hear,
        )
        per_node = PER_NODE * size if budget.limit < UNLIMITED else 1
        budget.used = min(budget.used + int(per_node * outcome.nodes), budget.limit)
        return outcome

    def _spend(self, count: float) -> None:
        self.run._binding.poll(0)
        if self.budget.stopped or self.budget.used + count >= self.budget.limit:
            raise Stop
        self.budget.used += int(count) if self.budget.limit < UNLIMITED else 0

    def _seconds(self) -> float:
        """Those left of the stage. With an evaluation limit, only the end of all time counts."""
        budget = self.budget
        closes = budget.closes if budget.limit >= UNLIMITED else 1.0
        return (
            max(closes - budget.elapsed, 0.0) * budget.horizon
            if budget.horizon < math.inf
            else math.inf
        )

    def _must_stop(self) -> bool:
        self.run._binding.poll(0)
        return bool(self.budget.stopped)
