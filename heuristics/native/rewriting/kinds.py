"""The types of the values in a rewritten function, and what two of them have in common."""

from __future__ import annotations

import dataclasses
import enum
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heuristics.native import layouts
from heuristics.native.routines import digest_of


class Conflict(Exception):
    """Two kinds have nothing in common."""


class Plain(enum.Enum):
    TEXT = "a string"
    NONE = "None"
    UNKNOWN = "a value"  # numba knows more, and is left to deal with it
    NEVER = "nothing"  # what a list holds until something is put in


TEXT, NONE, UNKNOWN, NEVER = Plain


@dataclass(frozen=True)
class Scalar:
    dtype: str


BOOL, INT, FLOAT = Scalar("bool"), Scalar("int64"), Scalar("float64")


@dataclass(frozen=True)
class Maybe:
    item: Kind


@dataclass(frozen=True)
class Array:
    dtype: str
    ndim: int
    is_writable: bool = True
    is_c: bool = False
    is_firm: bool = False  # no axis has the length 1
    is_list: bool = False  # in Python
    origin: object = None  # arrays of different origins share no memory; None is any


@dataclass(frozen=True)
class Tuple:
    items: tuple[Kind, ...]
    cls: type | None = None  # a named tuple's, or a dataclass's


@dataclass(eq=False)
class Cell:
    """A kind that widens as more is learnt. The cells of lists that may be one are merged."""

    _kind: Kind = NEVER
    _parent: Cell | None = None

    @property
    def root(self) -> Cell:
        return self if self._parent is None else self._parent.root

    @property
    def kind(self) -> Kind:
        return self.root._kind

    def widen(self, kind: Kind) -> Kind:
        joined = join(self.kind, kind)
        self.root._kind = joined
        return joined

    def merge(self, other: Cell) -> None:
        if self.root is not other.root:
            self.widen(other.kind)
            if self.root is not other.root:
                other.root._parent = self.root

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cell) and self.root is other.root


@dataclass(frozen=True)
class List:
    """A list. One with a `layout` is data, and cannot change."""

    items: Cell
    layout: layouts.Many | None = None
    is_array: bool = False  # in Python: one of strings, say
    is_tuple: bool = False  # in Python, which matters where it is an index


@dataclass(frozen=True)
class Table:
    """A dict, or a set if it has no `values`. One with a `layout` is data, and cannot change."""

    keys: Cell
    values: Cell | None
    layout: layouts.Lookup | None = None
    factory: Any = field(default=None, compare=False)  # a value that makes those of missing keys


@dataclass(frozen=True)
class Object:
    record: layouts.Record


Kind = Plain | Scalar | Maybe | Array | Tuple | List | Table | Object


def scalar(dtype: Any) -> Scalar:
    """The kind of an array's element once it is read: small integers are widened."""
    dtype = np.dtype(dtype)
    return INT if dtype.kind in "iu" and dtype.itemsize < 8 else Scalar(dtype.name)


def of_layout(layout: layouts.Layout) -> Kind:
    match layout:
        case layouts.Number(dtype):
            return Scalar(dtype)
        case layouts.Constant(value):
            return NONE if value is None else TEXT
        case layouts.Block(dtype, ndim, writable, order, is_firm, is_list):
            return Array(dtype, ndim, writable, order == "C", is_firm, is_list, "data")
        case layouts.Group(items, cls):
            return Tuple(tuple(map(of_layout, items)), cls)
        case layouts.Maybe(item):
            return Maybe(of_layout(item))
        case layouts.Many(item, is_array):
            return List(Cell(of_layout(item)), layout, is_array)
        case layouts.Lookup(key, value):
            return Table(
                Cell(of_layout(key)), None if value is None else Cell(of_layout(value)), layout
            )
        case layouts.Record():
            return Object(layout)
    return TEXT if isinstance(layout, layouts.Text) else NEVER


def of_value(value: Any) -> Kind:
    """The kind of a constant, or of what a call on samples gave."""
    if value is None or isinstance(value, str):
        return NONE if value is None else TEXT
    if isinstance(value, bool | int | float | complex | np.number | np.bool_):
        return Scalar(np.dtype(type(value) if isinstance(value, np.generic) else _base(value)).name)
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        return Array(value.dtype.name, value.ndim) if value.ndim else Scalar(value.dtype.name)
    return Tuple(tuple(map(of_value, value))) if isinstance(value, tuple) else UNKNOWN


def _base(number: Any) -> type:
    return next(cls for cls in (bool, int, float, complex) if isinstance(number, cls))


def sample(kind: Kind) -> Any:
    """A value of this kind, on which a library's function may show what it returns."""
    match kind:
        case Scalar(dtype):
            return np.dtype(dtype).type(1)
        case Array(dtype, ndim):
            return (np.eye(3) if ndim == 2 else np.ones((3,) * ndim)).astype(dtype)
        case Tuple(items):
            return tuple(map(sample, items))
        case List(items):
            return [sample(items.kind)] * 3
        case Plain.TEXT:
            return "1"
    raise Conflict


