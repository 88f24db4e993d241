"""Descent to a local optimum, by the adapter's own local search or else by its moves."""

from heuristics.engine.walk import LOCAL_SEARCH, Walk
from heuristics.native.marks import compiled
from heuristics.searchers.scanning import LONGEST_SCAN, following, is_below, scatter


@compiled
def descend(walk: Walk) -> None:
    """Take the first improving move, of each full-weight kind in turn, until none has one."""
    if walk.has(LOCAL_SEARCH):
        walk.operate(LOCAL_SEARCH, 0)
        return
    kinds = len(walk.shares)
    kind, exhausted = walk.budget.integer(kinds), 0
    while exhausted < kinds:
        improved = walk.shares[kind] == 1 and _exhaust(walk, kind)
        exhausted = 1 if improved else exhausted + 1
        kind = (kind + 1) % kinds


@compiled
def _exhaust(walk: Walk, kind: int) -> bool:
    """Scan one kind round and round, in a scattered order, until a whole round fails."""
    size = walk.sizes[kind]
    number, stride = scatter(walk, size)
    improved, failures = False, 0
    while failures < min(size, LONGEST_SCAN):
        step = walk.price(kind, number)
        failures += 1
        if is_below(step.score, walk.score()):
            walk.make(step)
            improved, failures = True, 0
        number = following(number, stride, size)
    return improved
