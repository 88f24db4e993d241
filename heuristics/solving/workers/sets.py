"""Sets that come out of a pickle in an order that does not depend on the process that wrote it.

A set's order follows its items' hashes and, where those collide, the order in which they were
added. A string's hash differs in each process, so fixing the reader's hashes is not enough: a plain
pickle would still add the items in the writer's order. Here they are added by the reader's hashes.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Set
from typing import Any

HASH_SEED = "PYTHONHASHSEED"


def fixed_hash_seed() -> str:
    """The user's own, if that is fixed."""
    own = os.environ.get(HASH_SEED, "")
    return own if own.isdigit() else "0"


def is_of_numbers(items: Set[Any]) -> bool:
    """Those hash alike everywhere."""
    return all(type(own) in (int, float) for own in items)


class StandIn:
    """Is read as its set. One that can change is filled last, since its items may refer to it."""

    def __init__(self, items: Set[Any]) -> None:
        self._items = items

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._items, frozenset):
            return _made, (frozenset, list(self._items))
        return set, (), list(self._items), None, None, _fill


def reduced(value: Set[Any]) -> tuple[Any, ...] | None:
    """An instance of a subclass, unless that has its own way to be pickled."""
    cls: Any = type(value)
    is_inherited = cls.__reduce__ in (set.__reduce__, frozenset.__reduce__)
    if not is_inherited or cls.__reduce_ex__ is not object.__reduce_ex__:
        return None
    return _made, (cls, list(value)), value.__getstate__()


def _made(cls: type, items: list[Any]) -> Any:
    return cls(_in_order(items))


def _fill(empty: set[Any], items: list[Any]) -> None:
    empty.update(_in_order(items))


def _in_order(items: Iterable[Any]) -> list[Any]:
    """Interned, or a function's constant set is rebuilt if an earlier run left its strings."""
    return sorted((sys.intern(own) if type(own) is str else own for own in items), key=hash)
