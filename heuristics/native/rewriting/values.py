"""What an expression is while it is rewritten. Only `Code` exists when the result runs."""

from __future__ import annotations

import ast
import types
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from heuristics.native.rewriting import kinds
from heuristics.native.rewriting.kinds import INT, NEVER, Cell, Kind
from heuristics.native.routines import Routine
from heuristics.native.source import Definition, File


class Unsupported(Exception):
    """Something cannot be rewritten: the cause, and what to write instead."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause)
        self.cause, self.advice = cause, advice
        self.place: Place | None = None


class Declined(Unsupported):
    """The library has no form for this call, though numba may have one."""


class Pending(Exception):
    """A value is used of which nothing is known: it comes from a list that is empty so far."""


@dataclass(frozen=True)
class Place:
    """A line of the user's."""

    file: File
    line: int
    function: str


class Firm(str):
    """The length of an axis that is not 1."""


@dataclass
class Code:
    """An expression of the rewritten function. A stable one is cheap, and its value stays."""

    text: str
    kind: Kind
    is_stable: bool = False
    target: str | None = None  # how to assign to it, if it is an array's element
    learns: Cell | None = None  # of `later`: the kinds that its variable is given


@dataclass
class Static:
    """What is known before the search: a literal, a function, a class or a module."""

    value: Any


@dataclass
class Items:
    """A display, such as `(a, b)` or `[a, b]`, or an object whose class `cls` has only fields."""

    values: tuple[Value, ...]
    cls: type = tuple


@dataclass
class Lazy:
    """An array, or a list or a range, whose elements are computed where they are used."""

    shape: tuple[str, ...]
    at: Callable[[Sequence[str]], Value]
    item: Kind | None = None  # an array's; None for any other sequence
    view: Callable[[], Code] | None = None  # the same memory as a real array, if it has memory
    origin: object = None  # of that memory
    is_real: bool = False  # whether `at` takes negative indices, and checks them
    is_costly: bool = False  # whether an element takes a loop
    is_live: bool = False  # whether it may stay lazy for good, as a view or a range may
    keep: Lazy | None = None  # a mask: then it is the list of the elements where that holds
    header: str | None = None  # a range's own text


@dataclass
class Stream:
    """A generator or a comprehension. `each` writes its loops around the body that it is given."""

    each: Callable[[Callable[[Value], None]], None]
    is_list: bool = False
    is_tuple: bool = False


@dataclass
class Slice:
    start: Value
    stop: Value
    step: Value


@dataclass(eq=False)
class Scope:
    """One call of a function. A variable is an alias of a value, and valid within one block."""

    number: int
    home: Routine | types.FunctionType  # a user's routine, or the library's function
    file: File
    definition: ast.AST
    parent: Scope | None = None
    caller: Scope | None = None
    form: object = None  # of its arguments
    aliases: dict[str, tuple[Value, object]] = field(default_factory=dict)
    learners: dict[str, Cell] = field(default_factory=dict)
    leave: Callable[[Value], None] | None = None  # what `return` does
    give: Callable[[Value], None] | None = None  # what `yield` does
    loops: list[tuple[Any, Any]] = field(default_factory=list)  # what break and continue leave

    @property
    def is_library(self) -> bool:
        return not isinstance(self.home, Routine)


@dataclass
class Closure:
    """A function whose text is at hand."""

    definition: Definition
    home: Routine | types.FunctionType
    file: File
    parent: Scope | None = None
    defaults: dict[str, Value] = field(default_factory=dict)


@dataclass
class Bound:
    """A function with its first arguments."""

    function: Value
    arguments: tuple[Value, ...]


@dataclass
class Native:
    """A function that Python code of the rewriter carries out."""

    run: Callable[..., Value]


Value = Code | Static | Items | Lazy | Stream | Slice | Closure | Bound | Native

NOTHING = Code("0", NEVER, is_stable=True)
NONE = Static(None)


def whole(text: str) -> Code | Static:
    """An index or a length."""
    return Static(int(text)) if text.isdigit() else Code(text, INT, is_stable=True)


def is_none(value: Value) -> bool:
    return isinstance(value, Static) and value.value is None


def kind_of(value: Value) -> Kind | None:
    """The kind of a value that needs no work to exist."""
    if isinstance(value, Static):
        kind = kinds.of_value(value.value)
        return None if kind is kinds.UNKNOWN else kind
    return value.kind if isinstance(value, Code) else None


def class_of(value: Value) -> type | None:
    kind = kind_of(value)
    if isinstance(kind, kinds.Object):
        return kind.record.cls
    return value.cls if isinstance(value, Items) else getattr(kind, "cls", None)


def family(value: Value) -> str:
    """The Python type whose methods and operators a value has."""
    if isinstance(value, Lazy | Stream):
        return "array" if isinstance(value, Lazy) and value.item is not None else "list"
    if isinstance(value, Items):
        return value.cls.__name__ if value.cls in (tuple, list, set, dict) else "object"
    match kind := kind_of(value):
        case kinds.Scalar():
            return "number"
        case kinds.Array():
            return "list" if kind.is_list else "array"
        case kinds.List():
            return "array" if kind.is_array else "list"
        case kinds.Tuple():
            return "object" if kind.cls else "tuple"
        case kinds.Table():
            return "dict" if kind.values else "set"
        case kinds.Object():
            return "dict" if kind.record.cls is dict else "object"
        case kinds.Maybe():
            return family(Code("", kind.item))
        case kinds.Plain():
            return kind.name.lower()
    return "slice" if isinstance(value, Slice) else "function"


def describe(value: Value) -> str:
    if kind := kind_of(value):
        return kinds.describe(kind)
    if isinstance(value, Items):
        return f"a {value.cls.__name__}"
    return {"array": "an array", "list": "a list"}.get(family(value), "a function")
