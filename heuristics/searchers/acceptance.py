"""Whether a round that ended worse than it began is kept."""

import math

from heuristics.engine.walk import Walk
from heuristics.native.marks import inlined


@inlined
def judge(
    walk: Walk, loss: float, violation: float, typical: float, relative_temperature: float
) -> tuple[bool, float]:
    """As in annealing, at a share of the `typical` loss that falls to 0 with the budget.

    `violation` is that before the round. Returns the verdict, and the new typical loss.
    """
    if not loss > 0:
        return True, typical
    if loss < math.inf and walk.violation <= violation:
        typical += (loss - typical) / 20
    temperature = relative_temperature * typical * (1 - walk.budget.fraction())
    return walk.budget.random() < math.exp(-loss / temperature), typical
