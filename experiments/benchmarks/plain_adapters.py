"""Well-known problems as a user would state them, with no deltas, and readers for their files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from heuristics import Binary, Integers, Maximize, Permutation, Problem, compiled
from heuristics.support.arrays import Array


def _numbers(path: Path) -> Array:
    return np.array(path.read_text().split(), np.int64)


class Cover(Problem):
    def __init__(self, prices: Array, matrix: Array) -> None:
        self.space, self.prices, self.matrix = Binary(len(prices)), prices, matrix

    @classmethod
    def read(cls, path: Path) -> Cover:
        numbers = _numbers(path)
        matrix, at = np.zeros((numbers[0], numbers[1]), np.int64), 2 + numbers[1]
        for row in matrix:
            row[numbers[at + 1 : at + 1 + numbers[at]] - 1] = 1
            at += 1 + numbers[at]
        return cls(numbers[2 : 2 + numbers[1]], matrix)

    @compiled
    def objective(self, x: Array) -> Any:
        return self.prices @ x

    @compiled
    def violation(self, x: Array) -> Any:
        return np.count_nonzero(self.matrix @ x == 0)


class Cut(Problem):
    goals = (Maximize("cut"),)

    def __init__(self, nodes: int, edges: Array) -> None:
        self.space, self.edges = Binary(nodes), edges

    @classmethod
    def read(cls, path: Path) -> Cut:
        numbers = _numbers(path)
        return cls(int(numbers[0]), numbers[2:].reshape(-1, 3) - [1, 1, 0])

    @compiled
    def objective(self, x: Array) -> Any:
        return sum(weight for u, v, weight in self.edges if x[u] != x[v])


class Colours(Problem):
    def __init__(self, edges: Array) -> None:
        nodes, self.most = int(edges.max()) + 1, int(np.bincount(edges.ravel()).max())
        self.space, self.edges = Integers([0] * nodes, [self.most] * nodes), edges

    @classmethod
    def read(cls, path: Path) -> Colours:
        lines = (line.split() for line in path.read_text().splitlines())
        return cls(np.array([words[1:] for words in lines if words[:1] == ["e"]], np.int64) - 1)

    @compiled
    def objective(self, x: Array) -> Any:
        return len(set(x))

    @compiled
    def violation(self, x: Array) -> Any:
        return (x[self.edges[:, 0]] == x[self.edges[:, 1]]).sum()


class Knapsack(Problem):
    goals = (Maximize("profit"),)

    def __init__(self, path: Path) -> None:
        _, items, limits, _, *rest = _numbers(path)
        table = np.reshape(rest[: items * (limits + 1)], (-1, items))
        self.space, self.gains, self.uses = Binary(items), table[0], table[1:]
        self.room = np.array(rest[table.size : table.size + limits])

    @compiled
    def objective(self, x: Array) -> Any:
        return self.gains @ x

    @compiled
    def violation(self, x: Array) -> Any:
        return (self.uses @ x - self.room).clip(0).sum()


class Agents(Problem):
    def __init__(self, path: Path) -> None:
        agents, jobs = (numbers := _numbers(path))[:2]
        self.space, self.room = Integers([0] * jobs, [agents - 1] * jobs), numbers[-agents:]
        self.prices, self.uses = numbers[2:-agents].reshape(2, agents, jobs)

    @compiled
    def objective(self, x: Array) -> Any:
        return self.prices[x, np.arange(len(x))].sum()

    @compiled
    def violation(self, x: Array) -> Any:
        used = np.bincount(x, self.uses[x, np.arange(len(x))], len(self.room))
        return np.maximum(used - self.room, 0).sum()


class Layout(Problem):
    def __init__(self, flows: Array, distances: Array) -> None:
        self.space, self.flows, self.distances = Permutation(len(flows)), flows, distances

    @classmethod
    def read(cls, path: Path) -> Layout:
        size = (numbers := _numbers(path))[0]
        flows, distances = numbers[-2 * size * size :].reshape(2, size, size)
        return cls(flows, distances)

    @compiled
    def objective(self, x: Array) -> Any:
        return (self.flows * self.distances[np.ix_(x, x)]).sum()


class Vans(Problem):
    """Each element from `stops` on sends a van home."""

    def __init__(self, path: Path) -> None:
        rows = [line.replace(":", " ").split() for line in path.read_text().splitlines()]
        table = [row for row in rows if row and row[0].isdigit()]
        self.places = np.array([row[1:] for row in table if len(row) == 3], float)
        self.loads = np.array([row[1] for row in table if len(row) == 2], np.int64)
        self.room = next(int(row[1]) for row in rows if row[:1] == ["CAPACITY"])
        self.km = np.rint(np.hypot(*(self.places[:, None] - self.places).T)).astype(np.int64)
        self.stops, self.path = len(self.loads) - 1, path
        self.space = Permutation(self.stops + int(self.loads.sum()) // self.room + 3)

    @compiled
    def objective(self, x: Array) -> Any:
        path = [0, *(own + 1 if own < self.stops else 0 for own in x), 0]
        return sum(self.km[path[k], path[k + 1]] for k in range(len(x) + 1))

    @compiled
    def violation(self, x: Array) -> Any:
        over = on_board = 0
        for own in x:
            added = self.loads[own + 1] if own < self.stops else -on_board
            over += min(max(on_board + added - self.room, 0), max(added, 0))
            on_board += added
        return over
