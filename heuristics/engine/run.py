"""What a searcher written in plain Python works with."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.engine.meter import UNLIMITED
from heuristics.engine.walk import Spent, Step, Stop, Walk
from heuristics.model.problem import Problem
from heuristics.model.spaces.base import as_solution, views
from heuristics.pareto.store import members
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError

EVALUATE, JUMP, PROPOSE, ACCEPT, MUTATE = range(5)


class Score(NamedTuple):
    """How good a solution is. Less is better, so scores compare with `<`, feasibility first.

    `cost` is the objective's value, negated if its goal is to maximise. A searcher for several
    goals gets a tuple, with one for each.
    """

    violation: float
    cost: Any

    def dominates(self, other: Score) -> bool:
        """Whether it violates less, or as much with no cost higher and some cost lower."""
        if self.violation != other.violation:
            return self.violation < other.violation
        return self.cost != other.cost and bool(np.less_equal(self.cost, other.cost).all())


@dataclass(frozen=True)
class Proposal:
    """A move from the current solution, and the score to which it leads."""

    score: Score
    _move: tuple[int, int] = field(repr=False)
    _turn: int = field(repr=False)
    _cost: float = field(repr=False)


class Run:
    """One search in progress. It starts with a current solution, already evaluated.

    The run keeps the best of all that is evaluated or proposed. At a limit, or on Ctrl-C, the
    next evaluation raises an exception that ends the searcher's `search`.
    """

    def __init__(self, binding: Binding, several_goals: bool = False, solve: Any = None) -> None:
        self._solve = solve  # for a stage that is spent on another problem
        self.problem, self.space = binding.hooks.problem, binding.hooks.space
        self.rng: np.random.Generator = binding.rng
        self._binding, self._walk = binding, binding.walk
        self._request, self._score = np.zeros(3, np.int64), np.zeros(2)
        self._serve = binding.prepare(_serve, self._request, self._score, self._x)
        self._turn, self._front, self._gives_tuples = 0, binding.front, several_goals

    @property
    def x(self) -> Any:
        """A copy of the current solution."""
        return self.space._view(self._x)

    @property
    def _x(self) -> Array:
        """The same, flat."""
        return self._walk.x.copy()

    @property
    def score(self) -> Score:
        cost = tuple(self._front.point.tolist()) if self._gives_tuples else self._walk.cost
        return Score(self._walk.violation, cost)

    @property
    def archive(self) -> tuple[Any, Array]:
        """For a searcher for several goals: the undominated solutions so far, and their costs."""
        if not self._gives_tuples:
            raise InputError("Only a searcher with several_goals = True has an archive")
        rows = members(store := self._front.store)
        return views(self.space, store.x[rows]), store.point[rows]

    @property
    def best_x(self) -> Any:
        return self.space._view(self._best_x)

    @property
    def _best_x(self) -> Array:
        return self._walk.best_x.copy()

    @property
    def best_score(self) -> Score:
        return Score(self._walk.best_violation, self._walk.best_cost)

    @property
    def evaluations(self) -> int:
        return self._walk.budget.used

    @property
    def fraction(self) -> float:
        """How much of the budget is spent, from 0 to 1."""
        return self._walk.budget.fraction()

    def evaluate(self, x: Any) -> Score:
        """The score of any solution. One evaluation."""
        return self._submit(EVALUATE, x)

    def jump(self, x: Any) -> Score:
        """Make `x` the current solution, and return its score. One evaluation."""
        self._turn += 1
        return self._submit(JUMP, x)

    def propose(self) -> Proposal:
        """A random move, priced by the adapter's deltas if it has them. One evaluation."""
        self._request[0] = PROPOSE
        self._serve()
        _, kind, number = self._request.tolist()
        return Proposal(self._latest(), (kind, number), self._turn, self._score[1])

    def accept(self, proposal: Proposal) -> None:
        """Make a move that was proposed for the current solution."""
        if proposal._turn != self._turn:
            raise InputError("This move was proposed before the current solution last changed")
        self._turn += 1
        self._request[:], self._score[:] = (ACCEPT, *proposal._move), proposal.score.violation
        self._score[1] = proposal._cost
        self._serve()

    def mutate(self, x: Any) -> Any:
        """`x` after a random move. It costs no evaluation, and the current solution stays."""
        return self.space._view(self._mutated(x))

    def _mutated(self, x: Any) -> Array:
        self._submit(MUTATE, x)
        return self._walk.candidate.copy()

    def _latest(self) -> Score:
        violation, cost = self._score.tolist()
        return Score(violation, tuple(self._front.priced.tolist()) if self._gives_tuples else cost)

    def _submit(self, operation: int, x: Any) -> Score:
        try:
            self._walk.candidate[:] = as_solution(self.space, x)
        except InputError as error:
            raise InputError(f"The searcher gave something outside the space: {error}") from None
        self._request[0] = operation
        self._serve()
        return self._latest()

    def _run_compiled(self, loop: Callable[..., None], *arguments: object) -> None:
        """Run `loop(*arguments, walk)` at compiled speed, unless there is no move to make."""
        if self._binding.moves:
            self._binding.prepare(loop, *arguments)()

    @contextlib.contextmanager
    def _stage(self, opens: float, closes: float) -> Iterator[None]:
        """Let a searcher for one goal take this part of the budget for the whole."""
        budget = self._walk.budget
        limit, gives_tuples = budget.limit, self._gives_tuples
        budget.base, budget.opens, budget.closes = budget.used, opens, closes
        if limit < UNLIMITED and closes < 1:
            budget.limit = max(int(limit * closes), budget.used)
        budget.pause_at, self._gives_tuples = -1, False
        try:
            yield
        except Stop:
            if budget.stopped or budget.used >= limit:
                raise
        finally:
            budget.base, budget.opens, budget.closes, budget.limit = 0, 0.0, 1.0, limit
            budget.pause_at, self._gives_tuples = -1, gives_tuples

    def _delegate(self, problem: Problem) -> None:
        """Spend the stage on another problem with the same solutions, and go to its best."""
        budget = self._walk.budget
        left, seconds = budget.limit - budget.used - 1, budget.closes - budget.elapsed
        if left > 0 and seconds > 0:
            result = self._solve(
                problem,
                seconds=seconds * budget.horizon if budget.horizon < math.inf else None,
                evaluations=left if budget.limit < UNLIMITED else None,
                seed=int(self.rng.integers(2**31)),
                start=self._x,
                callback=lambda _: self._binding.poll(0) and budget.stopped,
            )
            budget.used += result.evaluations
            budget.limit = budget.pause_at = budget.used + 1
            self.jump(result.x)


def _serve(request: Array, score: Array, kept: Array, walk: Walk) -> None:
    """Do what `request` says: an operation, then a move's kind and number."""
    if request[0] == ACCEPT:
        walk.make(Step(request[1], request[2], score[1], score[0], 0.0))
    elif request[0] == PROPOSE:
        while len(walk.shares):
            step = walk.draw(walk.draw_kind(walk.shares))
            if not np.isnan(step.score):
                request[1], request[2] = step.kind, step.number
                score[0], score[1] = step.violation, step.cost
                return
        walk.budget.stopped = True
        raise Spent
    elif request[0] == MUTATE:
        walk.mutate(kept)
    else:
        score[1], score[0] = walk.evaluate()
        if request[0] == JUMP:
            walk.settle(score[1], score[0])
