"""Checks the best solution of a search before it becomes a result."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.engine.slot import Slot
from heuristics.model.hooks import Hooks
from heuristics.model.spaces.base import as_solution
from heuristics.results.labels import decode, hook_failure
from heuristics.results.result import Answer
from heuristics.solving.trial import Trial, agree
from heuristics.solving.workers.monitor import Best
from heuristics.support.arrays import Array, show, tidy
from heuristics.support.errors import AdapterError, InputError


def recompute(trial: Trial, best: Best, scale: float) -> tuple[Answer, bool]:
    """The best solution, measured anew and verified; and whether the search had the same values.

    `scale` is the size of the values through which the search came, for its rounding errors.
    """
    binding, hooks = trial.binding, trial.binding.hooks
    x = hooks.space._normalized(binding.own_solution(best.x, "The search"))
    value, violation = trial.measure(x).tolist()
    followed = hooks.goals[0].sign * best.cost
    is_same = agree(value, followed, scale * binding.has_deltas)
    is_same = is_same or getattr(hooks.problem, "_estimates", False)
    has_failed = math.isinf(value) and math.isfinite(followed)
    has_failed |= math.isinf(violation) and best.violation == 0
    is_plain_throughout = not binding.slots[walk.OBJECTIVE].compilable and not binding.has_deltas
    if has_failed or not (is_same or is_plain_throughout):
        found = f"objective gives {value:.15g}" if not is_same else "violation is infinite"
        warnings.warn(
            f"{hooks.name}.{found} for the best solution, but the search had {followed:.15g}"
            f"{', which is kept' * has_failed}. Unless the objective is noisy, run check(problem) "
            "to find the fault",
            RuntimeWarning,
            stacklevel=5,
        )
    is_same = is_same and (violation == 0) == (best.violation == 0)
    if has_failed:
        value, violation = followed, best.violation
    solution = decode(hooks, x)
    if violation == 0 and hooks.goals[0].sign * value < math.inf:
        verify(hooks, x, solution, [value])
    return Answer(x, solution, plain_number(value, hooks), violation), is_same


def appraise(hooks: Hooks, solution: Any) -> tuple[list[float], str | None]:
    """The values of a solution in the user's labels, and why it is not feasible, if it is not.

    What is no solution at all raises an `InputError`.
    """
    if own := hooks.find("_findings") and hooks.find("_appraise"):
        value, fault = own(solution)
        return [tidy(value)], fault
    if hooks.find("decode") and not hooks.find("encode"):
        raise AdapterError(f"{hooks.name} has decode, so it needs encode(solution) too")
    x = as_solution(hooks.space, hooks.ask("encode", solution, default=solution))
    objection = None
    if own := hooks.find("verify"):
        try:
            return [plain_number(v, hooks) for v in np.ravel(own(solution))], None
        except InputError as error:
            objection = str(error)
    *values, violation = Trial(Binding(hooks, np.random.default_rng(0)), Slot.run_plain).measure(x)
    if violation > 0:
        objection = objection or f"its violation is {violation:.12g}"
    return [plain_number(value, hooks) for value in values], objection


def verify(hooks: Hooks, x: Array, solution: Any, values: list[float]) -> None:
    """Have the adapter's verifier, if any, agree to a feasible solution and its values."""
    try:
        second = np.ravel(hooks.ask("verify", solution, default=values)).astype(float).tolist()
    except InputError as error:
        raise AdapterError(f"{hooks.name}.verify rejects x = {show(x)}: {error}", x) from None
    except Exception as error:
        raise hook_failure(hooks, "verify", x, error) from error
    if len(second) != len(values) or not all(map(agree, values, second)):
        ours, theirs = (", ".join(f"{v:.15g}" for v in both) for both in (values, second))
        raise AdapterError(
            f"{hooks.name}.objective gives {ours}, but verify gives {theirs}, for x = {show(x)}", x
        )


def plain_number(value: float, hooks: Hooks) -> float:
    return float(value) if hooks.space.continuous else tidy(value)
