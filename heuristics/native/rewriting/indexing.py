"""numpy's indexing: numbers, slices, new axes, arrays of indices and masks."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

from heuristics.native.library import forms
from heuristics.native.rewriting import arrays, kinds, scalars
from heuristics.native.rewriting.arrays import Index
from heuristics.native.rewriting.values import (
    NONE,
    Code,
    Declined,
    Lazy,
    Slice,
    Static,
    Unsupported,
    Value,
    family,
    is_none,
)
from heuristics.native.rewriting.writer import Writer

ALL = Slice(NONE, NONE, NONE)


def cut(w: Writer, part: Slice, extent: str) -> tuple[str, Callable[[str], str]]:
    """A slice's length, and where each of its elements is in the whole."""
    is_whole = is_none(part.start) and is_none(part.stop)
    if is_whole and part.step == Static(-1):
        return extent, lambda index: w.number(f"{extent} - 1 - {index}", "index")
    if not is_none(part.step):
        bounds = ("None" if is_none(p) else scalars.index(w, p) for p in vars(part).values())
        start, stop, step = map(w.fresh, ("start", "stop", "step"))
        w.emit(f"{start}, {stop}, {step} = slice({', '.join(bounds)}).indices({extent})")
        length = w.number(f"len(range({start}, {stop}, {step}))")
        return length, lambda index: w.number(scalars.offset(start, index, step), "index")
    if is_whole:
        return extent, lambda index: index

    def bound(value: Value, default: str, hint: str) -> str:
        if is_none(value):
            return default
        if hint == "start" and isinstance(value, Static) and value.value >= 0:
            return str(int(value.value))
        return w.number(w.use(forms.clamp, scalars.index(w, value), extent), hint)

    first, last = bound(part.start, "0", "start"), bound(part.stop, extent, "stop")
    length = last if first == "0" else w.number(f"max({last} - {first}, 0)")
    return length, lambda index: w.number(scalars.offset(first, index), "index")


def position(w: Writer, value: Value, extent: str, is_checked_later: bool) -> str:
    """An index that may count from the end."""
    text = scalars.index(w, value)
    return w.number(text if is_checked_later else w.use(forms.position, text, extent), "index")


def subscript(w: Writer, array: Lazy, given: Sequence[Value], is_trusted: bool = False) -> Value:
    """`array[given]`. Indices that are trusted are within range, and not negative."""
    parts = [p if _is_basic(w, p) else arrays.as_array(w, p, is_dense=False) for p in given]
    is_plain = is_trusted or array.is_real
    if len(parts) == 1 and isinstance(only := parts[0], Lazy):
        if only.item == kinds.BOOL and len(only.shape) == len(array.shape):
            mask = arrays.dense(w, only)
            for own, other in zip(array.shape, mask.shape, strict=True):
                if own != other:
                    w.require(f"{own} == {other}")
            return Lazy(
                array.shape,
                array.at,
                array.item,
                None,
                array.origin,
                keep=mask,
                is_costly=array.is_costly,
            )
        if only.keep and only.item != kinds.BOOL and len(array.shape) == 1:
            whole = subscript(w, array, [dataclasses.replace(only, keep=None)], is_trusted)
            assert isinstance(whole, Lazy)
            return dataclasses.replace(whole, keep=only.keep)
    parts = _complete(w, array, parts)
    if all(isinstance(part, Code | Static) and not is_none(part) for part in parts):
        if array.is_real:
            return array.at([scalars.index(w, part) for part in parts])
        return array.at(
            [position(w, *pair, is_plain) for pair in zip(parts, array.shape, strict=True)]
        )
    if any(isinstance(part, Lazy) for part in parts):
        array = arrays.cheap(w, array)
    return _select(w, array, parts, is_plain or array.is_real)


def _is_basic(w: Writer, part: Value) -> bool:
    if family(scalars.solid(w, part)) == "unknown":
        raise Declined("an index is of an unknown type")
    return isinstance(part, Slice | Static) or family(part) == "number"


