"""Subclasses of pymoo's classes: a problem on our spaces, and operators that suit them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM

from heuristics.bridges import encoding
from heuristics.model.spaces import Binary, Integers, Permutation, Reals, Space, Subset
from heuristics.model.spaces.base import draw
from heuristics.support.arrays import Array

Measure = Callable[[Array], tuple[Any, float]]  # a solution's costs, and its violation


class Adapted(Problem):
    """`F` holds costs, so a maximised goal is negated; `G` holds the violation."""

    def __init__(self, space: Space, goals: int, is_constrained: bool, measure: Measure) -> None:
        length = len(draw(space, np.random.default_rng(0)))
        low, high = encoding.bounds(encoding.as_vectors(space), length)
        super().__init__(
            n_var=length, n_obj=goals, n_ieq_constr=int(is_constrained), xl=low, xu=high
        )
        self.space, self._measure = space, measure

    def solution(self, vector: Any) -> Any:
        """The `x` for which a row of pymoo's `X` stands."""
        return self.space._view(self._nearest(vector))

    def _nearest(self, vector: Any) -> Array:
        return encoding.nearest_solution(encoding.as_vectors(self.space), np.asarray(vector))

    def _evaluate(self, vectors: Array, out: dict[str, Array], *_: Any, **__: Any) -> None:
        costs, violations = zip(*(self._measure(self._nearest(v)) for v in vectors), strict=True)
        out["F"] = np.clip(np.reshape(costs, (len(vectors), -1)), -encoding.FAR, encoding.FAR)
        if self.n_ieq_constr:
            out["G"] = np.minimum(violations, encoding.FAR)[:, None]


class SpaceSampling(Sampling):
    def __init__(self, space: Space, first: Array | None) -> None:
        super().__init__()
        self.space, self.first = space, first

    def _do(self, _: Any, count: int, *__: Any, random_state: Any = None, **___: Any) -> Array:
        given = [] if self.first is None else [self.first]
        return np.array(given + [draw(self.space, random_state) for _ in range(count - len(given))])


class SpaceRepair(Repair):
    def __init__(self, space: Space) -> None:
        super().__init__()
        self.space = space

    def _do(self, _: Any, vectors: Array, **__: Any) -> Array:
        return np.array([encoding.nearest_solution(self.space, vector) for vector in vectors])


class NoCrossover(Crossover):
    """pymoo's own hands on the parents themselves, which would then count as evaluated."""

    def __init__(self) -> None:
        super().__init__(2, 2, prob=0.0)


class SubsetCrossover(Crossover):
    def __init__(self) -> None:
        super().__init__(2, 2)

    def _do(self, _: Any, parents: Array, *__: Any, random_state: Any = None, **___: Any) -> Array:
        pairs = zip(*parents, strict=True)
        return np.stack([encoding.cross_subsets(a, b, random_state) for a, b in pairs], axis=1)


class RowMutation(Mutation):
    def __init__(self, mutate: Callable[[Array, np.random.Generator], Array]) -> None:
        super().__init__()
        self.mutate = mutate

    def _do(self, _: Any, vectors: Array, *__: Any, random_state: Any = None, **___: Any) -> Array:
        return np.array([self.mutate(vector, random_state) for vector in vectors])


def operators(
    space: Space, mutate: Callable[[Array], Array] | None, first: Array | None = None
) -> dict[str, Any]:
    """Keywords for a genetic algorithm. `mutate` serves a space that is not a standard one."""
    if not encoding.is_standard(space := encoding.as_vectors(space)):
        assert mutate is not None
        crossover, mutation = NoCrossover(), RowMutation(lambda x, _: mutate(x))
    elif isinstance(space, Permutation) and space.n > 1:
        crossover, mutation = OrderCrossover(), InversionMutation()
    elif isinstance(space, Subset):
        crossover = SubsetCrossover()
        mutation = RowMutation(lambda x, rng: encoding.mutate_subset(space, x, rng))
    elif isinstance(space, Binary):
        crossover = UniformCrossover()
        mutation = RowMutation(lambda x, rng: x ^ (rng.random(len(x)) < 1 / max(len(x), 2)))
    elif isinstance(space, Integers):
        crossover, mutation = SBX(eta=3, vtype=float), PM(eta=3, vtype=float)
    elif isinstance(space, Reals):
        crossover, mutation = SBX(), PM()
    else:
        crossover, mutation = NoCrossover(), Mutation()
    sampling, repair = SpaceSampling(space, first), SpaceRepair(space)
    return {"sampling": sampling, "crossover": crossover, "mutation": mutation, "repair": repair}


def less_violating(pop: Any, pairs: Array, random_state: Any = None, **_: Any) -> Array:
    """NSGA-III's tournament. pymoo's own breaks ties with an unseeded generator."""
    violations = pop.get("CV")[:, 0][pairs]
    coins = random_state.integers(2, size=len(pairs))
    sides = np.where(violations[:, 0] == violations[:, 1], coins, violations.argmin(axis=1))
    return pairs[np.arange(len(pairs)), sides][:, None]
