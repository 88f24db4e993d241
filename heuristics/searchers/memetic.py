"""A memetic algorithm (Moscato 1989): a population of local optima that cross with one another."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import CROSSOVER, VIOLATION, Walk
from heuristics.model.spaces.base import Space
from heuristics.native.marks import compiled, copy, inlined
from heuristics.searchers.crossing import NO_STYLE, cross, style_of
from heuristics.searchers.descent import descend
from heuristics.searchers.destroy_repair import DestroyRepair, rebuild
from heuristics.searchers.kicks import kick
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.support.arrays import Array, whole_number

FIRST, GROWTH, MOST = 8, 3.5, 1000  # members
REBUILT = 40  # elements at most, in a new member's round
MOST_ELEMENTS = 10_000_000
DEAREST_MEMBER = 0.02  # of the budget; beyond that, one solution makes better use of it
PATIENCE = 60  # crossovers without a gain, in at least three generations
WINDING_UP = 0.9  # of the budget: from then on the population shrinks, to converge in time
MEMBER, COUNT, MATES, GAINS = range(4)  # what the compiled steps are told, and tell


@dataclass(frozen=True, kw_only=True)
class Memetic(CompiledSearcher):
    """A population of local optima, in which a better child replaces its parent. Discrete spaces.

    Children come from the adapter's `crossover`, or else the space's, and then `descend`. A new
    member has a descent and `rebuilds` rounds of destroy and repair. Left out, `population` grows
    from one restart to the next, and the last is as large as the budget allows.
    """

    population: int | None = None
    rebuilds: int = 0
    descend: bool = True

    def __post_init__(self) -> None:
        if self.population is not None:
            whole_number("population", self.population, 2, 100_000)
        whole_number("rebuilds", self.rebuilds, 0, 10**9)

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        if not run._binding.moves:
            return
        most = int(self.population or max(min(MOST, MOST_ELEMENTS // len(run._x)), FIRST))
        tribe, size = _Tribe(run, self, most), self.population or FIRST
        # Towards a target, early results matter more than the size of the last population.
        began, growth = tribe.fraction(), 2 if run._walk.enough > -math.inf else GROWTH
        tribe.found(0, run._x)
        if self.population or tribe.fraction() - began <= DEAREST_MEMBER * tribe.island.size:
            for epoch in itertools.count():
                tribe.evolve(size, epoch == 0)
                began, each = (now := tribe.fraction()), max(now - began, 1e-12) / size
                affordable = (WINDING_UP - began) / each
                affordable *= min(size / max(affordable, 1), 1) ** 0.15  # more members last longer
                if affordable < FIRST / 2:
                    break
                wanted = affordable if affordable < growth**2 * size else growth * size
                size = self.population or int(min(wanted, most))
        run.jump(run._best_x)
        DestroyRepair(relative_temperature=0).search(run)


class _Tribe:
    """One worker's part of the population. Behind its own members stand copies of the others'."""

    def __init__(self, run: Run, settings: Memetic, most: int) -> None:
        self.run, self.island, n = run, run._binding.island, len(run._x)
        room = most + 2 * self.island.size
        self.members, self.scores = np.zeros((room, n), np.int64), np.zeros((room, 2))
        self.orders, (style, marks) = np.zeros(4, np.int64), style_of(run.space)
        arrays = self.orders, self.members, self.scores
        self._found = run._binding.prepare(
            _found, int(settings.rebuilds), room_for_sample(), arrays
        )
        self._breeding = _breed, bool(settings.descend), style, np.zeros(marks, np.int64), arrays
        self._initial = run._binding.hooks.offer("initial_solution")
        self._starts: list[bytes] = []

    def fraction(self) -> float:
        """Of the budget. All workers get the same, and so decide alike."""
        return max(self.island.share(self.run.fraction))

    def found(self, member: int, x: Array) -> None:
        self.members[member], self.orders[MEMBER] = x, member
        self._found()

    def evolve(self, size: int, is_first: bool) -> None:
        """A new population, until it stalls; then once more with the best of the earlier ones."""
        run, own = self.run, max(-(-size // self.island.size), 2)
        elder = None if is_first else (run._best_x, tuple(run.best_score))
        for member in range(is_first, own):
            self.found(member, self._start())
        breed, idle = run._binding.prepare(*self._breeding), 0
        self._meet(own)
        while True:
            self.orders[COUNT] = own
            breed()
            gains, fraction = self._meet(own)
            idle = 0 if gains else idle + 1
            is_stalled = idle >= max(3, PATIENCE / size)
            if is_stalled and elder is None:
                return
            if fraction > WINDING_UP or is_stalled:
                ranks = np.lexsort(self.scores[:own].T[::-1])
                self.members[:own], self.scores[:own] = self.members[ranks], self.scores[ranks]
                left = min((1 - fraction) / (1 - WINDING_UP), 1) ** 2
                own = min(own, max(int(left * size / self.island.size) + 1, 3))
                if elder is not None:
                    (self.members[own - 1], self.scores[own - 1]), elder, idle = elder, None, 0
                self._meet(own)

    def _meet(self, own: int) -> tuple[int, float]:
        """Fetch the others' members. Returns the last gains of all, and the budget's fraction."""
        ours, count = self.members[: own if self.island.size > 1 else 0].copy(), own
        news = self.island.share((int(self.orders[GAINS]), self.run.fraction, ours))
        gains, fractions, parts = zip(*news, strict=True)
        for part in (part for part in parts if part is not ours):
            self.members[count : count + len(part)], count = part, count + len(part)
        self.orders[MATES] = count
        return sum(gains), max(fractions)

    def _start(self) -> Array:
        """The adapter's own starts serve unless they keep coming out the same."""
        binding = self.run._binding
        if self._initial is None or (len(self._starts) == 3 and len(set(self._starts)) == 1):
            return binding.own_solution(self.run.space.sample(self.run.rng), "sample")
        x = binding.own_solution(
            self._initial(self.run.rng), f"{binding.hooks.name}.initial_solution"
        )
        self._starts += [x.tobytes()] * (len(self._starts) < 3)
        return x


