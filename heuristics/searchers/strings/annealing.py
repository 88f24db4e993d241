"""Slack induction by string removals (Christiaens and Vanden Berghe 2020), on any lists."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import ROUNDING, Spent, Walk
from heuristics.native.entries import mutable
from heuristics.native.marks import Unusable, compiled, outlined
from heuristics.searchers.strings.removal import Removal
from heuristics.searchers.strings.repair import Repair
from heuristics.searchers.strings.savings import join_by_savings
from heuristics.searchers.strings.scores import Scores
from heuristics.searchers.strings.shelves import NOTHING, Shelves
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import TOLERANCE, Pricer
from heuristics.terms.pieces import Pieces

HOT = 0.3  # the first temperature, as a share of a typical change in cost
COLD = 0.005  # the last
AMPLE = 2000  # steps for each item; a search with fewer begins cooler
WARM_UP = 200  # steps of descent, from which that change is taken
PERIOD = 100  # steps at one temperature and one penalty
FEASIBLE = 0.4  # the share of steps that should end feasible
PENALTY_STEP = 1.05
FIRST_PENALTY_STEP = 1.3  # until a feasible solution is known
REBUILD_SHARE = 0.5  # of the budget
WIDE, NARROW = 1.0, 0.05  # under a maximum, the first and the last band of costs that are pressed
LENGTH_HINT, FILLING_HINT = 0.3, 0.1  # their weights, beside what an item typically costs
ITEMS_PER_STEP = 500  # that a step may spend on evaluating the whole solution


@dataclass(frozen=True)
class Strings(CompiledSearcher):
    """Removes strings of items from lists that lie close, and puts them back greedily.

    If it `drafts`, it first builds a solution of its own, to set against the current one.
    It returns before its budget is spent only if `pieces` proves wrong about the problem.
    """

    pieces: Pieces
    drafts: bool = True

    def search(self, run: Run) -> None:
        pieces, binding, x = self.pieces, run._binding, run._x
        if (lead := pieces.cut.lead) and x[0] != lead[0]:
            run.jump(x := np.roll(x, -x.tolist().index(lead[0])))
        pricer, budget = (
            pieces.pricer(binding.hooks, private=binding.is_private),
            binding.walk.budget,
        )
        weights = np.array(getattr(binding.walk, "weights", [1.0]))
        shelves = mutable(Shelves(pieces.cut, pieces.twin, x))
        scores = Scores(pieces, shelves, pricer.quotes, weights)
        affordable = (budget.limit - budget.used) * self.drafts
        draft, scores.priced = _draft(pieces, pricer, affordable, run.rng)
        course = mutable(Course(pieces, pricer, scores, draft))
        parts = shelves, mutable(scores)
        removal, repair = mutable(Removal(pieces, *parts)), mutable(Repair(pieces, *parts))
        run._run_compiled(_anneal, parts[1], removal, repair, course)


def _draft(
    pieces: Pieces, pricer: Pricer, evaluations: int, rng: np.random.Generator
) -> tuple[Array, int]:
    """A fresh start, if that is affordable, and what it has cost. The rest come bulky first."""
    cut, lists, priced = pieces.cut, list[list[int]](), 0
    is_sum = cut.folds[0] is not None and not (cut.folds[0].most or cut.folds[0].least)
    has_savings = pieces.is_chain and is_sum and not (cut.has_pool or pieces.twin.any())
    places = pieces.pairs.nearest.shape[1] if has_savings else min(len(cut.items), 300)
    if evaluations < 2 * len(cut.items) * places:
        return np.zeros((0, 2), np.int64), 0
    if has_savings:
        with contextlib.suppress(Unusable):
            lists, priced = join_by_savings(pieces, pricer)
    homes = {item: k for k, own in enumerate(lists) for item in own}
    rest = rng.permutation(cut.items)
    if not pieces.order_violates:
        rest = rest[np.argsort(-pieces.loads.bulk[rest], kind="stable")]
    homes |= {item: NOTHING for item in rest.tolist() if item not in homes}
    return np.array(list(homes.items()), np.int64), priced


class Course:
    """The scales of one search, and the best that it has handed to the walk. It sets the hints."""

    def __init__(self, pieces: Pieces, pricer: Pricer, scores: Scores, draft: Array) -> None:
        items, (bulk, capacity), pairs = pieces.cut.items, pieces.loads, pieces.pairs
        self.draft, self.items, self.is_flat = draft, len(items), pieces.is_flat
        empty = scores.folds[:-1, -1]
        singles = [pricer.compiled([item])[:-1] - empty for item in items[:: 1 + len(items) // 100]]
        sizes = abs(np.array(singles)) @ (scores.weights * abs(scores.folds[:-1, 1:4]).sum(axis=1))
        links = abs(pairs.near_links[0, items, 0]) * scores.weights[0] * (not pieces.is_hinted)
        self.dearest = float(max(sizes.max(), links.max())) or 1.0
        typical, mean_bulk = float(sizes.mean()) or self.dearest, float(abs(bulk[items]).mean())
        # At first, no item is worth a tenth of the violation that a typical one can cause.
        self.first_penalty = 10 * self.dearest / (mean_bulk or 1.0)
        if pieces.is_hinted:
            gaps = pairs.near_links[:, items, :4].sum(axis=0) + pairs.alone[0, items, None]
            gaps += pairs.alone[0, pairs.nearest[items, :4]]
            scores.on_length = LENGTH_HINT * typical / (float(abs(gaps).mean()) / 2 or 1.0)
        elif pieces.is_flat and mean_bulk and not pieces.order_violates:
            full = np.median(capacity) if len(capacity) else 4 * mean_bulk
            scores.on_load = FILLING_HINT * typical / float(full or 1.0) ** 2
        self.log_change, self.changes = 0.0, 0
        self.best_cost = self.best_violation = math.inf
        self.offers_all = len(scores.weights) > 1  # to an archive

    @compiled
    def note(self, change: float) -> None:
        if abs(change) > 1e-9 * self.dearest:
            self.log_change += math.log(abs(change))
            self.changes += 1

    @compiled
    def temperature(self, steps: int, fraction: float) -> float:
        """From the geometric mean of the changes, which a few penalties in the cost do not sway."""
        typical = math.exp(self.log_change / self.changes) if self.changes else self.dearest
        effort = steps / max(fraction, 1e-9) / (AMPLE * self.items)
        hot = max(HOT * min(effort, 1.0) ** 0.5, 2 * COLD)
        return typical * hot * (COLD / hot) ** fraction


@compiled
def _anneal(scores: Scores, removal: Removal, repair: Repair, course: Course, walk: Walk) -> None:
    budget, shelves = walk.budget, scores.shelves
    for k in range(shelves.count):
        scores.measure(k)
    scores.penalty = course.first_penalty
    if not _hand_over(scores, course, walk):
        return
    rebuilds, violation = len(course.draft) > 0, walk.violation  # in the first step
    temperature, band, steps, feasible, due = 0.0, WIDE, 0, 0, 0
    while not scores.quotes.has_failed:
        scores.aim(band)
        if rebuilds:
            removal.start_anew(course.draft)
        else:
            removal.remove_strings(budget)
        is_whole, rebuilds = _recreate(scores, removal, repair, rebuilds, walk), False
        rise, hint, excess = scores.change()
        if WARM_UP // 2 <= steps < WARM_UP:
            course.note(hint if course.is_flat and hint else rise)
        threshold = -temperature * math.log(1 - budget.random())
        is_kept = is_whole and rise + hint + scores.penalty * excess <= threshold
        may_be_best = is_kept or excess < 0 or scores.has_extremes
        if is_whole and may_be_best and steps >= due:
            cost, new_violation = scores.fold()
            violation = new_violation if is_kept else violation
            is_new = is_kept and course.offers_all and new_violation <= 0 and rise != 0
            if is_new or _is_best(course, cost, new_violation):
                due = steps + course.items // ITEMS_PER_STEP
                if not _hand_over(scores, course, walk):
                    return
        if is_kept:
            shelves.keep()
        else:
            scores.undo()

        steps, feasible = steps + 1, feasible + (violation <= 0)
        if steps % PERIOD == 0 and steps >= WARM_UP:
            temperature = course.temperature(steps, budget.fraction())
            band = WIDE * (NARROW / WIDE) ** budget.fraction()
        if steps % PERIOD == 0:
            _adapt_penalty(scores, course, feasible / PERIOD)
            feasible = 0


@compiled
def _recreate(scores: Scores, removal: Removal, repair: Repair, rebuilds: bool, walk: Walk) -> bool:
    """Put the absent items back. A rebuild that takes too much of the budget is given up."""
    count, removal.count, shelves = removal.count, 0, scores.shelves
    if not rebuilds:
        repair.sort(removal.absent, count, walk.budget)
    for index in range(count):
        if rebuilds:
            if walk.budget.fraction() > REBUILD_SHARE:
                return False
            scores.note_extremes()
            scores.aim(WIDE)
        repair.insert(removal.absent[index], walk.budget)
        _pay(scores, walk)
    for k in shelves.touched[: shelves.touches * repair.is_chain]:
        scores.measure(k)
    _pay(scores, walk)
    return True


@outlined
def _pay(scores: Scores, walk: Walk) -> None:
    """Spend what has been priced, or else all that is left."""
    budget = walk.budget
    if not budget.spend(max(min(scores.priced, budget.limit - budget.used), 1)):
        raise Spent
    scores.priced = 0


@compiled
def _adapt_penalty(scores: Scores, course: Course, feasible: float) -> None:
    """Slowly, so that the search has time to cross infeasible states and come back."""
    step = FIRST_PENALTY_STEP if course.best_violation > 0 else PENALTY_STEP
    penalty = scores.penalty * (step if feasible < FEASIBLE else 1 / step)
    scores.penalty = min(max(penalty, 1e-6 * course.first_penalty), 1e6 * course.first_penalty)


@compiled
def _is_best(course: Course, cost: float, violation: float) -> bool:
    if abs(violation - course.best_violation) <= ROUNDING * violation:
        return cost + ROUNDING * abs(cost) < course.best_cost
    return violation < course.best_violation


@outlined
def _hand_over(scores: Scores, course: Course, walk: Walk) -> bool:
    """Have the walk evaluate the whole solution. False means that the lists' values were wrong."""
    scores.shelves.join(walk.candidate)
    cost, violation = walk.evaluate()
    own_cost, own_violation = scores.fold()
    for line in range(scores.goals + 1):
        value = violation if line == scores.goals else scores.quotes.signs[line] * walk.values[line]
        size = abs(scores.totals[line]) + abs(scores.folds[line, 0]) + abs(scores.values[0, line])
        if scores.quotes.has_failed or not abs(value - scores.totals[line]) <= TOLERANCE * size:
            return False
    walk.settle(cost, violation)
    if course.best_cost == math.inf or _is_best(course, own_cost, own_violation):
        course.best_cost, course.best_violation = own_cost, own_violation
        scores.note_extremes()
    return True
