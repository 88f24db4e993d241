"""An index of points of which none dominates another. All goals are minimised.

It is an R-tree (Guttman 1984): each entry of a node holds the box around all that is below it. A
query enters only the boxes that could matter, as in the ND-Tree of Jaszkiewicz and Lust. With two
goals the boxes never overlap, so it is a B-tree along the front, and a search is logarithmic.
"""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

FAN = 8  # the most entries in a node
SPARE_NODES = 64  # more than one insertion can take
NONE = -1


class Tree:
    """A leaf's entries are members, which are numbers below `capacity`. Their boxes are points."""

    def __init__(self, goals: int, capacity: int, nodes: int) -> None:
        nodes += 2 * SPARE_NODES  # memory is taken only as it is written to
        self.low, self.high = np.empty((2, nodes, FAN + 1, goals))
        self.child = np.empty((nodes, FAN + 1), np.int64)
        self.count, self.parent, self.level = np.zeros((3, nodes), np.int64)
        self.leaf = np.empty(capacity, np.int64)  # of each member
        self.root, self.nodes_made, self.nodes_in_use, self.free_node = 0, 1, 1, NONE
        self.ideal, self.nadir, self.scale = np.zeros((3, goals))  # as of the last insertion
        self.goals = (0, 0) if goals == 2 else np.zeros(goals)  # loops over a tuple are unrolled
        self.stack = np.zeros(SPARE_NODES * FAN, np.int64)

    @outlined
    def any_below(self, limit: Array) -> int:
        """A member that is nowhere above `limit`, or NONE."""
        self.stack[0], height = self.root, 1
        while height:
            height -= 1
            node = self.stack[height]
            for k in range(self.count[node]):
                fits = True
                for goal in range(len(self.goals)):
                    fits &= self.low[node, k, goal] <= limit[goal]
                if fits:
                    if self.level[node] == 0:
                        return self.child[node, k]
                    self.stack[height] = self.child[node, k]
                    height += 1
        return NONE

    @outlined
    def all_above(self, limit: Array, found: Array) -> int:
        """Put the members that are nowhere below `limit` into `found`, and count them."""
        self.stack[0], height, count = self.root, 1, 0
        while height:
            height -= 1
            node = self.stack[height]
            for k in range(self.count[node]):
                fits = True
                for goal in range(len(self.goals)):
                    fits &= self.high[node, k, goal] >= limit[goal]
                if fits and self.level[node] == 0:
                    found[count] = self.child[node, k]
                    count += 1
                elif fits:
                    self.stack[height] = self.child[node, k]
                    height += 1
        return count

    @outlined
    def towards(self, direction: Array) -> int:
        """A member near a ray across the front, which runs through `direction` in scaled goals."""
        node = self.root
        while True:
            best, least = 0, math.inf
            for k in range(self.count[node]):
                worst = -math.inf
                for goal in range(len(self.goals)):
                    middle = 0.75 * self.low[node, k, goal] + 0.25 * self.high[node, k, goal]
                    scaled = (middle - self.ideal[goal]) * self.scale[goal]
                    worst = max(worst, scaled - direction[goal])
                if worst < least:
                    best, least = k, worst
            if self.level[node] == 0:
                return self.child[node, best]
            node = self.child[node, best]

    @outlined
    def insert(self, member: int, point: Array) -> None:
        self._measure(point)
        node = self.root
        while self.level[node]:
            k = self._least_enlarged(node, point)
            for goal in range(len(self.goals)):
                self.low[node, k, goal] = min(self.low[node, k, goal], point[goal])
                self.high[node, k, goal] = max(self.high[node, k, goal], point[goal])
            node = self.child[node, k]
        k = self._append(node, member)
        for goal in range(len(self.goals)):
            self.low[node, k, goal] = self.high[node, k, goal] = point[goal]
        while self.count[node] > FAN:
            node = self._split(node)

    @outlined
    def remove(self, member: int) -> None:
        """Nodes go when they are empty, and are never merged."""
        node, gone = self.leaf[member], member
        while True:
            self.count[node] -= 1
            self._copy_entry(node, self.count[node], node, self._place_of(gone, node))
            if self.count[node] or node == self.root:
                break
            node, gone = self.parent[node], node
            self._free(gone)
        while node != self.root and self._refit(node):
            node = self.parent[node]
        while self.level[self.root] and self.count[self.root] == 1:
            self.root, gone = self.child[self.root, 0], self.root
            self._free(gone)

    @inlined
    def is_nearly_full(self) -> bool:
        return self.nodes_in_use + SPARE_NODES > len(self.count)

    @inlined
    def _measure(self, point: Array) -> None:
        for goal in range(len(self.goals)):
            low = high = point[goal]
            for k in range(self.count[self.root]):
                low = min(low, self.low[self.root, k, goal])
                high = max(high, self.high[self.root, k, goal])
            self.ideal[goal], self.nadir[goal] = low, high
            self.scale[goal] = 1 / (high - low) if high - low > 1e-300 else 0.0

    @inlined
    def _least_enlarged(self, node: int, point: Array) -> int:
        best, least = 0, math.inf
        for k in range(self.count[node]):
            growth = 0.0
            for goal in range(len(self.goals)):
                value = point[goal]
                outside = max(self.low[node, k, goal] - value, value - self.high[node, k, goal])
                growth += max(outside, 1e-6 * outside) * self.scale[goal]
            if growth < least:
                best, least = k, growth
        return best

    @compiled
    def _append(self, node: int, child: int) -> int:
        k = self.count[node]
        self.count[node], self.child[node, k] = k + 1, child
        if self.level[node]:
            self.parent[child] = node
        else:
            self.leaf[child] = node
        return k

    @inlined
    def _place_of(self, child: int, node: int) -> int:
        k = 0
        while self.child[node, k] != child:
            k += 1
        return k

    @compiled
    def _copy_entry(self, node: int, k: int, target: int, place: int) -> None:
        self.child[target, place] = self.child[node, k]
        for goal in range(len(self.goals)):
            self.low[target, place, goal] = self.low[node, k, goal]
            self.high[target, place, goal] = self.high[node, k, goal]

    @outlined
    def _refit(self, node: int) -> bool:
        """Give a node's entry in its parent the box of what it holds. True if that changed it."""
        parent, changed = self.parent[node], False
        place = self._place_of(node, parent)
        for goal in range(len(self.goals)):
            low, high = math.inf, -math.inf
            for k in range(self.count[node]):
                low, high = min(low, self.low[node, k, goal]), max(high, self.high[node, k, goal])
            changed |= low != self.low[parent, place, goal]
            changed |= high != self.high[parent, place, goal]
            self.low[parent, place, goal], self.high[parent, place, goal] = low, high
        return changed

    @outlined
    def _split(self, node: int) -> int:
        """Move the upper half, along the widest goal, to a new node. Returns their parent."""
        axis, widest = 0, -1.0
        for goal in range(len(self.goals)):
            low, high = math.inf, -math.inf
            for k in range(FAN + 1):
                low, high = (
                    min(low, self._middle(node, k, goal)),
                    max(high, self._middle(node, k, goal)),
                )
            if (high - low) * self.scale[goal] > widest:
                axis, widest = goal, (high - low) * self.scale[goal]
        sibling = self._new_node(self.level[node])
        for _ in range(FAN // 2):
            top = 0
            for k in range(self.count[node]):
                if self._middle(node, k, axis) > self._middle(node, top, axis):
                    top = k
            self._copy_entry(node, top, sibling, self._append(sibling, self.child[node, top]))
            self.count[node] -= 1
            self._copy_entry(node, self.count[node], node, top)
        if node == self.root:
            self.root = self._new_node(self.level[node] + 1)
            self._append(self.root, node)
        self._append(self.parent[node], sibling)
        self._refit(node)
        self._refit(sibling)
        return self.parent[node]

    @inlined
    def _middle(self, node: int, k: int, goal: int) -> float:
        return 0.5 * self.low[node, k, goal] + 0.5 * self.high[node, k, goal]

    @compiled
    def _new_node(self, level: int) -> int:
        node = self.free_node
        if node == NONE:
            node = self.nodes_made
            self.nodes_made += 1
        else:
            self.free_node = self.parent[node]
        self.count[node], self.level[node] = 0, level
        self.nodes_in_use += 1
        return node

    @inlined
    def _free(self, node: int) -> None:
        self.parent[node], self.free_node = self.free_node, node
        self.nodes_in_use -= 1
