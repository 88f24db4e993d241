"""A tour on two levels, in which reversing any path takes about the square root of its size."""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.marks import compiled, inlined, outlined

SHORT = 40  # nodes: a path up to this long is reversed node by node
LOW, HIGH, IS_TURNED, START, BEFORE, AFTER = range(6)  # the columns of a segment


class Segments:
    """Each node has a slot. A segment is a range of slots, which the tour may pass backwards.

    A reversal splits segments at both of its ends and turns those between, or else all the others
    and then the whole tour. When there are too many, the slots are laid out anew as one segment.
    """

    def __init__(self, size: int) -> None:
        self.size, self.count, self.is_mirrored = size, 0, False
        self.node, self.slot, self.segment = np.zeros((3, size), np.int32)
        self.table = np.zeros((int(1.5 * math.sqrt(size)) + 8, 8), np.int32)
        self.order = np.zeros(size, np.int64)  # for loading and unloading

    @outlined
    def load(self) -> None:
        for k in range(self.size):
            self.node[k], self.slot[self.order[k]], self.segment[k] = self.order[k], k, 0
        for column in range(self.table.shape[1]):
            self.table[0, column] = self.size - 1 if column == HIGH else 0
        self.count, self.is_mirrored = 1, False

    @outlined
    def unload(self) -> None:
        table, segment, k = self.table, 0, 0
        for _ in range(self.count):
            low, high = table[segment, LOW], table[segment, HIGH]
            is_turned = table[segment, IS_TURNED] != self.is_mirrored
            for slot in range(low, high + 1):
                self.order[k + (high - slot if is_turned else slot - low)] = self.node[slot]
            k += high - low + 1
            segment = table[segment, BEFORE if self.is_mirrored else AFTER]

    @inlined
    def beside(self, node: int, forwards: bool) -> int:
        return self.node[self._step(self.slot[node], forwards != self.is_mirrored)]

    @inlined
    def ahead(self, node: int, origin: int, forwards: bool) -> int:
        """How many steps lead to a node from the one whose `rank` is `origin`."""
        steps = self.rank(node) - origin
        steps = steps if forwards != self.is_mirrored else -steps
        return steps + self.size if steps < 0 else steps

    @inlined
    def rank(self, node: int) -> int:
        slot, table = self.slot[node], self.table
        segment = self.segment[slot]
        offset = (
            table[segment, HIGH] - slot if table[segment, IS_TURNED] else slot - table[segment, LOW]
        )
        rank = table[segment, START] + offset
        return rank - self.size if rank >= self.size else rank

    @inlined
    def _step(self, slot: int, onwards: bool) -> int:
        table, segment = self.table, self.segment[slot]
        if (table[segment, IS_TURNED] != 0) != onwards:
            if slot < table[segment, HIGH]:
                return slot + 1
        elif slot > table[segment, LOW]:
            return slot - 1
        segment = table[segment, AFTER if onwards else BEFORE]
        return table[segment, LOW if (table[segment, IS_TURNED] != 0) != onwards else HIGH]

    @outlined
    def reverse(self, first: int, last: int) -> None:
        """The path that leads forwards from `first` to `last`."""
        if self.count + 2 > len(self.table):
            self.unload()
            self.load()
        count = self.ahead(last, self.rank(first), True) + 1
        if self.is_mirrored:
            first, last = last, first
        a, b = np.int64(self.slot[first]), np.int64(self.slot[last])
        if 2 * count > self.size:
            a, b = self._step(b, True), self._step(a, False)  # type: ignore[assignment,arg-type]
            count, self.is_mirrored = self.size - count, not self.is_mirrored
        if count > SHORT:
            self._turn(a, b)  # type: ignore[arg-type]
            return
        for _ in range(count // 2):
            self.node[a], self.node[b] = self.node[b], self.node[a]
            self.slot[self.node[a]], self.slot[self.node[b]] = a, b
            a, b = self._step(a, True), self._step(b, False)  # type: ignore[assignment,arg-type]

    @compiled
    def _turn(self, a: int, b: int) -> None:
        table = self.table
        self._split_before(a)
        self._split_before(self._step(b, True))
        first, segment = self.segment[a], self.segment[b]
        previous, beyond, start = table[first, BEFORE], table[segment, AFTER], table[first, START]
        while True:
            following = table[segment, BEFORE]
            table[previous, AFTER], table[segment, BEFORE] = segment, previous
            table[segment, IS_TURNED], table[segment, START] = 1 - table[segment, IS_TURNED], start
            start = (start + table[segment, HIGH] - table[segment, LOW] + 1) % self.size
            if segment == first:
                break
            previous, segment = segment, following
        table[first, AFTER], table[beyond, BEFORE] = beyond, first

    @outlined
    def _split_before(self, slot: int) -> None:
        """The smaller part becomes a new segment."""
        table, old, new = self.table, self.segment[slot], self.count
        low, high, is_turned = table[old, LOW], table[old, HIGH], table[old, IS_TURNED] != 0
        leading = high - slot if is_turned else slot - low
        if leading == 0:
            return
        self.count += 1
        is_leading, upper = 2 * leading <= high - low, slot + is_turned
        if is_leading == is_turned:
            table[new, LOW], table[new, HIGH], table[old, HIGH] = upper, high, upper - 1
        else:
            table[new, LOW], table[new, HIGH], table[old, LOW] = low, upper - 1, upper
        for moved in range(table[new, LOW], table[new, HIGH] + 1):
            self.segment[moved] = new
        table[new, IS_TURNED], table[new, START] = is_turned, table[old, START]
        table[old if is_leading else new, START] = (table[old, START] + leading) % self.size
        side, other_side = (BEFORE, AFTER) if is_leading else (AFTER, BEFORE)
        table[new, side], table[new, other_side] = table[old, side], old
        table[table[old, side], other_side] = new
        table[old, side] = new
