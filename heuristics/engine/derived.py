"""Fills a run's slots from derived terms. Their code is compiled once, for all problems."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from types import MethodType
from typing import TYPE_CHECKING, Any

import numpy as np

from heuristics.engine import walk
from heuristics.engine.pricing import Filler, Pricing
from heuristics.model.hooks import Hooks
from heuristics.model.spaces import Move, Space
from heuristics.native.frames import Frame
from heuristics.native.marks import compiled, inlined
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import loading
from heuristics.terms import changes
from heuristics.terms.changes import NEAR_SHIFT, REVERSE, SEGMENT, SHIFT, Changes
from heuristics.terms.derivation import Derivation
from heuristics.terms.ledger import Ledger
from heuristics.terms.tables import Tables, tabulate

if TYPE_CHECKING:
    from heuristics.terms.linear import Linear

FILLS_BETWEEN_RESTARTS = 32  # which clear rounding errors
WEIGHINGS_BETWEEN_RESCALINGS = 2048
HEAVIEST = 1e9
MOST_WEIGHED = 24  # with more broken terms than these, the walk's one penalty grows instead


@dataclass
class Derived(Pricing):
    """The terms of variables."""

    derivation: Derivation
    tables: Tables = field()
    functions: list[MethodType]  # that give a turn of a loop
    moves: list[Move]
    codes: list[int | None]
    hooks: Hooks

    @functools.cached_property
    def linear(self) -> Linear | None:
        with loading():
            from heuristics.terms.linear import linear_of

        with np.errstate(all="ignore"):
            return linear_of(
                self.derivation, self.tables, self.hooks.space, self.hooks.goals[0].sign
            )

    def link(self, filler: Filler, state: Any, table: Array) -> None:
        _link(self, filler, state, table)


def of(derivation: Derivation, hooks: Hooks) -> Derived:
    tables, functions = tables_of(derivation, hooks)
    moves, more = hooks.moves(), changes.derived_moves(tables, hooks.space)
    for move in moves if any(own.code == NEAR_SHIFT for own in more) else ():
        move.weight = changes.UNGUIDED
    moves += more
    codes = [changes.code_of(move, tables, hooks.space) for move in moves]
    return Derived(derivation, tables, functions, moves, codes, hooks)


def tables_of(derivation: Derivation, hooks: Hooks) -> tuple[Tables, list[MethodType]]:
    """And the functions that give a turn of a loop."""
    from heuristics.native.loops import as_function

    tables, loops = tabulate(derivation, [goal.sign for goal in hooks.goals])
    methods: list[Any] = [derivation.methods[id(turns)] for turns in loops]
    functions = [
        MethodType(as_function(turns.function, method.__func__), method.__self__)
        for turns, method in zip(loops, methods, strict=True)
    ]
    return tables, functions


class Deltas:
    """One run's ledger, with the walk's arrays. `code` and `number` name what was last priced."""

    def __init__(self, own: Any, state: Any) -> None:
        self.changes: Changes = own
        self.x, self.candidate, self.values = state.x, state.candidate, state.values
        self.excess, self.gauge = state.excess, state.gauge
        self.code = self.number = -1
        self.fills = self.weighings = 0

    @compiled
    def price(self, code: int, number: int) -> bool:
        own, ledger = self.changes, self.changes.ledger
        if code == SEGMENT:
            first, last, place, flips = own.segment(number)
            if first < 0:
                return False
            own.price_segment(first, last, place, flips)
        elif own.is_chain and (code in (SHIFT, REVERSE) or code >= NEAR_SHIFT):
            kind, i, j = own.ends(code, number)
            if i < 0:
                return False
            own.price_in_chain(kind, i, j)
        else:
            count = own.choose(code, number)
            if count == 0:
                return False
            ledger.price(count)
        self.code, self.number = code, number
        for goal in range(len(self.values)):
            self.values[goal] = ledger.change[goal]
        self.tell_violation()
        return True

    @inlined
    def tell_violation(self) -> None:
        ledger = self.changes.ledger
        self.excess[0] = 0.0
        if ledger.lines > ledger.goals:
            self.excess[0] = ledger.change[ledger.goals]
            self.gauge[walk.PRICED_SURPLUS] = ledger.change[ledger.goals + 1] - self.excess[0]

    @compiled
    def build(self, code: int, number: int) -> bool:
        ledger, count = self.changes.ledger, self.changes.choose(code, number)
        for k in range(count):
            self.candidate[ledger.at[k]] = ledger.to[k]
        return count > 0

    @compiled
    def make(self, code: int, number: int) -> bool:
        ledger, count = self.changes.ledger, self.changes.choose(code, number)
        ledger.commit(count, code == self.code and number == self.number)
        for k in range(count):
            self.x[ledger.at[k]] = ledger.to[k]
        self.code, self.gauge[walk.SURPLUS] = -1, ledger.surplus
        return count > 0

    @compiled
    def fill(self) -> None:
        ledger, count = self.changes.ledger, 0
        for i in range(len(self.x)):
            ledger.at[count], ledger.to[count] = i, self.x[i]
            count += self.x[i] != ledger.x[i]
        if self.fills % FILLS_BETWEEN_RESTARTS == 0 or 2 * count > len(self.x):
            ledger.restart(self.x)
        else:
            ledger.commit(count, False)
        self.fills, self.code, self.gauge[walk.SURPLUS] = self.fills + 1, -1, ledger.surplus

    @compiled
    def weigh(self, forgets: bool) -> None:
        """Takes the factor for the broken terms, and leaves that for the walk's penalty."""
        ledger, factor = self.changes.ledger, self.gauge[walk.FACTOR]
        if forgets:
            ledger.forget_weights()
            self.fills = 0  # so that the next fill starts anew
        elif 0 < ledger.breaks <= MOST_WEIGHED:
            is_heavy, self.weighings = ledger.reweigh(factor) > HEAVIEST, self.weighings + 1
            self.gauge[walk.FACTOR] = 1.0
            if is_heavy or self.weighings > max(
                WEIGHINGS_BETWEEN_RESCALINGS, len(ledger.weight) // 8
            ):
                self.gauge[walk.FACTOR], self.weighings = ledger.rescale(), 0
        self.code, self.gauge[walk.SURPLUS] = -1, ledger.surplus


