"""A deque with a largest length. Any other is a list."""

from __future__ import annotations

import collections
from dataclasses import dataclass
from typing import Any

from heuristics.native.library.forms import (
    listed,
    real,
    replaces,
)


@dataclass(frozen=True, eq=False)
class Window:
    """A deque with a maxlen, which forgets its oldest item."""

    items: Any
    maxlen: Any

    def __len__(self) -> Any:
        return len(self.items)

    def __iter__(self) -> Any:
        return self.items

    def __getitem__(self, index: Any) -> Any:
        return self.items[index]

    def append(self, item: Any) -> Any:
        self.items.append(item)
        if len(self.items) > self.maxlen:
            self.items.pop(0)

    def count(self, item: Any) -> Any:
        return self.items.count(item)

    def popleft(self) -> Any:
        return self.items.pop(0)

    def clear(self) -> Any:
        self.items.clear()


@replaces(collections.deque)
def _deque(items: Any = (), maxlen: Any = None) -> Any:
    if maxlen is None:
        return real(listed(items))
    window = Window(real([]), maxlen)
    for item in items:
        window.append(item)
    return window


@replaces(list="popleft")
def _pop_first(items: Any) -> Any:
    return items.pop(0)


@replaces(list="appendleft")
def _prepend(items: Any, item: Any) -> Any:
    items.insert(0, item)


@replaces(list="rotate")
def _rotate(items: Any, steps: Any = 1) -> Any:
    cut = -steps % max(len(items), 1)
    items[:] = items[cut:] + items[:cut]
