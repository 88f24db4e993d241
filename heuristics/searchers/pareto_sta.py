"""The multiobjective state transition algorithm (Zhou, Hanoun, Gao and Nahavandi)."""

import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.front_walk import FrontWalk
from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import Step
from heuristics.native.marks import compiled, copy, inlined
from heuristics.support.arrays import Array, real_number, whole_number


@dataclass(frozen=True, kw_only=True)
class ParetoSTA(CompiledSearcher):
    """State transition for several goals: the least dominated of a few candidates. Any space.

    `candidates` is the paper's search enforcement, SE. After an operator that added nothing to
    the archive, a member of it becomes the state with probability `restore`; 0 is the paper's walk.
    """

    several_goals = True

    candidates: int = 20
    restore: float = 0.3

    def __post_init__(self) -> None:
        whole_number("candidates", self.candidates, 1, 100_000)
        real_number("restore", self.restore, 0, 1)

    def search(self, run: Run) -> None:
        count = int(self.candidates)
        points, violations = np.zeros((count, len(run._walk.values))), np.zeros(count)
        numbers = np.zeros(count, np.int64)
        run._run_compiled(_transit, float(self.restore), points, violations, numbers)


@compiled
def _transit(
    restore: float, points: Array, violations: Array, numbers: Array, walk: FrontWalk
) -> None:
    budget, store = walk.budget, walk.store
    while True:
        for operator in range(len(walk.shares)):
            if budget.random() >= walk.shares[operator]:
                continue
            count, newcomer = _draw_candidates(operator, points, violations, numbers, walk)
            if newcomer < 0 and budget.random() < restore:
                if store.size:
                    walk.resume_anywhere()
                else:
                    walk.jump(walk.best_x, walk.best_cost, walk.best_violation)
            elif count:
                k = newcomer if newcomer >= 0 else _least_dominated(points, violations, count)
                cost = walk.cost_of(points[k])
                walk.advance(Step(operator, numbers[k], cost, violations[k], cost), points[k])


@compiled
def _draw_candidates(
    operator: int, points: Array, violations: Array, numbers: Array, walk: FrontWalk
) -> tuple[int, int]:
    """Their count, and the last that entered the archive, which none of them dominates; or -1."""
    count, newcomer = 0, -1
    for _ in range(min(len(points), walk.sizes[operator])):
        births, step = walk.store.births, walk.draw(operator)
        if not math.isnan(step.score):
            copy(walk.priced, points[count])
            violations[count], numbers[count] = step.violation, step.number
            newcomer = count if walk.store.births > births else newcomer
            count += 1
    return count, newcomer


@compiled
def _least_dominated(points: Array, violations: Array, count: int) -> int:
    """Section 4.1. Some candidate has a count of 0, and they are in random order: the first."""
    best = 0
    for k in range(1, count):
        if _dominates(points, violations, k, best):
            best = k
    return best


@inlined
def _dominates(points: Array, violations: Array, a: int, b: int) -> bool:
    if violations[a] != violations[b]:
        return violations[a] < violations[b]
    is_better, is_worse = False, False
    for goal in range(points.shape[1]):
        is_better |= points[a, goal] < points[b, goal]
        is_worse |= points[a, goal] > points[b, goal]
    return is_better and not is_worse
