"""Adjacent string removal: the ruin of Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.engine.meter import Meter
from heuristics.native.marks import compiled, outlined
from heuristics.searchers.lists import NOTHING, Lists
from heuristics.support.arrays import Array
from heuristics.terms.pieces import Pieces

MEAN_REMOVED = 10
LONGEST_STRING = 10
SPLIT_RATE = 0.5  # of strings that leave a stretch in their middle
SPLIT_DEPTH = 0.1  # the chance that this stretch grows no further


class Removal:
    """Takes items out of the lists. They are then `absent[:count]`."""

    def __init__(self, pieces: Pieces, lists: Any) -> None:
        self.lists: Lists = lists
        self.items, self.nearest = pieces.cut.items, pieces.pairs.nearest
        self.absent, self.count = np.zeros(len(self.items), np.int64), 0
        # Only in a chain is it sure that near items belong together.
        self.far_rate = 0.05 if pieces.is_chain else 0.5

    @outlined
    def start_anew(self, draft: Array) -> None:
        """Empty every list, and fill in the rows of `draft`: an item, and its list or `NOTHING`."""
        lists = self.lists
        for k in range(lists.count):
            lists.touch(k)
            lists.lengths[k] = 0
        for row in range(len(draft)):
            item, k = draft[row, 0], draft[row, 1]
            if k == NOTHING:
                self.absent[self.count] = item
                self.count += 1
            else:
                lists.insert(k, lists.lengths[k], item)
        for k in range(lists.count):
            lists.measure(k)

    @compiled
    def remove_strings(self, budget: Meter) -> None:
        """One string from each of a few lists that pass near a random item."""
        lists, used = self.lists, 0
        for k in range(lists.count):
            used += lists.lengths[k] > 0
        longest = min(len(self.items) / used, LONGEST_STRING)
        strings = int(1 + budget.random() * (4 * MEAN_REMOVED / (1 + longest) - 1))
        item = seed = self._seed(budget)
        is_far = budget.random() < self.far_rate
        for rank in range(self.nearest.shape[1]):
            if not lists.is_touched[lists.home[item]]:
                self._remove_string(item, longest, budget)
                if lists.touches >= min(strings, used):
                    break
            item = self.nearest[seed, rank]
            if is_far:
                item = self.items[budget.integer(len(self.items))]

    @compiled
    def _seed(self, budget: Meter) -> int:
        """Of two random items, rather one whose list has a violation or is above the ceiling."""
        item = self.items[budget.integer(len(self.items))]
        lists, k = self.lists, self.lists.home[item]
        if lists.violations[k] > 0 or lists.costs[k] > lists.ceiling:
            return item
        return self.items[budget.integer(len(self.items))]

    @compiled
    def _remove_string(self, item: int, longest: float, budget: Meter) -> None:
        k, position = self.lists.home[item], 0
        length = self.lists.lengths[k]
        while self.lists.items[k, position] != item:
            position += 1
        size, spared = min(int(1 + budget.random() * min(length, longest)), length), 0
        if 1 < size < length and budget.random() < SPLIT_RATE:
            spared = 1
            while size + spared < length and budget.random() > SPLIT_DEPTH:
                spared += 1
        span = size + spared
        low, high = max(position - span + 1, 0), min(position, length - span)
        start = low + budget.integer(high - low + 1)
        self._cut(k, start, start + span, start + 1 + budget.integer(size - 1), spared)

    @outlined
    def _cut(self, k: int, start: int, end: int, first_spared: int, spared: int) -> None:
        lists, length = self.lists, start
        lists.touch(k)
        for position in range(start, lists.lengths[k]):
            item = lists.items[k, position]
            if position >= end or first_spared <= position < first_spared + spared:
                lists.items[k, length] = item
                length += 1
            else:
                self.absent[self.count] = item
                self.count += 1
        lists.lengths[k] = length
        lists.measure(k)
