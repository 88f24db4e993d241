"""Lists that grow and shrink within one array, and a way to undo changes to them."""

from __future__ import annotations

import numpy as np

from heuristics.model.spaces.lists import split
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array
from heuristics.terms.separators import Cut

NOTHING = -1


class Shelves:
    """List k is `lengths[k]` items from `items[first[k]]` on. `touch` it before it changes.

    Among `members`, each class of twins has its lists together, those in use before the empty.
    """

    def __init__(self, cut: Cut, twin: Array, x: Array) -> None:
        self.separators, self.lead = cut.separators, np.array(cut.lead, np.int64)
        self.count, room = cut.lists, len(cut.separators) + 1
        self.items, self.spare = np.zeros((2, 4 * len(x) + 4 * room + 16), np.int64)
        self.first, self.room, self.lengths = np.zeros((3, room), np.int64)
        self.home = np.zeros(len(x), np.int64)  # an item's list, or the last one that it was in
        self.end = 0  # of the part of `items` that is given out
        for k, own in enumerate(split(x[len(cut.lead) :], cut.separators)):
            self.items[self.end : self.end + len(own)], self.home[own] = own, k
            self.first[k], self.room[k], self.lengths[k] = self.end, len(own), len(own)
            self.end += len(own)
        is_empty, classes = self.lengths[: self.count] == 0, twin.max() + 1
        self.twin, self.members = twin, np.lexsort((is_empty, twin))
        self.seat = np.argsort(self.members)
        self.class_start = np.append(0, np.bincount(twin).cumsum())
        self.first_empty = self.class_start[:-1] + np.bincount(twin[~is_empty], minlength=classes)
        self.used = int(np.count_nonzero(~is_empty))
        self.touched, self.kept_lengths = np.zeros((2, room), np.int64)
        self.is_touched, self.kept = np.zeros(room, np.bool_), np.zeros(len(x), np.int64)
        self.touches = self.kept_end = 0

    @inlined
    def of(self, k: int) -> Array:
        return self.items[self.first[k] : self.first[k] + self.lengths[k]]

    @outlined
    def touch(self, k: int) -> None:
        self.is_touched[k], self.touched[self.touches] = True, k
        self.kept_lengths[k], self.touches = self.lengths[k], self.touches + 1
        for item in self.of(k):
            self.kept[self.kept_end], self.kept_end = item, self.kept_end + 1

    @compiled
    def insert(self, k: int, place: int, item: int) -> None:
        self.resize(k, self.lengths[k] + 1)
        own = self.of(k)
        for position in range(len(own) - 1, place, -1):
            own[position] = own[position - 1]
        own[place], self.home[item] = item, k

    @outlined
    def resize(self, k: int, length: int) -> None:
        if length > self.room[k]:
            self._widen(k, length + length // 2 + 2)
        if k < self.count and (length == 0) != (self.lengths[k] == 0):
            twin, step = self.twin[k], 1 if length else -1
            seat = self.first_empty[twin] - (length == 0)
            other, own = self.members[seat], self.seat[k]
            self.members[seat], self.members[own] = k, other
            self.seat[k], self.seat[other] = seat, own
            self.first_empty[twin], self.used = self.first_empty[twin] + step, self.used + step
        self.lengths[k] = length

    @outlined
    def _widen(self, k: int, room: int) -> None:
        """The list moves to the end. If the array is used up, all lists first close ranks."""
        if self.end + room > len(self.items):
            self.end = 0
            for other in range(len(self.first)):
                for position in range(self.lengths[other]):
                    self.spare[self.end + position] = self.items[self.first[other] + position]
                self.first[other], self.room[other] = self.end, self.lengths[other] + 2
                self.end += self.room[other]
            for position in range(self.end):
                self.items[position] = self.spare[position]
        for position in range(self.lengths[k]):
            self.items[self.end + position] = self.items[self.first[k] + position]
        self.first[k], self.room[k], self.end = self.end, room, self.end + room

    @outlined
    def keep(self) -> None:
        for k in self.touched[: self.touches]:
            self.is_touched[k] = False
        self.touches = self.kept_end = 0

    @outlined
    def undo(self) -> None:
        start = 0
        for k in self.touched[: self.touches]:  # or an item would take room twice
            self.lengths[k] = min(self.lengths[k], 1)
        for k in self.touched[: self.touches]:
            self.resize(k, self.kept_lengths[k])
            own = self.of(k)
            for position in range(len(own)):
                own[position] = self.kept[start + position]
                self.home[own[position]] = k
            start += len(own)
        self.keep()

    @compiled
    def join(self, x: Array) -> None:
        """Write the flat solution."""
        end = len(self.lead)
        if end:
            x[0] = self.lead[0]
        for k in range(len(self.first)):
            for item in self.of(k):
                x[end], end = item, end + 1
            if k < len(self.separators):
                x[end], end = self.separators[k], end + 1
