import itertools
import math

import numpy as np


def matrix(n, seed=0, *, symmetric=True, missing=0.0):
    rng = np.random.default_rng(seed)
    d = np.where(rng.random((n, n)) < missing, np.inf, rng.integers(0, 100, (n, n)))
    d = np.triu(d, 1) + np.triu(d, 1).T if symmetric else d
    np.fill_diagonal(d, 0)
    return d


def length(d, tour, closed=True):
    return sum(d[a][b] for a, b in itertools.pairwise([*tour, *tour[:closed]]))


def shortest_route(d, open_path=False, first=None, last=None):
    return min(
        length(d, tour, not open_path)
        for tour in itertools.permutations(range(len(d)))
        if first in (None, tour[0]) and last in (None, tour[-1])
    )


def shortest_through_clusters(d, clusters):
    groups = [[i for i, c in enumerate(clusters) if c == label] for label in set(clusters)]
    return min(
        length(d, (choice[0], *rest))
        for choice in itertools.product(*groups)
        for rest in itertools.permutations(choice[1:])
    )


def haversine(a, b):
    (p, u), (q, v) = map(math.radians, a), map(math.radians, b)
    h = math.sin((p - q) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin((u - v) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(h))
