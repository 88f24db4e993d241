"""Attributes and subscripts: reading them, and assigning to them."""

from __future__ import annotations

import enum
import inspect
import types
from typing import Any

import numpy as np

from heuristics.native import layouts
from heuristics.native.library import forms, lists
from heuristics.native.members import order_of
from heuristics.native.rewriting import arrays, external, indexing, kinds, scalars
from heuristics.native.rewriting.conversions import cell_of, fit
from heuristics.native.rewriting.kinds import INT, UNKNOWN, Cell
from heuristics.native.rewriting.scalars import solid
from heuristics.native.rewriting.sequences import fields, indexed, parts, unpack
from heuristics.native.rewriting.values import (
    NONE,
    NOTHING,
    Bound,
    Code,
    Declined,
    Items,
    Lazy,
    Slice,
    Static,
    Stream,
    Unsupported,
    Value,
    class_of,
    describe,
    family,
    kind_of,
)
from heuristics.native.rewriting.variables import lift
from heuristics.native.rewriting.writer import Writer
from heuristics.native.routines import Namespace, Resolver

_PREPARE = "Work that out in __init__, and keep the result on self"


def attribute(w: Writer, value: Value, name: str) -> Value:
    value, kind = solid(w, value), kind_of(solid(w, value))
    if isinstance(value, Static) and (found := _of_constant(w, value.value, name)):
        return found
    if isinstance(kind, kinds.Object) and (
        found := _of_record(w, w.real(value), kind.record, name)
    ):
        return found
    if isinstance(kind, kinds.Table) and name in forms.HashTable._fields:
        return _of_table(w, w.real(value), kind, name)
    if isinstance(value, Slice):
        return getattr(value, name)
    if family(value) == "object":
        return _of_instance(w, value, name)
    if family(value) in ("array", "number") and (found := _of_array(w, value, name)):
        return found
    group = {"tuple": "list", "number": "array"}.get(family(value), family(value))
    if method := forms.METHODS.get((group, name)):
        is_display = isinstance(value, Items) and value.cls in (set, dict) and name != "items"
        return Bound(Static(method), (w.real(value) if is_display else value,))
    if family(value) in ("array", "text", "number", "unknown"):
        return external.member(w, w.real(value), name)
    raise Unsupported(f"{describe(value)} has no {name} in compiled code")


def _of_constant(w: Writer, value: Any, name: str) -> Value | None:
    if isinstance(value, Namespace):
        if name not in value.members:
            raise Unsupported(f"{value.name} has no {name}")
        if isinstance(found := value.members[name], types.MethodType):
            return Bound(Static(Resolver().routine(found.__func__)), (Static(value),))
        return lift(w, found, name)
    if isinstance(value, np.ufunc) and (method := forms.METHODS.get(("ufunc", name))):
        return Bound(Static(method), (Static(value),))
    is_data = isinstance(value, int | float | str | np.number)
    if hasattr(value, name) and not (is_data and callable(getattr(value, name))):
        found = getattr(value, name)
        return Static(found) if isinstance(found, dict) else lift(w, found, name)
    return None


def _of_record(w: Writer, code: Code, record: layouts.Record, name: str) -> Value | None:
    if name in record.fields:
        name = layouts.items_of(name) if layouts.items_of(name) in record.fields else name
        layout = record.fields[name][1]
        if isinstance(layout, layouts.Constant):
            return Static(layout.value)
        may_change = record.mutable and isinstance(layout, layouts.Number)
        return Code(
            f"{code.text}.{name}", kinds.of_layout(layout), code.is_stable and not may_change
        )
    if routine := record.methods.get(name):
        if routine.is_ours:
            return external.member(w, code, name, routine)
        return Static(routine) if name in record.unbound else Bound(Static(routine), (code,))
    if name == "__class__":
        return code
    if name in record.refused:
        label = name.removeprefix("global_").removeprefix("at_").replace(layouts.TABLE, "its items")
        owner = "" if name.startswith("global_") else f"{record.name}."
        raise Unsupported(
            f"{owner}{label} cannot be used: {record.refused[name]}",
            "Keep it as numbers, strings, arrays, lists, dicts, sets or simple objects of those",
        )
    return None


