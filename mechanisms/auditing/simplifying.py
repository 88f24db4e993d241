"""Rewrites a finding in small numbers, for as long as it stays one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from mechanisms.auditing.judge import Judge
from mechanisms.setting import Profile
from mechanisms.spaces.base import Point

KEPT = 1 - 1e-4  # of the worst ratio
DENOMINATORS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 50)


def simplify_lie(judge: Judge, has_time: Callable[[], bool]) -> None:
    """With fewer liars too, if fewer will do."""
    witness = judge.manipulation
    assert witness is not None
    truth, reports = list(witness.truth), list(witness.reports)
    for liar in witness.liars:
        fewer = [truth[k] if k == liar else report for k, report in enumerate(reports)]
        reports = fewer if judge.replay(truth, fewer) else reports

    def holds(profiles: list[Profile]) -> bool:
        return judge.replay(*profiles) is not None

    judge.manipulation = judge.replay(*_simplest(judge, [truth, reports], holds, has_time))


def simplify_profile(judge: Judge, has_time: Callable[[], bool]) -> None:
    def holds(profiles: list[Profile]) -> bool:
        return judge.ratio(*profiles) >= KEPT * judge.worst_ratio

    [judge.worst_profile] = _simplest(judge, [judge.worst_profile], holds, has_time)


def _simplest(
    judge: Judge,
    profiles: list[Profile],
    holds: Callable[[list[Profile]], bool],
    has_time: Callable[[], bool],
) -> list[Profile]:
    """Round all points as coarsely as will do, and then each one further."""
    space, units = judge.window, list(_units(judge.extent))

    def coarsest(profiles: list[Profile], chosen: set[Point]) -> list[Profile]:
        tried: list[Any] = []
        for unit in units:
            moved = {point: space._rounded(point, unit) for point in chosen}
            trial: list[Any] = [judge.mapped(lambda p: moved.get(p, p), own) for own in profiles]  # noqa: B023
            if trial == list(map(list, profiles)) or not has_time():
                break
            if trial not in tried and holds(trial):
                return trial
            tried.append(trial)
        return profiles

    def points(profiles: list[Profile]) -> list[Point]:
        return list(dict.fromkeys(p for own in profiles for p in judge.setting.pooled(own)))

    profiles = coarsest(profiles, set(points(profiles)))
    for _ in range(2):
        for point in points(profiles):
            profiles = coarsest(profiles, {point})
    return profiles


def _units(extent: float) -> Iterator[Fraction]:
    """From coarse to fine: powers of ten, with small fractions of the one that suits the space."""
    top = math.floor(math.log10(extent) + 1e-9)
    for power in range(top, top - 12, -1):
        unit = Fraction(10) ** power
        yield unit
        if power == min(top, 0):
            yield from (unit / denominator for denominator in DENOMINATORS)
        else:
            yield unit / 2
