"""Prices a subclass's moves by its parent's deltas, and by the derived terms that it adds."""

from __future__ import annotations

from dataclasses import dataclass
from types import MethodType
from typing import Any

from heuristics.engine import derived, walk
from heuristics.engine.pricing import Filler, Pricing
from heuristics.model.hooks import PROPOSALS, Hook, Hooks
from heuristics.model.spaces import Move
from heuristics.model.spaces.reordering import Reverse, Shift
from heuristics.native.marks import call, compiled
from heuristics.support.arrays import Array
from heuristics.terms.changes import CODES, REVERSE, SHIFT
from heuristics.terms.rest import Rest, legs_of
from heuristics.terms.tables import Tables

_APPLIERS: dict[Any, int] = {kind.apply: code for kind, code in CODES.items() if code < SHIFT}
_APPLIERS |= {Shift.apply: SHIFT, Reverse.apply: REVERSE}
DELTA, MAKE = range(2)  # the rows of a table of the parent's slots


@dataclass
class Inherited(Pricing):
    """Without `rest`, the `hooks` that are adopted price all that they price alone."""

    own: Hooks
    hooks: dict[str, Any]
    rest: Rest | None = None
    fits_operators: bool = False

    def __post_init__(self) -> None:
        self.moves = self.own.adopting(self.hooks).moves()
        self.codes = [None] * len(self.moves)
        self._ledger: tuple[Tables, list[MethodType]] | None = None
        if self.rest:
            self._ledger = derived.tables_of(self.rest.derivation, self.own)
            # The ledger can follow only moves that it knows.
            unknown = {f"{move.name}_delta" for move in self.moves if _code(move) is None}
            self.hooks = self.hooks | dict.fromkeys(unknown)

    @property
    def adopted(self) -> dict[str, Hook]:
        return self.hooks

    def needs_arguments(self, kind: int) -> bool:
        return self.rest is not None

    def link(self, filler: Filler, state: Any, table: Array) -> None:
        state.is_derived = state.is_sampled = True
        if self.rest is None or self._ledger is None:
            return
        parents = table[[walk.FILL_CACHE] * 2]
        deltas = derived.link_ledger(*self._ledger, self.own.space, filler, state, table)
        parents[1] = table[walk.FILL_CACHE]
        filler(table[walk.FILL_CACHE], _fill, slots=parents)
        for kind, move in enumerate(self.moves):
            rows = [walk.row(kind, walk.DELTA), walk.row(kind, walk.MAKE)]
            if table[rows[DELTA], 0]:
                both = Both(deltas, table[rows], _code(move) or 0, self.rest.factor, state)
                frame = filler.packer.mutable(both)
                for task, row in enumerate(rows):
                    filler(table[row], _serve, both=frame, task=task)
            else:
                state.updates[kind] = False
        state.prices_violation = self.rest.derivation.violation is not None


def by_a_twin(hooks: Hooks, rest: Rest) -> tuple[dict[str, Hook], dict[str, Hook]] | None:
    """The operators and the deltas of a built-in order that has the added legs among its data.

    It has no deltas to give if there are other terms too.
    """
    goals, violation = rest.derivation.goals, rest.derivation.violation
    make = getattr(hooks.problem, "_with_legs", None)
    if make is None or goals is None or rest.factor < 0 or not hooks.inherited("local_search"):
        return None
    if not any(sums.pairs for sums in (*goals, violation) if sums):
        return None
    costs, faults = legs_of(goals[0]), legs_of(violation) if violation else None
    twin, are_all = (
        make(rest.factor, costs, faults),
        costs.are_all and (not faults or faults.are_all),
    )
    names = [name for name in (*PROPOSALS, "new_cache", "fill_cache") if hooks.offer(name)]
    deltas = [*rest.deltas, *(n.replace("_", "_violation_") for n in rest.deltas if violation)]
    return {n: getattr(twin, n) for n in names}, {n: getattr(twin, n) for n in deltas if are_all}


def _code(move: Move) -> int | None:
    return _APPLIERS.get(getattr(move.apply, "__func__", None))


class Both:
    """One kind of move: the parent's slots for it, and the ledger."""

    def __init__(self, deltas: Any, slots: Array, code: int, factor: float, state: Any) -> None:
        self.deltas: derived.Deltas = deltas
        self.slots, self.code, self.factor = slots, code, factor
        self.arguments, self.values = state.arguments, state.values

    @compiled
    def price(self, number: int) -> bool:
        if not call(self.slots, DELTA, number):
            return False
        own, (i, j) = self.deltas.changes, (self.arguments[0], self.arguments[1])
        if own.is_chain and self.code in (SHIFT, REVERSE):
            own.price_in_chain(self.code, i, j)
        else:
            own.ledger.price(own.take(self.code, i, j))
        for goal in range(len(self.values)):
            self.values[goal] = self.factor * self.values[goal] + own.ledger.change[goal]
        self.deltas.tell_violation()
        return True

    @compiled
    def make(self, number: int) -> bool:
        if not call(self.slots, DELTA, number):  # for its arguments
            return False
        own = self.deltas.changes
        own.ledger.commit(own.take(self.code, self.arguments[0], self.arguments[1]), False)
        self.deltas.gauge[walk.SURPLUS] = own.ledger.surplus
        return call(self.slots, MAKE, number)


def _serve(on: Any, number: int) -> bool:
    return on.both.price(number) if on.task == DELTA else on.both.make(number)


def _fill(on: Any, _: int) -> bool:
    if on.slots[0, 0]:
        call(on.slots, 0, 0)
    return call(on.slots, 1, 0)
