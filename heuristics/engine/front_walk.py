"""A walk on several goals. Whatever it prices is offered to its archive.

Its `cost` is one number, made from the goals' costs by `weights` and `limits`. So a searcher for
one goal runs on it unchanged, and fills the archive on its way.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.engine.walk import (
    DELTA,
    MAKE_ROOM,
    OBJECTIVE,
    ROUNDING,
    VIOLATION,
    Spent,
    Step,
    Walk,
    is_reliable,
    row,
)
from heuristics.native.marks import call, compiled, copy, inlined, outlined
from heuristics.pareto.store import REFUSED, Store
from heuristics.support.arrays import Array

STEEPNESS = 10.0  # the cost of exceeding a limit by the front's whole width


class FrontWalk(Walk):
    """`point` holds the goals' costs of `x`, and `priced` those of what was last priced."""

    def __init__(
        self, budget: Any, slots: Array, x: Array, signs: Array, kinds: int, store: Any
    ) -> None:
        super().__init__(budget, slots, x, len(signs), kinds)
        self.store: Store = store
        self.signs, self.weights = signs, np.ones(len(signs))
        self.limits, self.fines = np.full(len(signs), math.inf), np.zeros(len(signs))
        self.point, self.priced, self.direction = np.zeros((3, len(signs)))
        self.priced_kind = self.priced_number = -1

    @inlined
    def price(self, kind: int, number: int) -> Step:
        if not self.budget.allows(1):
            raise Spent
        if not self.has(row(kind, DELTA)):
            step = self._price_in_full(kind, number)
        elif call(self.slots, row(kind, DELTA), number):
            step = self._price_by_deltas(kind, number)
        else:
            return self._miss(kind, number)
        if not math.isnan(step.score):
            self.priced_kind, self.priced_number = kind, number
        return step

    @outlined
    def make(self, step: Step) -> None:
        """A move other than the last one priced costs an evaluation: a step has only its cost."""
        if step.kind != self.priced_kind or step.number != self.priced_number:
            step = self.price(step.kind, step.number)
        self.advance(step, self.priced)

    @outlined
    def advance(self, step: Step, point: Array) -> None:
        """Make a move whose goals' costs are known."""
        copy(point, self.point)
        self.priced_kind = -1
        self._make(step)

    @outlined
    def jump(self, x: Array, cost: float, violation: float) -> None:
        """One evaluation, for the same reason."""
        copy(x, self.candidate)
        self.settle(*self.evaluate())

    @outlined
    def resume(self, member: int) -> None:
        """Make a member of the archive the current solution."""
        copy(self.store.x[member], self.candidate)
        copy(self.store.point[member], self.priced)
        self.settle(self.cost_of(self.priced), 0.0)

    @outlined
    def any_member(self) -> int:
        """A member at a random place along the front, however crowded that is."""
        total = 0.0
        for goal in range(len(self.direction)):
            self.direction[goal] = -math.log(1 - self.budget.random()) + 1e-12
            total += self.direction[goal]
        for goal in range(len(self.direction)):
            self.direction[goal] *= 1.2 / total  # a little beyond the ends, to stretch the front
        return self.store.tree.towards(self.direction)

    @compiled
    def resume_anywhere(self) -> None:
        """Half of the time every member is as likely, for those that no direction leads to."""
        member = self.budget.integer(self.store.rows_made)
        is_taken = self.budget.random() < 0.5 and self.store.birth[member] != 0
        self.resume(member if is_taken else self.any_member())

    @inlined
    def cost_of(self, point: Array) -> float:
        cost = 0.0
        for goal in range(len(point)):
            cost += self.weights[goal] * point[goal]
            if point[goal] > self.limits[goal]:
                cost += self.fines[goal] * (point[goal] - self.limits[goal])
        return math.inf if math.isnan(cost) else cost

    @inlined
    def _adopt(self) -> None:
        copy(self.priced, self.point)
        self.priced_kind = -1

    @compiled
    def _measure(self) -> tuple[float, float]:
        call(self.slots, OBJECTIVE, 0)
        self.priced_kind = -1
        for goal in range(len(self.priced)):
            self.priced[goal] = self.signs[goal] * self.values[goal]
        cost, violation = self.cost_of(self.priced), 0.0
        if self.has(VIOLATION):
            call(self.slots, VIOLATION, 0)
            violation = self.excess[0]
        self._keep(cost, violation, self.store.judge(self.priced) if violation == 0 else REFUSED)
        return cost, violation

    @inlined
    def _price_by_deltas(self, kind: int, number: int) -> Step:
        is_sound, is_worse = True, self.violation == 0 and not self.store.keeps_ties
        for goal in range(len(self.priced)):
            change = self.signs[goal] * self.values[goal]
            is_sound &= is_reliable(self.point[goal], change)
            is_worse &= change >= 0
            self.priced[goal] = self.point[goal] + change
        if not is_sound:
            return self._price_in_full(kind, number)
        self.budget.used += 1
        cost, violation = self.cost_of(self.priced), 0.0
        if self.has(VIOLATION):
            violation = self._violation_after(kind, number)
        verdict = REFUSED if is_worse or violation > 0 else self.store.judge(self.priced)
        if verdict != REFUSED or self._beats_best(cost + ROUNDING * abs(cost), violation):
            cost, violation = self._build_and_keep(
                Step(kind, number, cost, violation, 0.0), verdict
            )
        return Step(kind, number, cost, violation, self._priced_score(cost, violation))

    @outlined
    def _build_and_keep(self, step: Step, verdict: int) -> tuple[float, float]:
        self.build(step.kind, step.number)
        if self.is_sampled:
            return self._measure_built(step)
        violation = self._exact_violation(step)
        if violation != step.violation:
            verdict = self.store.judge(self.priced) if violation == 0 else REFUSED
        self._keep(step.cost, violation, verdict)
        return step.cost, violation

    @compiled
    def _keep(self, cost: float, violation: float, verdict: int) -> None:
        is_admitted = verdict != REFUSED and self.store.admit(self.candidate, self.priced, verdict)
        if is_admitted and self.store.is_full():
            call(self.slots, MAKE_ROOM, 0)
        if self._beats_best(cost, violation) or self.improvements == 0:
            self._record(cost, violation)
