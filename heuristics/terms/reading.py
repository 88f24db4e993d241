"""Evaluates a rewritten function's expressions on lanes, with `x` left open."""

from __future__ import annotations

import ast
import functools
import math
from typing import Any

import numpy as np

from heuristics.native.library import forms
from heuristics.native.rewriting import kinds
from heuristics.native.rewriting.functions import Function
from heuristics.native.rewriting.values import Place
from heuristics.support.arrays import Array
from heuristics.terms import data, nodes
from heuristics.terms.data import Data
from heuristics.terms.lanes import Extent, Lanes, Local, Picked
from heuristics.terms.nodes import Node, NotUnderstood, Value, apply, op

_NAMES = {ast.Mult: "mul", ast.NotEq: "ne", ast.LtE: "le", ast.GtE: "ge", ast.USub: "neg"}
_BUILT_IN = {"len": len, "min": min, "max": max, "bool": bool}


class Solution:
    """`x` itself."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape


class Reader:
    """`domain` has every value that a variable can take."""

    def __init__(self, function: Function, shape: tuple[int, ...], domain: Array) -> None:
        self.function, self.shape, self.domain = function, shape, domain
        self.length = math.prod(shape)
        self.place: Place | None = None

    def value(self, lanes: Lanes, node: ast.expr) -> Any:
        of = functools.partial(self.value, lanes)
        match node:
            case ast.Constant(bool() | int() | float() as number):
                return number
            case ast.Name(name) if lanes.has(name):
                return lanes.read(name)
            case ast.Name(name) if name in self.function.globals or name in _BUILT_IN:
                found = self.function.globals.get(name, _BUILT_IN.get(name))
                return data.of_array(found) if isinstance(found, np.ndarray) else found
            case ast.Tuple(items):
                return tuple(map(of, items))
            case ast.Attribute(owner, name):
                return self._attribute(of(owner), name)
            case ast.Subscript(whole, key) if not _has_slice(key):
                index = of(key)
                return self.item(lanes, of(whole), index if type(index) is tuple else (index,))
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                return operate(_name(operator), of(left), of(right))
            case ast.UnaryOp(operator, operand):
                return operate(_name(operator), of(operand))
            case ast.BoolOp(operator, [first, second]):
                test = of(first)
                unless = test if isinstance(operator, ast.And) else operate("not", test)
                return operate(_name(operator), test, self._under(lanes, unless, second))
            case ast.IfExp(condition, first, second):
                test = of(condition)
                a = self._under(lanes, test, first)
                return choose(test, a, self._under(lanes, operate("not", test), second))
            case ast.Call(ast.Name("len"), [ast.Call(ast.Name("range"), bounds)]):
                return len(range(*(self._known(lanes, bound) for bound in bounds)))
            case ast.Call(function, arguments, []):
                return self._call(lanes, of(function), [*map(of, arguments)])
        raise NotUnderstood("this step is not followed")

    def _known(self, lanes: Lanes, node: ast.expr) -> Any:
        """A slice's bound or step."""
        value = node.value if isinstance(node, ast.Constant) else self.value(lanes, node)
        if value is not None and not isinstance(value, int | np.integer):
            raise NotUnderstood("the bounds of a slice with a step vary")
        return value

    def _under(self, lanes: Lanes, test: Value, node: ast.expr) -> Any:
        before, lanes.guard = lanes.guard, op("and", lanes.guard, test)
        try:
            return self.value(lanes, node)
        finally:
            lanes.guard = before

    def _attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, Data):
            return owner.attribute(name)
        if isinstance(owner, Local | Solution) and name == "shape":
            return owner.shape
        raise NotUnderstood("a list, a dict, a set or a view is made")

    def item(self, lanes: Lanes, whole: Any, index: tuple[Any, ...]) -> Any:
        if isinstance(whole, Picked):
            return index[0]
        _require_numbers(*index)
        if isinstance(whole, Solution):
            if any(isinstance(own, Node) for own in index):
                raise NotUnderstood("an index into x depends on x")
            if len(index) != len(self.shape):
                raise NotUnderstood("a list, a dict, a set or a view is made")
            flat: Any = 0
            for own, extent in zip(index, self.shape, strict=True):
                flat = flat * extent + own % extent
            return Node("x", (np.asarray(flat)[()],))
        if isinstance(whole, Data):
            return whole.item(index)
        if isinstance(whole, Local):
            flat = whole.locate(lanes, index)
            if whole.is_busy or (
                whole.filled_by is not whole.home and lanes.is_under(whole.filled_by)
            ):
                return Node("carry", (flat,), whole, self.place)
            return whole.read(lanes, flat)
        if type(whole) is not tuple:
            raise NotUnderstood("a list, a dict, a set or a view is made")
        if not isinstance(index[0], Node) and np.ndim(index[0]) == 0:
            return whole[index[0]]
        chosen = whole[0]
        for k, item in list(enumerate(whole))[1:]:
            chosen = choose(op("eq", index[0], k), item, chosen)
        return chosen

    def _call(self, lanes: Lanes, function: Any, given: list[Any]) -> Any:
        name = function.name if isinstance(function, Function) and function.is_library else None
        if function is len:
            return self._length(lanes, given[0])
        if function in (forms.zeros, forms.empty):
            shape = tuple(map(self._extent, given[0]))
            is_whole = given[1] not in (kinds.FLOAT, kinds.Scalar("float32"))
            if given[1] not in (kinds.FLOAT, kinds.INT, kinds.BOOL, kinds.Scalar("int32")):
                raise NotUnderstood("an array has a small type")
            return Local(
                lanes, shape, False if given[1] == kinds.BOOL else 0, is_whole, lanes.guard
            )
        if function is forms.new_list and given[0] in (kinds.INT, kinds.FLOAT, kinds.BOOL):
            return Local(lanes, (0,), 0, False, lanes.guard)
        if function is forms.natural:
            return apply(_natural, *given)
        if function is forms.cast:
            return given[0]
        if name == "positions" and isinstance(given[0], Local) and given[0].home.count == 1:
            return Picked(given[0])
        if name == "find" and isinstance(given[0], Data):
            return given[0].find(given[1])
        if isinstance(function, Function) or function in (forms.new_list, forms.call_python):
            raise NotUnderstood(
                "it sorts, or makes a list, a dict or a set, or calls a long function"
            )
        if function in (min, max, forms.plus):
            return operate({min: "min", max: "max"}.get(function, "add"), *given)
        _require_numbers(*given)
        if function is np.float64:
            return op("float", *given)
        if function is np.int64 and (nodes.is_boolean(given[0]) or _is_whole(given[0])):
            return op("mul", 1, *given)
        if own := _ELEMENTWISE.get(function) or _of_numbers(function):
            return apply(own, *given)
        raise NotUnderstood(f"{getattr(function, '__name__', 'a call')} is not followed")

    def _length(self, lanes: Lanes, whole: Any) -> Any:
        if isinstance(whole, Solution | Data):
            return self.shape[0] if isinstance(whole, Solution) else whole.length()
        if isinstance(whole, Picked):
            return Picked(whole.mask, is_length=True)
        if not isinstance(whole, Local):
            raise NotUnderstood("a list, a dict, a set or a view is made")
        if whole.filled_by is not whole.home and lanes.is_under(whole.filled_by):
            raise NotUnderstood("a list is read while it is filled")
        return whole.shape[0]

    def _extent(self, length: Any) -> int | Extent:
        if isinstance(length, Extent):
            return length
        if isinstance(length, Node):
            least, most = self._range(length)
            return most if least == most else Extent(least, most)
        if isinstance(length, Picked) or np.ptp(length):
            raise NotUnderstood("the length of an array varies")
        return int(np.ravel(length)[0])

    def _range(self, value: Value) -> tuple[int, int]:
        """Of the largest among numbers and functions of one variable."""
        if not isinstance(value, Node):
            return int(max(np.min(value), 0)), int(max(np.max(value), 0))
        if value.name == "max" or (value.name == "cell" and value.source.how == "max"):
            parts = value.parts if value.name == "max" else [t for _, t in value.source.parts]
            least, most = zip(*map(self._range, parts), strict=True)
            return max(least) * (getattr(value.source, "count", 1) == 1), max(most)
        if len(variables := nodes.variables_of(value)) != 1 or any(nodes.leaves_of(value, "cell")):
            raise NotUnderstood("the length of an array depends on x")
        table = nodes.at_values(value, variables, [self.domain[:, None]])
        table = np.maximum(table, 0)
        return int(table.min(axis=0).max()), int(table.max())


