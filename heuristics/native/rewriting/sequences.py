"""Loops over anything that Python can loop over, and takes sequences apart."""

from __future__ import annotations

import dataclasses
import enum
from collections.abc import Callable

from heuristics.native.library import forms, tables
from heuristics.native.library.foreign import VALUES
from heuristics.native.members import order_of
from heuristics.native.rewriting import arrays, indexing, kinds, scalars
from heuristics.native.rewriting.kinds import INT, NEVER, TEXT, UNKNOWN, Conflict
from heuristics.native.rewriting.values import (
    NOTHING,
    Code,
    Items,
    Lazy,
    Static,
    Stream,
    Unsupported,
    Value,
    class_of,
    describe,
    family,
    kind_of,
    whole,
)
from heuristics.native.rewriting.writer import Writer

LONGEST_UNROLLED = 24


def parts(w: Writer, value: Value) -> tuple[Value, ...] | None:
    """The items of something whose length is part of its kind."""
    cls = class_of(value)
    is_more = cls and hasattr(cls, "__getitem__") and not issubclass(cls, tuple | list)
    return None if is_more else fields(w, value)


def fields(w: Writer, value: Value) -> tuple[Value, ...] | None:
    if isinstance(value, Items):
        return value.values if value.cls not in (set, dict) else None
    if isinstance(value, Code) and isinstance(kind := value.kind, kinds.Tuple):
        text = w.hold(value, "items").text
        return tuple(member(f"{text}[{k}]", item) for k, item in enumerate(kind.items))
    if (cls := class_of(value)) and issubclass(cls, tuple):
        held = w.hold(w.real(value), "items")
        return tuple(w.attribute(held, name) for name in order_of(cls))
    return None


def member(text: str, kind: kinds.Kind, *, is_stable: bool = True) -> Value:
    return Static(None) if kind is kinds.NONE else Code(text, kind, is_stable)


def iterable(w: Writer, value: Value) -> Value:
    """What an object's own `__iter__` gives, or a table's keys; anything else as it is."""
    value, cls = scalars.solid(w, value), class_of(value)
    if isinstance(value, Static) and isinstance(value.value, enum.EnumMeta):
        return w.lift(tuple(value.value))
    if family(value) in ("set", "dict"):
        return w.call(tables.keys, w.real(value))
    if family(value) == "object" and cls and not issubclass(cls, tuple) and cls not in VALUES:
        return iterable(w, w.call(w.attribute(value, "__iter__")))
    return value


def each(
    w: Writer,
    value: Value,
    body: Callable[[Value], object],
    hint: str = "i",
    *,
    is_unrolled: bool = False,
) -> None:
    value = iterable(w, value)
    if isinstance(value, Static) and isinstance(value.value, str):
        value = Items(tuple(map(Static, value.value)))
    if isinstance(value, Stream):
        value.each(body)  # type: ignore[arg-type]
    elif (items := parts(w, value)) is not None and (is_unrolled or not _are_alike(items)):
        for item in items:
            if w.is_reachable:
                body(item)
    elif isinstance(value, Lazy) and value.keep:
        arrays.for_all(w, value, lambda index: body(value.at(index)))
    elif isinstance(value, Lazy) and value.header:
        with w.loop(f"for {(name := w.fresh(hint))} in {value.header}"):
            body(Code(name, INT, is_stable=True))
    elif isinstance(value, Code) and (value.kind is UNKNOWN or kinds.is_own_list(value.kind)):
        kind = UNKNOWN if value.kind is UNKNOWN else kinds.item_of(value.kind)
        with w.loop(f"for {(name := w.fresh(hint))} in {value.text}"):  # it may grow meanwhile
            body(member(name, kind))
    else:
        series = indexed(w, value)
        with w.count(series.shape[0]) as index:
            body(series.at([index]))


def _are_alike(items: tuple[Value, ...]) -> bool:
    """Whether a loop serves better than a copy of the body for each item."""

    def form(item: Value) -> object:
        if isinstance(item, Items):
            return tuple(map(form, item.values))
        return kind_of(item) if family(item) == "number" else id(item)

    return len(items) > LONGEST_UNROLLED or (len(items) > 3 and len(set(map(form, items))) == 1)