def _of_table(w: Writer, code: Code, kind: kinds.Table, name: str) -> Code:
    at = forms.HashTable._fields.index(name)
    cell = (kind.keys, kind.values or Cell(), Cell(INT), Cell(INT))[at]
    layout = kind.layout and kind.layout.parts.items[at]
    return Code(f"{code.text}.{name}", kinds.List(cell, layout), code.is_stable)  # type: ignore[arg-type]


def _of_instance(w: Writer, value: Value, name: str) -> Value:
    cls = class_of(value)
    assert cls is not None
    is_data = isinstance(kind_of(value), kinds.Object)
    if name in order_of(cls) and not is_data:
        return (fields(w, value) or ())[order_of(cls).index(name)]
    member = inspect.getattr_static(cls, name, None)
    function = member.fget if isinstance(member, property) else member
    if isinstance(function, types.FunctionType) and (forms.is_library(cls) or not is_data):
        own = function if forms.is_library(function) else Resolver().routine(function)
        bound = Bound(Static(own), (value,))
        return w.call(bound) if isinstance(member, property) else bound
    if name in getattr(cls, "AS_ARRAY", ()) and (found := _of_array(w, value, name)):
        return found
    if name in getattr(cls, "AS_ARRAY", ()) and (method := forms.METHODS.get(("array", name))):
        return Bound(Static(method), (value,))
    if hasattr(cls, "__getattr__") and not name.startswith("__"):
        return w.call(attribute(w, value, "__getattr__"), Static(name))
    if forms.is_library(cls):
        title = str(cls.__doc__).partition(",")[0]
        raise Unsupported(f"{title[0].lower()}{title[1:]} has no {name} in compiled code", _PREPARE)
    raise Unsupported(f"{cls.__name__}.{name} cannot be used: there is no such attribute")


def _of_array(w: Writer, value: Value, name: str) -> Value | None:
    if name == "value" and family(value) == "number":  # of an IntEnum's member
        return value
    if name not in ("shape", "ndim", "size", "T", "dtype", "flat"):
        return None
    array = arrays.as_array(w, value, is_dense=name in ("shape", "T"))
    if name == "flat":
        return Stream(lambda body: arrays.for_all(w, array, lambda index: body(array.at(index))))
    if name == "size":
        if array.keep or len(array.shape) == 1:
            return w.call(len, array)
        return Code(f"({' * '.join(array.shape) or 1})", INT)
    if name == "dtype":
        return Static(np.dtype(getattr(kind_of(value), "dtype", getattr(array.item, "dtype", "O"))))
    if name == "T":
        return arrays.transpose(w, array, range(len(array.shape))[::-1])
    ndim = 1 if array.keep else len(array.shape)
    return Static(ndim) if name == "ndim" else Items(tuple(arrays.shape_of(w, array)))


def set_attribute(w: Writer, owner: Value, name: str, value: Value) -> None:
    kind = kind_of(owner := solid(w, owner))
    if kind is not UNKNOWN and not (isinstance(kind, kinds.Object) and kind.record.mutable):
        advice = "Use a local variable or a list; what must last from call to call goes in a cache"
        raise Unsupported(f"compiled code cannot assign to {name}", advice)
    w.emit(f"{w.real(owner).text}.{name} = {w.real(value).text}")


def subscript(w: Writer, value: Value, key: Value, is_trusted: bool = False) -> Value:
    value = solid(w, value)
    if isinstance(value, Static):
        if value.value is np.r_ or value.value is np.c_:
            return w.call(forms.REPLACEMENTS[value.value], *_keys(w, key))
        if isinstance(value.value, dict | enum.EnumMeta):
            return lift(w, value.value[scalars.constant(key)])
        if known := scalars.folded(lambda whole, k: whole[k], (value, key)):
            return known
    if family(value) == "dict" or (family(value) == "object" and parts(w, value) is None):
        return w.call(attribute(w, value, "__getitem__"), key)
    if family(value) == "array":
        try:
            return indexing.subscript(
                w, array := arrays.as_array(w, value), _keys(w, key, array), is_trusted
            )
        except Declined:
            return Code(f"{w.real(value).text}[{w.real(key).text}]", UNKNOWN)
    if family(value) == "unknown" or (family(value) == "text" and isinstance(key, Slice)):
        return Code(f"{w.real(value).text}[{w.real(key).text}]", w.real(value).kind)
    return _of_sequence(w, value, key, is_trusted)


