"""The discrete state transition algorithm (Tang, Yang, Zhou and Gui)."""

import math
from dataclasses import dataclass

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import VIOLATION, Step, Walk
from heuristics.model.spaces.base import Space
from heuristics.native.marks import compiled
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.support.arrays import Array, real_number, whole_number

RISKS_PER_SCAN = (
    5.0  # worse states accepted, per as many candidates as the widest operator has moves
)
RISKS_PER_RESTORE = 50.0


@dataclass(frozen=True, kw_only=True)
class DSTA(CompiledSearcher):
    """State transition: the best of a few candidates from each operator. For discrete spaces.

    `candidates` is the paper's search enforcement, SE. A worse state is accepted with probability
    `risk`, and the best so far is restored after a round with probability `restore`. The paper
    gives neither; left out, they follow from the size of the neighbourhood.
    """

    candidates: int = 20
    risk: float | None = None
    restore: float | None = None

    def __post_init__(self) -> None:
        whole_number("candidates", self.candidates, 1, 10**9)
        for name in ("risk", "restore"):
            if getattr(self, name) is not None:
                real_number(name, getattr(self, name), 0, 1)

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        walk, candidates = run._walk, int(self.candidates)
        risk, restore = self.risk, self.restore
        if risk is None:
            scan = (walk.sizes * (walk.shares == 1)).max(
                initial=1
            )  # the widest of the main operators
            risk = min(RISKS_PER_SCAN * candidates / scan, 0.2)
        if restore is None:
            restore = risk * walk.shares.sum() / RISKS_PER_RESTORE
        run._run_compiled(_transit, candidates, float(risk), float(restore), room_for_sample())


@compiled
def _transit(candidates: int, risk: float, restore: float, changes: Array, walk: Walk) -> None:
    budget = walk.budget
    if walk.has(VIOLATION):
        sample_changes(walk, changes)
    while True:
        for operator in range(len(walk.shares)):
            if budget.random() >= walk.shares[operator]:
                continue
            best = _best_candidate(walk, operator, candidates)
            if best.score <= walk.score() or (best.score < math.inf and budget.random() < risk):
                walk.make(best)
        if budget.random() < restore:
            walk.jump(walk.best_x, walk.best_cost, walk.best_violation)
        walk.adapt_penalty(1.03)


@compiled
def _best_candidate(walk: Walk, operator: int, candidates: int) -> Step:
    best = Step(operator, 0, math.nan, math.nan, math.nan)
    for _ in range(min(candidates, walk.sizes[operator])):
        step = walk.draw(operator)
        if step.score < best.score or math.isnan(best.score):
            best = step
    return best
