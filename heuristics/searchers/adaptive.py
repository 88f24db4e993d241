"""The default for one goal: races searchers, and gives the rest of the budget to the best."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from heuristics.engine.meter import UNLIMITED
from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import Stop
from heuristics.searchers.annealing import Annealing, anneal
from heuristics.searchers.iterated import Iterated
from heuristics.searchers.tabu import Tabu
from heuristics.searchers.tightening import Tightening

FEWEST_EVALUATIONS, FEWEST_SECONDS = 20_000, 0.1  # a shorter search is one annealing
HEAT, FINAL = 0.04, 0.1  # an entrant's shares of the budget
FEWEST_SCANS = 10  # of the neighbourhood in a heat, or else all is spent on one cool annealing
SPANS = 4.0, 16.0  # of first temperatures, as multiples of that at which the first annealing froze
WHOLE_MODEL, NEIGHBOURHOODS = 0.2, 0.3  # the shares of HiGHS

Entrant = Callable[[Run], object]


@dataclass(frozen=True, kw_only=True)
class Adaptive(CompiledSearcher):
    """Races annealing at several temperatures, tabu search and others; the winner gets the rest.

    Derived terms add entrants: HiGHS for a linear model, and tightening for a count.
    """

    def search(self, run: Run) -> None:
        budget = run._walk.budget
        is_short = budget.limit < FEWEST_EVALUATIONS or budget.horizon < FEWEST_SECONDS
        if is_short or not run._binding.moves or run.space.continuous:
            Annealing().search(run)
        else:
            _Race(run).hold()


class _Race:
    def __init__(self, run: Run) -> None:
        self.run, self.walk, self.start = run, run._walk, run.x
        budget = self.walk.budget
        self.first, self.last = budget.opens, budget.closes  # it may itself have only a stage
        self.spent = 0.0

    def hold(self) -> None:
        run, walk, terms = self.run, self.walk, self.run._binding.terms
        used, temperatures = walk.budget.used, list[float]()
        pilot: Entrant = lambda run: anneal(run, 0.0, 0.0, temperatures)  # noqa: E731
        scores = {pilot: self._stage(pilot, HEAT)}
        hot, cold = temperatures or (1.0, 1.0)
        frozen = hot * (cold / hot) ** walk.stage_fraction
        ranges = sorted({min(span * frozen, 2 * hot) for span in SPANS})
        entrants: list[Entrant] = [lambda run, t=t: anneal(run, t, 0.8 * frozen) for t in ranges]  # type: ignore[misc]
        entrants += self._specialists()
        is_ample = walk.budget.used - used >= FEWEST_SCANS * walk.sizes @ (walk.shares == 1)
        if is_ample:
            entrants += [Tabu().search, *[Iterated().search] * (terms is None)]
        solver = self._solver()
        if solver and run._binding.island.index == 0:
            self._stage(entrants[0], HEAT)
            self._stage(lambda _: solver.solve_whole(), WHOLE_MODEL)
        for entrant in entrants:
            scores[entrant] = self._stage(entrant, HEAT, afresh=is_ample)
        best = sorted(scores, key=scores.__getitem__)[:2]
        if is_ample and not solver:
            best.sort(key=lambda entrant: self._stage(entrant, FINAL, afresh=True))
        self._stage(best[0], 1 - self.spent - NEIGHBOURHOODS * bool(solver))
        if solver and walk.best_violation == 0:
            self._stage(lambda _: solver.improve(), 1 - self.spent)
        while True:  # whatever an entrant has left over
            run.jump(run.best_x)
            best[0](run)
            Annealing().search(run)

    def _specialists(self) -> list[Entrant]:
        terms = self.run._binding.terms
        return [Tightening().search] if terms and terms.tables.is_count else []

    def _solver(self):  # type: ignore[no-untyped-def]
        run, terms = self.run, self.run._binding.terms
        if terms is None or not terms.is_linear:
            return None
        from heuristics.searchers.mixed_integer import MixedInteger

        solver = MixedInteger(run, terms.linear)
        return solver if solver.is_affordable(WHOLE_MODEL) else None

    def _stage(self, entrant: Entrant, share: float, *, afresh: bool = False) -> tuple[float, float]:
        """The best violation and cost that it reached."""
        run, walk, budget = self.run, self.walk, self.walk.budget
        width = self.last - self.first
        if budget.limit < UNLIMITED:
            now = budget.used / budget.limit * self.last
        else:
            now = budget.elapsed
        opens = min(max(now, self.first), self.last - 1e-9)
        closes = min(opens + share * width, self.last)
        walk.stage_violation = walk.stage_cost = math.inf
        with run._stage(opens, closes):
            run._reset_weights()
            run.jump(self.start if afresh else run.best_x)
            entrant(run)
        self.spent = (max(closes if budget.limit < UNLIMITED else budget.elapsed, opens) - self.first) / width
        if budget.limit < UNLIMITED:
            self.spent = (budget.used / budget.limit * self.last - self.first) / width
        run._binding.poll(0)
        if budget.stopped:
            raise Stop
        return walk.stage_violation, walk.stage_cost
