import bisect
import heapq
import itertools as it
import math
import operator
import statistics
from collections import Counter
from datetime import date, timedelta
from functools import reduce

import numba
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.stats import poisson

from support.forms.data import Job, Skill

PRICES = {"a": 1.5, "b": 2.5, "c": 4.0}
TASKS = [Job(2, 3.0), Job(4, 1.5)]
STEPS = ((0, 1), (1, 0), (0, -1), (-1, 0))
GRID = np.arange(36).reshape(6, 6)


@numba.njit
def jitted(values):
    return values.sum() * 2


def price(label):
    return PRICES[label]


ARRAYS = [
    lambda s, x: (s.w @ x, s.f @ x, x @ s.d, s.a @ s.f, s.flags @ (x > 3), s.small @ x),
    lambda s, x: (np.dot(s.v, x), x.dot(x), x @ s.f @ x, np.outer(x, s.w), np.inner(x, s.v)),
    lambda s, x: (np.einsum("ij,j->i", s.d, x), np.einsum("i,ij,j", x, s.f, x), s.cube @ x[:3]),
    lambda s, x: (s.d[x].min(axis=1), s.d[x].max(0), s.f[x].mean(-1), s.d[x].argmin(axis=0)),
    lambda s, x: (s.flags[:, x].any(axis=1), s.flags[:, x].all(0), s.cube[x].sum(axis=(0, 2))),
    lambda s, x: s.d[:, x > 3].min(axis=1),
    lambda s, x: (s.d[:, x > 3].min(axis=1, initial=9), s.w[x > 3].sum(), s.v[x > 3].mean()),
    lambda s, x: (s.holes[x].max(), s.holes[x].argmin(), np.nansum(s.holes[x]), (x > 2).min()),
    lambda s, x: (x.std(), x.var(ddof=1), np.ptp(x), np.average(s.v, weights=x + 1), x.prod()),
    lambda s, x: (np.linalg.norm(s.f[x] - s.v, axis=1), np.linalg.norm(x, 1), np.median(x)),
    lambda s, x: s.f[x] / s.f.sum(axis=1, keepdims=True) + s.column * s.one + x[:, None] * x[:1],
    lambda s, x: x[: x[0]] + s.w[: x[1]],
    lambda s, x: (s.d[np.ix_(x, x)], s.d[np.ix_(x > 2, [0, 1])], s.d[x][:, x], s.d[x, x[::-1]]),
    lambda s, x: (s.cube[x, :, x % 3], s.cube[x[0], ..., 1], s.cube[:, x[:2] % 2, 1], GRID[x, -1]),
    lambda s, x: (
        x[x[0] - 3 : x[1]],
        x[:: x[2] + 1],
        x[4 : x[0] : -1],
        x[1:][-1],
        x[1:][x[:2] - 3],
    ),
    lambda s, x: x[1:][x[0]],
    lambda s, x: (
        s.w[x > 2] * s.v[x > 2],
        s.d[s.d > 10 * x],
        s.w[np.flatnonzero(x)],
        len(x[x > 2]),
    ),
    lambda s, x: (np.r_[0, x, 0.5], np.concatenate(([0], x, [0])), np.append(x, 3), np.r_[: x[0]]),
    lambda s, x: (np.vstack([x, s.v]), np.column_stack((x, s.w)), np.hstack([s.a, s.a * x])),
    lambda s, x: (np.stack([x * k for k in range(3)], 1), np.array([[v, 2 * v] for v in x])),
    lambda s, x: (np.split(x, np.flatnonzero(x > 3)), np.array_split(x, 4), np.delete(x, x[0])),
    lambda s, x: (x.reshape(2, 3).T, x.reshape(-1, 2).ravel(), s.f[x].reshape(3, -1)[1], x[None]),
    lambda s, x: x.reshape(x[0] + 1, -1),
    lambda s, x: (np.roll(x, x[0] - 3), np.roll(s.a * x, 1, axis=1), np.flip(x), np.diff(x, 2)),
    lambda s, x: (np.diff(x > 2), np.diff(s.a * x, prepend=0), np.pad(x, 1), np.insert(x, 2, 9)),
    lambda s, x: (np.repeat(x, 2), np.repeat(s.w, x), np.tile(x, (2, 1)), np.take(s.d, x, axis=1)),
    lambda s, x: (np.triu(s.d[x], 1), s.d[x][np.triu_indices(6, 1)], np.diag(x), np.trace(s.d[x])),
    lambda s, x: (x.cumsum(), (s.a * x).cumsum(axis=1), np.maximum.accumulate(x), (x > 2).cumsum()),
    lambda s, x: (np.bincount(x), np.bincount(x, weights=s.w, minlength=7), np.bincount(x[x > 3])),
    lambda s, x: np.bincount(x - 1),
    lambda s, x: (np.where(x > 2, s.v, 0), np.where(x > 2)[0], np.argwhere(s.a * x > 3)),
    lambda s, x: (np.sort(x), np.argsort(s.f[x].ravel(), kind="stable"), np.sort(s.d[x], axis=0)),
    lambda s, x: np.unique(x, return_index=True, return_inverse=True, return_counts=True),
    lambda s, x: (np.isin(x, [1, 2]), np.isin(x, s.d), np.setdiff1d(s.w, x), np.lexsort((s.v, x))),
    lambda s, x: (np.searchsorted(s.w.cumsum(), x * 9), np.interp(x, [1, 2, 4], [0.0, 3.0, 1.0])),
    lambda s, x: (
        np.clip(x, 1, 3),
        np.abs(s.v * x),
        np.round(s.v * x, 1),
        np.sqrt(x),
        -x,
        ~(x > 1),
    ),
    lambda s, x: (
        (x > 1) + (x > 3),
        (x > 1) * 2,
        x // 2 % 2,
        2.0**-x,
        s.single * x,
        np.ceil(x / 4),
    ),
    lambda s, x: (x.astype(bool), (s.v * x).astype(int), np.ones(2, dtype=bool), np.full(2, x[0])),
    lambda s, x: (np.eye(6)[x], np.arange(x[0], 4), np.linspace(0, 1, x[1]), np.zeros_like(s.v)),
    lambda s, x: (sliding_window_view(x, 3).sum(1), np.convolve(x, [1, 2, 1], "same")),
    lambda s, x: (np.add.reduceat(x, [0, 2, 5]), np.subtract.outer(x, s.w), np.percentile(x, 30)),
    lambda s, x: (np.select([x > 3, x > 1], [x, -x]), np.take_along_axis(s.d, x[:, None], 1)),
    lambda s, x: (np.cross(s.v[:3], s.v[3:] * x[3:]), np.iinfo(np.int32).max, np.sign(x - 2)),
]

