"""Tabu search (Glover 1989), with the settings of Li and Savachkin for subsets.

What is tabu is found by comparing a candidate with the current solution, so any move will do.
"""

import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import VIOLATION, Step, Walk
from heuristics.model.spaces import Space, Subset
from heuristics.native.entries import mutable
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.searchers.kicks import any_length, kick
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.searchers.scanning import following, is_below, scatter
from heuristics.support.arrays import Array, whole_number

TENURE, GROWTH = 10, 1.06  # for a subset; a tenure that has doubled starts again
RECENT, REPEATS = 40, 15  # a solution seen this often among the recent ones triggers an escape
PATIENCE = 100  # the fewest steps without progress before a restart
FEWEST_STEPS = 20  # for each element of x: a scan is cut down so that a run has as many
FEWEST_CANDIDATES = 32
ATTRIBUTE_BITS = 17
REST = 5  # steps for which a typically bad move is not priced


@dataclass(frozen=True, kw_only=True)
class Tabu(CompiledSearcher):
    """Tabu search: the best move that does not undo a recent one. For discrete spaces.

    `tenure` is about how many steps a ban lasts, and `candidates` the most moves of each kind
    that a step prices. Left out, they follow from the neighbourhood and the budget.
    """

    tenure: int | None = None
    candidates: int | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                whole_number(name, value, 1, 10**9)

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        walk, space = run._walk, run.space
        if isinstance(space, Subset):
            tenure = self.tenure or min(TENURE, (space.n - space.size) / 4)
            tenures = np.full(space.n, float(tenure))
        else:
            narrowest = walk.sizes[walk.shares == 1].min(initial=(2 * len(run._x)) ** 2)
            tenure, tenures = self.tenure or math.sqrt(narrowest), np.empty(0)
        rests = not (len(tenures) or self.candidates) and walk.sizes @ (walk.shares == 1) > 100
        memory = mutable(Memory(float(tenure), tenures, bool(rests)))
        run._run_compiled(_search, memory, int(self.candidates or 0), room_for_sample())


class Memory:
    """The bans and the recent solutions.

    In a subset, an item that left may not come back. Elsewhere a move is banned if it gives both
    the first and the last position that it changes a value which that position lately lost.
    """

    def __init__(self, tenure: float, tenures: Array, rests: bool) -> None:
        self.tenure, self.tenures = tenure, tenures  # of each item, if the space is a subset
        self.until = np.zeros(len(tenures) or 1 << ATTRIBUTE_BITS, np.int64)
        self.recent = np.zeros(RECENT, np.int64)
        self.steps = 1
        self.rests, self.typical_rise = rests, 0.0
        self.wakes_at = np.zeros(1 << ATTRIBUTE_BITS, np.int64)

    @inlined
    def _attribute(self, position: int, value: int) -> int:
        if len(self.tenures):
            return value
        return (_mixed(position, value) >> 24) & ((1 << ATTRIBUTE_BITS) - 1)

    @inlined
    def is_resting(self, kind: int, number: int) -> bool:
        return self.rests and self.wakes_at[_seat(kind, number)] > self.steps

    @inlined
    def rest(self, kind: int, number: int, rise: float) -> None:
        """A move that is far from good stays so for a while, and need not be priced each step."""
        if self.rests and 0 < rise < math.inf:
            self.typical_rise += (rise - self.typical_rise) / 256
            steps = int(REST * min(rise / self.typical_rise, 2.0))
            self.wakes_at[_seat(kind, number)] = self.steps + steps

    @outlined
    def forbids(self, step: Step, walk: Walk) -> bool:
        first, last = _changed(step, walk)
        # A move of several elements that changes no value mostly exchanges things that are alike.
        if first > last or (
            first < last and step.cost == walk.cost and not _changes_violation(step, walk)
        ):
            return True
        return (
            self.until[self._attribute(first, walk.candidate[first])] >= self.steps
            and self.until[self._attribute(last, walk.candidate[last])] >= self.steps
        )

    @compiled
    def ban_undoing(self, step: Step, walk: Walk) -> None:
        first, last = _changed(step, walk)
        for position in range(first, last + 1, max(last - first, 1)):
            attribute = self._attribute(position, walk.x[position])
            if len(self.tenures):
                tenure = self.tenures[attribute]
                grown = tenure * GROWTH
                self.tenures[attribute] = grown if grown < 2 * self.tenure else self.tenure
            else:
                tenure = 1 + 2 * self.tenure * walk.budget.random()
            self.until[attribute] = self.steps + int(tenure)

    @compiled
    def is_cycling(self, x: Array) -> bool:
        """Note a step's outcome, and tell whether it has been seen too often."""
        key = 1
        for position in range(len(x)):
            key ^= _mixed(0 if len(self.tenures) else position, x[position])
        self.steps += 1
        self.recent[self.steps % RECENT] = key
        seen = 0
        for k in range(RECENT):
            seen += self.recent[k] == key
        return seen >= REPEATS


