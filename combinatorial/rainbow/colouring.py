"""Rainbow colouring with a given number of colours, as an ordinary adapter."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from combinatorial.rainbow.network import Network
from combinatorial.rainbow.witnesses import EFFORT, MOST_COLOURS, Finder, Pairs, Witnesses
from heuristics import Annealing, InputError, Integers, Minimize, Move, Problem, compiled
from heuristics.model.spaces.draws import PRIME, next_draw
from heuristics.model.spaces.integers import Change
from heuristics.native.marks import inlined, transparent
from heuristics.support.arrays import Array, whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BITS = 400_000_000  # pairs times classes of edges
TRIES = 20


class RainbowColouring(Problem):
    """Colour a graph's edges with `colours` colours, so that few pairs lack a rainbow path.

    The search for one pair's path is bounded, so on a large graph the value can be too high, but
    never too low. With `strong`, only shortest paths count.
    """

    space: Integers
    goals = (Minimize("pairs"),)
    _trusted = _estimates = True

    def __init__(
        self, graph: Any, colours: int, *, strong: bool = False, period: int | None = None
    ) -> None:
        self._network = network = Network.of(graph)
        colours = whole_number("colours", colours, 1, MOST_COLOURS)
        self._classes, roots = np.arange(len(network.edges)), network.n
        if period is not None:
            if not network.steps or network.n % whole_number("period", period, 1):
                raise InputError("A period needs a circulant, and must divide its n")
            for i, edges in enumerate(network.along):
                own = np.gcd(period, np.ptp(edges) + 1)  # half a ring has half the edges
                self._classes[edges] = i * period + np.arange(network.n) % own
            self._classes, roots = np.unique(self._classes, return_inverse=True)[1], int(period)
        count = int(self._classes.max(initial=0)) + 1
        if not is_within_reach(network, roots, count):
            raise InputError(
                "This graph is above the limit of about 700 vertices; "
                "for a circulant, give a period"
            )
        self.space = Integers(np.zeros(count), colours - 1)
        self._pairs = Pairs(network, self._classes, roots, colours, 0 if strong else colours)
        self._finder = Finder(self._pairs)

    @classmethod
    def circulant(
        cls, n: int, *steps: int, colours: int, strong: bool = False, period: int | None = None
    ) -> Self:
        """With a `period`, colours repeat round the ring, and pairs from one period count."""
        return cls(Network.circulant(n, steps), colours, strong=strong, period=period)

    @compiled
    def objective(self, x: Array) -> int:
        return self._finder.count(x, 1, len(self._pairs.root), EFFORT)

    @transparent
    def colouring(self, x: Array) -> Array:
        """For subclasses: a row for each edge, with the indices of its ends and its colour."""
        return np.column_stack((self._edges, x[self._classes]))

    @functools.cached_property
    def _edges(self) -> Array:
        return np.array(self._network.edges, np.int64).reshape(-1, 2)

    def moves(self) -> list[Move]:
        change = Change(self.space.low, self.space.high)
        change.weight = 0.1
        return [Mend(self._pairs), change] if change.size else []

    def new_cache(self) -> Witnesses:
        return Witnesses(self._pairs, self.space.n)

    @compiled
    def fill_cache(self, x: Array, cache: Witnesses) -> None:
        cache.load(x)

    @compiled
    def change_delta(self, x: Array, i: int, value: int, cache: Witnesses) -> int:
        return cache.recolour(i, value, False)

    @compiled
    def change_update(self, x: Array, i: int, value: int, cache: Witnesses) -> None:
        cache.recolour(i, value, True)

    def bound(self) -> int:
        return 0

    def default_searcher(self) -> Annealing:
        return Annealing(start_temperature=0.5, end_temperature=0.22)

    def decode(self, x: Array) -> list[list[Any]]:
        """[u, v, colour] for each edge."""
        return self._network.listed(x[self._classes])

    def encode(self, solution: Any) -> Array:
        colours, x = self._network.colours_of(solution), np.zeros(self.space.n, np.int64)
        x[self._classes] = colours
        if (x[self._classes] != colours).any():
            raise InputError("the colours do not repeat with the period")
        return x

    def draw(self, solution: Any, axes: Axes) -> None:
        from combinatorial.rainbow.drawing import draw_colouring

        draw_colouring(self._network, self._network.colours_of(solution), axes)


def is_within_reach(network: Network, roots: int, classes: int) -> bool:
    return roots * network.n * max(classes, 256) <= 2 * MOST_BITS


class Mend(Move):
    """`change(i, value)` that takes a repeat out of a path of a pair that has no rainbow one."""

    name = "change"
    size = 1 << 14

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs

    @compiled
    def pick(self, x: Array, index: int, cache: Witnesses) -> tuple[int, int] | None:
        if cache.failures == 0:
            return None
        seed = next_draw(index + 1)
        pair, fewest, culprit, free = cache.failing[seed % cache.failures], MOST_COLOURS, -1, 0
        for _ in range(TRIES):
            seed = next_draw(seed)
            repeats, own, used = self._wander(x, pair, seed)
            if 0 < repeats < fewest:
                fewest, culprit, free = repeats, own, ~used
        for _ in range(4 * self.pairs.colours if culprit >= 0 else 0):
            seed = next_draw(seed)
            if free >> (seed % self.pairs.colours) & 1:
                return culprit, seed % self.pairs.colours
        return None

    @inlined
    def _wander(self, x: Array, pair: int, seed: int) -> tuple[int, int, int]:
        """A random short path that shuns repeats: their count, one of them, and its colours."""
        pairs, v, goal = self.pairs, self.pairs.start[pair], self.pairs.root[pair]
        distance, used, repeats = pairs.distance[goal], 0, 0
        first_use = second_use = -1
        shortest = distance[v]
        longest = min(shortest + min(seed % 3, pairs.slack), pairs.colours)
        for turn in range(2):  # the second time, for the first edge of the repeated colour
            v, state, used, repeats, left = pairs.start[pair], seed, 0, 0, max(longest, shortest)
            while v != goal:
                best, least = 0, 2 * PRIME
                for place in range(pairs.first[v], pairs.first[v + 1]):
                    state = next_draw(state)
                    rank = state + PRIME * (used >> x[pairs.class_at[place]] & 1)
                    if distance[pairs.neighbour[place]] < left and rank < least:
                        best, least = place, rank
                own, v, left = pairs.class_at[best], pairs.neighbour[best], left - 1
                repeats += least >= PRIME
                if turn == 0 and least >= PRIME and least % repeats == 0:
                    second_use = own
                if turn and second_use >= 0 and first_use < 0 and x[own] == x[second_use]:
                    first_use = own
                used |= 1 << x[own]
        culprit = first_use if seed & 4 else second_use
        return repeats, culprit, used

    @inlined
    def apply(self, x: Array, i: int, value: int) -> None:
        x[i] = value
