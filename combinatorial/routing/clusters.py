"""The space of a GTSP: one city of each cluster, in the order of the visits."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import Move, Space, require_within
from heuristics.model.spaces.reordering import Reverse, Shift, Swap
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError


class ClusterTours(Space):
    """Cluster c has the cities members[starts[c]] up to, but without, members[starts[c + 1]].

    Moves: `swap(i, j)`, `shift(i, j)`, `reverse(i, j)` and `change(i, city)`.
    """

    def __init__(self, cluster_of: Array) -> None:
        self.cluster_of = read_only(cluster_of)
        self.members = read_only(np.argsort(cluster_of, kind="stable"))
        self.sizes = read_only(np.bincount(cluster_of))
        self.starts = read_only(np.concatenate([[0], np.cumsum(self.sizes)]))
        self.n = len(self.sizes)

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.permutation(self.members[self.starts[:-1] + rng.integers(self.sizes)])

    def moves(self) -> Sequence[Move]:
        return Swap(self.n), Shift(self.n), Reverse(self.n), Change(self)

    def validate(self, x: Array) -> None:
        require_within(x, self.n, 0, len(self.cluster_of) - 1)
        visits = np.bincount(self.cluster_of[x], minlength=self.n)
        if visits.max() > 1:
            raise InputError(f"cluster {visits.argmax()} is visited more than once")

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        if self.n > 20 or math.factorial(self.n) * math.prod(self.sizes.tolist()) > most:
            return None
        choices = itertools.product(*np.split(self.members, self.starts[1:-1]))
        return (order for choice in choices for order in itertools.permutations(choice))


class Change(Move):
    """`change(i, city)`: visit another city of x[i]'s cluster."""

    name = "change"
    essential = True

    def __init__(self, space: ClusterTours) -> None:
        self.space, self.size = space, space.n * int(space.sizes.max())

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, int] | None:
        rank, i = divmod(index, len(x))
        cluster = self.space.cluster_of[x[i]]
        if rank >= self.space.sizes[cluster]:
            return None
        city = self.space.members[self.space.starts[cluster] + rank]
        return None if city == x[i] else (i, city)

    @inlined
    def apply(self, x: Array, i: int, city: int) -> None:
        x[i] = city
