"""Lets the workers of one search hand things to one another, in step, so that a seed repeats."""

from __future__ import annotations

import threading
from typing import Any


class Archipelago:
    """The threads that work together. One that has ended is no longer waited for."""

    def __init__(self, size: int) -> None:
        self.size = self._present = size
        self._condition, self._round = threading.Condition(), 0
        self._brought: dict[int, Any] = {}
        self._shared: list[Any] = []

    def share(self, index: int, item: Any) -> list[Any]:
        with self._condition:
            self._brought[index], own_round = item, self._round
            self._close_round()
            self._condition.wait_for(lambda: self._round > own_round)
            return self._shared

    def leave(self) -> None:
        with self._condition:
            self._present -= 1
            self._close_round()

    def _close_round(self) -> None:
        if self._brought and len(self._brought) >= self._present:
            self._shared = [self._brought[index] for index in sorted(self._brought)]
            self._brought, self._round = {}, self._round + 1
            self._condition.notify_all()


class Island:
    """One worker among those that exchange solutions. By default it is alone."""

    def __init__(self, archipelago: Archipelago | None = None, index: int = 0) -> None:
        self._archipelago, self.index = archipelago or Archipelago(1), index
        self.size = self._archipelago.size

    def share(self, item: Any) -> list[Any]:
        """What each worker brings, once all have."""
        return [item] if self.size == 1 else self._archipelago.share(self.index, item)

    def leave(self) -> None:
        self._archipelago.leave()
