"""A crossover for each standard space, for adapters that bring none."""

from heuristics.engine.walk import Walk
from heuristics.model.spaces import Binary, Integers, Permutation, Space, Subset
from heuristics.native.marks import compiled, copy
from heuristics.support.arrays import Array

NO_STYLE, VALUES, ORDER, ITEMS = range(4)
_STYLES = {Binary: VALUES, Integers: VALUES, Permutation: ORDER, Subset: ITEMS}


def style_of(space: Space) -> tuple[int, int]:
    """And how many marks it needs. A subclass may have rules that only its moves keep."""
    style = _STYLES.get(type(space), NO_STYLE)
    return style, getattr(space, "n", 0) if style in (ORDER, ITEMS) else 0


@compiled
def cross(style: int, marks: Array, walk: Walk) -> None:
    """Make the candidate a child of the current solution and the mate. `marks` are left at 0."""
    x, mate, child, budget = walk.x, walk.mate, walk.candidate, walk.budget
    copy(x, child)
    if style == VALUES:
        for i in range(len(x)):
            child[i] = mate[i] if budget.random() < 0.5 else x[i]
        return
    first, last = budget.integer(len(x)), budget.integer(len(x))
    first, last = (min(first, last), max(first, last)) if style == ORDER else (0, len(x) - 1)
    for i in range(first, last + 1):
        marks[x[i]] = 1
    if style == ORDER:  # a stretch of x takes the order that its elements have in the mate
        for element in mate:
            if marks[element]:
                child[first], first = element, first + 1
    else:  # an item that only x has may give way to one that only the mate has
        for item in mate:
            marks[item] *= 2
        for i in range(len(x)):
            if marks[x[i]] == 1:
                while marks[mate[first]]:
                    first += 1
                child[i], first = mate[first] if budget.random() < 0.5 else x[i], first + 1
    for element in x:
        marks[element] = 0
