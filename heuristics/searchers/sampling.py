"""Learns a problem's scale from a sample of moves, so that no searcher needs tuning for it."""

import math

import numpy as np

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array

SAMPLE = 400
SHARE_OF_BUDGET = 0.03


def room_for_sample() -> Array:
    return np.zeros(SAMPLE)


@compiled
def sample_changes(walk: Walk, changes: Array) -> int:
    """Fill `changes` with the sizes of changes in cost, ascending, and return how many there are.

    It also sets the penalty so that a typical violation outweighs a typical change in cost.
    Moves that are no worse are made, which carries the sample across plateaus.
    """
    count, total, violations, violation_total = 0, 0.0, 0, 0.0
    for drawn in range(len(changes)):
        if drawn >= 10 and walk.budget.fraction() > SHARE_OF_BUDGET and count > 0:
            break
        step = walk.draw(walk.draw_kind(walk.shares))
        change, excess = abs(step.cost - walk.cost), abs(step.violation - walk.violation)
        if 1e-12 * abs(walk.cost) < change < math.inf:
            _insert(changes, count, change)
            count, total = count + 1, total + change
        if 0 < excess < math.inf:
            violations, violation_total = violations + 1, violation_total + excess
        if step.violation < walk.violation or (
            step.violation == walk.violation and step.cost <= walk.cost
        ):
            walk.make(step)
    if violations:
        walk.penalty = 2 * (total / count if count else 1.0) * violations / violation_total
    if count == 0:  # only violations differ, or nothing does
        changes[0], count = 1.0, 1
    return count


@compiled
def _insert(ascending: Array, count: int, value: float) -> None:
    while count > 0 and ascending[count - 1] > value:
        ascending[count] = ascending[count - 1]
        count -= 1
    ascending[count] = value
