"""Decides whether a colouring is rainbow connected. That is NP-complete, so it can pause."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from combinatorial.rainbow.network import Network, breadth_first
from heuristics.model.limits import Limits
from heuristics.native.entries import mutable, prepare
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.solving.workers.monitor import Clock
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError

SLICE = 2_000_000  # steps between looks at the clock
PAUSED, FOUND, NO_PATH = range(3)


class Checker:
    """For each root in turn, a depth-first search leads every later vertex to it.

    A search first allows no detour, then longer and longer ones, and at last every path. Each
    vertex on a path that is found is done too. In a circulant, straight runs come first.
    """

    def __init__(self, network: Network, colours: Array, is_strong: bool, most: int) -> None:
        n = network.n
        self.links, self.colours, self.is_strong = network.links, np.array(colours), is_strong
        self.steps, self.runs = np.array(network.steps, np.int64), self.colours[network.along]
        self.longest = min(len(np.unique(colours)), n - 1)
        self.is_used = np.zeros(int(colours.max(initial=0)) + 1, np.bool_)
        self.is_done, self.is_on_path = np.zeros((2, n), np.bool_)
        self.distance, self.order, self.path, self.place = np.zeros((4, n + 1), np.int64)[
            :, :n
        ].copy()
        self.failed, self.failures = np.zeros((most, 2), np.int64), 0
        self.root, self.last_root, self.left, self.work = -1, n - 2, 0, 0
        self.depth, self.limit = -1, 0  # of the search under way, if any

    @compiled
    def advance(self) -> None:
        """Work on, until all is decided, or `failed` is full, or the slice is spent."""
        self.work = 0
        while self.work < SLICE and self.failures < len(self.failed):
            if self.depth < 0:
                while self.left and self.is_done[self.order[self.left - 1]]:
                    self.left -= 1
                if self.left == 0:
                    if self.root >= self.last_root:
                        return
                    self._next_root()
                    continue
                self.limit = self.distance[self.order[self.left - 1]]
                self._begin()
            outcome = self._search()
            start = self.order[self.left - 1]
            if outcome == NO_PATH and self.limit < self.longest and not self.is_strong:
                self.limit = min(2 * self.limit - self.distance[start] + 1, self.longest)
                self._begin()
            elif outcome == NO_PATH:
                self.failed[self.failures, 0], self.failed[self.failures, 1] = self.root, start
                self.failures, self.is_done[start] = self.failures + 1, True

    @inlined
    def _begin(self) -> None:
        start = self.order[self.left - 1]
        self.depth, self.path[0], self.place[0] = 0, start, self.links.first[start] - 1
        self.is_on_path[start] = True

    @outlined
    def _search(self) -> int:
        links, depth = self.links, self.depth
        while self.work < SLICE:
            self.work += 1
            v = self.path[depth]
            if v == self.root:
                for k in range(depth):
                    self.is_used[self.colours[links.edge[self.place[k]]]] = False
                    self.is_done[self.path[k]], self.is_on_path[self.path[k]] = True, False
                self.is_on_path[v], self.depth = False, -1
                return FOUND
            place = self.place[depth] = self.place[depth] + 1
            if place == links.first[v + 1]:
                self.is_on_path[v], depth = False, depth - 1
                if depth < 0:
                    self.depth = -1
                    return NO_PATH
                self.is_used[self.colours[links.edge[self.place[depth]]]] = False
                continue
            w, colour = links.neighbour[place], self.colours[links.edge[place]]
            is_near_enough = depth + self.distance[w] < min(self.limit, self.longest)
            if is_near_enough and not self.is_used[colour] and not self.is_on_path[w]:
                depth += 1
                self.path[depth], self.place[depth] = w, links.first[w] - 1
                self.is_used[colour] = self.is_on_path[w] = True
        self.depth = depth
        return PAUSED

    @outlined
    def _next_root(self) -> None:
        self.root += 1
        n = len(self.order)
        for v in range(n):
            self.is_done[v] = v <= self.root
        missing = n - 1 - self.root
        if self.is_strong:
            breadth_first(self.links, self.root, self.distance, self.order)
        for pattern in range(4 * len(self.steps) ** 2):
            first, second = divmod(pattern >> 2, len(self.steps))
            if missing and (first != second or len(self.steps) == 1):
                missing -= self._two_runs(first, second, pattern)
        if missing and not self.is_strong:
            breadth_first(self.links, self.root, self.distance, self.order)
        self.left = n if missing else 0
        self.work += n

    @inlined
    def _two_runs(self, first: int, second: int, signs: int) -> int:
        """Mark what rainbow walks reach with one step repeated, then another. Returns how many."""
        corner, count, marked, length = self.root, 0, 0, 0
        while True:
            v, more = corner, 0
            while True:
                is_short = not self.is_strong or self.distance[v] == length + more
                marked += is_short and not self.is_done[v]
                self.is_done[v] |= is_short
                v, colour = self._step(v, second, signs & 1)
                if self.is_used[colour] or not is_short or first == second:
                    break
                self.is_used[colour], self.place[more], more = True, colour, more + 1
            for k in range(more):
                self.is_used[self.place[k]] = False
            self.work += more + 1
            corner, colour = self._step(corner, first, signs & 2)
            if self.is_used[colour]:
                break
            self.is_used[colour], self.path[count], count, length = (
                True,
                colour,
                count + 1,
                length + 1,
            )
        for k in range(count):
            self.is_used[self.path[k]] = False
        return marked

    @inlined
    def _step(self, v: int, kind: int, is_back: int) -> tuple[int, int]:
        n = len(self.order)
        w = v + (n - self.steps[kind] if is_back else self.steps[kind])
        w = w - n if w >= n else w
        return w, self.runs[kind, w if is_back else v]


@compiled
def _advance(checker: Checker) -> None:
    checker.advance()


def failing_pairs(
    network: Network, colours: Array, is_strong: bool, is_over: Callable[[], bool], most: int = 1
) -> list[list[int]] | None:
    """Up to `most` pairs without a rainbow path; or None if time ran out before any was found."""
    count = len(np.unique(colours))
    if count == len(colours) or (not is_strong and _has_rainbow_tree(network, colours, count)):
        return []
    return _finish(mutable(Checker(network, colours, is_strong, most)), is_over)


def _has_rainbow_tree(network: Network, colours: Array, count: int) -> bool:
    """Whether a spanning tree without a repeated colour grows from a centre at the first try.

    Then every pair has a path in it, however long a search for that path would take.
    """
    if count < network.n - 1:
        return False
    first, neighbour, edge = (array.tolist() for array in network.links)
    order = [int(network.eccentricities.argmin())]
    reached, used = set(order), set[int]()
    for v in order:
        for place in range(first[v], first[v + 1]):
            if neighbour[place] not in reached and (colour := colours[edge[place]]) not in used:
                order.append(neighbour[place])
                reached.add(neighbour[place])
                used.add(colour)
    return len(order) == network.n


def _finish(frame: Any, is_over: Callable[[], bool]) -> list[list[int]] | None:
    advance, checker = prepare(_advance, frame), frame.live()
    while advance(0) and checker.work >= SLICE and checker.failures < len(checker.failed):
        if is_over():
            return checker.failed[: checker.failures].tolist() or None
    return checker.failed[: checker.failures].tolist()


@dataclass(frozen=True)
class Verdict:
    """`connected` is True; or False, with a `pair` that has no path; or None if time ran out."""

    connected: bool | None
    pair: tuple[Any, Any] | None
    _network: Network = field(repr=False)
    _colours: Array = field(repr=False, compare=False)
    _is_strong: bool = field(repr=False)

    def __bool__(self) -> bool:
        if self.connected is None:
            raise InputError("The check ran out of time, so it is neither true nor false")
        return self.connected

    def path(self, u: Hashable, v: Hashable, *, seconds: float = 60) -> list[Any] | None:
        """A rainbow path from u to v, or None if there is none. It may raise `TimeoutError`."""
        network, is_over = self._network, deadline(seconds)
        start, root = network.vertices.index(u), network.vertices.index(v)
        checker = Checker(network, self._colours, self._is_strong, 1)
        checker.distance[:], checker.order[0] = network.distances([root])[0], start
        checker.root, checker.last_root, checker.left = root, root, int(start != root)
        checker.path[0] = start
        if (failed := _finish(mutable(checker), is_over)) is None:
            raise TimeoutError(f"No rainbow path from {u!r} to {v!r} was found in {seconds:g} s")
        path = checker.path.tolist()
        return None if failed else network.vertices.of(path[: path.index(root) + 1])


def deadline(seconds: float) -> Callable[[], bool]:
    clock, limit = Clock(), Limits.of(seconds, None, None).seconds or 0
    return lambda: clock.seconds() >= limit
