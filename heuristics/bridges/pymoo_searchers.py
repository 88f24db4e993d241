"""pymoo's algorithms under our limits, seed and archive."""

from __future__ import annotations

import copy
import importlib
import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from heuristics.bridges import encoding
from heuristics.engine.run import Run
from heuristics.engine.searcher import Searcher
from heuristics.searchers.choice import FOREIGN
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError
from heuristics.support.stopwatch import loading

MATING_ROUNDS = 5  # pymoo's 100 take seconds, without an evaluation, once a space is used up


class _PymooSearcher(Searcher):
    several_goals = True
    _module: ClassVar[str] = "pymoo.optimize"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        raise NotImplementedError

    def search(self, run: Run) -> None:
        with loading():
            from pymoo.algorithms.moo.moead import MOEAD
            from pymoo.core.termination import NoTermination

            from heuristics.bridges import pymoo_parts as parts
            from heuristics.bridges.pymoo_seeding import seeded

            importlib.import_module(self._module)
        goals, is_constrained = len(run._walk.values), bool(run._binding.hooks.constraints)
        goals = goals if self.several_goals else 1

        def measure(x: Array) -> tuple[Any, float]:
            score = run.evaluate(x)
            if is_constrained and not problem.n_ieq_constr and score.violation > 0:
                return np.full(goals, 1e15 * (1 + score.violation)), 0.0
            return score.cost, score.violation

        with encoding.seeded_globals(run.rng), np.errstate(all="ignore"):
            first: Array | None = run._x
            idle = 0
            while True:  # an algorithm that ends on its own starts again
                algorithm = self._algorithm(goals, parts.operators(run.space, run._mutated, first))
                takes_constraints = is_constrained and not isinstance(algorithm, MOEAD)
                problem = parts.Adapted(run.space, goals, takes_constraints, measure)
                seed = int(run.rng.integers(2**31))
                ending = NoTermination()
                if type(algorithm).__name__ == "RVEA":  # its penalty follows the generations
                    ending = (
                        "n_gen",
                        max(min(run._walk.budget.limit, 30_000) // algorithm.pop_size, 2),
                    )
                with seeded(seed):
                    algorithm.setup(problem, termination=ending, seed=seed)
                    if hasattr(getattr(algorithm, "mating", None), "n_max_iterations"):
                        algorithm.mating.n_max_iterations = MATING_ROUNDS
                    while algorithm.has_next() and not algorithm.termination.force_termination:
                        before = run.evaluations
                        algorithm.next()
                        idle = idle + 1 if run.evaluations == before else 0
                        if idle > 10:  # only an evaluation can end the run
                            run.evaluate(run.space.sample(run.rng))
                first = None


@dataclass(frozen=True, kw_only=True)
class _Named(_PymooSearcher):
    population: int = 100

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "population", whole_number("population", self.population, 4, 10**6)
        )

    def _directions(self, goals: int) -> Array:
        """The finest even grid of directions that is no larger than the population."""
        from pymoo.util.ref_dirs import get_reference_directions

        if goals == 1:
            return np.ones((self.population, 1))
        parts = 1
        while math.comb(parts + goals, goals - 1) <= self.population:
            parts += 1
        return get_reference_directions("das-dennis", goals, n_partitions=parts)


class PymooGA(_Named):
    """pymoo's genetic algorithm."""

    several_goals = False
    _module = "pymoo.algorithms.soo.nonconvex.ga"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        return importlib.import_module(self._module).GA(self.population, **operators)


class PymooNSGA2(_Named):
    """pymoo's NSGA-II."""

    _module = "pymoo.algorithms.moo.nsga2"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        return importlib.import_module(self._module).NSGA2(self.population, **operators)


class PymooNSGA3(_Named):
    """pymoo's NSGA-III, for many goals."""

    _module = "pymoo.algorithms.moo.nsga3"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        from heuristics.bridges.pymoo_parts import less_violating

        nsga3 = importlib.import_module(self._module)
        directions = self._directions(goals)[: None if goals > 1 else 1]
        selection = nsga3.TournamentSelection(func_comp=less_violating)
        size = max(self.population, len(directions))
        return nsga3.NSGA3(directions, size, selection=selection, **operators)


class PymooMOEAD(_Named):
    """pymoo's MOEA/D. It has no constraints, so an infeasible solution gets prohibitive costs."""

    _module = "pymoo.algorithms.moo.moead"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        return importlib.import_module(self._module).MOEAD(self._directions(goals), **operators)


class Pymoo(_PymooSearcher):
    """Any configured pymoo algorithm. The object is copied, and its termination and seed unused.

    On a discrete space, a genetic algorithm's default operators, which are for real numbers, give
    way to suitable ones. Other vectors are ranked, rounded or clipped into solutions.
    """

    def __init__(self, algorithm: Any) -> None:
        if not hasattr(algorithm, "setup") or isinstance(algorithm, type):
            raise InputError(f"Pymoo needs a pymoo algorithm, such as NSGA2(), not {algorithm!r}")
        self.algorithm = algorithm
        self.several_goals = not any(".soo." in c.__module__ for c in type(algorithm).__mro__)  # type: ignore[misc]
        self.several_goals |= ".moo." in type(algorithm).__module__  # type: ignore[misc]

    @property
    def name(self) -> str:
        return f"pymoo-{type(self.algorithm).__name__.lower()}"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        from heuristics.bridges.pymoo_parts import less_violating

        algorithm, space = copy.deepcopy(self.algorithm), operators["repair"].space
        width = np.asarray(getattr(algorithm, "ref_dirs", None)).shape[1:]
        if width not in ((), (goals,)):
            raise InputError(f"ref_dirs has {width[0]} columns, but there are {goals} goals")
        mating, start = (
            getattr(algorithm, "mating", None),
            getattr(algorithm, "initialization", None),
        )
        selection = getattr(mating, "selection", None)
        if (
            getattr(getattr(selection, "func_comp", None), "__name__", "")
            == "comp_by_cv_then_random"
        ):
            selection.func_comp = less_violating  # type: ignore[union-attr]
        defaults = [(start, "sampling", "FloatRandomSampling")]
        defaults += [(mating, "crossover", "SBX"), (mating, "mutation", "PM")]
        found = [d for d in defaults if type(getattr(d[0], d[1], None)).__name__ == d[2]]
        is_genetic = len(found) == len(defaults)
        if is_genetic and not (space.continuous and encoding.is_standard(space)):
            for owner, name, _ in defaults:
                setattr(owner, name, operators[name])
            if type(algorithm.repair).__name__ == "NoRepair":
                mating.repair = start.repair = operators["repair"]  # type: ignore[union-attr]
        elif not encoding.is_standard(space) and not hasattr(mating, "crossover"):
            raise InputError(f"{self.name} cannot search a {type(space).__name__} space")
        return algorithm


FOREIGN["pymoo.core.algorithm"] = Pymoo
