"""A crossover for each standard space, for adapters that bring none."""

from typing import Any

from heuristics.engine.walk import Walk
from heuristics.model.spaces import Binary, Integers, Lists, Permutation, Subset
from heuristics.model.spaces.mixed import DiscreteMixed
from heuristics.native.marks import compiled, copy
from heuristics.searchers.list_crossing import cross_lists
from heuristics.support.arrays import Array

NO_STYLE, VALUES, ORDER, ITEMS, ROWS, LISTS, REPEATS = range(7)
_STYLES: dict[type, int] = {
    Binary: VALUES,
    Integers: VALUES,
    Permutation: ORDER,
    Subset: ITEMS,
    Lists: LISTS,
}


def style_of(space: Any) -> tuple[int, int]:
    """And how many marks it needs. A subclass may have rules that only its moves keep."""
    style = _STYLES.get(type(space), NO_STYLE)
    if style == LISTS:
        return style, 2 * space._length + 2
    if style == VALUES and space._shape:
        return ROWS, space.shape[0]
    if type(space) is DiscreteMixed:
        return VALUES if not space._orders else NO_STYLE, 0
    style = REPEATS if style == ORDER and space._repeats else style
    return style, space.n if style in (ORDER, ITEMS, REPEATS) else 0


@compiled
def cross(style: int, marks: Array, walk: Walk) -> None:
    """Make the candidate a child of the current solution and the mate. `marks` are left at 0."""
    x, mate, child, budget = walk.x, walk.mate, walk.candidate, walk.budget
    copy(x, child)
    if style in (VALUES, ROWS):
        width = len(x) // len(marks) if style == ROWS else 1
        for start in range(0, len(x), width):
            for i in range(start, start + width * (budget.random() < 0.5)):
                child[i] = mate[i]
    elif style == LISTS:
        cross_lists(x, mate, child, marks, budget)
    elif style == REPEATS:
        _cross_repeats(marks, walk)
    else:
        _cross_elements(style, marks, walk)


@compiled
def _cross_repeats(marks: Array, walk: Walk) -> None:
    """Some elements keep their places, and the others take the order that the mate has."""
    for element in range(len(marks)):
        marks[element] = walk.budget.random() < 0.5
    place = 0
    for element in walk.mate:
        if marks[element]:
            while not marks[walk.x[place]]:
                place += 1
            walk.candidate[place], place = element, place + 1
    for element in range(len(marks)):
        marks[element] = 0


@compiled
def _cross_elements(style: int, marks: Array, walk: Walk) -> None:
    x, mate, child, budget = walk.x, walk.mate, walk.candidate, walk.budget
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
