"""The default for one goal: races searchers, and gives the rest of the budget to the best."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from heuristics.engine.migration import Island
from heuristics.engine.run import Run, Score
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import FORGET, WEIGH, Stop, Walk
from heuristics.model.spaces import Mixed
from heuristics.native.marks import call, compiled
from heuristics.searchers.annealing import Annealing, anneal
from heuristics.searchers.choice import parents_default
from heuristics.searchers.destroy_repair import strings_for
from heuristics.searchers.iterated import Iterated
from heuristics.searchers.mixed_designs import search_mixed
from heuristics.searchers.mixed_integer import MixedInteger
from heuristics.searchers.tabu import Tabu
from heuristics.searchers.tightening import Tightening
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading

if TYPE_CHECKING:
    from heuristics.terms.pieces import Pieces

FEWEST_EVALUATIONS, FEWEST_SECONDS = 20_000, 0.1  # a shorter search is one annealing
HEAT, FINAL = 0.04, 0.1  # an entrant's shares of the budget
FEWEST_SCANS = 10  # of the neighbourhood in a heat, or else all is spent on one cool annealing
SPANS = 4.0, 16.0  # of first temperatures, as multiples of that at which the first annealing froze
FOCUSED = 0.34, 0.26  # the first and the last of a focused annealing, as shares of a clash's cost
# The time that a search must have before it looks for lists, or builds a linear model.
SECONDS_PER_PAIR, SECONDS_PER_COEFFICIENT = 3e-7, 2e-5
POLISH, SLIGHT = 0.02, 0.002  # the share for moves on a parent's result, and a gain that is chance
LONG_TOUR = 80  # items
CLEAR_LEAD = 0.03  # with which the winner of the heats needs no final
WHOLE_MODEL, NEIGHBOURHOODS = 0.2, 0.3  # the shares of HiGHS

Entrant = Callable[[Run], object]


@dataclass(frozen=True, kw_only=True)
class Adaptive(CompiledSearcher):
    """Races annealing at several temperatures, tabu search and others; the winner gets the rest.

    Derived terms add entrants: HiGHS for a linear model, and tightening for a count.
    """

    def search(self, run: Run) -> None:
        budget, binding = run._walk.budget, run._binding
        is_short = budget.limit < FEWEST_EVALUATIONS or budget.horizon < FEWEST_SECONDS
        has_one_goal = len(binding.hooks.goals) == 1
        if type(run.space) is Mixed and binding.moves and not binding.hooks.find("moves"):
            search_mixed(run)
        elif (
            has_one_goal
            and not run.space.continuous
            and binding.moves
            and parents_default(binding.hooks)
        ):
            _Race(run).hold_with_parent()
        elif is_short or not binding.moves or run.space.continuous or not has_one_goal:
            Annealing().search(run)
        else:
            _Race(run).hold()


class _Race:
    def __init__(self, run: Run) -> None:
        self.run, self.walk, self.start = run, run._walk, run._x

    def hold_with_parent(self) -> None:
        """The parent's own search gets the budget, unless plain moves gain more on its result."""
        run, terms = self.run, self.run._binding.terms
        if terms and terms.fits_operators:
            self._stage(_as_the_parent, 1.0)
        else:
            first, polished = self._stage(_alone_as_the_parent, HEAT), self._stage(_polish, POLISH)
            again = self._stage(_alone_as_the_parent, HEAT)
            by_moves, by_parent = first.cost - polished.cost, polished.cost - again.cost
            is_fit = by_moves <= 2 * by_parent + SLIGHT * abs(first.cost)
            if first.violation == 0 and is_fit:
                self._stage(_alone_as_the_parent, 1 - self._spent() - POLISH)
                self._stage(_polish, 1.0)
        self.start = run._best_x
        self.hold()

    def hold(self) -> None:
        run, walk = self.run, self.walk
        used, temperatures = walk.budget.used, np.zeros(2)
        pilot: Entrant = functools.partial(anneal, temperatures=temperatures)
        scores = {pilot: self._stage(pilot, HEAT)}
        spent = walk.budget.used - used
        if strings := strings_for(run):
            score = self._stage(strings.search, HEAT, afresh=True)
            scores[onward := replace(strings, drafts=False).search] = score
            if score <= scores[pilot] and not _has_long_tours(run, strings.pieces):
                self._stage(onward, 1.0)
        is_ample = spent >= FEWEST_SCANS * (walk.sizes @ (walk.shares == 1))
        entrants = self._entrants(temperatures, is_ample)
        for entrant in entrants:
            scores[entrant] = self._stage(entrant, HEAT, afresh=is_ample)
        first, second = sorted(scores, key=scores.__getitem__)[:2]
        solver = _solver_for(run)
        if solver and run._binding.island.index == 0:
            self._stage(lambda _: solver.solve_whole(), WHOLE_MODEL)
        elif not solver and is_ample and not _is_clear(scores[first], scores[second]):
            first = min(first, second, key=lambda own: self._stage(own, FINAL, afresh=True))
        self._stage(first, 1 - self._spent() - NEIGHBOURHOODS * bool(solver))
        if solver and walk.best_violation == 0:
            self._stage(lambda _: solver.improve(), 1.0)
        run.jump(run._best_x)  # an entrant may have left some of the budget
        anneal(run, temperatures)

    def _entrants(self, temperatures: Array, is_ample: bool) -> list[Entrant]:
        binding, (hot, cold) = self.run._binding, np.maximum(temperatures, 1e-300)
        frozen = hot * (cold / hot) ** self.walk.stage_fraction
        spans = sorted({min(span, 2 * hot / frozen) for span in SPANS})
        ranges = (frozen * np.array([max(span, 1.0), 0.8]) for span in spans)
        entrants: list[Entrant] = [functools.partial(anneal, temperatures=own) for own in ranges]
        tables = binding.terms.tables if binding.terms else None
        if (
            tables
            and not binding.hooks.constraints
            and any(m.name == "mend" for m in binding.moves)
        ):
            links = tables.links
            clash = np.median(links.factor) * links.tables.max()
            entrants.append(functools.partial(_focus, temperatures=clash * np.array(FOCUSED)))
        if tables and tables.is_count:
            entrants.append(Tightening().search)
        is_derived = self.walk.prices_violation and binding.hooks.constraints
        has_time = self.walk.budget.horizon > SECONDS_PER_PAIR * (len(self.start) + 500) ** 2
        if self.run.problem.derives_deltas and has_time and not is_derived:
            with loading():
                from heuristics.searchers.strings.annealing import Strings
                from heuristics.terms.pieces import pieces_of

            entrants += [
                Strings(pieces).search for pieces in filter(None, [pieces_of(binding.hooks)])
            ]
        if is_ample:
            entrants.append(Tabu().search)
        if (is_ample and binding.terms is None) or self.walk.patience:
            entrants.append(Iterated().search)
        return entrants

    def _spent(self) -> float:
        budget = self.walk.budget
        return min(max(budget.used / budget.limit, budget.elapsed), 1 - 1e-9)

    def _stage(self, entrant: Entrant, share: float, *, afresh: bool = False) -> Score:
        """The best that it reached."""
        run, walk, opens = self.run, self.walk, self._spent()
        walk.stage_violation = walk.stage_cost = math.inf
        with run._stage(opens, min(opens + max(share, 1e-9), 1.0)):
            run._run_compiled(_forget_weights)
            run.jump(self.start if afresh else run._best_x)
            entrant(run)
        run._binding.poll(0)
        if walk.budget.stopped:
            raise Stop
        return Score(walk.stage_violation, walk.stage_cost)