def _is_whole(value: Value) -> bool:
    if isinstance(value, Node) and value.name == "cell":
        return all(_is_whole(term) for _, term in value.source.parts)
    if isinstance(value, Node):
        is_kept = value.name in ("add", "sub", "mul", "neg", "max", "min", "where")
        return (
            value.name == "x"
            or nodes.is_boolean(value)
            or (is_kept and all(map(_is_whole, value.parts)))
        )
    return np.result_type(value).kind != "f"


def _natural(value: Any) -> Any:
    if np.result_type(value).kind == "f" or np.min(value, initial=0) < 0:
        raise NotUnderstood("a set holds other things than whole numbers from 0")
    return value


def _position(index: Any, length: Any) -> Any:
    return np.where(index < 0, index + length, index)[()]


_ELEMENTWISE: dict[Any, Any] = {
    forms.position: _position,
    forms.clamp: lambda bound, length: np.clip(_position(bound, length), 0, length),
    np.int64: lambda value: np.asarray(value).astype(np.int64)[()],
    bool: lambda value: np.not_equal(value, 0),
}


@functools.cache
def _of_numbers(function: Any) -> Any:
    """numpy's form of a function of `math`."""
    name = getattr(function, "__name__", "")
    if function is round or (
        getattr(function, "__module__", "") == "math" and name in ("floor", "ceil")
    ):
        whole = np.rint if function is round else getattr(np, name)
        return lambda value, *places: (
            np.round(value, *places) if places else whole(value).astype(int)
        )
    own = getattr(np, name, None) if getattr(function, "__module__", "") == "math" else function
    return own if isinstance(own, np.ufunc) and name != "remainder" else None