@compiled
def _search(memory: Memory, candidates: int, changes: Array, walk: Walk) -> None:
    if walk.has(VIOLATION):
        sample_changes(walk, changes)
    n, idle, record = len(walk.x), 0, math.inf
    while True:
        improvements = walk.improvements
        step = _best_allowed(memory, candidates or _affordable(walk), walk)
        if math.isnan(step.score):
            kick(walk, 1)
        else:
            memory.ban_undoing(step, walk)
            walk.make(step)
        idle += 1
        if walk.improvements > improvements or (walk.violation == 0 and walk.cost < record):
            idle, record = 0, walk.cost
        if memory.is_cycling(walk.x):
            kick(walk, 1 + any_length(walk, n))
        elif idle > max(PATIENCE, 2 * n):
            if walk.budget.random() < 0.5:
                walk.jump(walk.best_x, walk.best_cost, walk.best_violation)
            kick(walk, 1 + any_length(walk, 2 * n))
            idle, record = 0, math.inf
            memory.steps += RECENT  # the bans and rests of the place that was left run out
        walk.adapt_penalty(1.1)


@compiled
def _affordable(walk: Walk) -> int:
    """How many moves of a kind a step may price, going by the evaluations that the run will get."""
    budget = walk.budget
    expected = (budget.used - budget.base) / max(
        budget.fraction(), 1e-3 * (budget.limit > 2**61), 1e-18
    )
    return FEWEST_CANDIDATES + int(min(expected / (FEWEST_STEPS * (len(walk.x) + 10)), 1e9))


@compiled
def _best_allowed(memory: Memory, candidates: int, walk: Walk) -> Step:
    """The best move that is not banned, or that gives the best solution so far."""
    best = Step(0, 0, math.nan, math.nan, math.nan)
    for kind in range(len(walk.shares)):
        size, share = walk.sizes[kind], walk.shares[kind]
        number, stride = scatter(walk, size)
        for _ in range(int(share * share * min(size, candidates) + walk.budget.random())):
            number = following(number, stride, size)
            if memory.is_resting(kind, number):
                continue
            improvements = walk.improvements
            step = walk.price(kind, number)
            memory.rest(kind, number, step.score - walk.score())
            is_better = step.score < best.score or (
                math.isnan(best.score) and not math.isnan(step.score)
            )
            if is_better and (walk.improvements > improvements or not memory.forbids(step, walk)):
                best = step
    return best


@inlined
def _changes_violation(step: Step, walk: Walk) -> bool:
    return is_below(step.violation, walk.violation) or is_below(walk.violation, step.violation)


@compiled
def _changed(step: Step, walk: Walk) -> tuple[int, int]:
    """Build the move as the candidate, and give the first and last position that it changes."""
    walk.build(step.kind, step.number)
    first, last = 0, len(walk.x) - 1
    while first <= last and walk.candidate[first] == walk.x[first]:
        first += 1
    while last > first and walk.candidate[last] == walk.x[last]:
        last -= 1
    return first, last


@inlined
def _seat(kind: int, number: int) -> int:
    return (number + kind * 40503) & ((1 << ATTRIBUTE_BITS) - 1)


@inlined
def _mixed(position: int, value: int) -> int:
    """A hash of the two, which overflows on purpose."""
    bits = (value + 1) * 0x2545F4914F6CDD1D + position * 0x5851F42D4C957F2D
    return (bits ^ (bits >> 29)) * 0x2545F4914F6CDD1D
