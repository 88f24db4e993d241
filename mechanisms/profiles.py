"""Checks the reports that a user gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from heuristics import InputError
from mechanisms.catalogue import those_that_fit
from mechanisms.numerals import LARGEST
from mechanisms.setting import Market, Setting
from mechanisms.spaces.base import Point
from mechanisms.spaces.line import MANY, Line

MOST_AGENTS = 20_000_000


def as_sequence(name: str, given: Any) -> Any:
    is_single = isinstance(given, str | bytes) or getattr(given, "ndim", 1) == 0
    if is_single or isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list, not {given!r:.60}")
    items = given if isinstance(given, list | tuple | np.ndarray) else list(given)
    if not 1 <= len(items) <= MOST_AGENTS:
        raise InputError(f"{name} must hold 1 to {MOST_AGENTS:,} entries, not {len(items):,}")
    return items


def located(market: Market, given: Any, noun: str = "report") -> list[Any]:
    """The profile in the space's own points, or an error that names the first wrong one."""
    profile = _plain_numbers(market, given)
    if profile is None:
        profile = [_report(market, report, noun, k, len(given)) for k, report in enumerate(given)]
    if isinstance(market, Setting) and (places := market.rule.locations(market.space)) is not None:
        allowed = set(places)
        for point in (point for point in market.pooled(profile) if point not in allowed):
            listed = ", ".join(map(market.space.show, places[:20])) + ", ..." * (len(places) > 20)
            cause = f"A {noun} is {market.space.show(point)}, but {market.rule.name} takes {listed}"
            raise _refusal(market, cause, len(profile), several=False)
    return profile


def _plain_numbers(market: Market, given: Any) -> list[Any] | None:
    """Many numbers on a line are checked at once, if they need no converting one by one."""
    space = market.space
    if len(given) < MANY or not isinstance(space, Line) or market.game.several_locations:
        return None
    if not isinstance(given, np.ndarray) and not set(map(type, given)) <= {int, float, np.float64}:
        return None
    array = np.asarray(given)
    keeps_whole = isinstance(market, Setting) and market.rule._only_selects
    if array.ndim != 1 or array.dtype.kind not in ("fiu" if keeps_whole else "f"):
        return None
    least, most = array.min().item(), array.max().item()
    if not max(space.low, -LARGEST) <= least <= most <= min(space.high, LARGEST):
        return None
    return (array.astype(float) if space._is_rough else array).tolist()


def _report(market: Market, report: Any, noun: str, agent: int, agents: int) -> Any:
    is_list = isinstance(report, list | tuple | np.ndarray)

    def point(given: Any) -> Point:
        try:
            return market.space.locate(given)
        except InputError as error:
            cause = f"The {noun} {given!s:.60} (number {agent + 1:,}) {error}"
            several = market.game.several_locations or (is_list and isinstance(market.space, Line))
            raise _refusal(market, cause, agents, several) from None

    if not market.game.several_locations:
        return point(report)
    if is_list and not len(report):
        raise InputError(f"The {noun} number {agent + 1:,} has no location")
    return tuple(map(point, report if is_list else [report]))


def _refusal(market: Market, cause: str, agents: int, several: bool) -> InputError:
    if not isinstance(market, Setting):
        return InputError(cause)
    return InputError(f"{cause}. {those_that_fit(market.space, market.objective, agents, several)}")
