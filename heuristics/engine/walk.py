"""The state of one run, and every step that a compiled searcher can take with it.

Inside the engine all is minimised: a cost is the objective times its goal's sign. When a limit is
reached the next evaluation raises `Spent`, so a searcher is written as an endless loop.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from heuristics.engine.meter import Meter
from heuristics.native.marks import call, compiled, copy, inlined, outlined
from heuristics.support.arrays import Array

# Rows of the slot table, after the budget's. Each kind of move has the last four, from its row.
OBJECTIVE, VIOLATION, GRADIENT, FILL_CACHE, MAKE_ROOM, WEIGH, TIGHTEN = range(1, 8)
LOCAL_SEARCH, REBUILD, CROSSOVER, FIRST_MOVE = range(8, 12)
OPERATORS = {LOCAL_SEARCH: "local_search", REBUILD: "rebuild", CROSSOVER: "crossover"}
BUILD, MAKE, DELTA, VIOLATION_DELTA, MOVE_ROWS = range(5)
# With derived terms, a violation's are weighted. The surplus is what that adds to it.
SURPLUS, PRICED_SURPLUS, FACTOR = range(3)
REOPEN = FORGET = -1  # given to the slots that tighten and weigh

HISTORY_ROWS = 48_000  # enough for 2**62 evaluations, at one row to a thousandth of those made
MISSES_PER_EVALUATION = 256
MOVES_BETWEEN_RECOMPUTATIONS = 1 << 16
ROUNDING = 1e-13


class Spent(Exception):
    """Unwinds compiled code at a limit."""


class Stop(BaseException):
    """The same in Python. It is no `Exception`, so that a searcher cannot catch it by accident."""


class Step(NamedTuple):
    """A priced move. Its `score` is NaN if the number means no move for the current solution."""

    kind: int
    number: int
    cost: float
    violation: float
    score: float


@inlined
def row(kind: int, role: int) -> int:
    return FIRST_MOVE + kind * MOVE_ROWS + role


@inlined
def is_reliable(old: float, change: float) -> bool:
    """Whether old + change keeps its precision: no infinity, and no cancellation of huge terms."""
    new = old + change
    if abs(new) * 2.0**20 >= abs(old) and abs(new) < math.inf:
        return True
    return abs(old) < 2.0**53 and old == np.floor(old) and new == 0


@inlined
def _differ(cost: float, violation: float, other_cost: float, other_violation: float) -> bool:
    """By more than rounding."""
    is_off = abs(cost - other_cost) > 1e-6 * (min(abs(cost), abs(other_cost)) + 1)
    return is_off or abs(violation - other_violation) > 1e-6 * (min(violation, other_violation) + 1)


class Walk:
    """The current solution `x`, a `candidate` to price in full, and the best solution so far."""

    def __init__(self, budget: Any, slots: Array, x: Array, goals: int, kinds: int) -> None:
        self.budget: Meter = budget
        self.slots = slots
        self.x, self.candidate, self.best_x = x.copy(), x.copy(), x.copy()
        self.mate = x.copy()  # the other parent of a crossover
        self.arguments = np.zeros(2, np.int64)  # of the last move that a parent's delta priced
        self.values, self.excess = np.zeros(goals), np.zeros(1)  # where slots put their answers
        self.cost = self.violation = self.best_cost = self.best_violation = math.inf
        self.sign = 1.0
        self.enough = math.nan  # the cost that meets the target or the bound
        self.penalty = 1.0
        self.sizes = np.zeros(kinds, np.int64)
        self.shares = np.zeros(kinds)  # how often each kind of move is worth trying, up to 1
        self.updates = np.zeros(kinds, np.bool_)  # whether making it keeps the cache valid
        self.gauge = np.zeros(3)
        self.is_derived = self.prices_violation = self.is_violation_exact = False
        self.is_sampled = False  # whether those are known from samples only
        self.was_misled = False  # by derived deltas, which it has then dropped
        # For a parent's local search: how long to try moves after it, and how well it has done.
        self.before, self.patience, self.trust = x.copy(), 0.0, 1.0
        self.owed = 0  # evaluations that are due to kicks, for those of a parent's repair
        self.stage_cost = self.stage_violation = math.inf  # the best `x` since they were reset
        self.stage_fraction = 0.0  # at which that was reached
        self.improvements = 0
        self.eager = False  # whether Python hears of each improvement at once
        self.history = np.empty((HISTORY_ROWS, 2))  # evaluations and cost
        self.rows = self.next_row_at = self.misses = self.moves_made = 0

    @inlined
    def has(self, slot: int) -> bool:
        return self.slots[slot, 0] != 0

    @inlined
    def score_of(self, cost: float, violation: float) -> float:
        return cost + self.penalty * violation

    @inlined
    def score(self) -> float:
        return self.score_of(self.cost, self.violation + self.gauge[SURPLUS])

    @inlined
    def adapt_penalty(self, factor: float) -> None:
        """Raise the penalty while infeasible, and lower it faster while not, to walk the edge.

        Scores from before the call cannot be compared with those after it.
        """
        if self.violation > 0:
            if self.has(WEIGH):  # only that of the violated terms
                self.gauge[FACTOR] = factor
                call(self.slots, WEIGH, 0)
                factor = self.gauge[FACTOR]
            self.penalty = min(self.penalty * factor, 1e150)
        elif self.has(VIOLATION):
            self.penalty = max(self.penalty / factor**2, 1e-150)

    @inlined
    def evaluate(self) -> tuple[float, float]:
        """The cost and the violation of `candidate`."""
        if not self.budget.spend(1):
            raise Spent
        return self._measure()

    @inlined
    def price(self, kind: int, number: int) -> Step:
        """What a move would lead to, by its deltas if there are any. One evaluation."""
        if not self.budget.allows(1):
            raise Spent
        if not self.has(row(kind, DELTA)):
            return self._price_in_full(kind, number)
        if not call(self.slots, row(kind, DELTA), number):
            return self._miss(kind, number)
        change = self.sign * self.values[0]
        if not is_reliable(self.cost, change):
            return self._price_in_full(kind, number)
        self.budget.used += 1
        cost, violation = self.cost + change, 0.0
        if self.has(VIOLATION):
            violation = self._violation_after(kind, number)
        if self._beats_best(cost + ROUNDING * abs(cost), violation):
            cost, violation = self._confirm(Step(kind, number, cost, violation, 0.0))
        return Step(kind, number, cost, violation, self._priced_score(cost, violation))

    @inlined
    def _priced_score(self, cost: float, violation: float) -> float:
        surplus = self.gauge[SURPLUS] + self.gauge[PRICED_SURPLUS] if violation > 0 else 0.0
        return self.score_of(cost, violation + surplus)

    @inlined
    def draw(self, kind: int) -> Step:
        """A random move of this kind, priced."""
        return self.price(kind, self.budget.integer(self.sizes[kind]))

    @compiled
    def draw_kind(self, weights: Array) -> int:
        total = 0.0
        for kind in range(len(weights)):
            total += weights[kind]
        left = self.budget.random() * total
        for kind in range(len(weights) - 1):
            left -= weights[kind]
            if left < 0:
                return kind
        return len(weights) - 1

    @outlined
    def make(self, step: Step) -> None:
        """Make a move that was priced on the current solution."""
        self._make(step)

    @inlined
    def _make(self, step: Step) -> None:
        call(self.slots, row(step.kind, MAKE), step.number)
        self.cost, self.violation = step.cost, step.violation
        self.moves_made += 1
        if self.moves_made % MOVES_BETWEEN_RECOMPUTATIONS == 0 and self.budget.spend(1):
            self._recompute()
        elif not self.updates[step.kind]:
            self._fill_cache()
        self._note_stage()

    @inlined
    def _note_stage(self) -> None:
        if (self.violation, self.cost) < (self.stage_violation, self.stage_cost):
            self.stage_violation, self.stage_cost = self.violation, self.cost
            self.stage_fraction = self.budget.fraction()

    @outlined
    def _recompute(self) -> None:
        """Rounding errors of deltas add up. More than those means that derived ones are wrong."""
        copy(self.x, self.candidate)
        cost, violation = self._measure()
        if self.is_derived and _differ(cost, violation, self.cost, self.violation):
            self._drop_deltas()
        self.settle(cost, violation)

    @compiled
    def _drop_deltas(self) -> None:
        self.is_derived, self.was_misled, self.slots[WEIGH, 0] = False, True, 0
        for kind in range(len(self.sizes)):
            self.slots[row(kind, DELTA), 0] = 0
        if len(self.values) == 1:
            copy(self.best_x, self.candidate)
            self.best_violation = math.inf
            self._measure()
            copy(self.x, self.candidate)

    @outlined
    def jump(self, x: Array, cost: float, violation: float) -> None:
        """Make a solution of known cost the current one."""
        copy(x, self.x)
        self.cost, self.violation = cost, violation
        self._fill_cache()

    @outlined
    def operate(self, operator: int, number: int) -> None:
        """Run one of the adapter's `OPERATORS` on the current solution, and evaluate that."""
        if not self.budget.spend(1):  # paid first: a search that is cut short still counts
            raise Spent
        call(self.slots, operator, number)
        copy(self.x, self.candidate)
        self.settle(*self._measure())

    @outlined
    def settle(self, cost: float, violation: float) -> None:
        """Make the candidate, which has just been evaluated, the current solution."""
        copy(self.candidate, self.x)
        self.cost, self.violation = cost, violation
        self._adopt()
        self._fill_cache()
        self._note_stage()

    @outlined
    def mutate(self, kept: Array) -> None:
        """Make a random move on the candidate, unpriced. A move needs its solution's cache."""
        copy(self.x, kept)
        copy(self.candidate, self.x)
        self._fill_cache()
        for _ in range(MISSES_PER_EVALUATION if len(self.shares) else 0):
            kind = self.draw_kind(self.shares)
            if self.build(kind, self.budget.integer(self.sizes[kind])):
                break
        copy(kept, self.x)
        self._fill_cache()

    @inlined
    def _adopt(self) -> None:
        """For what else a subclass knows of the current solution."""

    @inlined
    def _fill_cache(self) -> None:
        if self.has(FILL_CACHE):
            call(self.slots, FILL_CACHE, 0)

    @compiled
    def _measure(self) -> tuple[float, float]:
        call(self.slots, OBJECTIVE, 0)
        cost, violation = self.sign * self.values[0], 0.0
        if self.has(VIOLATION):
            call(self.slots, VIOLATION, 0)
            violation = self.excess[0]
        if self._beats_best(cost, violation) or self.improvements == 0:
            self._record(cost, violation)
        return cost, violation

    @inlined
    def build(self, kind: int, number: int) -> bool:
        """Make `candidate` what a move leads to. False means that there is no such move."""
        copy(self.x, self.candidate)
        return call(self.slots, row(kind, BUILD), number)

    @compiled
    def _price_in_full(self, kind: int, number: int) -> Step:
        if not self.build(kind, number):
            return self._miss(kind, number)
        self.budget.used += 1
        cost, violation = self._measure()
        weight = 1 + self.gauge[SURPLUS] / self.violation if 0 < self.violation < math.inf else 1.0
        return Step(kind, number, cost, violation, self.score_of(cost, violation * weight))

    @inlined
    def _violation_after(self, kind: int, number: int) -> float:
        if not self.prices_violation:
            return self._ask_violation(kind, number)
        violation = self.violation + self.excess[0]
        return violation if violation > 1e-9 * self.violation else 0.0

    @outlined
    def _ask_violation(self, kind: int, number: int) -> float:
        if self.has(row(kind, VIOLATION_DELTA)):
            call(self.slots, row(kind, VIOLATION_DELTA), number)
            if is_reliable(self.violation, self.excess[0]):
                return max(self.violation + self.excess[0], 0.0)
        self.build(kind, number)
        call(self.slots, VIOLATION, 0)
        return self.excess[0]

    @outlined
    def _confirm(self, step: Step) -> tuple[float, float]:
        """Record a move that its deltas show to be the best so far. Gives its values."""
        self.build(step.kind, step.number)
        if self.is_sampled:
            return self._measure_built(step)
        violation = self._exact_violation(step)
        if self._beats_best(step.cost, violation):
            self._record(step.cost, violation)
        return step.cost, violation

    @outlined
    def _measure_built(self, step: Step) -> tuple[float, float]:
        """Nothing is kept on the word of deltas that are known from samples only."""
        cost, violation = self._measure()
        if _differ(cost, violation, step.cost, step.violation):
            self._drop_deltas()
            copy(self.x, self.candidate)
            self.settle(*self._measure())
            self.build(step.kind, step.number)
            return self._measure()
        return cost, violation

    @inlined
    def _exact_violation(self, step: Step) -> float:
        """Of the candidate. Feasibility is never left to rounding."""
        is_rounded = self.prices_violation and not self.is_violation_exact
        if not (self.has(row(step.kind, VIOLATION_DELTA)) or (is_rounded and self.has(VIOLATION))):
            return step.violation
        call(self.slots, VIOLATION, 0)
        return self.excess[0]

    @inlined
    def _miss(self, kind: int, number: int) -> Step:
        """Numbers that mean no move cost a little, so that a search among them alone ends."""
        self.misses += 1
        if self.misses % MISSES_PER_EVALUATION == 0:
            self.budget.used += 1
        return Step(kind, number, math.nan, math.nan, math.nan)

    @inlined
    def _beats_best(self, cost: float, violation: float) -> bool:
        if violation == self.best_violation:
            return cost < self.best_cost
        return violation < self.best_violation

    @outlined
    def _record(self, cost: float, violation: float) -> None:
        budget = self.budget
        copy(self.candidate, self.best_x)
        self.best_cost, self.best_violation = cost, violation
        self.improvements += 1
        if violation == 0:
            if budget.used >= self.next_row_at:
                self.rows += 1
                self.next_row_at = budget.used + budget.used // 1000 + 1
            self.history[self.rows - 1, 0] = budget.used
            self.history[self.rows - 1, 1] = cost
            if cost <= self.enough:
                budget.stopped = True
        if self.eager or budget.stopped:
            budget.pause_at = -1
