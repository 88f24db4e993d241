"""Edge assembly crossover (Nagata and Kobayashi 2013), for symmetric and asymmetric tours."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.routing.edge_counts import EdgeCounts
from combinatorial.routing.ring import Ring
from heuristics.model.budget import Budget
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

CHILDREN = 12
LEAST_LOSS = 0.2  # of entropy: among children that lose less, the gain alone decides
NONE = -1


class EdgeAssembly:
    """A child is parent A with a few of its edges replaced.

    The node at place p of A has the ports 2p, by which the tour enters, and 2p + 1. `mate` pairs
    the ports that an edge joins. Between calls it is that of A itself, whichever tour that is.
    """

    def __init__(self, ring: Ring, margin: float) -> None:
        self.ring, self.margin, n = ring, margin, ring.size
        self.order, self.spare = np.zeros((2, n), np.int64)
        self.place, self.marks, self.pending = np.zeros((3, n), np.int32)
        self.sides = np.zeros((n, 2), np.int32)  # in B
        self.mate = ((np.arange(2 * n) + np.tile([-1, 1], n)) % (2 * n)).astype(np.int32)
        # The edges that only A or only B has, by parent and node; and a walk along them.
        self.unshared, self.seen = np.zeros((2, n, 2), np.int32), np.full((2, n), NONE, np.int32)
        self.path, self.cycle, self.segment_at = np.zeros((3, 2 * n + 2), np.int32)
        # The places after which the child leaves A, ascending, and the segments between them.
        self.cuts, self.subtour, self.sizes = np.zeros((3, n + 1), np.int32)
        self.kept = np.zeros((n, 3), np.int32)  # the best child's cuts, and their ports' mates
        self.cut_count = self.kept_count = self.stamp = self.differences = 0
        self.edges, self.best = EdgeCounts(n), 0.0

    @compiled
    def cross(self, items: Array, other: Array, budget: Budget) -> None:
        """Of children from one AB-cycle each, take the most gain for the diversity lost."""
        self.best, self.kept_count = 0.0, 0
        count, children = self._compare(items, other), 0
        if budget.integer(2):  # half the parents are sample enough
            self.edges.note(self.order)
        while count and children < CHILDREN:
            k, count = budget.integer(count), count - 1
            start, self.pending[k] = self.pending[k], self.pending[count]
            children += self._trace(start, budget)
        if self.kept_count:
            self._write(items)

    @compiled
    def _compare(self, items: Array, other: Array) -> int:
        """Lists the nodes with unshared edges. In directed tours, B's lead backwards."""
        ring, order, sides, unshared, n = (
            self.ring,
            self.order,
            self.sides,
            self.unshared,
            self.ring.size,
        )
        ring.close(items, order)
        ring.close(other, self.spare)
        for k in range(n):
            self.place[order[k]] = k
            sides[self.spare[k], 0], sides[self.spare[k], 1] = (
                self.spare[k - 1],
                self.spare[k + 1 - n],
            )
        count = self.differences = 0
        for k in range(n):
            node, before, after = order[k], order[k - 1], order[k + 1 - n]
            first, second = sides[node, 0], sides[node, 1]
            if ring.is_symmetric:
                unshared[0, node, 0] = NONE if after in (first, second) else after
                unshared[0, node, 1] = NONE if before in (first, second) else before
                unshared[1, node, 0] = NONE if first in (before, after) else first
                unshared[1, node, 1] = NONE if second in (before, after) else second
            else:
                unshared[0, node, 0] = NONE if after == second else after
                unshared[1, node, 0] = NONE if before == first else first
                unshared[0, node, 1] = unshared[1, node, 1] = NONE
            if unshared[0, node, 0] != NONE:
                self.pending[count] = node
                count += 1
        self.differences = count
        return count

    @compiled
    def _trace(self, start: int, budget: Budget) -> int:
        """Walk along edges of A and B in turn, and try each cycle. Counts the children."""
        path, seen, end, children = self.path, self.seen, 0, 0
        path[0], seen[0, start] = start, 0
        while True:
            node, edges = path[end], self.unshared[end & 1]
            side = (
                budget.integer(2)
                if min(edges[node, 0], edges[node, 1]) != NONE
                else int(edges[node, 0] == NONE)
            )
            following, edges[node, side] = edges[node, side], NONE
            if following == NONE:  # which happens only back at the start
                seen[0, start] = NONE
                return children
            if self.ring.is_symmetric:
                edges[following, int(edges[following, 0] != node)] = NONE
            end += 1
            path[end], first = following, seen[end & 1, following]
            if first == NONE:
                seen[end & 1, following] = end
                continue
            for k in range(first + 1, end):
                seen[k & 1, path[k]] = NONE
            children += self._try(first, end, budget)
            end = first

    @outlined
    def _try(self, first: int, end: int, budget: Budget) -> bool:
        """The child of the cycle path[first] to path[end], unless its edges of B are longer."""
        ring, path, cycle, count, gain = self.ring, self.path, self.cycle, end - first, 0.0
        for k in range(first, end):
            gain += (
                -ring.length(path[k + 1], path[k]) if k & 1 else ring.length(path[k], path[k + 1])
            )
        if gain <= self.margin or count == 2 * self.differences or not budget.spend(1):
            return False
        for k in range(0, count, 2):
            a, b = (
                self.place[path[first + (first & 1) + k]],
                self.place[path[first + (first & 1) + k + 1]],
            )
            is_onward = b == a + 1 or b == a + 1 - ring.size
            cycle[k], cycle[k + 1] = 2 * a + is_onward, 2 * b + 1 - is_onward
            self._cut(cycle[k])
        for k in range(1, count, 2):
            self._join(cycle[k], cycle[k + 1 if k + 1 < count else 0])
        smallest = self._smallest_subtour()
        while smallest != NONE and gain > self.margin and budget.spend(1):
            gain -= self._merge(smallest, gain)
            smallest = self._smallest_subtour()
        is_better = smallest == NONE and gain > self.margin
        merit = gain / max(self._entropy_lost(), LEAST_LOSS) if is_better else 0.0
        is_best = merit > self.best
        if is_best:
            self.best, self.kept_count = merit, self.cut_count
        for k in range(self.cut_count):
            left, right = self._ports(self.cuts[k])
            if is_best:
                self.kept[k, 0], self.kept[k, 1], self.kept[k, 2] = (
                    self.cuts[k],
                    self.mate[left],
                    self.mate[right],
                )
            self.mate[left], self.mate[right] = right, left
        self.cut_count = 0
        return True

    @inlined
    def _ports(self, cut: int) -> tuple[int, int]:
        return 2 * cut + 1, 2 * cut + 2 if cut + 1 < self.ring.size else 0

    @inlined
    def _join(self, port: int, other: int) -> None:
        self.mate[port], self.mate[other] = other, port

    @outlined
    def _cut(self, port: int) -> None:
        """Note that A's edge at this port may be gone."""
        cuts, cut = self.cuts, (port - 1) // 2 if port else self.ring.size - 1
        place = self.cut_count
        while place and cuts[place - 1] > cut:
            place -= 1
        if not place or cuts[place - 1] != cut:
            for k in range(self.cut_count, place, -1):
                cuts[k] = cuts[k - 1]
            cuts[place], self.cut_count = cut, self.cut_count + 1

    @inlined
    def _span(self, segment: int) -> tuple[int, int]:
        """Its first and last place. The first segment may begin below 0, round the end of A."""
        before = (
            self.cuts[segment - 1] if segment else self.cuts[self.cut_count - 1] - self.ring.size
        )
        return before + 1, self.cuts[segment]

    @outlined
    def _smallest_subtour(self) -> int:
        """Label the segments by their subtours. NONE means that there is just one."""
        n, count, smallest = self.ring.size, 0, 0
        for segment in range(self.cut_count):
            low, high = self._span(segment)
            self.segment_at[2 * (low + n if low < 0 else low)] = self.segment_at[2 * high + 1] = (
                segment
            )
            self.subtour[segment] = NONE
        for first in range(self.cut_count):
            segment, port, size = first, 0, 0
            while self.subtour[segment] == NONE:
                low, high = self._span(segment)
                self.subtour[segment], size = count, size + high - low + 1
                port = self.mate[2 * (low + n if low < 0 else low) if port & 1 else 2 * high + 1]
                segment = self.segment_at[port]
            if size:
                self.sizes[count] = size
                smallest = count if size < self.sizes[smallest] else smallest
                count += 1
        return smallest if count > 1 else NONE

    @outlined
    def _merge(self, subtour: int, most: float) -> float:
        """Join it to another by the cheapest exchange of two edges that costs under `most`."""
        ring, order, mate, marks = self.ring, self.order, self.mate, self.marks
        self.stamp = stamp = self.stamp % 2_000_000_000 + 1
        for segment in range(self.cut_count):
            low, high = self._span(segment)
            for place in range(low, high + 1 if self.subtour[segment] == subtour else low):
                marks[order[place]] = stamp
        least, ours, theirs, sides = most, NONE, NONE, 2 if ring.is_symmetric else 1
        for segment in range(self.cut_count):
            low, high = self._span(segment)
            for place in range(low, high + 1 if self.subtour[segment] == subtour else low):
                a = order[place]
                for rank in range(ring.near.shape[1]):
                    c = ring.near[a, rank]
                    if marks[c] == stamp:
                        continue
                    for side in range(sides):
                        other = 2 * self.place[c] + side
                        d = order[mate[other] >> 1]
                        part = ring.near_length[a, rank] - ring.length(d, c)
                        for own_side in range(sides):
                            port = 2 * self.place[a] + 1 - own_side
                            b = order[mate[port] >> 1]
                            cost = part + ring.length(d, b) - ring.length(a, b)
                            if cost < least:
                                least, ours, theirs = cost, port, other
        if ours == NONE:
            return math.inf
        our_mate, their_mate = mate[ours], mate[theirs]
        self._cut(ours)
        self._cut(theirs)
        self._join(ours, theirs)
        self._join(our_mate, their_mate)
        return least

    @outlined
    def _entropy_lost(self) -> float:
        """Of the population's edges, if the child replaces A. A new edge is met at both ends."""
        lost = 0.0
        for k in range(self.cut_count):
            left, right = self._ports(self.cuts[k])
            new = self._log_count(left, self.mate[left]) + self._log_count(right, self.mate[right])
            lost += new / 2 - self._log_count(left, right)
        return lost

    @outlined
    def _log_count(self, port: int, other: int) -> float:
        return self.edges.log_count(self.order[port >> 1], self.order[other >> 1])

    @compiled
    def _write(self, items: Array) -> None:
        for k in range(self.kept_count):
            left, right = self._ports(self.kept[k, 0])
            self.mate[left], self.mate[right] = self.kept[k, 1], self.kept[k, 2]
        port = 0
        for k in range(self.ring.size):
            self.spare[k], port = self.order[port >> 1], self.mate[port ^ 1]
        for k in range(self.kept_count):
            left, right = self._ports(self.kept[k, 0])
            self._join(left, right)
        self.ring.open(self.spare, items)
