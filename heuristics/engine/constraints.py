"""Constraints that an adapter lists one by one, and the violation that they add up to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.engine.wrappers import Wrapper
from heuristics.model.hooks import CONSTRAINTS, Hook, Hooks
from heuristics.native.marks import Unusable, copy, store
from heuristics.support.arrays import Array, real_number, show
from heuristics.support.errors import AdapterError

NEEDS_OF_VIOLATION = "0 if x is feasible, and otherwise a positive number"


class Constraints:
    """`values` holds the inequalities, equalities and `violation` of what was last measured."""

    def __init__(self, hooks: Hooks, x: Array) -> None:
        self._roles = list(hooks.constraints)
        self.are_listed = bool(set(self._roles) - {"violation"})
        counts = [_count(hooks, role, x) for role in CONSTRAINTS]
        self.values = np.zeros(sum(counts))
        self.tolerances = np.zeros(sum(counts))
        self.is_equality = np.repeat([False, True, False], counts)
        self.inequalities = counts[0]
        ends = np.cumsum(counts)[:2]
        for part, kind in zip(
            np.split(self.tolerances, ends), ("inequality", "equality"), strict=False
        ):
            if len(part):
                name = f"{kind}_tolerance"
                part[:] = real_number(f"{hooks.name}.{name}", getattr(hooks.problem, name), 0)
        self._parts = dict(zip(CONSTRAINTS, np.split(self.values, ends), strict=True))

    @property
    def on(self) -> dict[str, Array]:
        """What the wrapper works on."""
        names = "values", "tolerances", "is_equality"
        return self._parts | {name: getattr(self, name) for name in names}

    @property
    def needs(self) -> str:
        counts = [f"{len(self._parts[role])} for {role}" for role in self._roles]
        advice = f"as many numbers for every x ({', '.join(counts)}), and no NaN"
        return advice + "; violation cannot be below 0" * ("violation" in self._roles)

    def latest(self) -> dict[str, Any]:
        parts = ((role, self._parts[role].tolist()) for role in CONSTRAINTS[:2])
        return {role: values for role, values in parts if values}

    def wrapper(self, *hooks: Hook) -> Wrapper:
        given = dict(zip(self._roles, hooks, strict=True))
        inequalities, equalities, violation = (
            _storing(given[role]) if role in given else _nothing for role in CONSTRAINTS
        )

        def measure(on: Any, _: int) -> bool:
            inequalities(on, on.inequalities)
            equalities(on, on.equalities)
            violation(on, on.violation)
            total = 0.0
            for k in range(len(on.values)):
                excess = abs(on.values[k]) if on.is_equality[k] else on.values[k]
                if not excess <= on.tolerances[k]:
                    total += excess - on.tolerances[k]
            on.out[0] = on.violation[0] if len(on.violation) and on.violation[0] < 0 else total
            if not on.out[0] >= 0:  # NaN fails this too
                raise Unusable
            return True

        return measure


def _storing(hook: Hook) -> Callable[[Any, Array], None]:
    def store_answer(on: Any, out: Array) -> None:
        copy(on.x, on.scratch)
        store(hook(on.problem, on.seen.look()), out)

    return store_answer


def _nothing(on: Any, out: Array) -> None:
    pass


def _count(hooks: Hooks, role: str, x: Array) -> int:
    """How many numbers a hook gives, which takes one call as plain Python."""
    hook = hooks.constraints.get(role)
    if hook is None or role == "violation":
        return int(hook is not None)
    try:
        with np.errstate(all="ignore"):
            answer = hook(hooks.space._view(x.copy()))
    except Exception as error:
        fault = f"raised {type(error).__name__}: {error}, for x = {show(x)}"
        raise AdapterError(f"{hooks.name}.{role} {fault}", x.copy()) from error
    try:
        values = np.asarray(answer)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "iuf" or any(np.asarray(v).dtype == bool for v in _items(answer)):
        meaning = "at most 0" if role == "inequalities" else "0"
        raise AdapterError(
            f"{hooks.name}.{role} returned {answer!r:.200} for x = {show(x)}. It must return "
            f"a number for each constraint, which is {meaning} where that holds",
            x.copy(),
        )
    return values.size


def _items(answer: Any) -> Any:
    return answer if isinstance(answer, list | tuple) else ()
