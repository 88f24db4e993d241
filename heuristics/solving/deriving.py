"""Derives an adapter's deltas, and holds them against full evaluation before a search uses them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heuristics.engine import derived, walk
from heuristics.engine.binding import Binding
from heuristics.engine.inherited import Inherited, by_a_twin
from heuristics.engine.list_deltas import ListPricing
from heuristics.engine.pricing import Pricing
from heuristics.engine.slot import Slot
from heuristics.model.hooks import Hook, Hooks
from heuristics.model.spaces import Lists
from heuristics.model.spaces.base import draw
from heuristics.native.marks import call, copy
from heuristics.solving.trial import Trial
from heuristics.support.arrays import Array
from heuristics.terms.derivation import Derivation, derive, obstacle_to_deltas
from heuristics.terms.nodes import NotUnderstood
from heuristics.terms.pieces import pieces_of
from heuristics.terms.rest import Rest, derive_rest, parents_deltas

CHECKS, MOVES = 6, 16  # of the trial: comparisons with a full evaluation, and moves between them
DIFFERENT = "the derived deltas differ from its own values, so they are not used"
MOST_TERMS = 200_000  # for a trial from two solutions


class Outcome(NamedTuple):
    derivation: Derivation
    terms: Pricing | None


def trusted_terms(hooks: Hooks, has_time: Callable[[], bool] = lambda: True) -> Outcome:
    if type(hooks.space) is Lists:
        return _of_lists(hooks, has_time)
    if found := parents_deltas(hooks):
        return _of_subclass(hooks, derive_rest(hooks, *found, has_time))
    derivation = derive(hooks, has_time)
    if derivation.goals is None or not has_time():
        return Outcome(derivation, None)
    with np.errstate(all="ignore"):
        terms = derived.of(derivation, hooks)
    if not has_time():
        return Outcome(derivation, None)
    if not _agree(hooks, terms):
        derivation.obstacles["objective"] = NotUnderstood(DIFFERENT)
        return Outcome(derivation, None)
    return Outcome(derivation, terms)


def _of_subclass(hooks: Hooks, rest: Rest) -> Outcome:
    """A twin's deltas if they are right, or else the parent's with a ledger of the rest."""
    derivation, operators = rest.derivation, dict[str, Hook]()
    if derivation.goals is None or not derivation.has_time():
        return Outcome(derivation, None)
    with np.errstate(all="ignore"):
        if twin := by_a_twin(hooks, rest):
            operators, fits = twin[0], derivation.violation is not None or not hooks.constraints
            fits = fits or bool(hooks.find("is_constrained"))
            terms = Inherited(hooks, operators | twin[1], fits_operators=fits)
            if twin[1] and _agree(hooks, terms):
                return Outcome(derivation, terms)
        if rest.changes_objective or derivation.violation:
            if _agree(hooks, terms := Inherited(hooks, operators | rest.deltas, rest)):
                return Outcome(derivation, terms)
            role = "objective" if rest.changes_objective else next(iter(hooks.constraints))
            derivation.obstacles[role] = NotUnderstood(DIFFERENT)
    derivation.goals = None
    return Outcome(derivation, Inherited(hooks, operators) if operators else None)


def _of_lists(hooks: Hooks, has_time: Callable[[], bool]) -> Outcome:
    derivation, binding = Derivation(has_time), Binding(hooks, np.random.default_rng(0))
    if cause := obstacle_to_deltas(hooks):
        derivation.obstacles["objective"] = NotUnderstood(cause)
        return Outcome(derivation, None)
    trial = Trial(binding, Slot.run_compiled)
    signs = np.array([*(goal.sign for goal in hooks.goals), 1])
    pieces = pieces_of(hooks, lambda x: signs * trial.measure(x)) if binding.is_compiled else None
    if pieces is None:
        cause = "it is not compiled, or has no finite value for a solution that lacks items"
        derivation.obstacles["objective"] = NotUnderstood(cause)
    binding.close()
    return Outcome(derivation, ListPricing(hooks, pieces) if pieces else None)


def _agree(hooks: Hooks, terms: Pricing) -> bool:
    """The trial has its own random numbers, and so leaves no trace in the search."""
    rng = np.random.default_rng(0)
    binding, faults = Binding(hooks, rng, terms=terms), np.zeros(1, np.int64)
    binding.link()
    before = np.zeros((2, len(hooks.goals) + 1))
    try:
        test = binding.prepare(_try_moves, before[0], before[1], faults)
        is_large = (
            terms.tables
            and len(terms.tables.links.ends) + len(terms.tables.cells.cell) >= MOST_TERMS
        )
        for _ in range(1 if is_large else 2):
            binding.walk.x[:] = draw(hooks.space, rng)
            test()
    except Exception:  # the search will meet it too, and say more
        return False
    finally:
        binding.close()
    return not faults[0]


def _try_moves(old: Array, change: Array, faults: Array, state: walk.Walk) -> None:
    goals = len(state.values)
    prices_violation = state.prices_violation
    for kind in range(len(state.sizes)):
        prices_violation |= state.has(walk.row(kind, walk.VIOLATION_DELTA))
    state._fill_cache()
    for turn in range(CHECKS + 1):
        copy(state.x, state.candidate)
        call(state.slots, walk.OBJECTIVE, 0)
        state.excess[0] = 0
        if prices_violation and state.has(walk.VIOLATION):
            call(state.slots, walk.VIOLATION, 0)
        for line in range(goals + 1):
            new = state.values[line] if line < goals else state.excess[0]
            error = abs(new - old[line] - change[line]) if turn else new - new
            faults[0] += not error <= 1e-9 * (abs(new) + abs(old[line]) + 1e-3)
            old[line], change[line] = new, 0.0
        made = 0
        for _ in range(20 * MOVES if turn < CHECKS else 0):
            kind = state.budget.integer(len(state.sizes))
            number, state.excess[0] = state.budget.integer(state.sizes[kind]), 0.0
            row = walk.row(kind, walk.DELTA)
            own = walk.row(kind, walk.VIOLATION_DELTA)
            is_priced = state.has(row) and (
                state.has(own) or state.prices_violation == prices_violation
            )
            if made < MOVES and is_priced and call(state.slots, row, number):
                if state.has(own) and not state.prices_violation:
                    call(state.slots, own, number)
                for line in range(goals + 1):
                    change[line] += state.values[line] if line < goals else state.excess[0]
                made += call(state.slots, walk.row(kind, walk.MAKE), number)
                if not state.updates[kind]:
                    state._fill_cache()
