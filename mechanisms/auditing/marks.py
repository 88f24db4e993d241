"""Finds the constants that a rule holds reports against.

A rule may misbehave only between 0.618 and 0.6181, which no grid or random search would hit. So it
is run on numbers that note what they are compared with, and the audit then aims at those places.
Those notes are lost in `float()` and mislead after scaling, so the rule's literals are tried too.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from mechanisms.auditing.charts import FINEST, crowded, grouped
from mechanisms.auditing.literals import literals
from mechanisms.setting import Setting
from mechanisms.spaces.base import MetricSpace

PASSES = 3  # a condition inside another shows only once the outer one is met
PROBES = 12
MOST_CONSTANTS = 12

_COMPARING = "lt", "le", "gt", "ge", "eq", "add", "radd", "sub", "rsub"
_SCALING = "mul", "rmul", "truediv", "rtruediv", "abs", "neg"


def find_marks(
    setting: Setting,
    window: MetricSpace,
    counts: Sequence[int] | None,
    has_time: Callable[[], bool],
) -> list[Fraction]:
    """The constants within the window, and points between them."""
    ranges: list[Any] = window._ranges()
    if any(isinstance(extent, int) for extent in ranges):
        return []
    low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
    rng, seen, marks = random.Random(0), set[Any](), list[Fraction]()
    spy, probes = _spy_class(seen), Counter[Any]()

    def coordinate(extent: tuple[Fraction, Fraction]) -> Fraction:
        inside = [mark for mark in marks if extent[0] <= mark <= extent[1]]
        anywhere = extent[0] + (extent[1] - extent[0]) * rng.randrange(FINEST) / FINEST
        return spy(rng.choice(inside) if inside and rng.random() < 0.7 else anywhere)

    written = [] if setting._is_built_in else literals(setting.rule)
    divisors, beyond = [d for d in written if d >= 10], [c for c in written if c > high > 0]
    written += [c % high for c in beyond]  # of a sum of reports
    written += [c / d for c in beyond for d in divisors]  # of a scaled one
    for _ in range(PASSES):
        for _ in itertools.takewhile(lambda _: has_time(), range(PROBES * (1 + len(marks)))):
            size = sum(counts or [setting.agents])
            points = [window._point(list(map(coordinate, ranges))) for _ in range(size)]
            seen.clear()
            with contextlib.suppress(Exception):  # the audit itself will meet a real fault
                setting.rule.place(setting.space, grouped(crowded(points), counts))
            probes.update({abs(c) * sign for c in seen for sign in (1, -1)})
        # What was met only once came from the reports.
        found = [Fraction(str(c)) for c, count in probes.most_common() if count > 1]
        inside = [c for c in dict.fromkeys(found + written) if low < c < high]
        constants = sorted(inside[:MOST_CONSTANTS])
        if not constants:
            break
        parts = 4 if len(constants) <= 3 else 2
        pairs = itertools.pairwise(constants)
        marks = [*constants, *(a + (b - a) * k / parts for a, b in pairs for k in range(1, parts))]
    return marks


def _spy_class(seen: set[Any]) -> type[Fraction]:
    class Spy(Fraction):
        __slots__ = ()

    def noting(name: str) -> Callable[..., Any]:
        method = getattr(Fraction, f"__{name}__")

        def noted(self: Fraction, *others: Any) -> Any:
            for other in others if name in _COMPARING else ():
                if type(other) in (int, float, Fraction) and abs(other) < math.inf:
                    seen.add(other)
            answer = method(self, *others)
            is_number = type(answer) in (float, Fraction) and abs(answer) < math.inf
            return Spy(answer) if is_number else answer

        return noted

    for name in (*_COMPARING, *_SCALING):
        setattr(Spy, f"__{name}__", noting(name))
    return Spy