def _complete(w: Writer, array: Lazy, parts: list[Value]) -> list[Value]:
    """A part for every axis, with masks as the positions where they hold."""
    missing = len(array.shape) - sum(not is_none(part) and part != Static(...) for part in parts)
    if missing < 0:
        raise Unsupported(f"an array of {len(array.shape)} dimensions gets too many indices")
    at = parts.index(Static(...)) if Static(...) in parts else len(parts)
    parts = [*parts[:at], *[ALL] * missing, *parts[at + 1 :]]
    extents = iter(array.shape)
    for k, part in enumerate(parts):
        extent = "1" if is_none(part) else next(extents)
        if isinstance(part, Lazy):
            parts[k] = part = arrays.dense(w, part)
            if part.item == kinds.BOOL:
                if len(part.shape) > 1:
                    raise Declined("a mask of several dimensions stands beside other indices")
                w.require(f"{part.shape[0]} == {extent}")
                parts[k] = arrays.positions(w, part)
    return parts


def _select(w: Writer, array: Lazy, parts: list[Value], is_plain: bool) -> Lazy:
    lists = [part for part in parts if isinstance(part, Lazy)]
    picked = arrays.broadcast(w, [part.shape for part in lists])
    # numpy puts the axes that arrays pick where those stand, or first if slices come between.
    advanced = [k for k, p in enumerate(parts) if not (isinstance(p, Slice) or is_none(p))]
    are_together = bool(lists) and advanced[-1] - advanced[0] < len(advanced)
    first = advanced[0] if are_together else 0
    shape: list[str] = []
    places: list[Callable[[Index], str]] = []
    texts: list[str] = []
    extents = iter(array.shape)
    for k, part in enumerate(parts):
        shape += picked if k == first else ()
        extent = "1" if is_none(part) else next(extents)
        if is_none(part):
            shape.append("1")
            texts.append("None")
        elif isinstance(part, Slice):
            held = Slice(*(w.hold(p) if isinstance(p, Code) else p for p in vars(part).values()))
            length, place = cut(w, held, extent)
            axis = len(shape)
            places.append(lambda index, axis=axis, place=place: place(index[axis]))  # type: ignore[misc]
            shape.append(length)
            ends = ("" if is_none(p) else scalars.index(w, p) for p in vars(held).values())
            texts.append(":".join(ends).removesuffix(":"))
        elif isinstance(part, Lazy):
            is_repeated = len(parts) > len(advanced)
            read = arrays.stretched(w, arrays.cheap(w, part) if is_repeated else part, picked)

            def pick(index: Index, read: Callable[[Index], Value] = read, n: str = extent) -> str:
                return position(w, read(index[first : first + len(picked)]), n, is_plain)

            places.append(pick)
        else:
            texts.append(fixed := position(w, part, extent, is_plain))
            places.append(lambda _, fixed=fixed: fixed)  # type: ignore[misc]

    def at(index: Index) -> Value:
        return array.at([place(index) for place in places])

    def view() -> Code:
        base = array.view()  # type: ignore[misc]
        assert isinstance(base.kind, kinds.Array)
        inner = [text for text in texts if ":" in text or text == "None"]
        is_c = texts[len(texts) - len(inner) :] == inner and set(inner[1:]) <= {":"}
        is_c = is_c and base.kind.is_c and inner[0].count(":") == 1
        is_firm = all(map(arrays.is_firm, shape))
        kind = dataclasses.replace(base.kind, ndim=len(shape), is_c=is_c, is_firm=is_firm)
        given = [t for k, t in enumerate(texts) if k == 0 or set(texts[k:]) != {":"}]
        return Code(f"{base.text}[{', '.join(given)}]", kind)

    if lists:
        return Lazy(tuple(shape), at, array.item, origin=array.origin)
    is_real = array.is_real and set(texts) <= {":", *(t for t in texts if ":" not in t)} - {"None"}
    return dataclasses.replace(
        array, shape=tuple(shape), at=at, view=array.view and view, is_real=is_real
    )
