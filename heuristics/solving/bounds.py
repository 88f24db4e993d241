"""Asks an adapter for a value that no solution beats."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator

from heuristics.model.hooks import Hooks
from heuristics.support.errors import AdapterError


def ask_bound(hooks: Hooks, has_time: Callable[[], bool]) -> float | None:
    """What `bound` returns, or the best of what it yields while there is time."""
    answer, found = hooks.ask("bound"), []
    for bound in answer if isinstance(answer, Iterator) else [answer]:
        if bound is not None:
            if not isinstance(bound, numbers.Real) or math.isnan(bound):
                raise AdapterError(f"{hooks.name}.bound returned {bound!r}, not a number or None")
            found.append(float(bound))
        if not has_time():
            break
    return max(found, key=lambda bound: hooks.goals[0].sign * bound, default=None)
