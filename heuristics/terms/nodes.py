"""Expressions in `x`, for all the turns of a loop at once.

A turn is a *lane*. A value is a number that all lanes share, an array with a number for each lane,
or a `Node`, which depends on `x` and has such values as its parts.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heuristics.native.rewriting.values import Place
from heuristics.support.arrays import Array

Value = Any


class NotUnderstood(Exception):
    """Why the code cannot be taken apart, and at which of the user's lines."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause)
        self.cause, self.place = cause, place


@dataclass(eq=False)
class Cells:
    """Totals. Each part gives a term for each of its lanes, and the cell to which that goes."""

    count: int
    how: str = "add"  # or "max", or "min"
    parts: list[tuple[Array, Value]] = field(default_factory=list)
    is_padded: bool = False  # whether the last ones exist only for some x, and are 0 otherwise


@dataclass(eq=False)
class Turns:
    """The total of a loop whose body is not understood, but whose turns are independent."""

    function: Any  # gives one turn's term
    indices: Array  # each turn's value of the loop's variable
    reads: tuple[Array, Array]  # pairs of a turn and a variable that it may read


@dataclass(eq=False)
class Node:
    """`name` is an operation on `parts`, or one of these leaves:

    "x": the variable at `parts[0]`. "is": whether that has the value `parts[1]`. "cell": the total
    `parts[0]` of `source`. "carry": what a loop's earlier turns left in `source`. "unknown".
    """

    name: str
    parts: tuple[Value, ...] = ()
    source: Any = None  # for "apply", a function of arrays
    place: Place | None = None

    @functools.cached_property
    def signature(self) -> int:
        return hash((self.name, id(self.source), *map(signature, self.parts)))

    @functools.cached_property
    def leaves(self) -> list[Node]:
        if self.name in LEAVES:
            return [self]
        inner = (leaf for part in self.parts if isinstance(part, Node) for leaf in part.leaves)
        return list({id(leaf): leaf for leaf in inner}.values())


LEAVES = "x", "is", "cell", "carry", "unknown"


def _counted(function: Callable[..., Any]) -> Callable[..., Any]:
    """In compiled code, True + True is 2."""

    def on_numbers(*values: Any) -> Any:
        return function(*(v * 1 if np.result_type(v) == np.bool_ else v for v in values))

    return on_numbers


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": _counted(np.add),
    "sub": _counted(np.subtract),
    "mul": _counted(np.multiply),
    "div": np.true_divide,
    "floordiv": _counted(np.floor_divide),
    "mod": _counted(np.remainder),
    "pow": _counted(lambda a, b: np.power(a, np.maximum(b, 0) if _is_whole(a, b) else b)),
    "lshift": _counted(np.left_shift),
    "rshift": _counted(np.right_shift),
    "bitand": np.bitwise_and,
    "bitor": np.bitwise_or,
    "bitxor": np.bitwise_xor,
    "neg": _counted(np.negative),
    "not": np.logical_not,
    "and": np.logical_and,
    "or": np.logical_or,
    "eq": np.equal,
    "ne": np.not_equal,
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "max": np.maximum,
    "min": np.minimum,
    "where": np.where,
    "float": lambda a: np.asarray(a, float)[()],
}
COMPARISONS = "eq", "ne", "lt", "le", "gt", "ge"


def _is_whole(*values: Any) -> bool:
    return np.result_type(*values).kind != "f"


def is_boolean(value: Value) -> bool:
    if isinstance(value, Node):
        if value.name in ("bitand", "bitor", "bitxor", "where"):
            return all(map(is_boolean, value.parts[-2:]))
        return value.name in (*COMPARISONS, "not", "and", "or", "is")
    return bool(np.result_type(value) == np.bool_)


def signature(value: Value) -> int:
    if isinstance(value, Node):
        return value.signature
    array = np.asarray(value)
    is_uniform = array.ndim == 0 or (
        array.size > 0 and array[0] == array[-1] and (array == array[0]).all()
    )
    return hash(repr(array.flat[0].item()) if is_uniform else (array.tobytes(), array.dtype.char))


