"""What the library is built from: `library.forms`, and a few of Python's and numpy's functions."""

from __future__ import annotations

import builtins
import dataclasses
import functools
from collections.abc import Callable, Sized
from typing import Any

import numpy as np

from heuristics.native import hashing
from heuristics.native.library import forms, iterators, tables
from heuristics.native.rewriting import (
    access,
    arrays,
    conversions,
    kinds,
    operators,
    scalars,
    sequences,
)
from heuristics.native.rewriting.kinds import FLOAT, INT, Scalar
from heuristics.native.rewriting.scalars import constant, solid
from heuristics.native.rewriting.values import (
    NONE,
    Code,
    Declined,
    Items,
    Lazy,
    Slice,
    Static,
    Stream,
    Value,
    class_of,
    family,
    is_none,
    kind_of,
    whole,
)
from heuristics.native.rewriting.writer import Writer

NATIVES: dict[Any, Callable[..., Value]] = {
    forms.stacked: sequences.stacked,
    forms.indexed: sequences.indexed,
    forms.spelt_out: access.spelt_out,
    forms.real: lambda w, value: w.hold(w.real(value), "values"),
    forms.family: lambda w, value: Static(family(value)),
    forms.is_analysed: lambda w: Static(w.facts.is_analysed),
    forms.is_constant: lambda w, value: Static(isinstance(value, Static)),
    forms.operation: lambda w, symbol, a, b: operators.binary(w, symbol.value, a, b),
    forms.coerced: lambda w, value, kind: conversions.coerce(w, value, kind.value),
    forms.detached: arrays.detached,
    forms.cheap: lambda w, value: arrays.cheap(w, arrays.as_array(w, value)),
    forms.masked: lambda w, value: arrays.as_array(w, value, is_dense=False),
    builtins.getattr: lambda w, value, name: w.attribute(value, constant(name)),
    builtins.bool: operators.truth,
    builtins.slice: lambda w, *given: Slice(
        *(*given, NONE)[:3] if given[1:] else (NONE, *given, NONE)
    ),
    forms.present: solid,
}


def native(*functions: Any) -> Callable[[Callable[..., Value]], Callable[..., Value]]:
    def register(run: Callable[..., Value]) -> Callable[..., Value]:
        NATIVES.update(dict.fromkeys(functions, run))
        return run

    return register


@native(forms.series)
def _series(w: Writer, length: Value, function: Value, *sources: Value) -> Value:
    is_live = bool(sources) and all(getattr(source, "is_live", True) for source in sources)
    return Lazy(
        (arrays.extent_of(w, length),), lambda i: w.call(function, whole(i[0])), is_live=is_live
    )


@native(forms.listed)
def _listed(w: Writer, items: Value) -> Value:
    if (parts := sequences.parts(w, items := sequences.iterable(w, items))) is not None:
        return Items(parts, list)
    if isinstance(items, Stream) or (isinstance(items, Lazy) and items.keep):
        return Stream(lambda body: sequences.each(w, items, body), is_list=True)
    return dataclasses.replace(sequences.indexed(w, items), is_live=False, is_real=False)


@native(forms.is_indexed)
def _is_indexed(w: Writer, items: Value) -> Value:
    if isinstance(items, Lazy):
        return Static(items.keep is None)
    kind = kind_of(items)
    return Static(
        isinstance(kind, kinds.Array) or (isinstance(kind, kinds.List) and bool(kind.layout))
    )


@native(forms.holds_numbers)
def _holds_numbers(w: Writer, items: Value) -> Value:
    families = set[str]()
    with w.aside():
        sequences.each(w, items, lambda item: families.add(family(item)))
    return Static(families == {"number"})


@native(forms.is_display)
def _is_display(w: Writer, items: Value) -> Value:
    return Static(
        sequences.parts(w, items) is not None and len(sequences.parts(w, items) or ()) <= 24
    )


@native(forms.each_of)
def _each_of(w: Writer, function: Value, *displays: Value) -> Value:
    rows = zip(*(sequences.parts(w, display) or () for display in displays), strict=False)
    return Items(tuple(conversions.settle(w, w.call(function, *row), "part", True) for row in rows))


@native(forms.later)
def _later(w: Writer) -> Value:
    cell = w.cell("later")
    return Code(conversions.blank(w, cell.kind).text, cell.kind, is_stable=True, learns=cell)


@native(forms.append)
def _append(w: Writer, target: Value, item: Value) -> Value:
    conversions.append(w, w.real(target), item)
    return NONE


@native(forms.resize)
def _resize(w: Writer, target: Value, operation: Value, *arguments: Value) -> Value:
    cell, name = conversions.cell_of(target), constant(operation)
    text = f"{w.real(target).text}.{name}({', '.join(scalars.index(w, a) for a in arguments)})"
    result = w.hold(Code(text, cell.kind), "item")
    return result if name == "pop" else NONE


@native(forms.new_table)
def _new_table(w: Writer, has_values: Value, factory: Value = NONE) -> Value:
    values = w.cell("values") if constant(has_values) else None
    kind = kinds.Table(w.cell("keys"), values, None, None if is_none(factory) else factory)
    return conversions.new_table(w, kind)


@native(forms.table_of)
def _table_of(w: Writer, value: Value) -> Value:
    value = w.hold(w.real(solid(w, value)), "table")
    return w.attribute(value, "table_") if isinstance(value.kind, kinds.Object) else value


