"""What a searcher written in plain Python works with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from heuristics.arrays import Array
from heuristics.engine.binding import Binding
from heuristics.engine.walk import Spent, Step, Walk
from heuristics.errors import InputError
from heuristics.spaces.base import as_solution

EVALUATE, JUMP, PROPOSE, ACCEPT = range(4)


class Score(NamedTuple):
    """How good a solution is. Less is better, so scores compare with `<`, feasibility first.

    `cost` is the objective's value, negated if its goal is to maximise.
    """

    violation: float
    cost: float


@dataclass(frozen=True)
class Proposal:
    """A move from the current solution, and the score to which it leads."""

    score: Score
    _move: tuple[int, int] = field(repr=False)
    _turn: int = field(repr=False)


class Run:
    """One search in progress. It starts with a current solution, already evaluated.

    The run keeps the best of all that is evaluated or proposed. At a limit, or on Ctrl-C, the
    next evaluation raises an exception that ends the searcher's `search`.
    """

    def __init__(self, binding: Binding) -> None:
        self.problem, self.space = binding.hooks.problem, binding.hooks.space
        self.rng: np.random.Generator = binding.rng
        self._binding, self._walk = binding, binding.walk
        self._request, self._score = np.zeros(3, np.int64), np.zeros(2)
        self._serve = binding.prepare(_serve, self._request, self._score)
        self._turn = 0

    @property
    def x(self) -> Array:
        """A copy of the current solution."""
        return self._walk.x.copy()

    @property
    def score(self) -> Score:
        return Score(self._walk.violation, self._walk.cost)

    @property
    def best_x(self) -> Array:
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
        budget = self._walk.budget
        return max(budget.used / budget.limit, budget.time_fraction)

    def evaluate(self, x: ArrayLike) -> Score:
        """The score of any solution. One evaluation."""
        return self._submit(EVALUATE, x)

    def jump(self, x: ArrayLike) -> Score:
        """Make `x` the current solution, and return its score. One evaluation."""
        self._turn += 1
        return self._submit(JUMP, x)

    def propose(self) -> Proposal:
        """A random move, priced by the adapter's deltas if it has them. One evaluation."""
        self._request[0] = PROPOSE
        self._serve()
        _, kind, number = self._request.tolist()
        return Proposal(Score(*self._score.tolist()), (kind, number), self._turn)

    def accept(self, proposal: Proposal) -> None:
        """Make a move that was proposed for the current solution."""
        if proposal._turn != self._turn:
            raise InputError("This move was proposed before the current solution last changed")
        self._turn += 1
        self._request[:], self._score[:] = (ACCEPT, *proposal._move), proposal.score
        self._serve()

    def _submit(self, operation: int, x: ArrayLike) -> Score:
        try:
            self._walk.candidate[:] = as_solution(self.space, x)
        except InputError as error:
            raise InputError(f"The searcher gave something outside the space: {error}") from None
        self._request[0] = operation
        self._serve()
        return Score(*self._score.tolist())

    def _run_compiled(self, loop: Callable[..., None], *arguments: object) -> None:
        """Run `loop(*arguments, walk)` at compiled speed, unless there is no move to make."""
        if self._binding.moves:
            self._binding.prepare(loop, *arguments)()


def _serve(request: Array, score: Array, walk: Walk) -> None:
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
    else:
        score[1], score[0] = walk.evaluate()
        if request[0] == JUMP:
            walk.jump(walk.candidate, score[1], score[0])