def join(a: Kind, b: Kind) -> Kind:
    """The narrowest kind into which values of both can be converted."""
    if a is NEVER or b is NEVER or same(a, b):
        return b if a is NEVER else a
    if UNKNOWN in (a, b):
        return UNKNOWN
    if NONE in (a, b) or isinstance(a, Maybe) or isinstance(b, Maybe):
        inner = [k.item if isinstance(k, Maybe) else NEVER if k is NONE else k for k in (a, b)]
        return Maybe(join(*inner))
    match a, b:
        case Scalar(), Scalar():
            return Scalar(np.result_type(a.dtype, b.dtype).name)
        case Array(), Array() if (a.ndim, a.is_list) == (b.ndim, b.is_list):
            dtype = np.result_type(a.dtype, b.dtype).name
            flags = (getattr(a, f) and getattr(b, f) for f in ("is_writable", "is_c", "is_firm"))
            origin = a.origin if a.origin == b.origin else None
            return Array(dtype, a.ndim, *flags, is_list=a.is_list, origin=origin)  # type: ignore[misc]
        case Tuple(), Tuple() if len(a.items) == len(b.items):
            return Tuple(tuple(map(join, a.items, b.items)), a.cls if a.cls is b.cls else None)
        case Table(), Table() if (a.values is None) == (b.values is None):
            return _join_tables(a, b)
    return _join_sequences(a, b)


def same(a: Kind, b: Kind) -> bool:
    if isinstance(a, Object) and isinstance(b, Object):
        return a.record.digest == b.record.digest
    if isinstance(a, List | Table) and isinstance(b, List | Table) and a.layout and b.layout:
        return repr(a.layout) == repr(b.layout)
    if isinstance(a, Tuple) and isinstance(b, Tuple) and len(a.items) == len(b.items):
        return a.cls is b.cls and all(map(same, a.items, b.items))
    return same(a.item, b.item) if isinstance(a, Maybe) and isinstance(b, Maybe) else a == b


def _join_tables(a: Table, b: Table) -> Kind:
    if a.layout and not b.layout:
        a, b = b, a
    if not a.layout and b.layout and a.keys.kind is NEVER:
        return b  # an empty one stands in for missing data
    if a.layout:
        a = Table(Cell(a.keys.kind), a.values and Cell(a.values.kind))
    for own, other in ((a.keys, b.keys), (a.values, b.values)):
        if own is not None and other is not None:
            own.widen(other.kind) if b.layout else own.merge(other)
    return dataclasses.replace(a, factory=a.factory or b.factory)


def _join_sequences(a: Kind, b: Kind) -> Kind:
    if is_own_list(b) and not is_own_list(a):
        a, b = b, a
    if isinstance(a, List) and isinstance(b, List) and is_own_list(b):
        a.items.merge(b.items)
        return a
    items = item_of(a), item_of(b)
    if items[0] is NEVER and not isinstance(b, Tuple):
        return b
    if items[1] is NEVER and not isinstance(a, Tuple):
        return a
    joined = a if isinstance(a, List) and not a.layout else List(Cell(items[0]))
    joined.items.widen(items[1])
    return joined


def is_own_list(kind: Kind) -> bool:
    return isinstance(kind, List) and kind.layout is None


def item_of(kind: Kind) -> Kind:
    """What a loop over a sequence of this kind gives."""
    if isinstance(kind, Array):
        return (
            scalar(kind.dtype) if kind.ndim == 1 else dataclasses.replace(kind, ndim=kind.ndim - 1)
        )
    if isinstance(kind, Tuple):
        cell = Cell()
        return [NEVER, *map(cell.widen, kind.items)][-1]
    if isinstance(kind, List):
        return kind.items.kind
    raise Conflict


def fits(kind: Kind, wider: Kind) -> bool:
    """Whether numba takes a value of `kind` for one of `wider` without being told how."""
    match kind, wider:
        case (Plain.NEVER | Plain.UNKNOWN, _) | (_, Plain.UNKNOWN) | (Plain.NONE, Maybe()):
            return True
        case (Maybe(item), Maybe(other)) | (item, Maybe(other)):
            return fits(item, other)
        case Array(), Array():
            return (kind.dtype, kind.ndim) == (wider.dtype, wider.ndim)
        case Tuple(), Tuple():
            return kind.cls is wider.cls and all(map(fits, kind.items, wider.items))
    return same(kind, wider) or (isinstance(kind, Scalar) and isinstance(wider, Scalar))


def name_of(kind: Kind, depth: int = 0) -> str:
    """The kind as an identifier, in full."""
    if depth > 8:
        raise Conflict
    match kind:
        case Scalar(dtype):
            return {"int64": "int", "float64": "float"}.get(dtype, dtype)
        case Array(dtype, ndim, is_writable, is_c):
            return f"{dtype}_array{ndim}{'c' * is_c}{'r' * (not is_writable)}"
        case Maybe(item):
            return f"optional_{name_of(item, depth + 1)}"
        case Tuple(items, cls):
            parts = (name_of(item, depth + 1) for item in items)
            return "_".join([f"{getattr(cls, '__name__', 'tuple')}{len(items)}", *parts])
        case List(items, layout):
            return f"{_data(layout)}list_of_{name_of(items.kind, depth + 1)}"
        case Table(keys, values, layout):
            parts = (name_of(cell.kind, depth + 1) for cell in (keys, values) if cell)
            return "_".join([_data(layout) + ("dict" if values else "set"), *parts])
        case Object(record):
            return f"{record.name}_{record.digest[:8]}"
    return kind.name.lower()


def _data(layout: layouts.Layout | None) -> str:
    return f"data{digest_of(layout)[:8]}_" if layout else ""


def describe(kind: Kind) -> str:
    """The kind in a user's words."""
    match kind:
        case Scalar():
            return "a number"
        case Array() if not kind.is_list:
            return f"a {kind.ndim}-dimensional array"
        case Array() | List():
            return "a list"
        case Maybe(item):
            return describe(item)
        case Tuple(items, cls):
            return f"a {cls.__name__}" if cls else f"a tuple of {len(items)}"
        case Table():
            return "a dict" if kind.values else "a set"
        case Object(record):
            return f"a {record.name}"
    return kind.value
