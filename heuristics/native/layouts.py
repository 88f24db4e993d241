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
    is_firm: bool = False  # known to have no axis of length 1, which numpy would stretch
    is_list: bool = False  # in Python

    def __repr__(self) -> str:
        flags = self.writable, self.is_firm, self.is_list
        return f"{self.dtype}[{self.dimensions}, {flags}]{self.order}"


@dataclass(frozen=True)
class Text:
    """A string: its address, its length, the bytes to a character, whether it is ASCII, a hash."""


@dataclass(frozen=True)
class Void:
    """The items of an empty list."""


@dataclass(frozen=True)
class Maybe:
    """A word that is 0 for None, and then the value."""

    item: Layout


@dataclass(frozen=True)
class Many:
    """A list: the address of its items, which lie one after the other, and their number."""

    item: Layout
    is_array: bool = False  # in Python: one of strings, say
    is_live: bool = False  # whether compiled code writes its items' words anew


@dataclass(frozen=True)
class Lookup:
    """A dict, or a set if it has no `value`, as the four lists of `library.forms.HashTable`."""

    key: Layout
    value: Layout | None
    has_default: bool  # whether a missing key gives 0, or something empty

    @property
    def parts(self) -> Group:
        links = Many(Number("int64"))
        return Group((Many(self.key), Many(self.value or Void()), links, links))


@dataclass(frozen=True)
class Group:
    """A tuple: its items, one after the other."""

    items: tuple[Layout, ...]
    cls: type | None = None  # a stand-in's, whose fields these are


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """An object: the address of its frame, where each field lies at an offset."""

    name: str
    fields: dict[str, tuple[int, Layout]]
    methods: dict[str, Routine]
    mutable: bool
    volatile: tuple[str, ...] = ()  # fields that another thread writes
    refused: dict[str, str] = field(default_factory=dict)  # why an attribute is no field
    cls: type = object
    unbound: frozenset[str] = frozenset()  # methods that take no `self`
    is_live: bool = False  # whether compiled code writes its words anew

    @functools.cached_property
    def digest(self) -> str:
        methods = {name: routine.digest for name, routine in self.methods.items()}
        nature = getattr(self.cls, "_fields", None), sorted(self.unbound), self.is_live
        return digest_of(self.fields, methods, self.mutable, self.volatile, self.refused, nature)

    def __repr__(self) -> str:
        return self.digest


Layout = Number | Constant | Block | Group | Record | Text | Void | Maybe | Many | Lookup


@dataclass(frozen=True, eq=False)
class Laid:
    """A value that is laid out already."""

    layout: Layout
    words: list[int]
    alive: object  # what they point to


IDENTITY = "identity_"  # an object's field: a number that equal objects share
TABLE = "table_"  # a dict's field, beside those for the keys that code spells out


def field_of(key: str) -> str:
    """The field for one key of a dict."""
    return f"at_{key}" if key.isidentifier() and key.isascii() else f"at{key.encode().hex()}"


def presence_of(key: str) -> str:
    """The field that tells whether a dict has this key, if not all of its kind have."""
    return f"has_{field_of(key)}"


def items_of(name: str) -> str:
    """The field that has a list item by item, where the one of its own name has it as an array."""
    return f"{name}_items_"


def width(layout: Layout) -> int:
    """How many words a value of this layout takes."""
    if isinstance(layout, Block):
        return 1 + layout.dimensions * (2 if layout.order == "A" else 1)
    if isinstance(layout, Group):
        return sum(width(item) for item in layout.items)
    if isinstance(layout, Maybe):
        return 1 + width(layout.item)
    return {Constant: 0, Void: 0, Many: 2, Text: 5, Lookup: 8}.get(type(layout), 1)