def is_number(value: Value, number: float) -> bool:
    return not isinstance(value, Node) and np.ndim(value) == 0 and bool(value == number)


def op(name: str, *parts: Value) -> Value:
    """An operation, carried out now if nothing in it depends on x."""
    if not any(isinstance(part, Node) for part in parts):
        return OPERATIONS[name](*parts)[()]
    if name in ("bitand", "bitor") and all(map(is_boolean, parts)):
        name = name.removeprefix("bit")
    if name == "where" and not isinstance(parts[0], Node):
        if np.all(parts[0]) or not np.any(parts[0]):
            return parts[1] if np.all(parts[0]) else parts[2]
    elif name == "where" and all(map(is_boolean, parts[1:])):
        if is_number(parts[1], True):
            return op("or", parts[0], parts[2])
        if is_number(parts[2], False):
            return op("and", parts[0], parts[1])
    if name == "where" and parts[1] is parts[2]:
        return parts[1]
    for own, other in (parts, parts[::-1]) if name in ("and", "or", "add") else ():
        if is_number(own, name == "and") and (name == "add" or is_boolean(other)):
            return other if name != "add" or not is_boolean(other) else Node("mul", (1, other))
        if name != "add" and is_number(own, name == "or"):
            return own
    return Node(name, parts)


def apply(function: Callable[..., Any], *parts: Value) -> Value:
    if any(isinstance(part, Node) for part in parts):
        return Node("apply", parts, function)
    return function(*parts)


def take(value: Value, lanes: Array, done: dict[int, Value] | None = None) -> Value:
    """The value in other lanes, each of which is given by the one that it copies."""
    if not isinstance(value, Node):
        return value[lanes] if np.ndim(value) else value
    done = {} if done is None else done
    if id(value) not in done:
        parts = tuple(take(part, lanes, done) for part in value.parts)
        done[id(value)] = Node(value.name, parts, value.source, value.place)
    return done[id(value)]


def evaluate(value: Value, leaf: Callable[[Node], Any]) -> Any:
    """The value, given those of its leaves. The lanes are the last axis."""
    done: dict[int, Any] = {}

    def of(node: Value) -> Any:
        if not isinstance(node, Node):
            return node
        if id(node) not in done:
            function = node.source if node.name == "apply" else OPERATIONS.get(node.name)
            done[id(node)] = function(*map(of, node.parts)) if function else leaf(node)
        return done[id(node)]

    return of(value)


def support(value: Value) -> Any:
    """The lanes in which the value may be other than 0."""
    if not isinstance(value, Node):
        return np.not_equal(value, 0)
    if value.name in ("mul", "and", "add", "sub", "or", "neg", "float"):
        join = np.logical_and if value.name in ("mul", "and") else np.logical_or
        return functools.reduce(join, map(support, value.parts))
    if value.name == "where":
        test, a, b = value.parts
        otherwise = True if isinstance(test, Node) else np.logical_not(test)
        return (support(test) & support(a)) | (otherwise & support(b))
    return np.True_


def leaves_of(value: Value, *names: str) -> Iterator[Node]:
    if isinstance(value, Node):
        yield from (leaf for leaf in value.leaves if leaf.name in names)


def variables_of(value: Value) -> list[Value]:
    """Its different indices into x."""
    found = {signature(leaf.parts[0]): leaf.parts[0] for leaf in leaves_of(value, "x", "is")}
    return list(found.values())


def at_values(value: Value, indices: list[Value], values: list[Any]) -> Any:
    """An expression in these variables alone, when they have these values."""
    given = {signature(index): own for index, own in zip(indices, values, strict=True)}

    def leaf(node: Node) -> Any:
        own = given[signature(node.parts[0])]
        return own if node.name == "x" else own == node.parts[1]

    return evaluate(value, leaf)


def spread(value: Value, count: int) -> Array:
    return np.broadcast_to(value, count)
