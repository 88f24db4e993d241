"""Random objectives, as text, of the kinds that users write."""

import random

HEAD = """
import math
import numpy as np
from heuristics import Binary, Integers, Maximize, Minimize, Permutation, Problem, Subset, compiled

class Random(Problem):
    space, goals = {space}, {goals}

    def __init__(self):
        rng = np.random.default_rng({seed})
        self.w, self.d = rng.integers(-3, 9, 8), rng.integers(0, 9, (9, 9))
        self.v, self.f = rng.normal(size=8), rng.random((9, 9))
        self.a = rng.integers(0, 3, (3, 8))
        self.u, self.t = rng.integers(8, size=(2, 12))
        self.edges = [(int(i), int(j), 0.5 * i) for i, j in zip(self.u, self.t)]
        self.near = [[j for j in range(8) if self.d[i, j] < 3] for i in range(8)]
        self.km = {{(i, j): int(self.d[i, j]) for i in range(9) for j in range(9)}}
"""
SPACES = [
    "Binary(8)",
    "Integers([0] * 8, [3] * 8)",
    "Integers([0, 1, 2, 0, 1, 2, 3, 3], [2, 3, 4, 5, 1, 6, 7, 8])",
    "Permutation(8)",
    "Subset(9, 8)",
]
ONE = [
    "A",
    "A * A",
    "(A > 1)",
    "(A == I % 3)",
    "self.d[I, A]",
    "self.f[A, I]",
    "abs(A - 2)",
    "math.sqrt(A)",
]
TWO = ["(A == B)", "(A != B)", "A * B", "self.d[A, B]", "max(A - B, 0)", "self.km[A, B]", "(A ^ B)"]
OUTER = [
    "S",
    "max(S - C, 0)",
    "max(C - S, 0) * 2.5",
    "abs(S - C)",
    "(S - C) ** 2",
    "(S > C)",
    "(S == 0)",
    "max(S - C, 1 - S, 0)",
    "(3 + S if S > 0 else 0)",
    "min(S, C) / 4",
    "max(S - C, 0) ** 2",
]
ARRAYS = [
    "(self.w * x).sum()",
    "self.v @ x",
    "np.maximum(self.a @ x - 5, 0).sum()",
    "np.abs(np.bincount(x, self.v, 9) - 0.5).sum()",
    "np.count_nonzero(np.bincount(x))",
    "np.bincount(x, self.d[0, :8], 9).max()",
    "len(set(x))",
    "sum(len({x[j] for j in near}) for near in self.near)",
    "(self.a[:, x == 1].sum(axis=1) == 0).sum()",
    "(~(self.a[:, x > 0] > 1).any(axis=1)).sum()",
    "self.w[x[self.u[:8]] != x[self.t[:8]]].sum()",
    "(self.f[:8, :8] * self.d[np.ix_(x, x)]).sum()",
    "self.d[x, np.roll(x, -1)].sum()",
    "x @ self.f[:8, :8] @ x",
    "((x.reshape(2, 4) == 1).sum(axis=0) - 1).clip(0).sum()",
    "np.abs(np.diff(x)).sum()",
    "sum(x[i] > 0 or x[j] == 0 or x[i - 1] == 1 for i, j, _ in self.edges)",
    "max(sum(self.w[i] for i in range(8) if x[i] == k) for k in range(3))",
    "np.sort(x)[2]",
    "x.cumsum().max()",
    "self.d[:, x].min(axis=1).sum()",
]
BLOCKS = [
    "total += {array}",
    "total -= 0.5 * {array}",
    "for i in range(8):\n    total += self.w[i] * {one}",
    "for i, a in enumerate(x):\n    if self.w[i] < 2:\n        continue\n    if a:\n        total += {one}\n    else:\n        total -= self.v[i]",
    "for i, j, c in self.edges:\n    total += c * {two}",
    "for i in range(8):\n    for j in self.near[i]:\n        if x[i] > 0:\n            total += {two}",
    "for row in self.a:\n    s = 0\n    for i in range(8):\n        s += row[i] * {one}\n    total += {outer}",
    "load = np.zeros(9)\nfor i in range(8):\n    load[x[i]] += self.v[i]\nfor s in load:\n    total += {outer}",
    "loads = [0] * 9\nfor i in range(8):\n    loads[x[i]] += self.w[i]\ntotal += sum({outer} for s in loads)",
    "used = np.zeros(9, bool)\nfor a in x:\n    used[a] = True\ntotal += used @ self.d[0]",
    "last = 0\nfor a in x:\n    total += self.d[last, a]\n    last = a\ntotal += self.d[last, 0]",
    "s = sum({one} for i in range(8))\ntotal += {outer}",
    "for k in range(4):\n    run = 0\n    for a in x[2 * k : 2 * k + 2]:\n        run = run + 1 if a else 0\n        total += run * self.w[k]",
    "top = 0\nfor i in range(8):\n    if {one} > top:\n        top = {one}\ntotal += top",
    "t = 0\nfor a in x:\n    t = max(t, a) + 1\n    total += t",
]


def method(rng, name, goals=1):
    def block():
        one = rng.choice(ONE).replace("A", "x[i]").replace("I", "i")
        two = rng.choice(TWO).replace("A", "x[i]").replace("B", "x[j]")
        outer = rng.choice(OUTER).replace("S", "s").replace("C", rng.choice(["2", "3.5", "7"]))
        return rng.choice(BLOCKS).format(array=rng.choice(ARRAYS), one=one, two=two, outer=outer)

    lines = ["total = 0", *(block() for _ in range(rng.randint(1, 2)))]
    lines += (
        ["first, total = total, 0", block(), "return first, total"]
        if goals > 1
        else ["return total"]
    )
    body = "\n".join(lines).replace("\n", "\n        ")
    return f"\n    @compiled\n    def {name}(self, x):\n        {body}\n"


def random_adapter(seed):
    rng = random.Random(seed)
    goals = rng.choice(["[Minimize()]"] * 3 + ["[Maximize()]", "[Minimize('a'), Maximize('b')]"])
    text = HEAD.format(space=rng.choice(SPACES), goals=goals, seed=seed)
    text += method(rng, "objective", goals.count("("))
    limits = ["max(self.a[0] @ x - 9, 0)", "sum(x[i] == x[j] for i, j, _ in self.edges if i != j)"]
    limits += ["8 - (np.bincount(x, minlength=9)[:8] > 0).sum()", "(x == self.u[:8]).sum()"]
    if rng.random() < 0.5:
        text += (
            f"\n    @compiled\n    def violation(self, x):\n        return {rng.choice(limits)}\n"
        )
    return text