def indexed(w: Writer, value: Value) -> Lazy:
    """A sequence with a length, whose items can be had in any order."""
    value = iterable(w, value)
    if isinstance(value, Lazy) and value.item is None:
        return value
    if isinstance(value, Lazy) or isinstance(kind_of(value), kinds.Array):
        array = arrays.as_array(w, value)
        is_list = family(value) == "list"

        def row(index: arrays.Index) -> Value:
            item = indexing.subscript(w, array, [whole(index[0])], is_trusted=True)
            return w.real(item) if is_list else item

        return Lazy(array.shape[:1], row, is_real=array.is_real, is_live=array.is_live)
    if (items := parts(w, value)) is not None:
        return _of_parts(w, items)
    code = w.hold(w.real(value), "items")
    if not isinstance(code.kind, kinds.List) and code.kind not in (TEXT, UNKNOWN):
        raise Unsupported(f"{describe(value)} is used as a sequence")
    item = code.kind.items.kind if isinstance(code.kind, kinds.List) else code.kind

    def at(index: arrays.Index) -> Value:
        return member(f"{code.text}[{index[0]}]", item, is_stable=False)

    length = (
        w.use(forms.text_length, code.text) if item is code.kind is TEXT else f"len({code.text})"
    )
    return Lazy((length,), at, is_real=True, is_live=True)


def _of_parts(w: Writer, items: tuple[Value, ...]) -> Lazy:
    if not items:
        return Lazy(("0",), lambda _: NOTHING)
    codes = [w.hold(w.real(item)) for item in items]
    try:
        item = kinds.item_of(kinds.Tuple(tuple(code.kind for code in codes)))
    except Conflict:
        raise Unsupported(
            "a tuple of different types is indexed by a variable", "Unpack it into names"
        ) from None
    texts = (w.real(w.call(forms.coerced, code, Static(item))).text for code in codes)
    name = w.number(f"({''.join(f'{text}, ' for text in texts)})", "items")

    def at(index: arrays.Index) -> Value:
        if index[0].isdigit() and int(index[0]) < len(items) and item is not NEVER:
            return Code(f"{name}[{index[0]}]", item, is_stable=True)
        return Code(f"{name}[{w.use(forms.position, index[0], str(len(items)))}]", item)

    return Lazy((str(len(items)),), at, is_real=True)


def unpack(w: Writer, value: Value, count: int, star: int | None = None) -> list[Value]:
    """The values for `count` targets, of which the one at `star` takes all that is left over."""
    if kind_of(value) is NEVER:
        return [NOTHING] * count
    value = scalars.solid(w, value)
    after = 0 if star is None else count - 1 - star
    if (items := parts(w, value)) is not None:
        if len(items) != count if star is None else len(items) < count - 1:
            raise Unsupported(f"{len(items)} values are unpacked into {count} names")
        if star is None:
            return list(items)
        end = len(items) - after
        return [*items[:star], Items(items[star:end], list), *items[end:]]
    series = indexed(w, value)
    length = series.shape[0]
    w.require(f"{length} == {count}" if star is None else f"{length} >= {count - 1}")
    first = [series.at([str(k)]) for k in range(count if star is None else star)]
    if star is None:
        return first
    rest = dataclasses.replace(
        series,
        shape=(w.number(f"{length} - {count - 1}"),),
        at=lambda index: series.at([w.number(scalars.offset(str(star), index[0]))]),
        is_real=False,
        is_live=False,
        header=None,
    )
    return [*first, rest, *(series.at([w.number(f"{length} - {after - k}")]) for k in range(after))]


def stacked(w: Writer, value: Value) -> Value:
    """`np.asarray` of a sequence, which may hold sequences of one length."""
    cls = class_of(value)
    if family(value) == "object" and cls and not issubclass(cls, tuple):
        return w.call(w.attribute(value, "__array__"))
    series = indexed(w, value)
    with w.aside():
        item = series.at([w.fresh("i")])
        is_flat = family(item) in ("number", "text", "never", "object", "unknown")
        depth = 0 if is_flat else len(arrays.as_array(w, item).shape)
    if is_flat:
        return arrays.make(w, series.shape, series.at, is_real=series.is_real)
    series = indexed(w, w.real(series)) if not series.is_real else series
    inner = [w.fresh("count") for _ in range(depth)]
    w.emit(f"{' = '.join(inner)} = 0")
    with w.count(series.shape[0]) as index:
        own = arrays.as_array(w, series.at([index])).shape
        for name, extent in zip(inner, own, strict=True):
            w.require(f"{index} == 0 or {name} == {extent}")
            w.emit(f"{name} = {extent}")
    return arrays.make(
        w, (*series.shape, *inner), lambda i: arrays.as_array(w, series.at(i[:1])).at(i[1:])
    )