Arrays = tuple[Array, Array, Array]


def _found(rebuilds: int, changes: Array, arrays: Arrays, walk: Walk) -> None:
    orders, members, scores = arrays
    x, score = members[orders[MEMBER]], scores[orders[MEMBER]]
    copy(x, walk.candidate)
    walk.settle(*walk.evaluate())
    if walk.has(VIOLATION) and changes[0] == 0:
        sample_changes(walk, changes)
    descend(walk)
    _keep(x, score, walk)
    for _ in range(rebuilds):
        rebuild(walk, REBUILT)
        if _lead(score, walk) >= 0:
            _keep(x, score, walk)
        else:
            walk.jump(x, score[1], score[0])


def _breed(descends: bool, style: int, marks: Array, arrays: Arrays, walk: Walk) -> None:
    """One generation: each member has a child with a random mate."""
    orders, members, scores = arrays
    orders[GAINS] = 0
    for k in range(orders[COUNT]):
        walk.jump(members[k], scores[k, 1], scores[k, 0])
        copy(members[(k + 1 + walk.budget.integer(orders[MATES] - 1)) % orders[MATES]], walk.mate)
        if walk.has(CROSSOVER):
            walk.operate(CROSSOVER, 0)
        elif style != NO_STYLE:
            cross(style, marks, walk)
            walk.settle(*walk.evaluate())
        else:
            kick(walk, 3)
        if descends:
            descend(walk)
            walk.adapt_penalty(1.2)
        lead = _lead(scores[k], walk)
        if lead >= 0 and not (descends and _is_known(scores[: orders[COUNT]], walk)):
            _keep(members[k], scores[k], walk)
            orders[GAINS] += lead > 1e-12 * abs(walk.cost)


@inlined
def _lead(score: Array, walk: Walk) -> float:
    """Of the current solution over a member: in violation if that differs, or else in cost."""
    return score[1] - walk.cost if score[0] == walk.violation else score[0] - walk.violation


@compiled
def _is_known(scores: Array, walk: Walk) -> bool:
    """A descent often leads back to a member, whose copies would soon fill the population."""
    for k in range(len(scores)):  # noqa: SIM110
        if abs(_lead(scores[k], walk)) <= 1e-12 * abs(walk.cost):
            return True
    return False


@compiled
def _keep(x: Array, score: Array, walk: Walk) -> None:
    copy(walk.x, x)
    score[0], score[1] = walk.violation, walk.cost
