"""The course of an audit: small grids first, then rounds of search, each on another chart."""

from __future__ import annotations

import contextlib
import itertools
import math
import random
import secrets
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from heuristics import AdapterError, InputError, Searcher, StateshiftError, solve
from heuristics.model.limits import Limits
from heuristics.searchers.choice import as_searcher
from heuristics.solving.workers.monitor import Clock
from heuristics.support.arrays import whole_number
from mechanisms.auditing.adapters import FOUND, BestLie, WorstRatio
from mechanisms.auditing.charts import FINEST, Chart, crowded, grouped
from mechanisms.auditing.grids import Grid
from mechanisms.auditing.judge import Judge
from mechanisms.auditing.marks import find_marks
from mechanisms.auditing.report import Audit
from mechanisms.auditing.simplifying import simplify_lie, simplify_profile
from mechanisms.numerals import as_list
from mechanisms.optima.best import find_optimum
from mechanisms.rules.base import Mechanism
from mechanisms.setting import Setting
from mechanisms.spaces.base import MetricSpace
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.line import Line

MOST_LOCATIONS = 1000
WINDOW = Fraction(16)  # the width that is searched of an unbounded space, or 4 opening costs
GRID_STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24)
ROUND_STEPS = (FINEST, FINEST, 24)
# The shares of the budget at which each phase ends.
MARKS, GRIDS, ROUNDS, SIMPLIFYING = 0.05, 0.3, 0.92, 0.97
ROUND = 150  # evaluations, for each variable
CROWD = 12  # variables
LONGEST_ROUND = 0.15  # of the budget


def audit(
    mechanism: Mechanism | str,
    space: MetricSpace,
    *,
    agents: int = 3,
    objective: str | None = None,
    coalition: int = 1,
    locations: Sequence[int] | None = None,
    searcher: str | Searcher | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
) -> Audit:
    """Search for a lie that pays, and for the worst approximation ratio.

    Args:
        objective: "social-cost", "max-cost" or "social-welfare". Left out, the mechanism's usual.
        coalition: The most agents that may lie together. Every one of them must gain.
        locations: How many each agent has, in a game of several. Left out, 1 to 4 are tried.
        searcher: Left out, `annealing` and `iterated` share the rounds.
        seconds: Time for the whole call, except compilation. 5 if there is no `evaluations`.
        evaluations: The most profiles and lies to price. With it, a seed repeats an audit.

    Ctrl-C returns the findings so far.
    """
    clock, limits = Clock(), Limits.of(seconds, evaluations, None)
    agents = whole_number("agents", agents, 1, MOST_LOCATIONS)
    coalition = whole_number("coalition", coalition, 1, agents)
    seed = secrets.randbits(31) if seed is None else whole_number("seed", seed, 0)
    setting = Setting(mechanism, space, objective, agents)
    counts = None
    if locations is not None:
        counts = [whole_number("A count of locations", n, 1, 100) for n in as_list(locations)]
        if not setting.game.several_locations or len(counts) != agents:
            raise InputError(
                f"locations needs a game of several, and {agents} counts: one an agent"
            )
    chosen = None if searcher is None else as_searcher(searcher)
    return Course(setting, counts, coalition, chosen, limits, clock, seed).run()


