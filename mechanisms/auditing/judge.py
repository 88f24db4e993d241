"""Replays what a search in floats has found, and keeps only what holds in exact arithmetic."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from heuristics import AdapterError, InputError
from mechanisms.auditing.report import Manipulation
from mechanisms.lottery import Lottery
from mechanisms.numerals import Number, has_floats
from mechanisms.optima.best import find_optimum
from mechanisms.placement import takes_only_floats
from mechanisms.setting import Profile, Setting
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.network import Network

LEAST_GAIN = 1e-9  # of the space's extent
# The rounding for each location, as a share of the largest coordinate; and the bits that are safe.
DOUBLE, SINGLE = (1e-14, 40), (1e-7, 18)
REPEATS = 12  # of a rule that must give the same each time


class Judge:
    """Holds an audit's findings: the first manipulation, and the worst ratio."""

    def __init__(self, setting: Setting, window: MetricSpace, probe: Profile) -> None:
        self.setting, self.fast = setting, setting.rough
        self.sign = -1 if setting.game.obnoxious else 1
        self.manipulation: Manipulation | None = None
        self.worst_ratio: Number = 0
        self.worst_profile: Profile = probe
        if isinstance(window, Network):  # whose diameter is dear
            self.extent = size = float(max(window.nearest(window.vertices, window.vertices[:1])))
        else:
            self.extent = float(window.diameter)
            ends = (end for r in window._ranges() if not isinstance(r, int) for end in r)
            size = max([self.extent, *(abs(float(end)) for end in ends)])
        self.window = window
        self._places = setting.rule.locations(setting.space)
        self._takes_fractions = self._works(setting, probe)
        if self._takes_fractions and not self._works(self.fast, self.in_floats(probe)):
            self.fast = setting
        self._require_steady(probe, 2)
        rounding, bits = SINGLE if self._has_single_floats(probe, size) else DOUBLE
        self.rounding = rounding * size * len(setting.pooled(probe))
        self.least_gain = LEAST_GAIN * self.extent + 10 * self.rounding
        self._binary = Fraction(2) ** (math.frexp(size)[1] - bits)

    def _has_single_floats(self, probe: Profile, size: float) -> bool:
        """Whether it answers in floats, and yet is blind to a change in the eleventh digit."""
        if self.setting._is_built_in or self._places is not None:
            return False
        lottery, unit = self._lottery(probe), Fraction(size) / (3 * 10**10 + 1)
        nudged = self.mapped(lambda point: self.window._rounded(point, unit), probe)
        is_rough = has_floats([outcome.facilities for outcome, _ in lottery])
        return is_rough and nudged != list(probe) and list(self._lottery(nudged)) == list(lottery)

    @staticmethod
    def _works(setting: Setting, probe: Profile) -> bool:
        try:
            setting.lottery(probe)
        except AdapterError as error:
            if not takes_only_floats(error):
                raise
            return False
        return True

    def distrust_floats_at(self, profile: Profile) -> None:
        """Search in fractions from now on, if floats would miss an exact equality here."""
        if self._takes_fractions and self.fast is not self.setting:
            rough = self.in_floats(profile)
            exact = self.setting.value(self._lottery(profile), profile)
            if abs(exact - self.fast.value(self.listed(self.fast, rough), rough)) > self.least_gain:
                self.fast = self.setting

    def mapped(self, change: Callable[[Point], Point], profile: Profile) -> list[Any]:
        if self.setting.game.several_locations:
            return [tuple(map(change, own)) for own in profile]
        return list(map(change, profile))

    def in_floats(self, profile: Profile) -> list[Any]:
        return self.mapped(self.setting.space._rough.locate, profile)

    def listed(self, setting: Setting, reports: Profile) -> Lottery:
        if not (lottery := setting.lottery(reports)).is_listed:
            raise InputError(
                f"The lottery of {setting.rule.name} is too large to list, so no expectation "
                f"is exact: audit it with fewer than {len(reports)} agents"
            )
        return lottery

    def _lottery(self, reports: Profile) -> Lottery:
        if self._takes_fractions:
            return self.listed(self.setting, reports)
        return self.listed(self.fast, self.in_floats(reports))

    def _require_steady(self, reports: Profile, repeats: int) -> None:
        if self.setting._is_built_in:
            return
        first = list(self._lottery(reports))
        if any(list(self._lottery(reports)) != first for _ in range(repeats)):
            raise AdapterError(
                f"{self.setting.rule.name}.place gave two answers for the reports "
                f"{self.setting.show(reports)}. To draw at random, return a Lottery"
            )

    def _is_allowed(self, *profiles: Profile) -> bool:
        points = (point for profile in profiles for point in self.setting.pooled(profile))
        return self._places is None or all(point in self._places for point in points)

    def replay(self, truth: Profile, reports: Profile) -> Manipulation | None:
        """The witness, if all who lie gain.

        A rule that computes in floats may round a tie the wrong way. So its witness must also hold
        on the nearest binary fractions, whose sums and differences floats get right.
        """
        witness = self._replay(truth, reports) if self._is_allowed(truth, reports) else None
        if witness is not None and witness.error and self._places is None:
            binary = self._in_binary(truth), self._in_binary(reports)
            if binary != (list(truth), list(reports)) and self._replay(*binary) is None:
                return None
        return witness

    def _in_binary(self, profile: Profile) -> list[Any]:
        return self.mapped(lambda point: self.setting.space._rounded(point, self._binary), profile)

    def _replay(self, truth: Profile, reports: Profile) -> Manipulation | None:
        liars = tuple(k for k, home in enumerate(truth) if home != reports[k])
        honest, lying = (
            tuple(self.setting.expected_cost(lottery, k, truth[k]) for k in liars)
            for lottery in map(self._lottery, (truth, reports))
        )
        gains = [self.sign * (a - b) for a, b in zip(honest, lying, strict=True)]
        if not gains or min(gains) <= self.least_gain:
            return None
        error = 0.0 if _are_exact(gains) else self.least_gain
        return Manipulation(tuple(truth), tuple(reports), liars, min(gains), honest, lying, error)

    def offer_lie(self, truth: Profile, reports: Profile) -> bool:
        if self.manipulation is None and (witness := self.replay(truth, reports)) is not None:
            self._require_steady(truth, REPEATS)
            self._require_steady(reports, REPEATS)
            self.manipulation = witness
        return self.manipulation is not None

    def ratio(self, profile: Profile, optimum: Number | None = None) -> Number:
        """Exact, or else rounded down."""
        if not self._is_allowed(profile):
            return 0
        if optimum is None:
            optimum = find_optimum(self.setting, profile, quickly=True).value
        value = self.setting.value(self._lottery(profile), profile)
        if _are_exact([value, optimum]):
            return max(self.setting.ratio(value, optimum), 1)
        return self._cautious_ratio(value, optimum)

    def _cautious_ratio(self, value: Number, optimum: Number) -> Number:
        larger, smaller = (value, optimum) if self.sign > 0 else (optimum, value)
        if smaller == 0:
            return math.inf if larger > self.least_gain else 1
        return max((larger - self.rounding) / (smaller + self.rounding), 1)

    def offer_profile(
        self, rough: Profile, exact: Callable[[], Profile], lottery: Lottery | None = None
    ) -> float:
        """The profile's ratio. One that would be the worst so far is replayed."""
        value = self.fast.value(lottery or self.listed(self.fast, rough), rough)
        ratio = self._cautious_ratio(value, find_optimum(self.fast, rough, quickly=True).value)
        if ratio > self.worst_ratio * (1 + 1e-6):
            ratio = self.ratio(profile := exact())
            if ratio > self.worst_ratio:
                self.worst_ratio, self.worst_profile = ratio, profile
        return float(min(ratio, 1e300))


def _are_exact(values: Sequence[Number]) -> bool:
    return all(isinstance(value, numbers.Rational) for value in values)
