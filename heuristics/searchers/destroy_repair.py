"""Large-neighbourhood search: destroy and repair (Shaw 1998), accepted as in annealing."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import REBUILD, VIOLATION, Walk
from heuristics.model.spaces.base import Space
from heuristics.native.marks import compiled, copy, outlined
from heuristics.searchers.acceptance import judge
from heuristics.searchers.descent import descend
from heuristics.searchers.kicks import any_length, kick
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.support.arrays import Array, real_number, whole_number
from heuristics.support.stopwatch import loading

if TYPE_CHECKING:
    from heuristics.searchers.strings.annealing import Strings

LARGEST = 100  # elements


@dataclass(frozen=True, kw_only=True)
class DestroyRepair(CompiledSearcher):
    """Tear a part of the solution down, and build it up again. For discrete spaces.

    That is the adapter's `rebuild`, or else random moves and a descent. A part has up to `largest`
    elements. `relative_temperature` is the first one, as a share of what a round typically loses.

    `Lists` that can be priced one by one have their own ruin and repair, which takes no settings.
    """

    largest: int = LARGEST
    relative_temperature: float = 0.3

    def __post_init__(self) -> None:
        whole_number("largest", self.largest, 1, 10**9)
        real_number("relative_temperature", self.relative_temperature, 0)

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        if strings := strings_for(run):
            strings.search(run)
        settings = int(self.largest), float(self.relative_temperature)
        run._run_compiled(_search, *settings, run._x, room_for_sample())


def strings_for(run: Run) -> Strings | None:
    """The ruin and repair of `Lists`, unless the adapter has its own, or goals have limits."""
    binding = run._binding
    pieces = binding.terms.pieces if binding.terms else None
    has_limits = np.isfinite(getattr(binding.walk, "limits", math.inf)).any()
    if (
        not (pieces and pieces.is_whole)
        or has_limits
        or binding.walk.was_misled
        or REBUILD in binding.slots
    ):
        return None
    with loading():
        from heuristics.searchers.strings.annealing import Strings
    return Strings(pieces)


@outlined
def rebuild(walk: Walk, largest: int) -> None:
    """A parent's repair may never lead to what only this objective likes, so kicks get a share."""
    size, used = any_length(walk, min(largest, len(walk.x))), walk.budget.used
    if walk.has(REBUILD) and walk.owed <= 0:
        walk.operate(REBUILD, size)
        walk.owed += (walk.budget.used - used) // 2 if walk.patience else 0
    else:
        kick(walk, size)
        descend(walk)
        walk.owed -= walk.budget.used - used


@compiled
def _search(largest: int, temperature: float, kept: Array, changes: Array, walk: Walk) -> None:
    typical_loss = 0.0
    if walk.has(VIOLATION):
        sample_changes(walk, changes)
    descend(walk)
    while True:
        copy(walk.x, kept)
        cost, violation = walk.cost, walk.violation
        rebuild(walk, largest)
        walk.adapt_penalty(1.2)
        loss = walk.score() - walk.score_of(cost, violation)
        is_kept, typical_loss = judge(walk, loss, violation, typical_loss, temperature)
        if not is_kept:
            walk.jump(kept, cost, violation)
