"""Best insertion for the flow shop's makespan, with releases and set-ups."""

from __future__ import annotations

from typing import Any

import numpy as np

from combinatorial.scheduling.insertion import Line
from combinatorial.scheduling.workshop import Shop
from heuristics.model.spaces.reordering import shift
from heuristics.native.marks import inlined, outlined
from heuristics.support.arrays import Array


class TimedLine(Line):
    """Here a tail includes the set-ups of its first job, but for the changeover to it.

    `released[k]` is the longest path that begins at the release of one of the last k jobs.
    """

    def __init__(self, shop: Shop) -> None:
        super().__init__(shop.time.reshape(-1, shop.machines))
        self.shop, self.setups = shop, shop.setup.reshape(-1, shop.machines)
        self.released = np.zeros(len(shop.release) + 1)

    @outlined
    def load(self, x: Array, first: int, last: int) -> None:
        n, m = len(x), self.times.shape[1]
        for k in range(first, n):
            job, gap = x[k], self._gap(x, k - 1, k)
            ready, before, after = self.shop.release[job], self.heads[k], self.heads[k + 1]
            times, setups = self.times[job], self.setups[job]
            for machine in range(m):
                ready = max(ready, before[machine] + gap + setups[machine]) + times[machine]
                after[machine] = ready
        for k in range(last, n):
            job, gap, rest = x[n - 1 - k], self._gap(x, n - 1 - k, n - k), 0.0
            times, setups, after, before = (
                self.times[job],
                self.setups[job],
                self.tails[k],
                self.tails[k + 1],
            )
            for step in range(m):
                own = np.uint64(m - 1 - step)
                rest = max(rest, gap + after[own]) + times[own]
                before[own] = rest + setups[own]
            self.released[k + 1] = max(self.released[k], self.shop.release[job] + rest)

    @outlined
    def append_best(self, x: Array) -> None:
        n, job, best = len(x), x[len(x) - 1], 0
        others, least, tie = x[: n - 1], np.inf, np.inf
        times, setups, changeover = self.times[job], self.setups[job], self.shop.changeover
        for k in range(n):
            into = changeover[self._family(others, k - 1), self.shop.family[job]]
            onward = changeover[self.shop.family[job], self._family(others, k)]
            head, tail = self.heads[k], self.tails[n - 1 - k]
            ready, span, total = self.shop.release[job], self.released[n - 1 - k], 0.0
            for machine in range(len(times)):
                ready = max(ready, head[machine] + into + setups[machine]) + times[machine]
                through = ready + onward + tail[machine]
                span, total = max(span, through), total + through
                if span > least:
                    break
            if span < least or (span == least and total < tie):
                best, least, tie = k, span, total
        shift(x, n - 1, best)
        self.load(x, best, n - 1 - best)

    @outlined
    def reinsert(self, x: Array, i: int) -> None:
        shift(x, i, len(x) - 1)
        self.load(x[: len(x) - 1], i, len(x) - 1 - i)
        self.append_best(x)

    @inlined
    def _family(self, x: Array, k: int) -> int:
        return self.shop.family[x[k]] if 0 <= k < len(x) else len(self.shop.changeover) - 1

    @inlined
    def _gap(self, x: Array, earlier: int, later: int) -> Any:
        return self.shop.changeover[self._family(x, earlier), self._family(x, later)]