def _name(operator: ast.AST) -> str:
    return _NAMES.get(type(operator), type(operator).__name__.lower())


def _has_slice(key: ast.expr) -> bool:
    return any(isinstance(part, ast.Slice) for part in ast.walk(key))


def _require_numbers(*values: Any) -> None:
    if not all(isinstance(value, Node | int | float | np.ndarray | np.generic) for value in values):
        raise NotUnderstood("something other than a number is computed with")


def operate(name: str, *values: Any) -> Value:
    values = tuple(_count(value) if isinstance(value, Picked) else value for value in values)
    if isinstance(extent := values[0], Extent) and name in nodes.COMPARISONS:
        _require_numbers(*values[1:])
        outcomes = op(name, np.arange(extent.least, extent.most + 1), values[1])
        if not isinstance(outcomes, Node) and outcomes.all() == outcomes.any():
            return outcomes[0]
    _require_numbers(*values)
    if name not in nodes.OPERATIONS:
        raise NotUnderstood("this step is not followed")
    return op(name, *values)


def _count(picked: Picked) -> Value:
    mask = picked.mask
    cells = nodes.Cells(1, parts=[(np.zeros(mask.size, np.int64), op("mul", 1, mask.elements))])
    return Node("cell", (0,), cells)


def choose(test: Value, a: Any, b: Any) -> Any:
    if a is b or (not isinstance(test, Node) and (np.all(test) or not np.any(test))):
        return a if a is b or np.all(test) else b
    if type(a) is type(b) is tuple:
        return tuple(choose(test, *pair) for pair in zip(a, b, strict=True))
    if isinstance(a, Data) and isinstance(b, Data) and repr(a.layout) == repr(b.layout):
        return Data(a.layout, choose(test, a.words, b.words))
    _require_numbers(a, b)
    return op("where", test, a, b)
