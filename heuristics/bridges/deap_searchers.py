"""DEAP's algorithms under our limits, seed and archive."""

from __future__ import annotations

import copy
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.bridges import encoding
from heuristics.engine.run import Run
from heuristics.engine.searcher import Searcher
from heuristics.model.spaces import Binary, Integers, Permutation, Reals, Subset
from heuristics.model.spaces.base import draw
from heuristics.support.arrays import real_number, whole_number
from heuristics.support.stopwatch import loading


class Individual(list[Any]):
    """A list, since DEAP's crossovers swap slices, which would corrupt arrays."""

    fitness: Any


@dataclass(frozen=True, kw_only=True)
class _DeapSearcher(Searcher):
    population: int = 100
    crossover: float = 0.7
    mutation: float = 0.3

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "population", whole_number("population", self.population, 4, 10**6)
        )
        real_number("crossover", self.crossover, 0, 1)
        real_number("mutation", self.mutation, 0.01, 1)

    def search(self, run: Run) -> None:
        with loading():
            from deap import algorithms, base

        weights = (-1.0,) * (len(run._walk.values) if self.several_goals else 1)
        fitness = type("Fitness", (base.Fitness,), {"weights": weights, "violation": 0.0})

        def individual(x: Any) -> Individual:
            made = Individual(x)
            made.fitness = fitness()
            return made

        def clone(parent: Individual) -> Individual:
            made = Individual(parent)
            made.fitness = copy.copy(parent.fitness)
            return made

        def evaluated(individuals: list[Individual]) -> list[Individual]:
            for one in (one for one in individuals if not one.fitness.valid):
                one.fitness.violation, cost = run.evaluate(np.array(one))
                costs = cost if self.several_goals else (cost,)
                one.fitness.values = [min(max(c, -encoding.FAR), encoding.FAR) for c in costs]
            return individuals

        toolbox = base.Toolbox()
        toolbox.clone, (toolbox.mate, toolbox.mutate) = clone, _operators(run)
        with encoding.seeded_globals(run.rng):
            starts = (draw(run.space, run.rng) if k else run._x for k in range(self.population))
            population = [evaluated([individual(x.tolist())])[0] for x in starts]
            while True:
                parents = self._parents(population)
                children = algorithms.varAnd(parents, toolbox, self.crossover, self.mutation)
                population = self._survivors(population, evaluated(children))

    def _parents(self, population: list[Individual]) -> list[Individual]:
        raise NotImplementedError

    def _survivors(self, old: list[Individual], children: list[Individual]) -> list[Individual]:
        raise NotImplementedError


class DeapGA(_DeapSearcher):
    """DEAP's generational genetic algorithm, with tournaments of three, and the best one kept."""

    def _parents(self, population: list[Individual]) -> list[Individual]:
        from deap import tools

        for one in population:
            one.merit = _merit(one)  # type: ignore[attr-defined]
        return tools.selTournament(population, self.population, 3, fit_attr="merit")

    def _survivors(self, old: list[Individual], children: list[Individual]) -> list[Individual]:
        return [max(old, key=_merit), *children[1:]]


class DeapNSGA2(_DeapSearcher):
    """DEAP's NSGA-II. Feasible solutions survive first, then those that violate least."""

    several_goals = True

    def _parents(self, population: list[Individual]) -> list[Individual]:
        from deap import tools

        ranked = {id(one): -rank for rank, one in enumerate(self._survivors(population, []))}
        for one in population:
            one.merit = ranked[id(one)]  # type: ignore[attr-defined]
        return tools.selTournament(population, self.population, 2, fit_attr="merit")

    def _survivors(self, old: list[Individual], children: list[Individual]) -> list[Individual]:
        """From the best to the worst. Those that survived before are in that order already."""
        from deap import tools

        if not children and hasattr(old[0].fitness, "crowding_dist"):
            return old
        feasible = [one for one in old + children if one.fitness.violation == 0]
        others = [one for one in old + children if one.fitness.violation > 0]
        ranked = []
        for front in tools.sortNondominated(feasible, self.population) if feasible else ():
            tools.emo.assignCrowdingDist(front)
            ranked += sorted(front, key=lambda one: -one.fitness.crowding_dist)
        return (ranked + sorted(others, key=lambda one: one.fitness.violation))[: self.population]


def _merit(one: Individual) -> tuple[float, ...]:
    return -one.fitness.violation, *one.fitness.wvalues


def _operators(run: Run) -> tuple[Any, Any]:
    """A crossover and a mutation that suit the space. Both change their lists in place."""
    from deap import tools

    space, rate = encoding.as_vectors(run.space), 1 / max(len(run._x), 2)
    is_standard = encoding.is_standard(space) and len(run._x) > 1

    def by_move(one: Individual) -> tuple[Individual]:
        one[:] = run._mutated(np.array(one)).tolist()
        return (one,)

    def cross_subsets(a: Individual, b: Individual) -> tuple[Individual, Individual]:
        a[:], b[:] = (x.tolist() for x in encoding.cross_subsets(np.array(a), np.array(b), run.rng))
        return a, b

    if is_standard and isinstance(space, Permutation):
        return tools.cxOrdered, tools.mutInversion
    if is_standard and isinstance(space, Subset):
        return cross_subsets, by_move
    if is_standard and isinstance(space, Binary):
        return tools.cxTwoPoint, functools.partial(tools.mutFlipBit, indpb=rate)
    if is_standard and isinstance(space, Integers):
        return functools.partial(tools.cxUniform, indpb=0.5), by_move
    if is_standard and isinstance(space, Reals):
        box = {"eta": 20.0, "low": space.low.tolist(), "up": space.high.tolist()}
        mutate = functools.partial(tools.mutPolynomialBounded, indpb=rate, **box)
        is_free = (space.low < space.high).all()  # DEAP divides by the width

        def cross_reals(a: Individual, b: Individual) -> tuple[Individual, Individual]:
            for one in tools.cxSimulatedBinaryBounded(a, b, **box):
                one[:] = encoding.nearest_solution(space, np.array(one)).tolist()
            return a, b

        return cross_reals, mutate if is_free and not space.integers.any() else by_move
    return lambda a, b: (a, b), by_move