@native(forms.is_own)
def _is_own(w: Writer, value: Value) -> Value:
    return Static(getattr(kind_of(value), "layout", True) is None)


@native(forms.factory_of)
def _factory_of(w: Writer, table: Code) -> Value:
    kind = table.kind
    assert isinstance(kind, kinds.Table)
    if kind.layout and kind.layout.has_default and kind.values:
        return Items((conversions.blank(w, kind.values.kind),))
    return kind.factory or NONE


@native(forms.refuse)
def _refuse(w: Writer, cause: Value, advice: Value = NONE) -> Value:
    raise Declined(constant(cause), constant(advice) or "")


@native(forms.require)
def _require(w: Writer, test: Value, error: Value = NONE) -> Value:
    if (holds := operators.truth(w, test)) != operators.TRUE:
        w.require(w.real(holds).text, constant(error) or ValueError)
    return NONE


@native(forms.pairs_of)
def _pairs_of(w: Writer, value: Value) -> Value:
    return Items(value.values) if isinstance(value, Items) and value.cls is dict else NONE


@native(forms.known_hash)
def _known_hash(w: Writer, text: Value) -> Value:
    if isinstance(text, Static):
        return Static(hashing.signed(hashing.hash_text(text.value)))
    return _intrinsic(forms.known_hash, INT, w, text)


def _intrinsic(function: Any, kind: Scalar, w: Writer, *arguments: Value) -> Value:
    return Code(w.use(function, *(w.real(solid(w, value)).text for value in arguments)), kind)


for _function in (forms.mix, forms.code_point, forms.position, forms.natural):
    NATIVES[_function] = functools.partial(_intrinsic, _function, INT)


@native(forms.plus)
def _plus(w: Writer, total: Value, term: Value) -> Value:
    if kind_of(term) == FLOAT and kind_of(total) in (INT, FLOAT):
        return _intrinsic(forms.plus, FLOAT, w, total, term)
    return scalars.arithmetic(w, "+", total, term)


@native(range)
def _range(w: Writer, *arguments: Value) -> Value:
    texts = [w.number(scalars.index(w, a)) if not _is_plain(a) else a.text for a in arguments]  # type: ignore[union-attr]
    start, stop, step = ("0", *texts, "1") if len(texts) == 1 else (*texts, "1")[:3]
    header = f"range({', '.join(texts)})"
    length = f"len({header})" if step != "1" else f"max({stop} - {start}, 0)"
    if start == "0" and step == "1":
        length = stop if stop.isdigit() or stop.startswith("len(") else f"max({stop}, 0)"

    def at(index: arrays.Index) -> Value:
        return Code(scalars.offset(start, index[0], step), INT, is_stable=start == "0" == step)

    return Lazy((length,), at, is_live=True, header=header)


def _is_plain(value: Value) -> bool:
    return isinstance(value, Code) and value.is_stable and value.kind == INT


@native(len)
def _len(w: Writer, value: Value) -> Value:
    value = solid(w, value)
    if isinstance(value, Static) and isinstance(value.value, Sized):
        return Static(len(value.value))
    if family(value) in ("set", "dict"):
        return w.call(tables.size, w.real(value))
    if family(value) == "object" and sequences.parts(w, value) is None:
        return w.call(w.attribute(value, "__len__"))
    if isinstance(value, Stream) or (isinstance(value, Lazy) and value.keep):
        return w.call(iterators.count_items, value)
    if (parts := sequences.parts(w, value)) is not None:
        return Static(len(parts))
    length = sequences.indexed(w, value).shape[0]
    can_change = kinds.is_own_list(kind_of(value) or kinds.NONE) or kind_of(value) is kinds.UNKNOWN
    return Code(length, INT) if can_change else whole(length)


def _extreme(name: str, w: Writer, *values: Value, **keywords: Value) -> Value:
    if (
        len(values) < 2
        or keywords
        or any(family(v) not in ("number", "unknown", "never") for v in values)
    ):
        items = Items(values) if len(values) > 1 else values[0]
        return w.call(iterators.extreme, Static(name == "max"), items, **keywords)
    codes = [scalars.number(w, value) for value in values]
    kind = functools.reduce(kinds.join, (code.kind for code in codes))
    texts = (conversions.coerce(w, code, kind).text for code in codes)
    return Code(functools.reduce(lambda a, b: f"{name}({a}, {b})", texts), kind)


NATIVES |= {min: functools.partial(_extreme, "min"), max: functools.partial(_extreme, "max")}


@native(isinstance)
def _isinstance(w: Writer, value: Value, classes: Value) -> Value:
    if isinstance(kind_of(value), kinds.Maybe):
        is_given = operators.negation(operators.is_missing(w, value))
        return is_given if constant(_isinstance(w, solid(w, value), classes)) else operators.FALSE
    if family(solid(w, value)) == "unknown":
        raise Declined("the type of this value is not known before the search")
    own: Any = {"array": np.ndarray, "text": str, "none": type(None)}.get(family(value))
    if family(value) == "number":
        own = type(kinds.sample(kind_of(value)).item())  # type: ignore[arg-type]
    own = own or class_of(value) or getattr(builtins, family(value), object)
    named = classes.values if isinstance(classes, Items) else (classes,)
    wanted = tuple(getattr(constant(cls), "cls", constant(cls)) for cls in named)
    return Static(
        issubclass(own, wanted) or (own in (int, float) and issubclass(np.dtype(own).type, wanted))
    )


@native(type)
def _type(w: Writer, value: Value) -> Value:
    return w.attribute(value, "__class__")
