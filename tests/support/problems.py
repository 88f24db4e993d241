import itertools
from dataclasses import dataclass

import numpy as np

from heuristics import Binary, Integers, Maximize, Permutation, Problem, Reals, Subset, compiled

SEARCHERS = [
    "annealing",
    "destroy-repair",
    "dsta",
    "filled-function",
    "iterated",
    "memetic",
    "tabu",
]


class Tour(Problem):
    def __init__(self, n=12, seed=0):
        upper = np.triu(np.random.default_rng(seed).integers(1, 100, (n, n)), 1)
        self.space, self.d = Permutation(n), upper + upper.T

    @compiled
    def objective(self, x):
        total = 0
        for i in range(len(x)):
            total += self.d[x[i - 1], x[i]]
        return total


class TourWithDelta(Tour):
    @compiled
    def reverse_delta(self, x, i, j):
        if j - i == len(x) - 1:
            return 0
        d, a, b = self.d, x[i - 1], x[(j + 1) % len(x)]
        return d[a, x[j]] + d[x[i], b] - d[a, x[i]] - d[x[j], b]


class PlainTour(Tour):
    def objective(self, x):
        return self.d[np.roll(x, 1), x].sum()


@dataclass
class Load:
    weight: int = 0


class Knapsack(Problem):
    goals = (Maximize("profit"),)

    def __init__(self, n=14, seed=0):
        self.weights, self.profits = np.random.default_rng(seed).integers(1, 50, (2, n))
        self.space, self.capacity = Binary(n), self.weights.sum() // 3

    @compiled
    def objective(self, x):
        return (self.profits * x).sum()

    @compiled
    def violation(self, x):
        return max((self.weights * x).sum() - self.capacity, 0)


class CachedKnapsack(Knapsack):
    def new_cache(self):
        return Load()

    @compiled
    def fill_cache(self, x, cache):
        cache.weight = (self.weights * x).sum()

    @compiled
    def flip_update(self, x, i, cache):
        cache.weight += (1 - 2 * x[i]) * self.weights[i]

    @compiled
    def flip_delta(self, x, i):
        return (1 - 2 * x[i]) * self.profits[i]

    @compiled
    def flip_violation_delta(self, x, i, cache):
        weight = cache.weight + (1 - 2 * x[i]) * self.weights[i]
        return max(weight - self.capacity, 0) - max(cache.weight - self.capacity, 0)


class Median(Problem):
    def __init__(self, n=14, size=4):
        self.space, self.d = Subset(n, size), np.random.default_rng(0).random((n, n))

    def objective(self, x):
        return self.d[x].min(axis=0).sum()


class Quadratic(Problem):
    def __init__(self):
        self.space = Integers([-3, 0, 5, -9], [3, 6, 5, 9])
        self.q = np.random.default_rng(0).integers(-5, 6, (4, 4))

    @compiled
    def objective(self, x):
        total = 0
        for i in range(4):
            for j in range(4):
                total += self.q[i, j] * x[i] * x[j]
        return total


class Sphere(Problem):
    space = Reals([-5, -5, 2, -5], [5, 5, 2, 0])

    @compiled
    def objective(self, x):
        return ((x - 1) ** 2).sum()


def every_solution(space):
    """Written apart from the spaces' own `list_all`."""
    if isinstance(space, Permutation):
        return itertools.permutations(range(space.n))
    if isinstance(space, Subset):
        return itertools.combinations(range(space.n), space.size)
    if isinstance(space, Binary):
        return itertools.product((0, 1), repeat=space.n)
    return itertools.product(*(range(a, b + 1) for a, b in zip(space.low, space.high, strict=True)))


def optimum(problem):
    violation = getattr(problem, "violation", lambda x: 0)
    solutions = map(np.array, every_solution(problem.space))
    best = max if isinstance(problem.goals[0], Maximize) else min
    return best(problem.objective(x) for x in solutions if violation(x) == 0)


def plain(space, objective, **members):
    """An adapter in plain Python, from a function of x."""
    members["objective"] = lambda self, x: objective(x)
    return type("Plain", (Problem,), {"space": space, **members})()
