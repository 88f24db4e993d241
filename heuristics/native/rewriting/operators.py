"""Python's operators, on whatever they are given."""

from __future__ import annotations

import functools
import operator

from heuristics.native.library import comparing, forms, products
from heuristics.native.rewriting import arrays, kinds, scalars
from heuristics.native.rewriting.conversions import choose
from heuristics.native.rewriting.kinds import BOOL, INT, TEXT, UNKNOWN
from heuristics.native.rewriting.scalars import COMPARISONS, NAMES, solid
from heuristics.native.rewriting.sequences import parts
from heuristics.native.rewriting.values import (
    Code,
    Declined,
    Items,
    Static,
    Unsupported,
    Value,
    class_of,
    describe,
    family,
    is_none,
    kind_of,
)
from heuristics.native.rewriting.writer import Writer

TRUE, FALSE = Static(True), Static(False)


def truth(w: Writer, value: Value) -> Code | Static:
    if isinstance(value, Static):
        return Static(bool(value.value))
    if isinstance(kind_of(value), kinds.Maybe):
        held = w.hold(w.real(value))
        return truth(
            w, choose(w, is_missing(w, held), lambda: FALSE, lambda: truth(w, solid(w, held)))
        )
    match family(value := solid(w, value)):
        case "number":
            return scalars.convert(w, w.real(value), BOOL)
        case "unknown":
            return Code(f"bool({w.real(value).text})", BOOL)
        case "array":
            return truth(w, w.call(w.attribute(value, "item")))
        case "function":
            return TRUE
        case "object" if _defines(value, "__bool__"):
            return truth(w, w.call(w.attribute(value, "__bool__")))
        case "object" if not hasattr(class_of(value), "__len__"):
            return TRUE
    return truth(w, w.call(len, value))


def negation(test: Code | Static) -> Code | Static:
    return Static(not test.value) if isinstance(test, Static) else Code(f"(not {test.text})", BOOL)


def is_missing(w: Writer, value: Value) -> Code | Static:
    kind = kind_of(value)
    if kind is kinds.NEVER:
        return Code("False", BOOL)  # for now
    if isinstance(kind, kinds.Maybe) or kind is UNKNOWN:
        return Code(f"({w.real(value).text} is None)", BOOL)
    return Static(kind is kinds.NONE)


def identical(w: Writer, left: Value, right: Value) -> Code | Static:
    if is_none(left) or is_none(right):
        return is_missing(w, right if is_none(left) else left)
    if isinstance(left, Static) and isinstance(right, Static):
        return Static(left.value is right.value)
    if {family(left), family(right)} <= {"number", "text", "object", "never"}:
        return truth(w, binary(w, "==", left, right))
    if family(left) != family(right):
        return FALSE
    return Code(f"({w.real(left).text} is {w.real(right).text})", BOOL)


def contains(w: Writer, container: Value, item: Value) -> Code | Static:
    container = solid(w, container)
    if isinstance(container, Items) and container.cls in (set, list, tuple):
        return truth(w, w.call(comparing.is_among, Items(container.values), item))
    if family(container) in ("text", "unknown"):
        return Code(f"({w.real(item).text} in {w.real(container).text})", BOOL)
    if family(container) in ("set", "dict") or hasattr(class_of(container), "__contains__"):
        return truth(w, w.call(w.attribute(container, "__contains__"), item))
    return truth(w, w.call(comparing.is_among, container, item))


def unary(w: Writer, symbol: str, value: Value) -> Value:
    value = solid(w, value)
    if symbol == "-" and _defines(value, "__neg__"):
        return w.call(w.attribute(value, "__neg__"))
    if family(value) in ("array", "object"):
        return arrays.elementwise(w, functools.partial(unary, w, symbol), value)
    function = getattr(operator, {"-": "neg", "+": "pos", "~": "invert"}[symbol])
    if kind_of(value) == BOOL and symbol == "~":
        return negation(truth(w, value))
    if known := scalars.folded(function, [value]):
        return known
    code = scalars.number(w, value)
    code = scalars.convert(w, code, INT) if code.kind == BOOL else code
    return Code(f"({symbol}{code.text})", code.kind)


def binary(w: Writer, symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("==", "!=") and any(map(_may_be_none, (left, right))):
        equal = truth(w, w.call(comparing.are_equal_or_none, left, right))
        return equal if symbol == "==" else negation(equal)
    left, right = solid(w, left), solid(w, right)
    families, name = {family(left), family(right)}, NAMES[symbol]
    if families == {"number"}:
        return scalars.arithmetic(w, symbol, left, right)
    if known := scalars.folded(getattr(operator, f"__{name}__"), (left, right)):
        return known
    for own, other, method in ((left, right, f"__{name}__"), (right, left, f"__r{name}__")):
        if family(own) == "object" and _defines(own, method):
            return w.call(w.attribute(own, method), other)
    if "unknown" in families:
        return Code(f"({w.real(left).text} {symbol} {w.real(right).text})", UNKNOWN)
    if symbol == "@":
        return w.call(products.matmul, left, right)
    if "array" in families or any(hasattr(class_of(v), "__array__") for v in (left, right)):
        return arrays.elementwise(w, functools.partial(arrays.operate, w, symbol), left, right)
    if symbol in ("==", "!="):
        equal = truth(w, w.call(comparing.are_equal, left, right))
        return equal if symbol == "==" else negation(equal)
    if "text" in families and (families == {"text"} or symbol == "*"):
        kind = BOOL if symbol in COMPARISONS else TEXT
        return Code(f"({w.real(left).text} {symbol} {w.real(right).text})", kind)
    return _on_containers(w, symbol, left, right)


def _on_containers(w: Writer, symbol: str, left: Value, right: Value) -> Value:
    if symbol == "*" and family(left) == "number":
        left, right = right, left
    if symbol in ("+", "*") and family(left) == "tuple" and (own := parts(w, left)) is not None:
        if symbol == "*" and isinstance(right, Static) and right.value <= 8:
            return Items(own * right.value)
        if symbol == "+" and family(right) == "tuple":
            return Items((*own, *(parts(w, right) or ())))
    if family(right) == "set" and family(left) == "list":  # a dict's keys
        left = w.call(set, left)
    group = "list" if family(left) in ("tuple", "object") else family(left)
    if method := forms.METHODS.get((group, f"__{NAMES[symbol]}__")):
        return w.call(method, left, right)
    raise Unsupported(f"{symbol} is used between {describe(left)} and {describe(right)}")


def _may_be_none(value: Value) -> bool:
    return kind_of(value) is kinds.NONE or isinstance(kind_of(value), kinds.Maybe)


def _defines(value: Value, method: str) -> bool:
    if isinstance(kind := kind_of(value), kinds.Object) and method in kind.record.methods:
        return True
    cls = class_of(value)
    return hasattr(getattr(cls, method, None), "__code__") and forms.is_library(cls)


def in_place(w: Writer, symbol: str, target: Value, value: Value) -> bool:
    """`target += value` and its like, if that changes the target and makes nothing new."""
    if family(target) == "array":
        try:
            arrays.store(w, arrays.as_array(w, target, is_dense=False), value, symbol)
        except Declined:
            if not isinstance(target, Code):
                raise
            w.emit(f"{w.hold(target).text}[:] {symbol}= {w.real(value).text}")
        return True
    if method := forms.METHODS.get((family(target), f"__i{NAMES[symbol]}__")):
        w.call(method, solid(w, target), value)
    return method is not None
