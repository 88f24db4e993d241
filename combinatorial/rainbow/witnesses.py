"""A rainbow path for each pair, kept while the colours change. It takes up to 62 colours."""

from __future__ import annotations

import numpy as np

from combinatorial.rainbow.network import Network
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array, read_only

MOST_COLOURS = 62
EFFORT = 1500  # steps of one search, after which its pair counts as having no path
WITHOUT = -1  # in place of a path's colours


class Pairs:
    """The pairs that stand for all: each root with every later vertex. Classes share a colour."""

    def __init__(
        self, network: Network, classes: Array, roots: int, colours: int, slack: int
    ) -> None:
        self.first, self.colours, self.slack = network.links.first, colours, slack
        self.distance = read_only(network.distances(range(roots)).astype(np.int32))
        self.neighbour = network.links.neighbour
        self.class_at = read_only(classes[network.links.edge])
        self.root, self.start = map(read_only, np.nonzero(np.triu(self.distance, 1) > 1))
        self.words = int(classes.max(initial=0)) // 64 + 1


class Finder:
    """A bounded depth-first search, which notes in `seen` the classes that decided it."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs, self.seen = pairs, np.zeros(pairs.words, np.int64)
        self.path, self.place, self.used = np.zeros((3, MOST_COLOURS + 2), np.int64)

    @outlined
    def find(self, x: Array, pair: int, effort: int) -> int:
        """The colours of a rainbow path as bits, or WITHOUT. Short paths are tried first."""
        pairs, root = self.pairs, self.pairs.root[pair]
        distance, first = pairs.distance[root], pairs.first
        shortest = distance[pairs.start[pair]]
        longest, limit = min(shortest + pairs.slack, pairs.colours), shortest
        self._forget()
        while limit <= longest:
            depth, self.path[0] = 0, pairs.start[pair]
            self.place[0] = first[self.path[0]]
            while depth >= 0:
                v, used = np.uint64(self.path[depth]), self.used[depth]
                place = np.uint64(self.place[depth])
                if self.place[depth] == first[v + np.uint64(1)]:
                    depth -= 1
                    continue
                self.place[depth] += 1
                w = pairs.neighbour[place]
                if depth + distance[np.uint64(w)] >= limit:
                    continue
                own = pairs.class_at[place]
                self.seen[np.uint64(own >> 6)] |= 1 << (own & 63)
                bit = 1 << x[np.uint64(own)]
                if used & bit or (depth and w == self.path[depth - 1]):
                    continue
                if w == root:
                    self._note_path(depth)
                    return used | bit
                effort -= 1
                if effort < 0:
                    return WITHOUT
                depth += 1
                self.path[depth], self.place[depth], self.used[depth] = w, first[w], used | bit
            limit = limit + 1 if limit == longest else min(2 * limit - shortest + 2, longest)
        return WITHOUT

    @compiled
    def count(self, x: Array, stride: int, most: int, effort: int) -> int:
        """The pairs without a path among every `stride`-th, or a number above `most`."""
        count = 0
        for pair in range(0, len(self.pairs.root), stride):
            count += self.find(x, pair, effort) == WITHOUT
            if count > most:
                break
        return count

    @inlined
    def _forget(self) -> None:
        for word in range(len(self.seen)):
            self.seen[word] = 0

    @inlined
    def _note_path(self, depth: int) -> None:
        self._forget()
        for k in range(depth + 1):
            own = self.pairs.class_at[self.place[k] - 1]
            self.seen[own >> 6] |= 1 << (own & 63)


class Witnesses:
    """`depends[:, pair]` has the classes on its path, or without one, all that were looked at."""

    def __init__(self, pairs: Pairs, classes: int) -> None:
        count = len(pairs.root)
        self.finder, self.x = Finder(pairs), np.zeros(classes, np.int64)
        self.depends = np.zeros((pairs.words, count), np.int64)
        self.colours, self.failing, self.slot = np.zeros((3, count), np.int64)
        self.failures = 0

    @outlined
    def load(self, x: Array) -> None:
        self.failures = 0
        for own in range(len(x)):
            self.x[own] = x[own]
        for pair in range(len(self.colours)):
            self.colours[pair] = 0
            self._keep(pair, self.finder.find(self.x, pair, EFFORT))

    @outlined
    def recolour(self, own: int, colour: int, is_made: bool) -> int:
        """How many more pairs have no path if a class gets this colour."""
        old, change, depends, bit = self.x[own], 0, self.depends[own >> 6], 1 << np.int64(own & 63)
        self.x[own] = colour
        for pair in range(len(depends)):
            if depends[pair] & bit:
                before = self.colours[pair]
                if before >> colour & 1:  # as it is for WITHOUT
                    after = self.finder.find(self.x, pair, EFFORT)
                    change += int(after == WITHOUT) - int(before == WITHOUT)
                    if is_made:
                        self._keep(pair, after)
                elif is_made:
                    self.colours[pair] = before ^ (1 << old) ^ (1 << colour)
        self.x[own] = colour if is_made else old
        return change

    @compiled
    def _keep(self, pair: int, colours: int) -> None:
        if colours == WITHOUT and self.colours[pair] != WITHOUT:
            self.failing[self.failures], self.slot[pair] = pair, self.failures
            self.failures += 1
        elif colours != WITHOUT and self.colours[pair] == WITHOUT:
            self.failures -= 1
            last = self.failing[self.failures]
            self.failing[self.slot[pair]], self.slot[last] = last, self.slot[pair]
        self.colours[pair] = colours
        for word in range(len(self.depends)):
            self.depends[word, pair] = self.finder.seen[word]
