"""Descent to a local optimum, by the adapter's own local search or else by its moves."""

from heuristics.engine.walk import FIRST_MOVE, LOCAL_SEARCH, Walk
from heuristics.native.marks import compiled, copy, outlined
from heuristics.searchers.scanning import LONGEST_SCAN, following, is_below, scatter

LEAST_TRUST = 0.4


@compiled
def descend(walk: Walk) -> None:
    """Take the first improving move, of each full-weight kind in turn, until none has one."""
    if walk.has(LOCAL_SEARCH) and walk.patience:
        _propose(walk)
        return
    if walk.has(LOCAL_SEARCH):
        walk.operate(LOCAL_SEARCH, 0)
        return
    kinds = len(walk.shares)
    kind, exhausted = walk.budget.integer(kinds), 0
    while exhausted < kinds:
        improved = walk.shares[kind] == 1 and _exhaust(walk, kind)
        exhausted = 1 if improved else exhausted + 1
        kind = (kind + 1) % kinds


@outlined
def _propose(walk: Walk) -> None:
    """A parent's local search, undone if it does harm, and dropped if it mostly does.

    It may stop short of this objective's optimum, so random moves follow for as long as they pay.
    Where they often do, it may lead past that optimum too, and is now and then left out.
    """
    cost, violation, score = walk.cost, walk.violation, walk.score()
    copy(walk.x, walk.before)
    if walk.patience < 2 or walk.budget.integer(4):
        walk.operate(LOCAL_SEARCH, 0)
    is_worse = is_below(score, walk.score())
    if is_worse:
        walk.jump(walk.before, cost, violation)
    walk.trust += (1 - is_worse - walk.trust) / 10
    if walk.trust < LEAST_TRUST:
        for row in range(LOCAL_SEARCH, FIRST_MOVE):
            walk.slots[row, 0] = 0
    failures, has_gained = 0, False
    while failures < walk.patience * len(walk.x):
        step, failures = walk.draw(walk.draw_kind(walk.shares)), failures + 1
        if is_below(step.score, walk.score()):
            walk.make(step)
            failures, has_gained = 0, True
    walk.patience = min(max(walk.patience * (1.5 if has_gained else 0.7), 0.2), 2.0 * len(walk.x))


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
