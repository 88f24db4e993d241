"""`check`, which tests an adapter against itself."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator

import numpy as np

from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.engine.slot import IntegerOverflow, Slot
from heuristics.model.hooks import Hooks
from heuristics.model.problem import Problem
from heuristics.model.spaces import Reals
from heuristics.results.labels import decode
from heuristics.solving.bounds import ask_bound
from heuristics.solving.solve import solve
from heuristics.solving.trial import Trial, agree
from heuristics.solving.verification import verify
from heuristics.support.arrays import Array, show, whole_number
from heuristics.support.errors import AdapterError

MOVES_PER_SOLUTION = 12  # of each kind
SLOPES_PER_SOLUTION = 30
LOCAL_SEARCH_EVALUATIONS = 2000
SEARCH_EVALUATIONS = 100  # for each element of x
MOST_SEARCH_EVALUATIONS = 200_000


def check(problem: Problem, *, solutions: int = 20, seed: int = 0) -> None:
    """Test an adapter on random solutions, and on walks of moves from each.

    It holds deltas against recomputation, compiled methods against plain ones, caches against
    the moves made, and the objective against the verifier and the bound. It also makes sure that
    inputs are left unchanged, and searches a little with indices and integers checked.
    A fault raises an `AdapterError` that names it, with both values.
    Most of the work is plain Python, so give it a small instance.
    """
    hooks = Hooks(problem)
    hooks.warn_of_misspellings()
    with hooks.showing_faults():
        _check(hooks, whole_number("solutions", solutions, 1), whole_number("seed", seed, 0))


def _check(hooks: Hooks, count: int, seed: int) -> None:
    binding = Binding(hooks, np.random.default_rng(seed), exposed=True)
    plain = Trial(binding, _plainly)
    bound = ask_bound(hooks, lambda: True) if len(hooks.goals) == 1 else None
    numbers = _Numbers(binding)
    for turn in range(count):
        source = "initial_solution" if turn == 0 and hooks.find("initial_solution") else "sample"
        make = hooks.find(source) if source != "sample" else hooks.space.sample
        assert make is not None
        x = binding.own_solution(make(binding.rng), f"{hooks.name}.{source}")
        _check_solution(plain, x, bound)
        if walk.GRADIENT in binding.slots and isinstance(hooks.space, Reals):
            _check_gradient(plain, hooks.space, x)
        moves = [numbers.next() for _ in range(MOVES_PER_SOLUTION * len(binding.moves))]
        with np.errstate(all="ignore"):
            expected = _walk(Trial(_afresh(binding), _plainly), x, moves, turn)
        if any(slot.compilable for slot in binding.slots.values()):
            (linked := _afresh(binding)).link()
            _compare(hooks, expected, _walk(Trial(linked, _strictly), x, moves, turn))
    if any(slot.compilable and slot.is_users for slot in binding.slots.values()):
        _search_a_little(hooks.problem, len(binding.scratch), seed)


def _plainly(slot: Slot, number: int) -> bool:
    """Where a small type overflows, compiled code widens it, and has the last word."""
    if slot.compilable is None or not slot.is_repeatable:
        return slot.run_plain(number)
    answer, has_wrapped = slot.run_watched(number)
    return _strictly(slot, number) if has_wrapped else answer


def _strictly(slot: Slot, number: int) -> bool:
    if not slot.is_users:
        return slot.run_compiled(number)
    with _overflow_as_error():
        return slot.run_checked(number)


def _search_a_little(problem: Problem, length: int, seed: int) -> None:
    """Good solutions reach code and indices that random ones never do."""
    evaluations = min(SEARCH_EVALUATIONS * (length + 10), MOST_SEARCH_EVALUATIONS)
    with _overflow_as_error():
        solve(problem, "annealing", evaluations=evaluations, seed=seed, checked=True)


@contextlib.contextmanager
def _overflow_as_error() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("error", IntegerOverflow)
        try:
            yield
        except IntegerOverflow as fault:
            raise AdapterError(str(fault)) from None


def _afresh(binding: Binding) -> Binding:
    """With a new cache, since how a cache breaks ties may depend on what it has seen."""
    return Binding(binding.hooks, binding.rng, exposed=True)


class _Numbers:
    """Moves to try. A small kind is gone through in full, so that its rare cases come up."""

    def __init__(self, binding: Binding) -> None:
        self._rng, self._sizes = binding.rng, [move.size for move in binding.moves]
        self._waiting: list[list[int]] = [[] for _ in self._sizes]

    def next(self) -> tuple[int, int]:
        kind = int(self._rng.integers(len(self._sizes)))
        if not self._waiting[kind]:
            size = self._sizes[kind]
            self._waiting[kind] = self._rng.choice(size, min(size, 1000), replace=False).tolist()
        return kind, self._waiting[kind].pop()


def _check_solution(trial: Trial, x: Array, bound: float | None) -> None:
    hooks = trial.binding.hooks
    values, again = trial.measure(x), trial.measure(hooks.space._normalized(x))
    if not all(map(agree, values, again)):
        raise AdapterError(
            f"{hooks.name} gives {_named(hooks, values)} and then {_named(hooks, again)} for the "
            f"same solution, x = {show(x)}"
            + ". Unordered lists come in any order"
            * (getattr(hooks.space, "ordered", 1) is False),
            x,
        )
    if values[-1] > 0:
        return
    verify(hooks, x, decode(hooks, x), values[:-1].tolist())
    if bound is not None and hooks.goals[0].sign * (bound - values[0]) > 1e-9 * abs(values[0]):
        raise AdapterError(f"{hooks.name}.bound is {bound}, but x = {show(x)} has {values[0]}", x)


def _check_gradient(trial: Trial, space: Reals, x: Array) -> None:
    """It must match a central difference for one step length at least, since any one may not."""
    binding, given = trial.binding, trial.gradient(x)
    if binding.slots[walk.GRADIENT].compilable:
        fast = Trial(binding, Slot.run_compiled).gradient(x)
        if not np.allclose(given, fast, 1e-6, 1e-9 * abs(given).max()):
            raise AdapterError(
                f"{binding.hooks.name}.gradient gives {show(fast)} compiled, but {show(given)} as "
                f"plain Python, for x = {show(x)}",
                x,
            )
    inside = np.flatnonzero((space.low < x) & (x < space.high) & ~space.integers)
    for i in binding.rng.permutation(inside)[:SLOPES_PER_SOLUTION].tolist():
        room, slopes = min(x[i] - space.low[i], space.high[i] - x[i]), []
        for step in room * 0.01 ** np.arange(1, 6):
            up, down = x.copy(), x.copy()
            up[i], down[i] = x[i] + step, x[i] - step
            above, below = trial.measure(up)[0].item(), trial.measure(down)[0].item()
            slopes.append((above - below) / (2 * float(step)))
            rounding = 1e-13 * abs(above) / step if len(slopes) == 1 else 0
            if not abs(slopes[-1] - given[i]) > 1e-3 * abs(given[i]) + rounding:
                break
        else:
            raise AdapterError(
                f"{binding.hooks.name}.gradient gives {given[i]:.8g} for variable {i}, but the "
                f"objective's slope is {slopes[2]:.8g}, for x = {show(x)}",
                x,
            )


def _walk(
    trial: Trial, x: Array, moves: list[tuple[int, int]], turn: int
) -> list[tuple[Array, Array]]:
    """Make the moves from `x`, and return each solution on the way with its values."""
    binding = trial.binding
    trial.load(x)
    seen = [(x, trial.measure(x))]
    for kind, number in moves:
        values = trial.step(kind, number, seen[-1][1])
        assert values is not None
        seen.append((binding.walk.x.copy(), values))
    for operator in sorted(binding.slots.keys() & walk.OPERATORS.keys()) if turn < 3 else ():
        trial.measure(trial.operate(operator, LOCAL_SEARCH_EVALUATIONS))
    return seen


def _compare(
    hooks: Hooks, plain: list[tuple[Array, Array]], fast: list[tuple[Array, Array]]
) -> None:
    for (x, expected), (y, found) in zip(plain, fast, strict=True):
        if not np.allclose(x, y, rtol=1e-9, atol=0) if hooks.space.continuous else (x != y).any():
            raise AdapterError(f"A move gives {show(y)} compiled, but {show(x)} as plain Python", x)
        if not all(map(agree, expected, found)):
            raise AdapterError(
                f"{hooks.name} gives {_named(hooks, found)} compiled, but "
                f"{_named(hooks, expected)} as plain Python, for x = {show(x)}. "
                "Integers that overflow are the usual cause",
                x,
            )


def _named(hooks: Hooks, values: Array) -> str:
    objective = "objective " + ", ".join(f"{value:.15g}" for value in values[:-1])
    return f"{objective} with violation {values[-1]:.15g}" if hooks.constraints else objective
