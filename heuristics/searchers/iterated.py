"""Iterated local search (Lourenço, Martin and Stützle 2003)."""

import math
from dataclasses import dataclass

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import VIOLATION, Walk
from heuristics.model.spaces.base import Space
from heuristics.native.marks import compiled, copy
from heuristics.searchers.acceptance import judge
from heuristics.searchers.descent import descend
from heuristics.searchers.kicks import kick
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.support.arrays import Array, real_number, whole_number


@dataclass(frozen=True, kw_only=True)
class Iterated(CompiledSearcher):
    """Iterated local search: kick, descend, and keep or undo. For discrete spaces.

    The descent is the adapter's `local_search` if it has one. A kick is `kick` random moves; left
    out, it grows while descents lead back to where they began, and shrinks while they do not.
    `relative_temperature` is the first one, as a share of what a round typically loses.
    """

    kick: int | None = None
    relative_temperature: float = 0.35

    def __post_init__(self) -> None:
        if self.kick is not None:
            whole_number("kick", self.kick, 1, 10**9)
        real_number("relative_temperature", self.relative_temperature, 0)

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        run._run_compiled(
            _iterate,
            int(self.kick or 0),
            float(self.relative_temperature),
            run._x,
            room_for_sample(),
        )


@compiled
def _iterate(moves: int, temperature: float, kept: Array, changes: Array, walk: Walk) -> None:
    budget = walk.budget
    if walk.has(VIOLATION):
        sample_changes(walk, changes)
    descend(walk)
    strength, typical_loss = 2.0, 0.0
    while True:
        copy(walk.x, kept)
        cost, violation = walk.cost, walk.violation
        kick(walk, moves or 1 + budget.integer(int(2 * strength)))
        descend(walk)
        walk.adapt_penalty(1.2)

        loss = walk.score() - walk.score_of(cost, violation)
        if abs(loss) <= 1e-12 * abs(cost) or math.isnan(loss):
            strength = min(strength * 1.05, len(kept) + 1.0)
        else:
            strength = max(strength / 1.05, 1.0)
        is_kept, typical_loss = judge(walk, loss, violation, typical_loss, temperature)
        if not is_kept:
            walk.jump(kept, cost, violation)