SEQUENCES = [
    lambda s, x: (sum(s.d[a, b] for a, b in it.pairwise(x)), sum(v for v in x if v > 3)),
    lambda s, x: (any(v > 4 for v in x), all(a < b + 3 for a in x for b in x[:a]), sum(s.d[x])),
    lambda s, x: max(s.v[v] for v in x if v > 3),
    lambda s, x: (min((v for v in x if v > 3), default=-1), max(range(6), key=lambda k: x[k])),
    lambda s, x: (min(zip(x, s.v)), max(x[0], 2.5, x[1]), next((v for v in x if v > 4), None)),
    lambda s, x: [y for v in x if (y := v * v) > 4],
    lambda s, x: (sorted(x, reverse=True), sorted(range(6), key=lambda k: (-x[k], s.names[k]))),
    lambda s, x: ([0, *x, 0], [0] + list(x[x > 2]) + [0.5], list(x)[1:-1] * 2, tuple(x)[::-1]),
    lambda s, x: (list(enumerate(x, 1)), list(reversed(range(1, x[0], 2))), list(zip(x, x[1:]))),
    lambda s, x: (list(it.combinations(x[: x[0]], 2)), list(it.product(x[:2], range(x[2])))),
    lambda s, x: ([(k, len(list(run))) for k, run in it.groupby(x)], list(it.accumulate(x, max))),
    lambda s, x: (list(it.chain(x, s.ragged[x[0]])), list(it.chain(*s.ragged[: x[1]]))),
    lambda s, x: (list(it.permutations(x[:3], 2)), list(zip(*[(v, 0.5 * v) for v in x]))),
    lambda s, x: (list(map(abs, x - 3)), list(filter(None, x)), reduce(operator.mul, x + 1)),
    lambda s, x: (list(x).count(1), 3 in x, x[0] in (1, 2), x[0] not in {3, 4}, 1 < x[0] <= x[1]),
    lambda s, x: list(x).index(3),
    lambda s, x: (np.hypot(*x[:2]), math.hypot(*x), s.d[tuple(x[:2])], s.square(*x[:1])),
    lambda s, x: (list(x[:2]) == [1, 1], list(x[:3]) < list(x[3:]), x[0] or (x[1] and 0.5)),
    lambda s, x: (len(set(x)), sorted(set(x) - s.closed), sorted({v % 3 for v in x} ^ {0, 5})),
    lambda s, x: (s.closed <= set(x), s.closed.isdisjoint(x), sorted(set(x[:3]) & set(x[3:]))),
    lambda s, x: len(set().union(*(s.sets[v] for v in x))),
    lambda s, x: (Counter(x).most_common(2), Counter(s.names[v] for v in x)["cat"], s.counts[x[0]]),
    lambda s, x: (list({v: k for k, v in enumerate(x)}.items()), dict(zip(x, s.v)).get(2, 0)),
    lambda s, x: {v: 1 for v in x}[2],
    lambda s, x: (heapq.nlargest(2, x), bisect.bisect([1, 2, 4], x[0]), math.dist(x[:2], x[2:4])),
    lambda s, x: (statistics.pstdev(s.v * x), math.comb(x[0], 2), math.prod(x), divmod(x[0], 2)),
    lambda s, x: (round(s.v[x[0]]), math.ceil(x[0] / 2), float("inf"), int(s.v[x[0]] * 3)),
    lambda s, x: [x[0] + a * 2 + b for a, b in STEPS] + [price(s.labels[x[0]]), jitted(x)],
    lambda s, x: (TASKS[x[0] % 2].slack(x[1]), Job(x[0], 2.5).slack(1), Job(x[0], due=1.0).name),
    lambda s, x: (s.inherited(x), s.square(x[0]), s.rated(x[1]), s.rule(x[2]), type(s).RATE),
]

