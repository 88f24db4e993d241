"""Problems that cross over: pymoo's and DEAP's as adapters, and adapters as pymoo's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from heuristics.bridges import encoding
from heuristics.engine.binding import Binding
from heuristics.engine.run import Run
from heuristics.model.goals import Goal, Maximize, Minimize
from heuristics.model.hooks import Hooks
from heuristics.model.problem import Problem
from heuristics.model.spaces import Binary, Integers, Mixed, Reals, Space
from heuristics.model.spaces.variables import Choice, Integer, Real, Variable
from heuristics.pareto.archive import Archive
from heuristics.solving.safe_calls import SafeCaller
from heuristics.solving.trial import Trial
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError


class PymooProblem(Problem):
    equality_tolerance = 1e-4  # pymoo's own

    def __init__(self, problem: Any, space: Space, goals: Sequence[Goal]) -> None:
        self.problem, self.space, self.goals = problem, space, goals
        self._last: tuple[bytes, dict[str, Array]] | None = None

    def objective(self, x: Array) -> Array:
        return self._evaluated(x)["F"]

    def inequalities(self, x: Array) -> Array:
        return self._evaluated(x)["G"]

    def equalities(self, x: Array) -> Array:
        return self._evaluated(x)["H"]

    def is_constrained(self) -> bool:
        return bool(self.problem.has_constraints())

    def _evaluated(self, x: Any) -> dict[str, Array]:
        """One call serves both the objective and the constraints."""
        key = np.asarray(self.space._flatten(x)).tobytes()
        if self._last is None or self._last[0] != key:
            if isinstance(self.space, Mixed):
                given: Any = np.array([dict(zip(self.problem.vars, vars(x).values(), strict=True))])
            else:
                given = x.astype(bool) if isinstance(self.space, Binary) else x.copy()
            out = self.problem.evaluate(
                given, return_values_of=["F", "G", "H"], return_as_dictionary=True
            )
            self._last = key, out
        return self._last[1]


class DeapProblem(Problem):
    def __init__(self, evaluate: Any, model: Any, space: Space, goals: Sequence[Goal]) -> None:
        self.evaluate, self.model, self.space, self.goals = evaluate, model, space, goals

    def objective(self, x: Any) -> Any:
        plain = self.space._plain(self.space._flatten(x))
        return self.evaluate(plain if self.model is None else type(self.model)(plain))


def from_pymoo(problem: Any, space: Space | None = None) -> Problem:
    """A pymoo problem as an adapter. Its `vars`, or its bounds and `vtype`, give the space.

    pymoo does not mark permutations or subsets: name such a space.
    """
    if not hasattr(problem, "n_obj") or isinstance(problem, type):
        raise InputError(f"from_pymoo needs a pymoo problem, not {problem!r}")
    if space is None and getattr(problem, "vars", None):
        space = Mixed(**{str(name): _variable(name, own) for name, own in problem.vars.items()})
    elif space is None and problem.vtype in (bool, np.bool_):
        space = Binary(problem.n_var)
    elif space is None:
        if not isinstance(problem.xl, np.ndarray) or not isinstance(problem.xu, np.ndarray):
            raise InputError("This pymoo problem has no plain bounds: give from_pymoo a space")
        is_whole = np.issubdtype(problem.vtype or float, np.integer)
        space = (Integers if is_whole else Reals)(problem.xl, problem.xu)
    return PymooProblem(problem, space, [Minimize(f"f{k + 1}") for k in range(problem.n_obj)])


def _variable(name: Any, variable: Any) -> Variable:
    kinds = {cls.__name__ for cls in type(variable).__mro__}
    try:
        if kinds & {"Choice", "Binary"}:
            return Choice(variable.options if "Choice" in kinds else (False, True))
        if kinds & {"Real", "Integer"}:
            return (Integer if "Integer" in kinds else Real)(*variable.bounds)
    except InputError as error:
        raise InputError(f"The variable {name}: {error}") from None
    raise InputError(f"The variable {name} is not pymoo's Real, Integer, Choice or Binary")


def from_deap(toolbox: Any, space: Space, goals: Sequence[Goal] | None = None) -> Problem:
    """A toolbox's `evaluate` as an adapter. The fitness of its `individual` gives the goals."""
    if not hasattr(toolbox, "evaluate"):
        raise InputError("The toolbox needs a function registered as evaluate")
    with encoding.seeded_globals(np.random.default_rng(0)):
        model = toolbox.individual() if hasattr(toolbox, "individual") else None
    if goals is None:
        weights = getattr(getattr(model, "fitness", None), "weights", None)
        if weights is None:
            raise InputError("The toolbox has no individual with a fitness: give from_deap goals")
        goals = [(Maximize if w > 0 else Minimize)(f"f{k + 1}") for k, w in enumerate(weights)]
    return DeapProblem(toolbox.evaluate, model, space, goals)


def to_pymoo(problem: Problem) -> Any:
    """An adapter as a pymoo problem, whose `F` negates maximised goals.

    Its `operators()` gives keywords for a genetic algorithm, and `solution(row)` the `x` of a row
    of pymoo's `X`.
    """
    from heuristics.bridges.pymoo_parts import Adapted

    hooks = Hooks(problem)
    evaluator = _Evaluator(problem)
    adapted = Adapted(hooks.space, len(hooks.goals), bool(hooks.constraints), evaluator)
    adapted.operators = evaluator.operators
    return adapted


class _Evaluator:
    """A run without limits, for its compiled code. The copies that pymoo makes share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, hooks, rng = problem, Hooks(problem), np.random.default_rng(0)
        if not hooks.is_trusted:  # a bad index must not reach compiled code
            Trial(Binding(hooks, rng), SafeCaller(0.1)).glance(lambda: False)
        (binding := Binding(hooks, rng, archive=Archive(size=2))).link()
        self._run = Run(binding, several_goals=True)

    def __call__(self, x: Array) -> tuple[Any, float]:
        return self._run.evaluate(x)[::-1]

    def __deepcopy__(self, memory: dict[int, Any]) -> _Evaluator:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _Evaluator, (self.problem,)

    def operators(self) -> dict[str, Any]:
        from heuristics.bridges.pymoo_parts import operators

        return operators(self._run.space, self.mutate)

    def mutate(self, x: Array) -> Array:
        return self._run._mutated(x)
