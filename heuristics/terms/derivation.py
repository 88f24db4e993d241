"""Takes an adapter's objective and constraints apart, or says what is in the way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from types import MethodType
from typing import Any

import numpy as np

from heuristics.model.hooks import Hook, Hooks
from heuristics.model.spaces import Binary, Integers, Lists, Permutation, Subset
from heuristics.model.spaces.base import draw
from heuristics.native.loops import loops_of
from heuristics.native.marks import is_compiled
from heuristics.native.rewriting.values import Unsupported
from heuristics.support.stopwatch import loading
from heuristics.terms.lanes import Local, Picked
from heuristics.terms.nodes import Node, NotUnderstood, Value, op
from heuristics.terms.reading import operate
from heuristics.terms.skimming import TurnTracer
from heuristics.terms.sorting import Sums
from heuristics.terms.totals import Domain

MOST_PRICES = 10_000_000  # variables times values


@dataclass
class Derivation:
    """The terms of each goal, and of the violation; None for what was not taken apart."""

    has_time: Callable[[], bool]
    domain: Domain | None = None
    goals: list[Sums] | None = None
    violation: Sums | None = None
    obstacles: dict[str, NotUnderstood] = field(default_factory=dict)  # by the hook's name
    methods: dict[int, Hook] = field(default_factory=dict)  # from which each `Turns` came, by id


def derive(hooks: Hooks, has_time: Callable[[], bool] = lambda: True) -> Derivation:
    found = Derivation(has_time=has_time)
    try:
        if cause := obstacle_to_deltas(hooks):
            raise NotUnderstood(cause)
        found.domain = domain_of(hooks.space)
    except NotUnderstood as obstacle:
        found.obstacles["objective"] = obstacle
        return found
    with np.errstate(all="ignore"):
        goals = [Sums(found.domain, np.zeros(1)) for _ in hooks.goals]
        if sort_terms(found, hooks, "objective", hooks.objective, goals):
            found.goals, violation = goals, Sums(found.domain, np.zeros(1))
            roles = hooks.constraints.items()
            if all(sort_terms(found, hooks, role, hook, [violation]) for role, hook in roles):
                found.violation = violation
    return found


def obstacle_to_deltas(hooks: Hooks) -> str | None:
    """Why nothing is derived for this adapter, whatever its objective."""
    if type(hooks.space) not in (Binary, Integers, Lists, Permutation, Subset) or hooks.find(
        "moves"
    ):
        return "deltas are derived for the built-in moves of discrete spaces other than Mixed"
    if not hooks.problem.derives_deltas:
        return "derives_deltas is false"
    moves = hooks.space.moves()
    names = [f"{m.name}_{kind}" for m in moves for kind in ("delta", "violation_delta")]
    if any(map(hooks.find, names)):
        return "the adapter has deltas of its own"
    return "the adapter has a cache of its own, and no deltas" if hooks.find("fill_cache") else None


def domain_of(space: Any) -> Domain:
    length = len(draw(space, np.random.default_rng(0)))
    if isinstance(space, Integers):
        low, high = space.low, space.high
    else:
        low, high = (
            np.zeros(length, int),
            np.full(length, 1 if type(space) is Binary else space.n - 1),
        )
    if length < 2 or length * (int(high.max()) - int(low.min()) + 1) > MOST_PRICES:
        raise NotUnderstood("the variables are too few, or have too many values")
    values = np.arange(low.min(), high.max() + 1)
    return Domain(values, (low[:, None] <= values) & (values <= high[:, None]))


def sort_terms(
    found: Derivation,
    hooks: Hooks,
    role: str,
    hook: Hook,
    sums: list[Sums],
    replaced: dict[Any, Any] | None = None,
) -> bool:
    """Add a hook's terms to its sums. If they cannot be sorted, its outer loops may still serve."""
    assert found.domain is not None
    x = hooks.space._view(np.zeros(len(found.domain.is_allowed), np.int64))
    try:
        if not (isinstance(hook, MethodType) and is_compiled(hook)):
            raise NotUnderstood("it is not compiled")
        with loading():
            function, frame = loops_of(hook, x, is_analysed=True, replaced=replaced)
        if function is None:
            raise NotUnderstood("its text cannot be found")
    except (NotUnderstood, Unsupported) as error:
        found.obstacles[role] = NotUnderstood(error.cause, error.place)
        return False
    for takes_turns in (False, True):
        tracer = TurnTracer(function, x.shape, found.domain.values, takes_turns)
        tracer.has_time = found.has_time
        own = [Sums(found.domain, np.zeros(1)) for _ in sums]
        try:
            _add_result(own, tracer.trace(frame), role, hooks)
        except Exception as error:  # whatever it is, a full evaluation needs none of this
            is_large = isinstance(error, MemoryError | RecursionError)
            cause = "it is too large" if is_large else f"it could not be followed: {error!r}"
            obstacle = error if isinstance(error, NotUnderstood) else NotUnderstood(cause)
            obstacle.place = obstacle.place or tracer.place
            found.obstacles.setdefault(role, obstacle)
            continue
        if tracer.obstacle:
            found.obstacles.setdefault(role, tracer.obstacle)
        for total, part in zip(sums, own, strict=True):
            total.constants += part.constants
            for name in ("singles", "pairs", "totals", "turns"):
                getattr(total, name).extend(getattr(part, name))
            found.methods |= {id(turns): hook for turns, _ in part.turns}
        return True
    return False


def _add_result(sums: list[Sums], result: Any, role: str, hooks: Hooks) -> None:
    parts = [_lanes_of(part) for part in (result if type(result) is tuple else (result,))]
    if role in ("inequalities", "equalities"):
        tolerance = getattr(hooks.problem, f"{role[:-3]}y_tolerance")
        for value, count in parts:
            size = op("max", value, op("neg", value)) if role == "equalities" else value
            sums[0].add(op("max", op("sub", size, tolerance), 0), np.zeros(count, np.int64))
        return
    if sum(count for _, count in parts) != len(sums):
        raise NotUnderstood("it does not return a number for each goal")
    goals = iter(sums)
    for value, count in parts:
        for lane in range(count):
            next(goals).add(
                value, np.zeros(count, np.int64), np.arange(count) == lane if count > 1 else 1.0
            )


def _lanes_of(result: Any) -> tuple[Value, int]:
    if isinstance(result, Local) and all(isinstance(extent, int) for extent in result.shape):
        return result.elements, result.size
    if not isinstance(result, Node | Picked | int | float | np.ndarray | np.generic):
        raise NotUnderstood("it returns a list")
    return operate("mul", 1, result), 1
