"""Running a mechanism on reports."""

from __future__ import annotations

import functools
import secrets
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from heuristics import AdapterError, InputError
from heuristics.support.arrays import whole_number
from heuristics.support.files import FilePath, csv_text, require_suffix, write_atomically
from mechanisms.exports import FORMAT, plain, save_json
from mechanisms.lottery import Lottery, Outcome
from mechanisms.numerals import Number, has_floats
from mechanisms.optima.best import Optimum, find_optimum
from mechanisms.profiles import as_sequence, located
from mechanisms.rules.base import Mechanism
from mechanisms.setting import Setting
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.line import Line

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".json", ".csv")
ROUNDING = 1e-15  # of a coordinate
MOST_WORK = 3_000_000  # distances, for the expectation over a lottery of many outcomes


def run(
    mechanism: Mechanism | str,
    space: MetricSpace,
    reports: Any,
    *,
    objective: str | None = None,
    truth: Any = None,
    seed: int | None = None,
) -> Placement:
    """What a mechanism builds for these reports. It is exact unless some report is a float.

    Args:
        objective: Left out, the mechanism's usual one.
        truth: Where the agents really are, to see what a lie does. Left out, where they report.
        seed: For the draw from a lottery. Left out, one is drawn.
    """
    reports = as_sequence("reports", reports)
    truth = reports if truth is None else as_sequence("truth", truth)
    if len(truth) != len(reports):
        raise InputError(f"There are {len(reports):,} reports, but truth has {len(truth):,} agents")
    seed = secrets.randbits(31) if seed is None else whole_number("seed", seed, 0)
    setting = Setting(mechanism, space, objective, len(reports))
    if not has_floats(reports) and (truth is reports or not has_floats(truth)):
        try:
            return Placement(setting, reports, truth, seed)
        except AdapterError as error:
            if not takes_only_floats(error):
                raise
    return Placement(setting.rough, reports, truth, seed)


def takes_only_floats(error: AdapterError) -> bool:
    """Whether a rule may have failed just because of fractions, as numpy's functions do."""
    return isinstance(error.__cause__, TypeError | AttributeError)


class Placement:
    """A mechanism's answer to one profile. Costs and the optimum are computed when asked for."""

    def __init__(self, setting: Setting, reports: Any, truth: Any, seed: int) -> None:
        self._setting, self.seed = setting, seed
        self.mechanism, self.objective = setting.rule.name, setting.objective
        self.reports = located(setting, reports)
        self.truth = self.reports if truth is reports else located(setting, truth, "true location")
        self.lottery = self._tidied(setting.lottery(self.reports))
        self.outcome = self.lottery.sample(seed)
        sizes = [len(outcome.facilities) for outcome, _ in self.lottery._pairs]
        self.is_expected = self.lottery.is_listed and (
            len(sizes) <= 4 or sum(sizes) * len(self.reports) <= MOST_WORK
        )
        """Whether costs are over the whole lottery. If it is too large, they are the draw's."""
        self._judged = self.lottery if self.is_expected else Lottery._of([(self.outcome, 1)])

    def _tidied(self, lottery: Lottery) -> Lottery:
        """Facilities that coincide merge, and so do equal outcomes."""
        space = self._setting.space

        def tidy(outcome: Any) -> Outcome:
            outcome = outcome if isinstance(outcome, Outcome) else Outcome(outcome)
            facilities = sorted(set(map(space.locate, outcome.facilities)), key=space._order)
            return Outcome(facilities, dict(sorted(outcome.bindings.items())))

        if (draw := lottery._draw) is not None:
            return Lottery.sampled(lambda rng: tidy(draw(rng)))
        chances: dict[Outcome, Number] = defaultdict(int)
        for outcome, chance in lottery:
            chances[tidy(outcome)] += chance
        pairs = sorted(chances.items(), key=lambda p: list(map(space._order, p[0].facilities)))
        return Lottery._of(pairs)

    def __repr__(self) -> str:
        return f"<Placement by {self.mechanism}: {', '.join(map(str, self.facilities[:20]))}>"

    @property
    def facilities(self) -> tuple[Point, ...]:
        """Those of the outcome that was drawn."""
        return self.outcome.facilities

    @functools.cached_property
    def costs(self) -> list[Number]:
        """Each agent's cost, or in an obnoxious game her utility."""
        totals = [0] * len(self.truth)
        for outcome, chance in self._judged:
            costs = self._setting.costs(outcome, self.truth)
            if chance == 1:
                return costs
            totals = [total + chance * cost for total, cost in zip(totals, costs, strict=True)]
        return totals

    @functools.cached_property
    def value(self) -> Number:
        return self._setting.value(self._judged, self.truth)

    @functools.cached_property
    def optimum(self) -> Optimum:
        return find_optimum(self._setting, self.truth)

    @property
    def ratio(self) -> Number:
        """If the optimum is not proved, the true ratio may be larger."""
        value, best = self.value, self.optimum.value
        if isinstance(value, float) and abs(value - best) <= self._rounding():
            return 1.0
        return max(self._setting.ratio(value, best), 1)

    def _rounding(self) -> float:
        space, points = self._setting.space, self._setting.pooled(self.truth)
        if isinstance(space, Line):
            return ROUNDING * max(map(abs, points))
        return ROUNDING * len(points) * space.circumference if isinstance(space, Circle) else 0.0

    def to_dict(self) -> dict[str, Any]:
        """As JSON's types. Numbers become floats, and `exact` has the main ones as text."""
        lottery = [
            {"facilities": outcome.facilities, "bindings": outcome.bindings, "probability": chance}
            for outcome, chance in self.lottery._pairs
        ]
        numbers = {"value": self.value, "optimum": self.optimum.value, "ratio": self.ratio}
        content = {
            "format": FORMAT,
            "kind": "mechanism-run",
            "mechanism": self.mechanism,
            "space": str(self._setting.space),
            "objective": self.objective,
            "seed": self.seed,
            "reports": self.reports,
            "facilities": self.facilities,
            "bindings": self.outcome.bindings,
            "lottery": lottery or None,
            "is_expected": self.is_expected,
            "costs": self.costs,
            **numbers,
            "optimal_facilities": self.optimum.facilities,
            "optimum_proved": self.optimum.proved,
        }
        return plain(
            content, {**numbers, "facilities": self.facilities, "lottery": lottery or None}
        )

    def save(self, path: FilePath) -> None:
        """Write all as `.json`, or as `.csv` a row for each agent, with the drawn outcome."""
        if require_suffix(path, SUFFIXES) == ".json":
            save_json(path, self.to_dict())
            return
        setting = self._setting
        rows: list[Any] = [("agent", "report", "facility", "distance")]
        for agent, report in enumerate(self.reports):
            for point in setting.pooled([report]):
                away = functools.partial(setting.space.distance, point)
                facility = min(self.outcome.open_to(agent), key=away)
                cells = (setting.space._cell(p) for p in (point, facility))
                rows.append((agent + 1, *cells, float(away(facility))))
        write_atomically(path, csv_text(rows))

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the reports and the facilities, each as large as it is likely."""
        from heuristics.support.figures import finish
        from mechanisms.drawing import draw_outcome

        return finish(lambda: draw_outcome(self._setting, self), path)

    def plot_cost(self, agent: int, path: FilePath | None = None) -> Figure:
        """Draw what an agent, counted from 0, pays for each report that she could make."""
        from heuristics.support.figures import finish
        from mechanisms.drawing import draw_cost

        agent = whole_number("agent", agent, 0, len(self.reports) - 1)
        return finish(lambda: draw_cost(self._setting, self, agent), path)