def _price(on: Any, number: int) -> bool:
    return on.deltas.price(on.code, number)


def _move(on: Any, number: int) -> bool:
    return on.deltas.make(on.code, number) if on.is_made else on.deltas.build(on.code, number)


def _maintain(on: Any, number: int) -> bool:
    if on.code == walk.FILL_CACHE:
        on.deltas.fill()
    else:
        on.deltas.weigh(number == walk.FORGET)
    return True


def _tighten(on: Any, number: int) -> bool:
    if number == walk.REOPEN:
        on.deltas.changes.open_all()
        return True
    return on.deltas.changes.close_a_total(on.deltas.x, number)


def _turning(function: Any) -> Any:
    def turn(on: Any, index: int) -> bool:
        on.answer[0] = function(on.problem, on.x, index)
        return True

    return turn


def link_ledger(
    tables: Tables, turns: list[MethodType], space: Space, fill: Filler, state: Any, table: Array
) -> Frame:
    """Make a run's `Deltas`, and fill the slots that keep them."""
    packer, y, answer = fill.packer, state.x.copy(), np.zeros(1)
    functions = np.zeros((len(turns), 4), np.int64)
    for slot, method in zip(functions, turns, strict=True):
        names = packer.resolver.routine(method.__func__).attributes
        problem = packer.constant(method.__self__, names)
        fill(slot, _turning(method.__func__), problem=problem, x=space._view(y), answer=answer)
    ledger = packer.mutable(Ledger(tables, y, functions, answer))
    deltas = packer.mutable(Deltas(packer.mutable(Changes(ledger, tables, space)), state))
    for row in (walk.FILL_CACHE, *[walk.WEIGH] * tables.has_violation):
        fill(table[row], _maintain, deltas=deltas, code=row, is_made=False)
    return deltas


def _link(derived: Derived, fill: Filler, state: Any, table: Array) -> None:
    tables = derived.tables
    deltas = link_ledger(tables, derived.functions, derived.hooks.space, fill, state, table)
    if tables.is_count:
        fill(table[walk.TIGHTEN], _tighten, deltas=deltas, code=0, is_made=False)
    for kind, code in enumerate(derived.codes):
        if code is not None:
            fill(table[walk.row(kind, walk.DELTA)], _price, deltas=deltas, code=code, is_made=False)
            for role in (walk.BUILD, walk.MAKE):
                on = {"deltas": deltas, "code": code, "is_made": role == walk.MAKE}
                fill(table[walk.row(kind, role)], _move, **on)
            state.sizes[kind], state.updates[kind] = derived.moves[kind].size, True
    state.is_derived = True
    state.prices_violation = derived.derivation.violation is not None
    state.is_violation_exact = state.prices_violation and tables.is_whole