def _as_the_parent(run: Run) -> None:
    """With its moves and their weights, and its operators unjudged until the searcher does."""
    walk, binding = run._walk, run._binding
    shares, patience, walk.patience = walk.shares.copy(), walk.patience, 0.0
    if parents := binding.hooks.inherited("moves"):
        weights = {type(move): move.weight for move in parents()}
        walk.shares *= [weights.get(type(move), 0) / move.weight for move in binding.moves]
        walk.shares[:] = walk.shares / walk.shares.max() if walk.shares.any() else shares
    try:
        (parents_default(binding.hooks) or Iterated()).search(run)
    finally:
        walk.shares[:], walk.patience = shares, patience


def _alone_as_the_parent(run: Run) -> None:
    """Other workers may decide otherwise, so they cannot be waited for."""
    island, run._binding.island = run._binding.island, Island()
    try:
        _as_the_parent(run)
    finally:
        run._binding.island = island


def _polish(run: Run) -> None:
    anneal(run, np.full(2, 1e-300))


def _focus(run: Run, temperatures: Array) -> None:
    """Focused Metropolis search (Seitz, Alava and Orponen 2005), for an objective of clashes."""
    shares = run._walk.shares.copy()
    run._walk.shares[:] = [move.name == "mend" for move in run._binding.moves]
    try:
        anneal(run, temperatures)
    finally:
        run._walk.shares[:] = shares


@compiled
def _forget_weights(walk: Walk) -> None:
    if walk.has(WEIGH):
        call(walk.slots, WEIGH, FORGET)


def _has_long_tours(run: Run, pieces: Pieces) -> bool:
    """Those need reversals too, which string removal never makes."""
    return bool(
        pieces.is_chain and np.median([len(own) for own in run.best_x if len(own)] or 0) > LONG_TOUR
    )


def _is_clear(first: Score, second: Score) -> bool:
    if first.violation != second.violation:
        return first.violation == 0
    return bool(second.cost - first.cost > CLEAR_LEAD * abs(first.cost))


def _solver_for(run: Run) -> MixedInteger | None:
    if (terms := run._binding.terms) is None or terms.tables is None:
        return None
    size = len(terms.tables.cells.cell) + terms.tables.is_allowed.size + 10_000
    if run._walk.budget.horizon < SECONDS_PER_COEFFICIENT * size or not (linear := terms.linear):
        return None
    solver = MixedInteger(run, linear)
    return solver if solver.is_affordable(WHOLE_MODEL) else None
