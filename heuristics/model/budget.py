"""What an adapter's own operators are given."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.support.arrays import whole_number


class Budget:
    """What an adapter's `local_search` may spend, and its source of random numbers."""

    def __init__(self, live: Any, poll: Any, rng: np.random.Generator) -> None:
        self._live, self._poll, self._rng = live, poll, rng

    def spend(self, count: int = 1) -> bool:
        """Count evaluations that are about to be made. If it returns False, end without them."""
        live = self._live
        used = live.used + (count if type(count) is int else whole_number("count", count, 0))
        if used > live.pause_at:
            self._poll(0)
            if live.stopped or used > live.limit:
                return False
        live.used = used
        return True

    def random(self) -> float:
        """A number from 0 up to 1."""
        return self._rng.random()

    def integer(self, n: int) -> int:
        """A whole number from 0 to n - 1."""
        return int(self._rng.random() * n)
