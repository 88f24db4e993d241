"""Adjacent string removal: the ruin of Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.engine.meter import Meter
from heuristics.native.marks import compiled, outlined
from heuristics.searchers.strings.scores import Scores
from heuristics.searchers.strings.shelves import NOTHING, Shelves
from heuristics.support.arrays import Array
from heuristics.terms.pieces import Pieces

MEAN_REMOVED = 10
LONGEST_STRING = 10
SPLIT_RATE = 0.5  # of strings that leave a stretch in their middle
SPLIT_DEPTH = 0.1  # the chance that this stretch grows no further


class Removal:
    """Takes items out of the lists. They are then `absent[:count]`."""

    def __init__(self, pieces: Pieces, shelves: Any, scores: Any) -> None:
        self.shelves: Shelves = shelves
        self.scores: Scores = scores
        self.items, self.nearest = pieces.cut.items, pieces.pairs.nearest
        self.absent, self.count = np.zeros(len(self.items), np.int64), 0
        # Only in a chain is it sure that near items belong together.
        is_sure = pieces.is_chain or pieces.is_hinted
        self.far_rate = 0.05 if is_sure else 0.5 if pieces.has_neighbours else 1.0

    @outlined
    def start_anew(self, draft: Array) -> None:
        """Empty every list, and fill in the rows of `draft`: an item, and its list or `NOTHING`."""
        shelves = self.shelves
        for k in range(len(shelves.lengths)):
            self.scores.touch(k)
            shelves.resize(k, 0)
        for row in range(len(draft)):
            item, k = draft[row, 0], draft[row, 1]
            if k == NOTHING:
                self.absent[self.count] = item
                self.count += 1
            else:
                shelves.insert(k, shelves.lengths[k], item)
        for k in range(shelves.count):
            self.scores.measure(k)

    @compiled
    def remove_strings(self, budget: Meter) -> None:
        """One string from each of a few lists that pass near a random item.

        Of the items that are left out, some that are near join them.
        """
        shelves, pool = self.shelves, self.shelves.count
        left_out = shelves.lengths[pool] if pool < len(shelves.lengths) else 0
        longest = min((len(self.items) - left_out) / max(shelves.used, 1), LONGEST_STRING)
        strings = int(1 + budget.random() * (4 * MEAN_REMOVED / (1 + longest) - 1))
        strings, newcomers = min(strings, shelves.used), (1 + budget.integer(2 * MEAN_REMOVED))
        newcomers, item = min(newcomers, left_out), self._seed(budget)
        seed, is_far = item, budget.random() < self.far_rate
        for rank in range(self.nearest.shape[1] + 1):
            k = shelves.home[item]
            if k == pool and newcomers and self._position(item) >= 0:
                self._cut(k, self._position(item), self._position(item) + 1, 0, 0)
                newcomers -= 1
            elif k != pool and strings and not shelves.is_touched[k]:
                self._remove_string(item, longest, budget)
                strings -= 1
            if strings + newcomers == 0 or rank == self.nearest.shape[1]:
                break
            item = (
                self.items[budget.integer(len(self.items))] if is_far else self.nearest[seed, rank]
            )

    @compiled
    def _seed(self, budget: Meter) -> int:
        """Of two random items, rather one whose list has a violation or is above the ceiling."""
        item = self.items[budget.integer(len(self.items))]
        if self.scores.is_critical(self.shelves.home[item]):
            return item
        return self.items[budget.integer(len(self.items))]

    @outlined
    def _position(self, item: int) -> int:
        own = self.shelves.of(self.shelves.home[item])
        for position in range(len(own)):
            if own[position] == item:
                return position
        return NOTHING

    @compiled
    def _remove_string(self, item: int, longest: float, budget: Meter) -> None:
        k, position = self.shelves.home[item], self._position(item)
        length = self.shelves.lengths[k]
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
        self.scores.touch(k)
        own, length = self.shelves.of(k), start
        for position in range(start, len(own)):
            if position >= end or first_spared <= position < first_spared + spared:
                own[length] = own[position]
                length += 1
            else:
                self.absent[self.count] = own[position]
                self.count += 1
        self.shelves.resize(k, length)
        self.scores.measure(k)
