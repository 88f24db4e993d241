"""Tries an adapter on a few solutions and moves, and holds its answers against one another."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.engine.slot import Slot
from heuristics.solving.safe_calls import Overtime
from heuristics.support.arrays import Array, show
from heuristics.support.errors import AdapterError

TRIES_FOR_A_MOVE = 50
LOCAL_SEARCH_EVALUATIONS = 100
SOLUTIONS_AT_A_GLANCE = 2


def agree(first: float, second: float, scale: float = 0.0) -> bool:
    """Whether two values are the same but for rounding in sums of about the size `scale`."""
    if first == second:
        return True
    values = np.array([first, second, scale])
    if not np.isfinite(values).all():
        return False
    size = abs(values).max()
    with np.errstate(over="ignore"):
        may_be_float32 = values[0] == values[0].astype(np.float32)
    if (values == np.rint(values)).all() and (size < 2**24 or not may_be_float32):
        return bool(abs(first - second) <= 1e-13 * size)
    return bool(abs(first - second) <= (1e-5 if may_be_float32 else 1e-6) * size)


@dataclass
class Trial:
    """Runs a binding's slots, each by `call`, and raises an `AdapterError` at a contradiction."""

    binding: Binding
    call: Callable[[Slot, int], bool]

    def glance(self, has_time: Callable[[], bool]) -> None:
        """Catch a bad index before compiled code runs, and a wrong delta before time is spent.

        Every method of the user's that compiled code will call runs at least once.
        """
        binding = self.binding
        compiled = {row for row, slot in binding.slots.items() if slot.compilable}
        is_measured = binding.has_deltas or compiled & {walk.OBJECTIVE, walk.VIOLATION}
        kinds = [kind for kind in range(len(binding.moves)) if binding.has_users_code(kind)]
        with contextlib.suppress(Overtime):
            for _ in range(SOLUTIONS_AT_A_GLANCE):
                x = binding.own_solution(binding.hooks.space.sample(binding.rng), "sample")
                self.load(x)
                values = self.measure(x) if is_measured else None
                if walk.GRADIENT in compiled:
                    self.gradient(x)
                for kind in kinds:
                    if (number := self.find_move(kind, binding.rng)) is not None:
                        values = self.step(kind, number, values if has_time() else None)
                if not has_time():
                    break
            for operator in sorted(compiled & walk.OPERATORS.keys()):
                if binding.slots[operator].is_users:
                    self.operate(operator)

    def measure(self, x: Array) -> Array:
        """The objective's values of `x`, followed by its violation."""
        state = self.binding.walk
        state.candidate[:], state.excess[:] = x, 0
        for row in (walk.OBJECTIVE, walk.VIOLATION):
            if row in self.binding.slots:
                self._run(row)
                if self.binding.exposed:
                    self._require_unchanged(row, self.binding.scratch, x)
        return np.concatenate([state.values, state.excess])

    def gradient(self, x: Array) -> Array:
        self.binding.walk.candidate[:] = x
        self._run(walk.GRADIENT)
        return self.binding.gradient.copy()

    def load(self, x: Array) -> None:
        self.binding.walk.x[:] = x
        if walk.FILL_CACHE in self.binding.slots:
            self._run(walk.FILL_CACHE)
            self._require_unchanged(walk.FILL_CACHE, self.binding.walk.x, x)

    def find_move(self, kind: int, rng: np.random.Generator) -> int | None:
        """The number of a move of this kind that is possible now."""
        for number in rng.integers(self.binding.moves[kind].size, size=TRIES_FOR_A_MOVE).tolist():
            if self.neighbour(kind, number) is not None:
                return int(number)
        return None

    def neighbour(self, kind: int, number: int) -> Array | None:
        state, row = self.binding.walk, walk.row(kind, walk.BUILD)
        state.candidate[:] = state.x
        if not self._run(row, number):
            return None
        return self.binding.own_solution(state.candidate, self.binding.slots[row].name)

    def step(self, kind: int, number: int, old: Array | None) -> Array | None:
        """Make a move and measure where it leads. Unless `old` is None, test its deltas too."""
        binding, state = self.binding, self.binding.walk
        x, y = state.x.copy(), self.neighbour(kind, number)
        if y is None:
            return old
        new = None if old is None else self.measure(y)
        for role, part in ((walk.DELTA, slice(-1)), (walk.VIOLATION_DELTA, slice(-1, None))):
            row = walk.row(kind, role)
            if row in binding.slots:
                self._run(row, number)
                self._require_unchanged(row, state.x, x)
                if old is not None and new is not None:
                    self._require_delta(kind, row, number, old[part], new[part])
        self._run(row := walk.row(kind, walk.MAKE), number)
        self._require_unchanged(row, state.x, y)
        if not state.updates[kind]:
            self.load(y)
        return new

    def operate(self, operator: int, evaluations: int = LOCAL_SEARCH_EVALUATIONS) -> Array:
        """Where an operator leads from the current solution, on a budget of its own."""
        budget, state = self.binding.walk.budget, self.binding.walk
        budget.limit = budget.pause_at = evaluations
        mate = state.mate.copy()
        self._run(operator, int(self.binding.rng.integers(len(state.x))) + 1)
        self._require_unchanged(operator, state.mate, mate)
        budget.used = 0
        x = self.binding.own_solution(state.x, self.binding.slots[operator].name)
        self.load(x)
        return x

    def _run(self, row: int, number: int = 0) -> bool:
        return self.call(self.binding.slots[row], number)

    def _require_unchanged(self, row: int, now: Array, before: Array) -> None:
        if not np.array_equal(now, before):
            raise AdapterError(
                f"{self.binding.slots[row].name} changed its input x from {show(before)} "
                f"to {show(now)}. Work on x.copy()",
                before.copy(),
            )

    def _require_delta(self, kind: int, row: int, number: int, old: Array, new: Array) -> None:
        slot = self.binding.slots[row]
        assert slot.out is not None
        for given, before, after in zip(slot.out.tolist(), old.tolist(), new.tolist(), strict=True):
            if not np.isfinite([before, after]).all():
                continue  # the search never relies on a delta to or from infinity
            if not agree(before + given, after, before) and not agree(
                after, before + given, before
            ):
                arguments = ", ".join(map(str, self.binding.arguments_of(kind, number)))
                hint = " If it uses a cache, an update before it may be at fault." * (
                    walk.FILL_CACHE in self.binding.slots
                )
                raise AdapterError(
                    f"{slot.name}(x, {arguments}) gives {given:.15g}, but the move changes the "
                    f"value by {after - before:.15g}, from {before:.15g} to {after:.15g}, "
                    f"for x = {show(slot.x)}.{hint}",
                    slot.x.copy(),
                )
