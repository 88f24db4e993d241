"""The discrete filled-function method.

At the best local minimum x*, the filled function is P(x) = d(x, x*) phi(A (f(x) - f(x*) + rho)).
Where f is no better it slopes down to x*, and wherever f is better it is negative. So a descent on
P crosses other basins on its way home, and stays in any that is lower.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import Walk
from heuristics.model.spaces import Integers, Space, Subset
from heuristics.native.marks import compiled, copy, inlined
from heuristics.searchers.descent import descend
from heuristics.searchers.kicks import any_length, kick
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.searchers.scanning import LONGEST_SCAN, following, is_below, scatter
from heuristics.support.arrays import Array

RHO = 1e-3  # the least improvement that counts, as a share of the least change in a sample


@dataclass(frozen=True, kw_only=True)
class FilledFunction(CompiledSearcher):
    """The filled-function method: leave a minimum by filling its basin. For discrete spaces.

    It has no settings: the paper's A and rho follow from the problem.
    """

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        space, x = run.space, run._x
        is_ordinal = isinstance(space, Integers)
        farthest = (space.high - space.low).sum(dtype=float) if is_ordinal else len(x)  # type: ignore[attr-defined]
        members = np.zeros(space.n if isinstance(space, Subset) else 0, np.bool_)
        home = Home(x, members, is_ordinal)
        run._run_compiled(_search, home, float(farthest), room_for_sample())


@dataclass(frozen=True)
class Home:
    """The point x*, and the distance from it."""

    x: Array
    members: Array  # whether each item is in x*, if the space is a subset
    is_ordinal: bool

    @compiled
    def move_to(self, x: Array) -> None:
        for i in range(len(x) if len(self.members) else 0):
            self.members[self.x[i]] = False
        copy(x, self.x)
        for i in range(len(x) if len(self.members) else 0):
            self.members[x[i]] = True

    @compiled
    def distance(self, x: Array) -> float:
        """The items not in x* for subsets, L1 for integers, and else the positions that differ."""
        if self.is_ordinal:
            total = 0.0
            for i in range(len(x)):
                total += abs(x[i] - self.x[i])
            return total
        count = 0
        if len(self.members):
            for i in range(len(x)):
                count += not self.members[x[i]]
        else:
            for i in range(len(x)):
                count += x[i] != self.x[i]
        return count


class Filling(NamedTuple):
    level: float  # f(x*)
    rho: float
    a: float


@compiled
def _search(home: Home, farthest: float, changes: Array, walk: Walk) -> None:
    sample_changes(walk, changes)
    descend(walk)
    while True:
        walk.adapt_penalty(1.2)
        walk.jump(walk.best_x, walk.best_cost, walk.best_violation)
        home.move_to(walk.x)
        level = min(walk.score(), 1e300)
        rho = max(RHO * min(changes[0], abs(level) or 1.0), 1e-12 * abs(level))
        kick(walk, 1 + any_length(walk, 3 * len(walk.x)))
        _descend_filled(home, Filling(level, rho, 2 * (farthest + 1) / rho), walk)
        if home.distance(walk.x) > 0:
            descend(walk)


@inlined
def _filled(filling: Filling, distance: float, score: float) -> float:
    """P. With A rho above the largest distance, a step nearer home outweighs any rise in f."""
    t = min(max(filling.a * (score - filling.level + filling.rho), -1e100), 1e100)
    return distance * t / (1 + abs(t))


@compiled
def _descend_filled(home: Home, filling: Filling, walk: Walk) -> None:
    """Take the first move that lowers P, until home is reached or no kind of move has one."""
    distance = home.distance(walk.x)
    height = _filled(filling, distance, walk.score())
    kinds = len(walk.shares)
    kind, exhausted = walk.budget.integer(kinds), 0
    while exhausted < kinds and distance > 0:
        size = walk.sizes[kind]
        number, stride = scatter(walk, size)
        exhausted += 1
        for _ in range(min(size, LONGEST_SCAN) if walk.shares[kind] == 1 else 0):
            step = walk.price(kind, number)
            if not math.isnan(step.score):
                walk.build(kind, number)
                new_distance = home.distance(walk.candidate)
                new_height = _filled(filling, new_distance, step.score)
                if is_below(new_height, height):
                    walk.make(step)
                    distance, height, exhausted = new_distance, new_height, 0
                    break
            number = following(number, stride, size)
        kind = (kind + 1) % kinds
