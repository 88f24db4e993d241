"""Lin-Kernighan and Or-opt moves among candidates, with a queue of nodes to look at, and kicks."""

from __future__ import annotations

import numpy as np

from combinatorial.routing.ring import Ring
from combinatorial.routing.segments import Segments
from heuristics.model.budget import Budget
from heuristics.native.entries import mutable
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

DEEPEST = 12  # exchanges in a chain
BREADTH = (5, 2)  # the alternatives that are tried at its first steps; later there is one
JOURNAL = 4096  # reversals after a kick
WALK = 12  # steps along candidate edges between a kick's cuts
FREE, JOINED, FREED, PLACE = range(4)  # the columns of a step


class LinKernighan:
    """One run's local search. It remembers the last tour, and starts where the next differs."""

    def __init__(self, ring: Ring, margin: float) -> None:
        self.ring, self.margin, size = ring, margin, ring.size
        self.tour: Segments = mutable(Segments(size))  # type: ignore[assignment]
        self.settled = np.full((size, 2), -1, np.int32)  # each node's two sides when last unloaded
        self.queue, self.is_waiting = np.zeros(size, np.int32), np.zeros(size, np.bool_)
        self.head = self.waiting = self.noted = 0
        self.journal, self.cuts = np.zeros((JOURNAL, 2), np.int32), np.zeros(4, np.int64)
        self.is_noting = False
        # The chain: the steps made, and at each depth the choices that are left, with their gains.
        self.steps, self.is_touched = np.zeros((DEEPEST + 1, 4), np.int64), np.zeros(size, np.int8)
        self.choices = np.zeros((DEEPEST + 1, ring.near.shape[1], 4), np.int64)
        self.gains = np.zeros(self.choices.shape[:2])
        self.left, self.tries = np.zeros((2, DEEPEST + 1), np.int64)

    @outlined
    def load(self, items: Array) -> None:
        order = self.tour.order
        self.ring.close(items, order)
        self.tour.load()
        for k in range(len(order)):
            node, before, after = order[k], order[k - 1], order[k + 1 - len(order)]
            old_before, old_after = self.settled[node, 0], self.settled[node, 1]
            is_turned = old_before == after and old_after == before and self.ring.is_symmetric
            if not (is_turned or (old_before == before and old_after == after)):
                self.wake(node)

    @outlined
    def unload(self, items: Array) -> None:
        order = self.tour.order
        self.tour.unload()
        for k in range(len(order)):
            self.settled[order[k], 0] = order[k - 1]
            self.settled[order[k], 1] = order[k + 1 - len(order)]
        self.ring.open(order, items)

    @outlined
    def wake(self, node: int) -> None:
        if not self.is_waiting[node]:
            place = self.head + self.waiting
            self.queue[place - len(self.queue) if place >= len(self.queue) else place] = node
            self.is_waiting[node], self.waiting = True, self.waiting + 1

    @outlined
    def descend(self, budget: Budget) -> float:
        """Until no waiting node begins a move that gains. Returns the gain."""
        total = 0.0
        while self.waiting and self.noted + DEEPEST < JOURNAL and budget.spend(1):
            node = np.int64(self.queue[self.head])
            self.head = self.head + 1 if self.head + 1 < len(self.queue) else 0
            self.is_waiting[node], self.waiting = False, self.waiting - 1
            for side in range(2 if self.ring.is_symmetric else 1):
                gain = self._chain(node, side == 0, budget) if self.ring.is_symmetric else 0.0  # type: ignore[arg-type]
                gain = gain if gain > 0 else self._or_opt(node, side == 0)  # type: ignore[arg-type]
                total += gain
                if gain > 0:
                    break
        return total

    @outlined
    def kick(self, count: int, budget: Budget) -> None:
        """Local double bridges, each with a descent, and undone unless that makes up for it."""
        for _ in range(count):
            if self.waiting or not budget.spend(1):
                return
            self.is_noting, self.noted = True, 0
            gain = self._double_bridge(budget) + self.descend(budget)
            self.is_noting = False
            for k in range(self.noted - 1 if gain < 0 else -1, -1, -1):
                self.tour.reverse(self.journal[k, 1], self.journal[k, 0])
            self.noted = 0

    @compiled
    def _double_bridge(self, budget: Budget) -> float:
        """The three paths between four cuts come in the opposite order, each as it was."""
        ring, tour, cuts = self.ring, self.tour, self.cuts
        cuts[0] = node = budget.integer(ring.size)
        origin = tour.rank(node)
        for k in range(1, 4):
            for _ in range(1 + budget.integer(WALK)):
                other = ring.near[node, budget.integer(ring.near.shape[1])]
                node = tour.beside(other, True) if budget.random() < 0.3 else other
            place, steps = k, tour.ahead(node, origin, True)
            while place > 1 and tour.ahead(cuts[place - 1], origin, True) > steps:
                cuts[place] = cuts[place - 1]
                place -= 1
            cuts[place] = node
        a, b, c, d = cuts[0], cuts[1], cuts[2], cuts[3]
        if b in (a, c) or c == d:
            return 0.0
        a2, b2, c2, d2 = (
            tour.beside(a, True),
            tour.beside(b, True),
            tour.beside(c, True),
            tour.beside(d, True),
        )
        gain = self._length(a, a2) + self._length(b, b2) + self._length(c, c2) + self._length(d, d2)
        gain -= (
            self._length(a, c2) + self._length(d, b2) + self._length(c, a2) + self._length(b, d2)
        )
        self._reverse(a2, d, True)
        self._reverse(d, c2, True)
        self._reverse(c, b2, True)
        self._reverse(b, a2, True)
        return gain

    @outlined
    def _length(self, a: int, b: int) -> float:
        return self.ring.length(a, b)

    @outlined
    def _reverse(self, first: int, last: int, forwards: bool) -> None:
        first, last = (first, last) if forwards else (last, first)
        self.wake(first)
        self.wake(last)
        self.wake(self.tour.beside(first, False))
        self.wake(self.tour.beside(last, True))
        self.tour.reverse(first, last)
        if self.is_noting:
            self.journal[self.noted, 0], self.journal[self.noted, 1] = first, last
            self.noted += 1

    @compiled
    def _or_opt(self, a: int, forwards: bool) -> float:
        """Exchange the two paths that follow `a`, of any lengths. Nothing is turned round."""
        ring, tour = self.ring, self.tour
        a2, origin = tour.beside(a, forwards), tour.rank(a)
        removed = ring.length(a, a2)
        for rank in range(ring.near.shape[1]):
            b2, gain = ring.near[a, rank], removed - ring.near_length[a, rank]
            if gain <= 0:
                break
            b, middle = tour.beside(b2, not forwards), tour.ahead(b2, origin, forwards)
            gain += ring.length(b, b2)
            for second in range(ring.near.shape[1] if middle > 1 else 0):
                c2, total = ring.near[b, second], gain - ring.near_length[b, second]
                if total <= 0:
                    break
                if c2 == a or tour.ahead(c2, origin, forwards) > middle:
                    c = tour.beside(c2, not forwards)
                    total += ring.length(c, c2) - ring.length(c, a2)
                    if total > self.margin:
                        self._reverse(a2, c, forwards)
                        self._reverse(c, b2, forwards)
                        self._reverse(b, a2, forwards)
                        return total
        return 0.0

    @compiled
    def _chain(self, anchor: int, forwards: bool, budget: Budget) -> float:
        """Cut the edge after `anchor`, and join the free end to a candidate, again and again.

        Seen from the free end, each step reverses the path's beginning. So a node's place follows
        from the steps, and the tour itself changes only once a chain is known to gain.
        """
        steps, free = self.steps, self.tour.beside(anchor, forwards)
        origin, depth, best, best_depth = self.tour.rank(free), 0, self.margin, 0
        self.is_touched[anchor] += 1
        self._list_choices(0, free, self.ring.length(anchor, free), origin, forwards)
        while True:
            if self.left[depth] and self.tries[depth] and budget.spend(1):
                gain = self._take_best(depth)
                free, depth = steps[depth, FREED], depth + 1
                closed = gain - self.ring.length(free, anchor)
                if closed > best:
                    best, best_depth = closed, depth
                self.left[depth] = 0
                if depth < DEEPEST:
                    self._list_choices(depth, free, gain, origin, forwards, best)
            elif depth:
                depth -= 1
                self._touch(depth, -1)
                if best_depth:
                    self.left[depth] = 0
            else:
                break
        self.is_touched[anchor] -= 1
        for k in range(best_depth):
            free = steps[k, FREE]
            self._reverse(free, steps[k, FREED], self.tour.beside(anchor, True) == free)
        return best if best_depth else 0.0

    @outlined
    def _list_choices(
        self, depth: int, free: int, gain: float, origin: int, forwards: bool, least: float = 0.0
    ) -> None:
        ring, tour, count = self.ring, self.tour, 0
        for rank in range(ring.near.shape[1]):
            joined, rest = ring.near[free, rank], gain - ring.near_length[free, rank]
            if rest <= least:
                break
            if self.is_touched[joined]:
                continue
            place, is_turned = tour.ahead(joined, origin, forwards), False
            for k in range(depth):
                if place < self.steps[k, PLACE]:
                    place, is_turned = self.steps[k, PLACE] - 1 - place, not is_turned
            if place > 1:
                freed, choice = (
                    tour.beside(joined, forwards == is_turned),
                    self.choices[depth, count],
                )
                choice[FREE], choice[JOINED], choice[FREED], choice[PLACE] = (
                    free,
                    joined,
                    freed,
                    place,
                )
                self.gains[depth, count] = rest + ring.length(joined, freed)
                count += 1
        self.left[depth] = count
        self.tries[depth] = BREADTH[depth] if depth < len(BREADTH) else 1

    @inlined
    def _take_best(self, depth: int) -> float:
        gains, choices, last, best = self.gains[depth], self.choices[depth], self.left[depth] - 1, 0
        for k in range(1, last + 1):
            best = k if gains[k] > gains[best] else best
        gain, gains[best] = gains[best], gains[last]
        for column in range(4):
            self.steps[depth, column] = choices[best, column]
            choices[best, column] = choices[last, column]
        self.left[depth], self.tries[depth] = last, self.tries[depth] - 1
        self._touch(depth, 1)
        return gain

    @inlined
    def _touch(self, depth: int, change: int) -> None:
        self.is_touched[self.steps[depth, FREE]] += change
        self.is_touched[self.steps[depth, JOINED]] += change
