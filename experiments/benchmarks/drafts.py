"""Objectives as numpy's users write them, beside the same in plain loops and as plain Python."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from heuristics import Binary, Integers, Permutation, Problem, Space, compiled, solve
from heuristics.support.arrays import Array

N, ROUNDS, SECONDS = 200, 5, 0.2

Objective = Callable[[Any, Array], Any]


class Data(Problem):
    derives_deltas = False

    def __init__(self, space: Space) -> None:
        rng = np.random.default_rng(1)
        self.space, self.w = space, rng.integers(1, 100, N)
        self.d, self.f = rng.integers(1, 100, (2, N, N))
        self.a, self.cover = rng.random((10, N)), rng.random((100, N)) < 0.05
        self.u, self.v = rng.integers(N, size=(2, 10 * N))
        self.csr = csr = sparse.random_array((1000, N), density=0.02, format="csr", rng=rng)
        self.indptr, self.indices, self.data = csr.indptr, csr.indices, csr.data
        self.km = {(i, j): int(self.d[i, j]) for i in range(N) for j in range(N)}


def knapsack(self: Any, x: Array) -> Any:
    return np.maximum(self.a @ x - 25, 0).sum() - self.w @ x


def knapsack_loops(self: Any, x: Array) -> Any:
    total = 0.0
    for k in range(len(self.a)):
        load = 0.0
        for j in range(len(x)):
            load += self.a[k, j] * x[j]
        total += max(load - 25, 0)
    profit = 0
    for j in range(len(x)):
        profit += self.w[j] * x[j]
    return total - profit


def cover(self: Any, x: Array) -> Any:
    return (~self.cover[:, x == 1].any(axis=1)).sum() * 1000 + self.w[x == 1].sum()


def cover_loops(self: Any, x: Array) -> Any:
    total = 0
    for row in self.cover:
        for j in range(len(x)):
            if x[j] and row[j]:
                break
        else:
            total += 1000
    for j in range(len(x)):
        total += self.w[j] * x[j]
    return total


def product(self: Any, x: Array) -> Any:
    return np.abs(self.csr @ x - 1).sum()


def product_loops(self: Any, x: Array) -> Any:
    total = 0.0
    for row in range(len(self.indptr) - 1):
        load = 0.0
        for k in range(self.indptr[row], self.indptr[row + 1]):
            load += self.data[k] * x[self.indices[k]]
        total += abs(load - 1)
    return total


def cut(self: Any, x: Array) -> Any:
    return -(x[self.u] != x[self.v]).sum()


def cut_loops(self: Any, x: Array) -> Any:
    total = 0
    for e in range(len(self.u)):
        total -= x[self.u[e]] != x[self.v[e]]
    return total


def assignment(self: Any, x: Array) -> Any:
    return (self.f * self.d[np.ix_(x, x)]).sum()


def assignment_loops(self: Any, x: Array) -> Any:
    total = 0
    for i in range(len(x)):
        for j in range(len(x)):
            total += self.f[i, j] * self.d[x[i], x[j]]
    return total


def tour(self: Any, x: Array) -> Any:
    return self.d[x, np.roll(x, -1)].sum()


def tour_from_depot(self: Any, x: Array) -> Any:
    path = np.concatenate((x, x[:1]))
    return self.d[path[:-1], path[1:]].sum()


def tour_by_dict(self: Any, x: Array) -> Any:
    return sum(self.km[a, b] for a, b in pairwise(x)) + self.km[x[-1], x[0]]


def tour_loops(self: Any, x: Array) -> Any:
    total = 0
    for i in range(len(x)):
        total += self.d[x[i - 1], x[i]]
    return total


def lateness(self: Any, x: Array) -> Any:
    ends = self.w[x].cumsum()
    return np.maximum(ends - 50 * self.d[0, x], 0).sum()


def lateness_loops(self: Any, x: Array) -> Any:
    total = end = 0
    for job in x:
        end += self.w[job]
        total += max(end - 50 * self.d[0, job], 0)
    return total


def loads(self: Any, x: Array) -> Any:
    return np.bincount(x, weights=self.w, minlength=10).max()


def loads_by_counter(self: Any, x: Array) -> Any:
    load: Counter[int] = Counter()
    for item, machine in enumerate(x):
        load[machine] += self.w[item]
    return max(load.values())


def loads_loops(self: Any, x: Array) -> Any:
    load = np.zeros(10)
    for item in range(len(x)):
        load[x[item]] += self.w[item]
    return load.max()


def nearest(self: Any, x: Array) -> Any:
    return self.d[:, x[:10]].min(axis=1).sum()


def nearest_loops(self: Any, x: Array) -> Any:
    total = 0
    for row in self.d:
        least = row[x[0]]
        for k in range(1, 10):
            least = min(least, row[x[k]])
        total += least
    return total


_BITS, _ORDER, _MACHINES = Binary(N), Permutation(N), Integers([0] * N, [9] * N)
PAIRS: dict[str, tuple[Space, Objective, Objective]] = {
    "`np.maximum(a @ x - c, 0).sum() - w @ x`": (_BITS, knapsack, knapsack_loops),
    "`(~a[:, x == 1].any(axis=1)).sum()`": (_BITS, cover, cover_loops),
    "`np.abs(csr @ x - 1).sum()`": (_BITS, product, product_loops),
    "`(x[u] != x[v]).sum()`": (_BITS, cut, cut_loops),
    "`(f * d[np.ix_(x, x)]).sum()`": (_ORDER, assignment, assignment_loops),
    "`d[x, np.roll(x, -1)].sum()`": (_ORDER, tour, tour_loops),
    "The same by `np.concatenate`": (_ORDER, tour_from_depot, tour_loops),
    "`np.maximum(w[x].cumsum() - due[x], 0).sum()`": (_ORDER, lateness, lateness_loops),
    "`d[:, x[:10]].min(axis=1).sum()`": (_ORDER, nearest, nearest_loops),
    "`np.bincount(x, weights=w).max()`": (_MACHINES, loads, loads_loops),
    "The same by a `Counter`": (_MACHINES, loads_by_counter, loads_loops),
    "A tour from a dict of distances": (_ORDER, tour_by_dict, tour_loops),
}


def report() -> Iterator[str]:
    yield "| Draft | Compiled | Times the loops' | As plain Python | Compiling |"
    yield "|---|---|---|---|---|"
    solve(_problem(_BITS, compiled(lambda _, x: x[0])), "annealing", evaluations=1000)
    for title, (space, draft, loops) in PAIRS.items():
        plain = _problem(space, lambda self, x, draft=draft: draft(self, x))  # type: ignore[misc]
        problems = _problem(space, compiled(draft)), _problem(space, compiled(loops)), plain
        began = time.perf_counter()
        solve(problems[0], "annealing", evaluations=1)
        compiling = time.perf_counter() - began
        times = np.median([[_seconds(p, seed) for p in problems] for seed in range(ROUNDS)], axis=0)
        ours, theirs, python = times * 1e6
        cells = f"{ours:.2f} µs", f"{ours / theirs:.1f}", f"{python:.0f} µs", f"{compiling:.1f} s"
        yield f"| {title} | {' | '.join(cells)} |"


def _problem(space: Space, objective: Objective) -> Problem:
    return type("Draft", (Data,), {"objective": objective})(space)


def _seconds(problem: Problem, seed: int) -> float:
    result = solve(problem, "annealing", seconds=SECONDS, seed=seed)
    return result.seconds / result.evaluations
