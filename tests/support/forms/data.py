import enum
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from heuristics import Integers, Problem, compiled

N = 6


class Skill(enum.Enum):
    JUNIOR, SENIOR = "j", "s"


class Job(NamedTuple):
    time: int
    due: float
    name: str = "job"

    def slack(self, now):
        return self.due - now - self.time


@dataclass(frozen=True)
class Depot:
    number: int
    place: tuple


@dataclass
class Customer:
    demand: int
    depot: Depot
    skill: Skill
    deadline: float | None = None
    friends: list = field(default_factory=list)

    @property
    def double(self):
        return 2 * self.demand

    def cost(self, rate=1.5):
        return rate * self.demand + self.depot.place[0]


class Base(Problem):
    def inherited(self, x):
        return x[0] + self.hook(x)

    def hook(self, x):
        return 1


class Data(Base):
    space, RATE = Integers([0] * N, [N - 1] * N), 3

    def __init__(self):
        rng = np.random.default_rng(0)
        self.d, self.f = rng.integers(1, 50, (N, N)), rng.random((N, N)).T
        self.w, self.v = rng.integers(1, 20, N), rng.normal(size=N)
        self.a, self.cube = rng.integers(0, 2, (3, N)), rng.integers(0, 9, (N, 2, 3))
        self.small, self.single = self.w.astype(np.uint8), self.v.astype(np.float32)
        self.flags, self.column, self.one = self.a > 0, self.w[:, None].copy(), np.array([7])
        self.holes = np.array([1.0, np.nan, -2.0, np.inf, 0.0, 3.0])
        self.listed, self.grid, self.nothing = self.w.tolist(), self.d.tolist(), []
        self.edges = [(i, j) for i in range(N) for j in range(i) if self.d[i, j] < 30]
        self.weighted = [(i, j, self.f[i, j].item(), f"e{i}") for i, j in self.edges]
        self.rows = [[i, j, 0.5] for i, j in self.edges]
        self.ragged = [[j for j in range(N) if self.d[i, j] < 6 * i] for i in range(N)]
        self.arrays, self.sets = list(map(np.array, self.ragged)), list(map(set, self.ragged))
        self.names, self.closed = ["ant", "bée", "cat", "犬", "eel", "ant🐜"], {1, 4}
        self.labels, self.word = np.array(["a", "b", "a", "c", "b", "a"]), "abcabd"
        self.pairs = {(i, j): int(self.d[i, j]) for i in range(N) for j in range(N) if i != j}
        self.by_name = dict(zip(self.names, self.v.tolist()))
        self.nested = {a: {b: len(a + b) for b in self.names[:k]} for k, a in enumerate(self.names)}
        self.after, self.by_float = {1: [2, 3], 3: [], 5: [0]}, {0.5: 1, 1.0: 2, -2.5: 3}
        self.clashes = {frozenset(edge) for edge in self.edges}
        self.counts, self.groups = Counter([1, 1, 4]), defaultdict(list, {2: [1.5], 3: [1.0, 2.0]})
        self.settings = {"penalty": 10.0, "count": 2, "weights": self.w, "mode": "fast"}
        self.records = [{"time": k, "name": a} | {"extra": 0.5} for k, a in enumerate(self.names)]
        del self.records[2]["extra"]
        self.jobs = [Job(int(w), 3.5 * w, name) for w, name in zip(self.w, self.names)]
        self.depots = [Depot(0, (0.5, 1.0)), Depot(1, (2.0, 3.0))]
        self.customers = [
            Customer(k, self.depots[k % 2], list(Skill)[k % 2], k * 2.5 if k % 3 else None, own)
            for k, own in enumerate(self.ragged)
        ]
        self.rent, self.limits = {self.depots[0]: 5, self.depots[1]: 7}, [3, None, 1, None, 4, 5]
        self.csr, self.csc = sparse.csr_array(self.a * self.w), sparse.csc_matrix(self.a * 0.5)
        self.graph, self.arcs = nx.Graph(), nx.DiGraph(self.edges)
        self.graph.add_nodes_from((k, {"size": k + 0.5}) for k in range(N))
        self.graph.add_weighted_edges_from(edge[:3] for edge in self.weighted)
        self.table = pd.DataFrame({"time": self.w, "due": self.v, "kind": self.labels})
        self.km = pd.DataFrame(self.d, self.names, self.names)
        self.series, self.gaps = pd.Series(self.w, [5, 4, 3, 2, 1, 0]), pd.Series(self.holes[:3])
        self.opens, self.lengths = (
            datetime(2024, 2, 27, 8, 30),
            [timedelta(hours=9 * k) for k in range(N)],
        )
        self.holidays, self.pay = {date(2024, 3, 1)}, {Skill.JUNIOR: 1, Skill.SENIOR: 3}
        self.home = Depot(7, (4, 5.0))
        self.rule = lambda value: value * value

    def inherited(self, x):
        return 2 * super().inherited(x)

    def hook(self, x):
        return x[1]

    @staticmethod
    def square(value):
        return value * value

    @classmethod
    def rated(cls, value):
        return cls.RATE * cls.square(value)


def checksum(value):
    """One number for any result, which changes with its shape and with its order."""
    if value is None:
        return -7.0
    if isinstance(value, str):
        return sum(k * ord(letter) for k, letter in enumerate(value)) + 0.5
    if isinstance(value, (np.ndarray, list, tuple)):
        total, count = 0.25, 0
        for item in value:
            count += 1
            total += (count + 0.125) * checksum(item) + 1
        return total
    return 99.0 if value != value else min(max(float(value), -1e6), 1e6)


def problem_of(form):
    class Form(Data):
        @compiled
        def objective(self, x):
            return checksum(form(self, x))

    return Form()