DATA = [
    lambda s, x: (s.listed + [x[0]], s.grid[x[0]][x[1]], s.listed[x[0] :], sum(s.grid[x[0]])),
    lambda s, x: (sum(x[u] == x[v] for u, v in s.edges), (x[0], x[1]) in s.edges, s.d[s.edges[0]]),
    lambda s, x: ([w * x[u] for u, _, w, name in s.weighted if name != "e3"], s.weighted[x[0]]),
    lambda s, x: (sum(x[u] * w for u, _, w in s.rows), [a + b for a, b in s.nothing], len(s.nothing)),
    lambda s, x: (s.ragged[x[0]], x[s.ragged[5]], x[1] in s.sets[x[0]], s.arrays[x[0]] * 2),
    lambda s, x: s.ragged[x[0]][x[1]],
    lambda s, x: s.pairs[x[0], x[1]],
    lambda s, x: (s.pairs.get((x[0], x[1])), s.by_name[s.names[x[0]]], s.by_float.get(x[0] / 2, 0)),
    lambda s, x: (s.nested[s.names[x[0]]].get(s.names[x[1]], -1), frozenset(x[:2]) in s.clashes),
    lambda s, x: (s.after.get(x[0], []), sum(s.groups.get(x[0], ())), max(s.by_name, key=s.by_name.get)),
    lambda s, x: s.settings["weights"][x] * s.settings["penalty"] + (s.settings["mode"] == "fast"),
    lambda s, x: [(s.records[v]["name"], s.records[v].get("extra", x[s.records[v]["time"]])) for v in x],
    lambda s, x: s.records[x[0]]["extra"],
    lambda s, x: ([t + due for t, due, _ in s.jobs], s.jobs[x[0]].slack(x[1]), s.jobs[x[0]][2]),
    lambda s, x: [(c.double, c.cost(), c.deadline or 0, c.friends) for c in s.customers[: x[0]]],
    lambda s, x: [s.rent[c.depot] * (c.skill is Skill.SENIOR) for c in (s.customers[v] for v in x)],
    lambda s, x: (s.customers[x[0]].depot == s.depots[1], [s.limits[v] is None for v in x]),
    lambda s, x: s.limits[x[0]] + 1,
    lambda s, x: ((s.labels[x] == "a").sum(), s.word[x[0]], s.word.count("ab"), s.names.index("cat")),
    lambda s, x: (s.csr @ x, x[:3] @ s.csr, s.csc * x, s.csr.T @ x[:3], s.csr[x[0] % 3, x[1]]),
    lambda s, x: (s.csr[:, x > 2].sum(axis=1), s.csr.indices[s.csr.indptr[1] :], s.csc.toarray()),
    lambda s, x: ([x[u] - x[v] for u, v in s.graph.edges], list(s.graph.neighbors(x[0])), len(s.graph)),
    lambda s, x: ([w for *_, w in s.graph.edges(data="weight")], s.graph.nodes[x[0]]["size"]),
    lambda s, x: s.graph[x[0]][x[1]]["weight"],
    lambda s, x: (s.graph.degree(x[0]), s.graph.has_edge(x[0], x[1]), list(s.arcs.predecessors(1))),
    lambda s, x: [e.get("weight", 1) * x[u] for u, _, e in s.arcs.edges(data=True)],
    lambda s, x: (s.table["time"].values[x], s.table.due.to_numpy() @ x, s.table.loc[x[0], "kind"]),
    lambda s, x: ((s.table["time"] * x).sum(), s.table.iloc[x]["due"].cumsum().max(), len(s.table)),
    lambda s, x: (s.table[x > 2].time.sum(), s.table.loc[x > 2, "kind"].nunique(), s.table.due.std()),
    lambda s, x: [row.time * x[row.Index] for row in s.table.itertuples() if row.kind == "a"],
    lambda s, x: (s.km.loc[s.names[x[0]], s.names[x[1]]], s.km.iloc[x[0], 2], s.km.values[x, x]),
    lambda s, x: (s.series[x[0]], s.series.iloc[x[0]], s.series[x].values, s.gaps.sum()),
    lambda s, x: (s.table.assign(m=x).groupby("m").time.sum().max(), s.table.iloc[x].kind.value_counts().get("a", 0)),
    lambda s, x: [(t.day, t.month, t.year, t.hour, t.weekday(), t.date() in s.holidays) for t in (s.opens + s.lengths[v] * 2 for v in x)],
    lambda s, x: ((date(2023, x[0] + 1, 28) - s.opens.date()).days, max(s.lengths[x[0]], timedelta(1)).total_seconds()),
    lambda s, x: (s.pay[Skill("js"[x[0] % 2])], s.customers[x[1]].skill.value, [k.name for k in Skill]),
    lambda s, x: [depot.place[0] for depot in [s.home] + s.depots[: x[0]]],
    lambda s, x: (cdist(s.f[x], s.f[:2], "cityblock"), poisson.cdf(x[0], 2.5), linear_sum_assignment(s.f[x[:2]] + s.f[:2])[1]),
    lambda s, x: (np.linalg.solve(s.f + np.diag(x), s.v), np.linalg.det(s.d[:3, x[:3]] + np.eye(3)), bin(x[0]).count("1")),
]  # fmt: skip
