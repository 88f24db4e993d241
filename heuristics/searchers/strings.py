"""Slack induction by string removals (Christiaens and Vanden Berghe 2020), on any lists."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import ROUNDING, Spent, Walk
from heuristics.model.spaces import Permutation, Space
from heuristics.native.entries import mutable
from heuristics.native.marks import Unusable, compiled, outlined
from heuristics.searchers.lists import NOTHING, Lists
from heuristics.searchers.savings import join_by_savings
from heuristics.searchers.string_removal import Removal
from heuristics.searchers.string_repair import Repair
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import TOLERANCE, Pricer
from heuristics.terms.pieces import Pieces

HOT = 0.3  # the first temperature, as a share of a typical change in cost
COLD = 0.005  # the last
WARM_UP = 200  # steps of descent, from which that change is taken
PERIOD = 100  # steps at one temperature and one penalty
FEASIBLE = 0.4  # the share of steps that should end feasible
PENALTY_STEP = 1.05
FIRST_PENALTY_STEP = 1.3  # until a feasible solution is known
REBUILD_SHARE = 0.5  # of the budget
WIDE, NARROW = 1.0, 0.05  # under a maximum, the first and the last band of costs that are pressed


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
        if (lead := pieces.cut.lead) and x[0] != lead[0]:
            run.jump(x := np.roll(x, -x.tolist().index(lead[0])))
        pricer = Pricer(binding.hooks, len(x), lead, private=binding.island.size > 1)
        lists = mutable(Lists(pieces.cut, pricer, x))
        removal, repair = mutable(Removal(pieces, lists)), mutable(Repair(pieces, lists))
        budget = binding.walk.budget
        draft, lists.live().priced = _draft(pieces, pricer, budget.limit - budget.used)
        run._run_compiled(_anneal, lists, removal, repair, mutable(Course(pieces, draft)))


def _draft(pieces: Pieces, pricer: Pricer, evaluations: int) -> tuple[Array, int]:
    """A fresh start to set against the current solution, if affordable, and what it has cost."""
    items, lists, priced = pieces.cut.items, list[list[int]](), 0
    has_savings = pieces.is_chain and not pieces.cut.cost.is_maximum
    places = pieces.pairs.nearest.shape[1] if has_savings else len(items)  # for each item
    if evaluations < 2 * len(items) * places:
        return np.zeros((0, 2), np.int64), 0
    if has_savings:
        with contextlib.suppress(Unusable):
            lists, priced = join_by_savings(pieces, pricer)
    homes = {item: k for k, own in enumerate(lists) for item in own}
    homes |= {item: NOTHING for item in items.tolist() if item not in homes}
    return np.array(list(homes.items()), np.int64), priced


class Course:
    """The scales of one search, and the best that it has handed to the walk."""

    def __init__(self, pieces: Pieces, draft: Array) -> None:
        self.draft = draft
        items, (alone, links, _, nearest) = pieces.cut.items, pieces.pairs
        self.dearest = float(abs(np.append(alone[items], links[items, nearest[items, 0]])).max())
        self.dearest = self.dearest or 1.0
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
    budget = walk.budget
    for k in range(lists.count):
        lists.measure(k)
    lists.penalty = course.first_penalty
    course.best_cost, course.best_violation = walk.cost, walk.violation
    if not _agrees(lists, walk.cost, walk.violation):
        return
    rebuilds = len(course.draft) > 0  # in the first step
    temperature, band, steps, feasible, violation = 0.0, WIDE, 0, 0, walk.violation
    while not lists.has_failed:
        lists.aim(course.best_cost, band)
        if rebuilds:
            removal.start_anew(course.draft)
        else:
            removal.remove_strings(budget)
        is_whole, rebuilds = _recreate(lists, removal, repair, rebuilds, walk), False
        if not is_whole:
            lists.undo()
            continue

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
        if steps % PERIOD == 0 and steps >= WARM_UP:
            temperature = course.typical_change() * HOT * (COLD / HOT) ** budget.fraction()
            band = WIDE * (NARROW / WIDE) ** budget.fraction()
        if steps % PERIOD == 0:
            _adapt_penalty(lists, course, feasible / PERIOD)
            feasible = 0


@compiled
def _recreate(lists: Lists, removal: Removal, repair: Repair, rebuilds: bool, walk: Walk) -> bool:
    """Put the absent items back. A rebuild that takes too much of the budget is given up."""
    count, removal.count = removal.count, 0
    repair.sort(removal.absent, count, walk.budget)
    for index in range(count):
        if rebuilds:
            if walk.budget.fraction() > REBUILD_SHARE:
                return False
            lists.aim(lists.totals()[0], WIDE)
        repair.insert(removal.absent[index], walk.budget)
        _pay(lists, walk)
    return True


@outlined
def _pay(lists: Lists, walk: Walk) -> None:
    """Spend what has been priced, or else all that is left."""
    budget = walk.budget
    if not budget.spend(max(min(lists.priced, budget.limit - budget.used), 1)):
        raise Spent
    lists.priced = 0


@compiled
def _adapt_penalty(lists: Lists, course: Course, feasible: float) -> None:
    """Slowly, so that the search has time to cross infeasible states and come back."""
    step = FIRST_PENALTY_STEP if course.best_violation > 0 else PENALTY_STEP
    penalty = lists.penalty * (step if feasible < FEASIBLE else 1 / step)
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
