"""Teaching-learning-based cuckoo search (Huang, Gao and Li)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled
from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.searchers.reals.population import Population
from heuristics.support.arrays import real_number, whole_number

MANTEGNA = 0.6966  # the deviation of a Levy step's numerator, for the exponent 1.5
SETTLED = 1e-8  # how alike the learners are when they have nothing left to teach


@dataclass(frozen=True, kw_only=True)
class TLCS(BoxSearcher):
    """Cuckoo search in which the better members teach and learn. For reals.

    The worst share `abandoned` of the `population` takes Levy flights. After `generations`, a new
    population begins. The paper's settings are the defaults, and take 35,020 evaluations.
    """

    population: int = 20
    abandoned: float = 0.25
    generations: int = 1000

    def __post_init__(self) -> None:
        whole_number("population", self.population, 2, 100_000)
        real_number("abandoned", self.abandoned, 0, 1)
        whole_number("generations", self.generations, 1, 10**12)

    def _search(self, region: Region) -> None:
        size = int(self.population)
        members = Population.frame(size, region.n)
        learners = max(size - round(self.abandoned * size), 1)
        state = _State(region.frame, members, learners, int(self.generations), region.n)
        evolve, points = region.state(state, _evolve)[1], members.live().points
        points[:] = [region.start(), *region.sample(size - 1)]
        while True:
            evolve()
            points[:] = region.sample(size)


def _evolve(state: _State, walk: Walk) -> None:
    members = state.members
    for k in range(members.size):
        members.costs[k], members.violations[k] = state.box.evaluate(members.points[k])
    for _ in range(state.generations):
        members.rank()
        if members.is_level(max(state.learners, 2), SETTLED, walk):
            return
        for rank in range(state.learners, members.size):
            state.fly(members.order[rank])
        state.find_mean()
        for rank in range(state.learners):
            state.teach(members.order[rank])
            state.learn(members.order[rank])


class _State:
    def __init__(self, box: Any, members: Any, learners: int, generations: int, n: int) -> None:
        self.box: Box = box
        self.members: Population = members
        self.learners, self.generations = learners, generations
        self.mean, self.trial = np.zeros((2, n))

    @compiled
    def fly(self, member: int) -> None:
        """Equation 2, in units of the distance to the best. The new point is always kept."""
        box, points = self.box, self.members.points
        best = points[self.members.order[0]]
        for i in range(len(best)):
            levy = MANTEGNA * box.normal() / abs(box.normal()) ** (1 / 1.5)
            step = levy * (points[member, i] - best[i])
            self.trial[i] = box.clipped(i, points[member, i] + step)
        cost, violation = box.evaluate(self.trial)
        self.members.put(member, self.trial, cost, violation)

    @compiled
    def find_mean(self) -> None:
        members = self.members
        for i in range(len(self.mean)):
            self.mean[i] = 0.0
            for rank in range(self.learners):
                self.mean[i] += members.points[members.order[rank], i] / self.learners

    @compiled
    def teach(self, member: int) -> None:
        """Equations 4 to 6."""
        points, budget = self.members.points, self.box.walk.budget
        teacher, factor = points[self.members.order[0]], 1 + budget.integer(2)
        for i in range(len(teacher)):
            self.trial[i] = points[member, i] + budget.random() * (
                teacher[i] - factor * self.mean[i]
            )
        self.offer(member)

    @compiled
    def learn(self, member: int) -> None:
        """Equations 7 and 8."""
        members, budget = self.members, self.box.walk.budget
        other = (member + 1 + budget.integer(members.size - 1)) % members.size
        sign = 1 if members.beats(member, other) else -1
        for i in range(len(self.trial)):
            own = members.points[member, i]
            self.trial[i] = own + sign * budget.random() * (own - members.points[other, i])
        self.offer(member)

    @compiled
    def offer(self, member: int) -> None:
        for i in range(len(self.trial)):
            self.trial[i] = self.box.bounced(i, self.trial[i], self.members.points[member, i])
        cost, violation = self.box.evaluate(self.trial)
        if self.members.is_better(cost, violation, member):
            self.members.put(member, self.trial, cost, violation)
