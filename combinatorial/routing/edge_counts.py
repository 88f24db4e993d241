"""How common each edge is in a population, judged by the tours that were seen lately."""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.marks import compiled, inlined
from heuristics.support.arrays import Array

MEMORY = 25  # tours, after which one counts 1 / e as much
SLOT_BITS = 4  # a node's edges are hashed to 16 counters; a clash only blurs the estimate
HEAVIEST = 1e20


class EdgeCounts:
    """Old tours fade because each new one weighs more, which spares a pass over all counters."""

    def __init__(self, size: int) -> None:
        self.counts, self.weight = np.zeros(size << SLOT_BITS, np.float32), np.ones(1)

    @compiled
    def note(self, order: Array) -> None:
        counts, weight = self.counts, self.weight[0] * (1 + 1 / MEMORY)
        if weight > HEAVIEST:
            for slot in range(len(counts)):
                counts[slot] = max(counts[slot] / weight, 1 / HEAVIEST)
            weight = 1.0
        self.weight[0] = weight
        for k in range(len(order)):
            counts[_slot(order[k - 1], order[k])] += weight

    @compiled
    def log_count(self, a: int, b: int) -> float:
        """Up to a constant, the entropy that the population loses by one more copy of the edge."""
        return math.log(self.counts[_slot(a, b)] + self.weight[0] / 2)


@inlined
def _slot(a: int, b: int) -> int:
    hashed = (max(a, b) * 2654435761 & 0xFFFFFFFF) >> (32 - SLOT_BITS)
    return (min(a, b) << SLOT_BITS) + hashed
