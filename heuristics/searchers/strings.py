"""Slack induction by string removals (Christiaens and Vanden Berghe 2020), on any lists."""

from __future__ import annotations

import math
from dataclasses import dataclass

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import ROUNDING, Spent, Walk
from heuristics.model.spaces import Permutation, Space
from heuristics.native.entries import mutable
from heuristics.native.marks import compiled, outlined
from heuristics.searchers.lists import Lists
from heuristics.searchers.string_removal import Removal
from heuristics.searchers.string_repair import Repair
from heuristics.terms.list_pricing import TOLERANCE, Pricer
from heuristics.terms.pieces import Pieces

HOT = 0.3  # the first temperature, as a share of a typical change in cost
COLD = 0.01  # the last
WARM_UP = 200  # steps of descent, from which that change is taken
PERIOD = 100  # steps at one temperature and one penalty
FEASIBLE = 0.4  # the share of steps that should end feasible
PENALTY_STEP = 1.05


@dataclass(frozen=True)
class Strings(CompiledSearcher):
    """Removes strings of items from lists that lie close, and puts them back greedily.

    It returns before its budget is spent only if `pieces` proves wrong about the problem.
    """

    pieces: Pieces

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return space is Permutation

    def search(self, run: Run) -> None:
        pieces, binding, x = self.pieces, run._binding, run.x
        pricer = Pricer(binding.hooks, len(x), private=binding.island.size > 1)
        lists = mutable(Lists(pieces.cut, pricer, x))
        removal, repair = mutable(Removal(pieces, lists)), mutable(Repair(pieces, lists))
        run._run_compiled(_anneal, lists, removal, repair, mutable(Course(pieces)))


class Course:
    """The scales of one search, and the best that it has handed to the walk."""

    def __init__(self, pieces: Pieces) -> None:
        items = pieces.cut.items
        self.dearest = float(abs(pieces.pairs.alone[items]).max()) or 1.0
        bulk = abs(pieces.bulk[items])
        # At first, no item is worth a tenth of the violation that a typical one can cause.
        self.first_penalty = 10 * self.dearest / float(bulk.mean() or 1.0)
        self.log_change, self.changes = 0.0, 0
        self.best_cost = self.best_violation = math.inf

    @compiled
    def note(self, change: float) -> None:
        if abs(change) > 1e-9 * self.dearest:
            self.log_change += math.log(abs(change))
            self.changes += 1

    @compiled
    def typical_change(self) -> float:
        """The geometric mean, which a few penalties within the cost do not sway."""
        return math.exp(self.log_change / self.changes) if self.changes else self.dearest


@compiled
def _anneal(lists: Lists, removal: Removal, repair: Repair, course: Course, walk: Walk) -> None:
    budget, n = walk.budget, len(removal.items)
    for k in range(lists.count):
        lists.measure(k)
    lists.penalty = course.first_penalty
    course.best_cost, course.best_violation = walk.cost, walk.violation
    if not _agrees(lists, walk.cost, walk.violation):
        return
    can_rebuild = budget.limit - budget.used > 2 * n * n
    temperature, steps, feasible, violation = 0.0, 0, 0, walk.violation
    while True:
        if steps == 0 and can_rebuild:
            removal.remove_all()
        else:
            removal.remove_strings(budget)
        repair.sort(removal.absent, removal.count, budget)
        for index in range(removal.count):
            repair.insert(removal.absent[index], budget)
            _pay(lists, walk)
        removal.count = 0
        if lists.has_failed:
            return

        rise, excess = lists.change()
        if WARM_UP // 2 <= steps < WARM_UP:
            course.note(rise)
        new_cost, new_violation = lists.totals()
        if _is_best(course, new_cost, new_violation) and not _hand_over(lists, course, walk):
            return
        if rise + lists.penalty * excess <= -temperature * math.log(1 - budget.random()):
            lists.keep()
            violation = new_violation
        else:
            lists.undo()

        steps, feasible = steps + 1, feasible + (violation <= 0)
        if steps % PERIOD == 0:
            if steps >= WARM_UP:
                temperature = course.typical_change() * HOT * (COLD / HOT) ** budget.fraction()
            _adapt_penalty(lists, course, feasible / PERIOD)
            feasible = 0
        if lists.cost_is_maximum:
            lists.ceiling = course.best_cost - temperature


@compiled
def _pay(lists: Lists, walk: Walk) -> None:
    """Spend what has been priced, or else all that is left."""
    budget = walk.budget
    if not budget.spend(max(min(lists.priced, budget.limit - budget.used), 1)):
        raise Spent
    lists.priced = 0


@compiled
def _adapt_penalty(lists: Lists, course: Course, feasible: float) -> None:
    """Slowly, so that the search has time to cross infeasible states and come back."""
    penalty = lists.penalty * (PENALTY_STEP if feasible < FEASIBLE else 1 / PENALTY_STEP)
    lists.penalty = min(max(penalty, 1e-6 * course.first_penalty), 1e6 * course.first_penalty)


@compiled
def _is_best(course: Course, cost: float, violation: float) -> bool:
    if abs(violation - course.best_violation) <= ROUNDING * violation:
        return cost + ROUNDING * abs(cost) < course.best_cost
    return violation < course.best_violation


@outlined
def _hand_over(lists: Lists, course: Course, walk: Walk) -> bool:
    """Have the walk evaluate the whole solution. False means that the lists' values were wrong."""
    lists.join(walk.candidate)
    cost, violation = walk.evaluate()
    if not _agrees(lists, cost, violation):
        return False
    walk.settle(cost, violation)
    course.best_cost, course.best_violation = lists.totals()
    return True


@outlined
def _agrees(lists: Lists, cost: float, violation: float) -> bool:
    own_cost, own_violation = lists.totals()
    size = abs(own_cost) + abs(lists.cost_offset) + abs(lists.costs[0])
    return (
        not lists.has_failed
        and abs(cost - own_cost) <= TOLERANCE * size
        and abs(violation - own_violation) <= TOLERANCE * abs(own_violation)
    )
