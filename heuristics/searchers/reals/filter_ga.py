"""The filter-genetic algorithm (Tang and Wang)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled
from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.searchers.reals.box import Box
from heuristics.searchers.reals.population import Population
from heuristics.support.arrays import real_number, whole_number

REACH = 1.5  # of the linear crossover beyond the parents, in their distance
SCATTER = 0.3  # of that, in each variable, so that children leave their parents' line
NARROWING = 5.0  # Michalewicz's b, of the non-uniform mutation


@dataclass(frozen=True, kw_only=True)
class FilterGA(BoxSearcher):
    """A genetic algorithm whose parents are undominated in cost and violation. For reals.

    For n variables, `population` is 10 n unless given, and `generations`, after which a new one
    begins, is 75 n n. `mutation` is each variable's chance. `beta` and `gamma` shape the envelope.
    """

    population: int | None = None
    generations: int | None = None
    mutation: float = 0.05
    beta: float = 0.7
    gamma: float = 0.2

    def __post_init__(self) -> None:
        for name, least, most in (("population", 2, 100_000), ("generations", 1, 10**12)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least, most)
        for name in ("mutation", "beta", "gamma"):
            real_number(name, getattr(self, name), 0, 1)

    def _search(self, region: Region) -> None:
        n = region.n
        size = int(self.population or min(max(10 * n, 20), 200))
        generations = int(self.generations or min(75 * n * n, 5000))
        members, kept, parents = (Population.frame(k * size, n) for k in (1, 2, 1))
        state = _State(region.frame, (members, kept, parents), generations, self)
        evolve, points = region.state(state, _evolve)[1], members.live().points
        points[:] = [region.start(), *region.sample(size - 1)]
        while True:
            evolve()
            points[:] = region.sample(size)


def _evolve(state: _State, walk: Walk) -> None:
    members, state.filter.size = state.members, 0
    for generation in range(state.generations):
        for k in range(members.size):
            members.costs[k], members.violations[k] = state.box.evaluate(members.points[k])
            state.offer(k)
        state.select()
        for k in range(members.size):
            state.breed(k, generation / state.generations)


class _State:
    def __init__(self, box: Any, groups: Any, generations: int, settings: FilterGA) -> None:
        self.box: Box = box
        self.members: Population = groups[0]
        self.filter: Population = groups[1]
        self.parents: Population = groups[2]
        self.generations, self.mutation = generations, float(settings.mutation)
        self.beta, self.gamma = float(settings.beta), float(settings.gamma)

    @compiled
    def offer(self, member: int) -> None:
        """Step 1. A point must pass the envelope, and not be dominated either."""
        kept, cost, violation = (
            self.filter,
            self.members.costs[member],
            self.members.violations[member],
        )
        for j in range(kept.size):
            f, g = kept.costs[j], kept.violations[j]
            if f <= cost and g <= violation:
                return
            if cost > f - self.gamma * g and violation > self.beta * g:
                return
        size = 0
        for j in range(kept.size):
            if kept.costs[j] < cost or kept.violations[j] < violation:
                kept.put(size, kept.points[j], kept.costs[j], kept.violations[j])
                size += 1
        kept.put(size, self.members.points[member], cost, violation)
        kept.size = size + 1

    @compiled
    def select(self) -> None:
        """Step 2: the filter, and members at random. A full filter keeps the least violating."""
        kept, members, parents = self.filter, self.members, self.parents
        kept.rank()
        count = min(kept.size, members.size) if kept.size <= members.size else members.size // 2
        for k in range(members.size):
            if k < count:
                j = kept.order[k]
                parents.put(k, kept.points[j], kept.costs[j], kept.violations[j])
            else:
                j = self.box.walk.budget.integer(members.size)
                parents.put(k, members.points[j], members.costs[j], members.violations[j])
        for k in range(count):
            kept.put(k, parents.points[k], parents.costs[k], parents.violations[k])
        kept.size = count

    @compiled
    def breed(self, member: int, progress: float) -> None:
        """Step 3: linear crossover with a member of the filter, then non-uniform mutation."""
        box, budget, child = self.box, self.box.walk.budget, self.members.points[member]
        own = self.parents.points[member]
        mate = self.filter.points[int(self.filter.size * budget.random() ** 2)]
        share = -REACH + (1 + 2 * REACH) * budget.random()
        for i in range(len(child)):
            step = (share + SCATTER * (budget.random() - 0.5)) * (mate[i] - own[i])
            value = box.bounced(i, own[i] + step, own[i])
            if budget.random() < self.mutation:
                bound = box.low[i] if budget.random() < 0.5 else box.high[i]
                value += (bound - value) * (1 - budget.random() ** ((1 - progress) ** NARROWING))
            child[i] = value