class Course:
    def __init__(
        self,
        setting: Setting,
        counts: list[int] | None,
        coalition: int,
        searcher: Searcher | None,
        limits: Limits,
        clock: Clock,
        seed: int,
    ) -> None:
        self.setting, self.coalition, self.searcher = setting, coalition, searcher
        self.limits, self.clock, self.seed, self.rng = limits, clock, seed, random.Random(seed)
        self._varies_counts = setting.game.several_locations and counts is None
        self.counts = [2] * setting.agents if self._varies_counts else counts
        price = setting.game.opening_cost
        self.window = setting.space._window(4 * price if price else WINDOW)
        self.places = setting.rule.locations(setting.space)
        self.marks: list[Fraction] = []
        self.used: set[str] = set()  # the searchers
        self.evaluations, self.searched, self.largest_grid = 0, 0, 0
        chart, size = self._chart(FINEST), sum(self.counts or [setting.agents])
        numbers = [self.rng.randrange(count) for count in chart.sizes * size]
        self.probe = grouped(crowded(chart.points(numbers, False)), self.counts)
        self.judge = Judge(setting, self.window, self.probe)
        self._is_simplified = False

    def run(self) -> Audit:
        judge, stopped_by = self.judge, None
        judge.worst_ratio = judge.ratio(self.probe)
        try:
            if self.places is None:
                arguments = self.setting, self.window, self.counts
                self.marks = find_marks(*arguments, lambda: self._has_time(MARKS))
            self._try_marks()
            self._enumerate()
            self._search()
            simplify_profile(judge, lambda: self._has_time(SIMPLIFYING))
        except KeyboardInterrupt:
            stopped_by = "interrupt"
        spent = "evaluations" if self.evaluations == self.limits.evaluations else "seconds"
        return self._report(stopped_by or ("finished" if self._is_done() else spent))

    def _chart(self, steps: int, marks: Sequence[Fraction] = ()) -> Chart:
        return Chart(self.window, steps, marks, self.places)

    def _has_time(self, share: float) -> bool:
        return self.clock.seconds() < share * (self.limits.seconds or math.inf)

    def _is_done(self) -> bool:
        return self.judge.manipulation is not None and self.judge.worst_ratio == math.inf

    def _spend_on_grid(self, count: int) -> bool:
        is_left = self.evaluations + count <= GRIDS * (self.limits.evaluations or math.inf)
        self.evaluations += count * is_left
        return is_left and self._has_time(GRIDS)

    def _try_marks(self) -> None:
        if self.setting._is_built_in or self.counts or not isinstance(self.window, Line | Circle):
            return
        for mark, k in itertools.product(self.marks, range(min(len(self.probe), 5))):
            if self._has_time(2 * MARKS):
                self.judge.distrust_floats_at([*self.probe[:k], mark, *self.probe[k + 1 :]])

    def _enumerate(self) -> None:
        charts = [self._chart(steps) for steps in GRID_STEPS]
        charts += [self._chart(steps, self.marks) for steps in (1, 4) if self.marks]
        grids = [Grid(self.judge, chart, self.counts) for chart in charts]
        grids = [grid for grid in grids if len(grid.pairs) > 1]  # a circle's two ends are one
        distinct = {tuple(exact for exact, _ in grid.pairs): grid for grid in grids}
        for grid in sorted(distinct.values(), key=lambda grid: len(grid.pairs)):
            if self._is_done() or not grid.is_small(self.coalition):
                break
            is_whole = grid.search(self.coalition, self._spend_on_grid)
            self.largest_grid = len(grid.pairs) if is_whole else self.largest_grid
            self._simplify_lie()

    def _simplify_lie(self) -> None:
        if self.judge.manipulation is not None and not self._is_simplified:
            simplify_lie(self.judge, lambda: self._has_time(SIMPLIFYING))
            self._is_simplified = True

    def _search(self) -> None:
        judge, best = self.judge, None
        for number in itertools.count():
            for wants_lie in (True, False):
                if self._is_done() or self.evaluations == self.limits.evaluations:
                    return
                if not self._has_time(ROUNDS):
                    return
                if wants_lie and judge.manipulation is None:
                    self._solve(BestLie(judge, *self._layout(number), self.coalition), None)
                    self._simplify_lie()
                elif not wants_lie and judge.worst_ratio < math.inf:
                    # Every fourth round goes on from the best of the earlier ones.
                    goes_on = best is not None and number % 4 == 3
                    problem = (
                        best[1] if best and goes_on else WorstRatio(judge, *self._layout(number))
                    )
                    result = self._solve(problem, best[2] if best and goes_on else None)
                    if best is None or result.value > best[0]:
                        best = result.value, problem, result.x

    def _layout(self, number: int) -> tuple[Chart, list[int] | None, int]:
        counts = self.counts
        if self._varies_counts:
            counts = [self.rng.randint(1, 4) for _ in range(self.setting.agents)]
        locations = sum(counts or [self.setting.agents])
        few = (self.setting.most or 2) + 1
        sites = (few, few + 1, min(locations, 4 * few))[number // 2 % 3]
        if number % 12 == 11 or locations <= 4:
            sites = locations
        is_marked = self.marks and number % 2
        steps = ROUND_STEPS[number % len(ROUND_STEPS)]
        return self._chart(8, self.marks) if is_marked else self._chart(steps), counts, sites

    def _solve(self, problem: BestLie | WorstRatio, start: Any) -> Any:
        evaluations, seconds = ROUND * len(problem.sizes), None
        if self.limits.evaluations:
            evaluations = min(evaluations, self.limits.evaluations - self.evaluations)
        if whole := self.limits.seconds:
            seconds = max(min(ROUNDS * whole - self.clock.seconds(), LONGEST_ROUND * whole), 1e-3)
        # Descents gather a crowd on one site, which annealing takes too long for.
        is_descent = start is not None or len(problem.sizes) > CROWD
        searcher = self.searcher or as_searcher("iterated" if is_descent else "annealing")
        self.used.add(searcher.name)
        try:
            result = solve(
                problem,
                searcher,
                seconds=seconds,
                evaluations=evaluations,
                target=FOUND,
                seed=self.rng.getrandbits(31),
                start=start,
            )
        except AdapterError as error:
            if isinstance(own := error.__cause__, StateshiftError):  # which names the reports
                raise own from own.__cause__
            raise
        self.evaluations += result.evaluations
        self.searched += result.evaluations
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result

    def _report(self, stopped_by: str) -> Audit:
        setting, judge, profile = self.setting, self.judge, self.judge.worst_profile
        optimum = find_optimum(setting, profile, quickly=True)
        with contextlib.suppress(KeyboardInterrupt):
            optimum = optimum if optimum.proved else find_optimum(setting, profile)
        searchers = " and ".join(sorted(self.used)) or "search"
        parts = [f"{self.searched:,} profiles and lies by {searchers}"]
        if self.largest_grid:
            parts.insert(0, f"every profile and lie on grids of up to {self.largest_grid} points")
        if self.window is not setting.space and not setting.space.is_bounded:
            parts.append(f"all within {self.window}")
        return Audit(
            mechanism=setting.rule.name,
            objective=setting.objective,
            agents=setting.agents,
            coalition=self.coalition,
            manipulation=judge.manipulation,
            worst_ratio=judge.ratio(profile, optimum.value),
            worst_profile=tuple(profile),
            ratio_bound=setting.rule.ratio_bound(setting.objective, profile),
            optimum_proved=optimum.proved,
            searched=", ".join(parts),
            stopped_by=stopped_by,
            evaluations=self.evaluations,
            seconds=self.clock.seconds(),
            compile_seconds=self.clock.compile_seconds(),
            seed=self.seed,
            _setting=setting,
        )
