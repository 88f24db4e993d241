"""The solutions of a shop with alternative machines."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from heuristics.model.spaces import Permutation
from heuristics.model.spaces.base import Move, Space, require_distinct, require_within
from heuristics.model.spaces.reordering import Pair, Shift, pair
from heuristics.native.marks import inlined
from heuristics.support.arrays import Array, read_only


@dataclass
class Routings(Space):
    """An order of the `n` operations, and then the number of each one's option."""

    n: int
    operations: tuple[int, ...] = field(repr=False)  # of each job
    options: tuple[int, ...] = field(repr=False)  # of each operation

    def sample(self, rng: np.random.Generator) -> Array:
        return np.append(rng.permutation(self.n), rng.integers(self.options))

    def moves(self) -> Sequence[Move]:
        return Reorder(self.n), Reroute(self.options)

    def validate(self, x: Array) -> None:
        require_within(x, 2 * self.n, 0, np.append(np.full(self.n, self.n), self.options) - 1)
        require_distinct(x[: self.n])

    def list_all(self, most: int) -> Iterable[Array] | None:
        """Orders that differ only within jobs are one schedule, and are listed once."""
        choices = math.prod(self.options[:65])
        orders = Permutation(len(self.operations), repeats=self.operations).list_all(
            most // choices
        )
        if orders is None:
            return None
        return (
            np.append(np.argsort(jobs, kind="stable").argsort(), options)
            for jobs in orders
            for options in itertools.product(*map(range, self.options))
        )


class Reorder(Shift):
    """A shift within the order."""

    def __init__(self, n: int, weight: float = 1.0) -> None:
        super().__init__(n, weight)
        self.n = n

    @inlined
    def pick(self, x: Array, index: int) -> Pair:
        return pair(index, self.n)


class Reroute(Move):
    """`reroute(i, option)`: x[i] becomes another option of its operation."""

    name = "reroute"

    def __init__(self, options: Sequence[int], weight: float = 1.0) -> None:
        counts, self.weight = np.array(options), weight
        self.place = read_only(len(counts) + np.repeat(np.arange(len(counts)), counts - 1))
        self.option = read_only(np.concatenate([np.arange(count - 1) for count in options]))
        self.size = len(self.place)

    @inlined
    def pick(self, x: Array, index: int) -> Pair:
        i, option = self.place[index], self.option[index]
        return i, option + (option >= x[i])

    @inlined
    def apply(self, x: Array, i: int, option: int) -> None:
        x[i] = option