def _keys(w: Writer, key: Value, array: Lazy | None = None) -> tuple[Value, ...]:
    if array and getattr(kind_of(key) or key, "is_tuple", False):
        return tuple(unpack(w, key, len(array.shape)))
    return (parts(w, key) or ()) if family(key) == "tuple" else (key,)


def _of_sequence(w: Writer, value: Value, key: Value, is_trusted: bool) -> Value:
    bounds = tuple(vars(key).values()) if isinstance(key, Slice) else (key,)
    if all(isinstance(b, Static) for b in bounds) and (items := parts(w, value)) is not None:
        constants = [scalars.constant(bound) for bound in bounds]
        if isinstance(key, Slice):
            return Items(items[slice(*constants)], list if family(value) == "list" else tuple)
        if not isinstance(constants[0], int | np.integer) or not -len(items) <= constants[0] < len(
            items
        ):
            raise Unsupported(f"{describe(value)} has no item {constants[0]!r}")
        return items[constants[0]]
    series = indexed(w, value)
    if isinstance(key, Slice):
        length, place = indexing.cut(w, key, w.number(series.shape[0]))
        return Lazy(
            (length,), lambda index: series.at([place(index[0])]), is_live=bool(series.header)
        )
    if series.is_real:
        return series.at([scalars.index(w, key)])
    return series.at([indexing.position(w, key, series.shape[0], is_trusted)])


def set_item(w: Writer, target: Value, key: Value, value: Value) -> None:
    if isinstance(target := solid(w, target), Lazy) and not target.is_live:
        target = w.real(target)  # a copy, on which the assignment is lost
    kind = kind_of(target)
    if isinstance(kind, kinds.Array) or (isinstance(target, Lazy) and target.item):
        try:
            return _set_elements(w, arrays.as_array(w, target), key, value)
        except Declined:
            kind = UNKNOWN
    if kind is UNKNOWN:
        w.emit(f"{w.real(target).text}[{w.real(key).text}] = {w.real(value).text}")
    elif family(target) == "dict":
        w.call(attribute(w, target, "__setitem__"), key, value)
    elif isinstance(key, Slice):
        w.call(lists.set_slice, target, key, value)
    elif family(target) != "list":
        raise Unsupported(f"compiled code cannot assign to an item of {describe(target)}")
    else:
        item = fit(w, value, cell_of(target))
        w.emit(f"{w.real(target).text}[{scalars.index(w, key)}] = {item.text}")
    return None


def _set_elements(w: Writer, array: Lazy, key: Value, value: Value) -> None:
    keys = _keys(w, key, array)
    keys = tuple(arrays.detached(w, k, array) if family(k) == "array" else k for k in keys)
    chosen = indexing.subscript(w, array, keys)
    if isinstance(chosen, Lazy):
        arrays.store(w, chosen, value)
    elif isinstance(chosen, Code) and chosen.target:
        w.emit(f"{chosen.target} = {scalars.number(w, value).text}")
    else:
        raise Declined("this array cannot be assigned to")


def spelt_out(w: Writer, table: Value, key: Value) -> Value:
    """For a key that is a field of a dict: whether the dict has it, and its value. Else None."""
    kind = kind_of(table)
    if not (isinstance(kind, kinds.Object) and isinstance(key, Static) and family(key) == "text"):
        return NONE
    name, presence = layouts.field_of(key.value), layouts.presence_of(key.value)
    if name not in kind.record.fields and name not in kind.record.refused:
        return NONE if layouts.TABLE in kind.record.fields else Items((Static(False), NOTHING))
    has = attribute(w, table, presence) if presence in kind.record.fields else Static(True)
    return Items((has, attribute(w, table, name)))
