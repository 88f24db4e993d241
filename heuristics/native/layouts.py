"""The shapes in which Python values lie in memory for compiled code, in words of 8 bytes."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field

from heuristics.native.routines import Routine, digest_of


@dataclass(frozen=True)
class Number:
    """One word: an int64, a float64, or a bool as 0 or 1."""

    dtype: str

    def __repr__(self) -> str:
        return self.dtype


@dataclass(frozen=True)
class Constant:
    """None or a string, which is part of the code and takes no word."""

    value: str | None


@dataclass(frozen=True)
class Block:
    """An array: its address, then its shape, and its strides if its `order` is "A", for any."""

    dtype: str
    dimensions: int
    writable: bool
    order: str = "C"

    def __repr__(self) -> str:
        return f"{self.dtype}[{self.dimensions}, {self.writable}]{self.order}"


@dataclass(frozen=True)
class Group:
    """A tuple: its items, one after the other."""

    items: tuple[Layout, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """An object: the address of its frame, where each field lies at an offset."""

    name: str
    fields: dict[str, tuple[int, Layout]]
    methods: dict[str, Routine]
    mutable: bool
    volatile: tuple[str, ...] = ()  # fields that another thread writes
    refused: dict[str, str] = field(default_factory=dict)  # why an attribute is no field

    @functools.cached_property
    def digest(self) -> str:
        methods = {name: routine.digest for name, routine in self.methods.items()}
        return digest_of(self.fields, methods, self.mutable, self.volatile, self.refused)

    def __repr__(self) -> str:
        return self.digest


Layout = Number | Constant | Block | Group | Record


def width(layout: Layout) -> int:
    """How many words a value of this layout takes."""
    if isinstance(layout, Block):
        return 1 + layout.dimensions * (2 if layout.order == "A" else 1)
    if isinstance(layout, Group):
        return sum(width(item) for item in layout.items)
    return 0 if isinstance(layout, Constant) else 1
