"""The crossover of `Lists`, after the route exchange of Nagata and Kobayashi (2010)."""

from heuristics.engine.meter import Meter
from heuristics.model.spaces.splices import GAP
from heuristics.native.marks import compiled, outlined
from heuristics.support.arrays import Array


@outlined
def cross_lists(x: Array, mate: Array, child: Array, marks: Array, budget: Meter) -> None:
    """A few of the mate's lists each replace the list of `x` that holds one of their items.

    Those items leave the other lists. The rest of a replaced list stays behind the new items,
    for a descent to deal out. `marks` has two rows of `len(x) + 1`.
    """
    state, source = marks[: len(x) + 1], marks[len(x) + 1 :]  # by item; by the start of a list
    for _ in range(1 + budget.integer(4)):
        seed = budget.integer(len(x))
        if mate[seed] != GAP and not state[mate[seed]]:
            position, start = 0, _start(mate, seed)
            while x[position] != mate[seed]:
                position += 1
            if not source[_start(x, position)]:
                source[_start(x, position)] = start + 1
                while start < len(x) and mate[start] != GAP:
                    state[mate[start]], start = 1, start + 1
    end = 0
    for position in range(len(x)):
        start = source[position] - 1
        while 0 <= start < len(x) and mate[start] != GAP:
            child[end], end, start = mate[start], end + 1, start + 1
        if x[position] == GAP or not state[x[position]]:
            child[end], end = x[position], end + 1
    for k in range(len(marks)):
        marks[k] = 0


@compiled
def _start(x: Array, position: int) -> int:
    while position > 0 and x[position - 1] != GAP:
        position -= 1
    return position
