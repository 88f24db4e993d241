"""A run's count of evaluations, and its random numbers."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from heuristics.native.marks import call, inlined
from heuristics.support.arrays import Array

POLL = 0  # the slot that calls the worker in Python
UNLIMITED = 2**62


class Meter:
    """The count and the generator as compiled code has them, in place of a `Budget`.

    Compiled code never reads the clock. It calls back into Python when `used` passes `pause_at`,
    which is the evaluation limit until a ticking thread lowers it.
    """

    _volatile = ("pause_at",)

    def __init__(self, slots: Array, limit: int, seed: int) -> None:
        self.slots = slots
        self.used = 0
        self.limit = self.pause_at = limit
        self.stopped = False
        self.time_fraction = 0.0
        self.bits = seed
        # A searcher may be given a stage of the run: then `limit` and the fractions are its own.
        self.base = 0  # the evaluations before it
        self.opens, self.closes = 0.0, 1.0  # its part of the time
        self.elapsed, self.horizon = 0.0, math.inf  # the share of the time that is gone, and 1 in s

    @inlined
    def spend(self, count: int = 1) -> bool:
        if not self.allows(count):
            return False
        self.used += count
        return True

    @inlined
    def random(self) -> float:
        """A number in [0, 1), from SplitMix64 (Steele, Lea and Flood 2014)."""
        z: Any = np.uint64(self.bits) + np.uint64(0x9E3779B97F4A7C15)
        self.bits = np.int64(z)  # type: ignore[assignment]
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53

    @inlined
    def integer(self, n: int) -> int:
        return int(self.random() * n)

    @inlined
    def allows(self, count: int) -> bool:
        if self.used + count <= self.pause_at:
            return True
        call(self.slots, POLL, 0)
        return not self.stopped and self.used + count <= self.limit

    @inlined
    def fraction(self) -> float:
        return max((self.used - self.base) / max(self.limit - self.base, 1), self.time_fraction)
