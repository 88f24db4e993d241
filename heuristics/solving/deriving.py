"""Derives an adapter's deltas, and holds them against full evaluation before a search uses them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heuristics.engine import derived, walk
from heuristics.engine.binding import Binding
from heuristics.engine.list_deltas import ListPricing
from heuristics.engine.pricing import Pricing
from heuristics.engine.slot import Slot
from heuristics.model.hooks import Hooks
from heuristics.model.spaces import Lists
from heuristics.model.spaces.base import draw
from heuristics.native.marks import call, copy
from heuristics.solving.trial import Trial
from heuristics.support.arrays import Array
from heuristics.terms.derivation import Derivation, derive, obstacle_to_deltas
from heuristics.terms.nodes import NotUnderstood
from heuristics.terms.pieces import pieces_of

CHECKS, MOVES = 6, 16  # of the trial: comparisons with a full evaluation, and moves between them
MOST_TERMS = 200_000  # for a trial from two solutions


class Outcome(NamedTuple):
    derivation: Derivation
    terms: Pricing | None


def trusted_terms(hooks: Hooks, has_time: Callable[[], bool] = lambda: True) -> Outcome:
    if type(hooks.space) is Lists:
        return _of_lists(hooks, has_time)
    derivation = derive(hooks, has_time)
    if derivation.goals is None or not has_time():
        return Outcome(derivation, None)
    with np.errstate(all="ignore"):
        terms = derived.of(derivation, hooks)
    if not has_time():
        return Outcome(derivation, None)
    if not _agree(hooks, terms):
        cause = "the derived deltas differ from its own values, so they are not used"
        derivation.obstacles["objective"] = NotUnderstood(cause)
        return Outcome(derivation, None)
    return Outcome(derivation, terms)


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


def _agree(hooks: Hooks, terms: derived.Derived) -> bool:
    """The trial has its own random numbers, and so leaves no trace in the search."""
    rng = np.random.default_rng(0)
    binding, faults = Binding(hooks, rng, terms=terms), np.zeros(1, np.int64)
    binding.link()
    before = np.zeros((2, len(hooks.goals) + 1))
    try:
        test = binding.prepare(_try_moves, before[0], before[1], faults)
        for _ in range(
            1 + (len(terms.tables.links.ends) + len(terms.tables.cells.cell) < MOST_TERMS)
        ):
            binding.walk.x[:] = draw(hooks.space, rng)
            test()
    except Exception:  # the search will meet it too, and say more
        return False
    finally:
        binding.close()
    return not faults[0]


def _try_moves(old: Array, change: Array, faults: Array, state: walk.Walk) -> None:
    goals = len(state.values)
    call(state.slots, walk.FILL_CACHE, 0)
    for turn in range(CHECKS + 1):
        copy(state.x, state.candidate)
        call(state.slots, walk.OBJECTIVE, 0)
        state.excess[0] = 0
        if state.prices_violation and state.has(walk.VIOLATION):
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
            if made < MOVES and state.has(row) and call(state.slots, row, number):
                for line in range(goals + 1):
                    change[line] += state.values[line] if line < goals else state.excess[0]
                made += call(state.slots, walk.row(kind, walk.MAKE), number)
