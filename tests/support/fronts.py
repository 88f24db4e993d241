"""Problems with several goals, and their fronts by brute force."""

import numpy as np

from heuristics import Maximize, Minimize, compiled
from support.problems import CachedKnapsack, Knapsack, every_solution


class TwoKnapsack(Knapsack):
    goals = (Maximize("profit"), Minimize("risk"))

    def __init__(self, n=12, seed=0):
        super().__init__(n, seed)
        self.risks = np.random.default_rng(seed + 1).integers(-10, 30, n) / 10

    @compiled
    def objective(self, x):
        return (self.profits * x).sum(), (self.risks * x).sum()


class FastTwoKnapsack(TwoKnapsack):
    new_cache, fill_cache = CachedKnapsack.new_cache, CachedKnapsack.fill_cache
    flip_update = CachedKnapsack.flip_update
    flip_violation_delta = CachedKnapsack.flip_violation_delta

    @compiled
    def flip_delta(self, x, i):
        return (1 - 2 * x[i]) * self.profits[i], (1 - 2 * x[i]) * self.risks[i]


def brute_filter(values, signs):
    """Whether each row is dominated by no other."""
    costs = np.array(values) * signs
    return [not ((costs <= row).all(axis=1) & (costs < row).any(axis=1)).any() for row in costs]


def exact_front(problem):
    violation = getattr(problem, "violation", lambda x: 0)
    solutions = (np.array(x) for x in every_solution(problem.space))
    values = np.unique(
        np.round([problem.objective(x) for x in solutions if not violation(x)], 9), axis=0
    )
    return points(values[brute_filter(values, [goal.sign for goal in problem.goals])])


def points(values):
    return sorted(map(tuple, np.round(values, 9).tolist()))
