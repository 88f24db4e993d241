"""Lazy arrays: numpy's whole-array operations, fused into one loop where their result is used."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable, Iterator, Sequence

from heuristics.native.library import forms, searching
from heuristics.native.library.foreign import VALUES
from heuristics.native.rewriting import kinds, scalars
from heuristics.native.rewriting.kinds import BOOL, INT, NEVER, Scalar
from heuristics.native.rewriting.values import (
    Code,
    Declined,
    Firm,
    Lazy,
    Pending,
    Static,
    Value,
    class_of,
    describe,
    family,
    kind_of,
    whole,
)
from heuristics.native.rewriting.writer import Writer

Index = Sequence[str]


def of_array(w: Writer, code: Code) -> Lazy:
    array, kind = w.hold(code, "array"), code.kind
    assert isinstance(kind, kinds.Array)
    item = kinds.scalar(kind.dtype)

    def at(index: Index) -> Code:
        w.reads.append(kind.origin)
        target = f"{array.text}[{', '.join(index)}]"
        read = scalars.convert(w, Code(target, Scalar(kind.dtype)), item)
        return Code(read.text, item, target=target)

    shape = [f"len({array.text})", *(f"{array.text}.shape[{k}]" for k in range(1, kind.ndim))]
    extents = tuple(map(Firm if kind.is_firm else str, shape))
    return Lazy(extents, at, item, lambda: array, kind.origin, is_real=True, is_live=True)


def as_array(w: Writer, value: Value, *, is_dense: bool = True) -> Lazy:
    """`np.asarray`. A number has the shape ()."""
    value = scalars.solid(w, value)
    if isinstance(value, Lazy) and value.item is not None:
        return dense(w, value) if is_dense else value
    if isinstance(value, Code) and isinstance(value.kind, kinds.Array):
        return of_array(w, value)
    if family(value) in ("number", "text") or class_of(value) in VALUES:
        held = value if isinstance(value, Static) else w.hold(w.real(value))
        return Lazy((), lambda _: held, kind_of(held))
    if family(value) not in ("list", "tuple", "array", "object"):
        raise Declined(f"{describe(value)} is used as an array")
    return as_array(w, w.call(forms.stacked, value), is_dense=is_dense)


def make(w: Writer, shape: Sequence[str], at: Callable[[Index], Value], **options: object) -> Lazy:
    """A lazy array, whose elements' kind is found by writing one."""
    with w.aside():
        element = at([w.fresh("i") for _ in shape])
        item = w.real(element).kind
    if item is kinds.UNKNOWN:
        raise Declined("an array's elements are of an unknown type")
    item = item.item if isinstance(item, kinds.Maybe) else item
    return Lazy(tuple(shape), at, kinds.FLOAT if item is NEVER else item, **options)  # type: ignore[arg-type]


@contextlib.contextmanager
def elements(w: Writer, array: Lazy) -> Iterator[Index]:
    """Loops over all the indices of an array, whatever its mask."""
    with contextlib.ExitStack() as stack:
        hints = "ijklmn" * 6
        yield [
            "0" if extent == "1" else stack.enter_context(w.count(extent, hint))
            for extent, hint in zip(array.shape, hints, strict=False)
        ]


def for_all(w: Writer, array: Lazy, body: Callable[[Index], object]) -> None:
    with elements(w, array) as index:
        if array.keep:
            w.when(w.real(array.keep.at(index)).text, lambda: body(index))
        else:
            body(index)


def allocate(w: Writer, how: Callable[..., object], shape: Index, dtype: str, hint: str) -> Code:
    is_firm = all(isinstance(extent, Firm) for extent in shape)
    kind = kinds.Array(dtype, len(shape), True, True, is_firm, origin=w.site("array"))
    text = w.use(how, f"({''.join(f'{extent}, ' for extent in shape)})", w.type_name(Scalar(dtype)))
    return w.hold(Code(text, kind), hint)


def compute(w: Writer, array: Lazy, hint: str, dtype: str | None = None) -> Code:
    """The elements in new memory."""
    dtype = dtype or array.item.dtype  # type: ignore[union-attr]
    if array.keep:
        out = allocate(w, forms.empty, [" * ".join(array.shape)], dtype, hint)
        w.emit(f"{(count := w.fresh('count'))} = 0")

        def store(index: Index) -> None:
            w.emit(f"{out.text}[{count}] = {w.real(array.at(index)).text}")
            w.emit(f"{count} += 1")

        for_all(w, array, store)
        return w.hold(Code(f"{out.text}[:{count}]", out.kind), hint)
    out = allocate(w, forms.empty, array.shape, dtype, hint)
    with elements(w, array) as index:
        w.emit(f"{out.text}[{', '.join(index)}] = {scalars.number(w, array.at(index)).text}")
    return out


def stored(w: Writer, array: Lazy) -> Lazy:
    """The array with its elements computed, for one that is read more than once."""
    if not array.shape:
        return as_array(w, array.at(()))
    result = as_array(w, w.real(dataclasses.replace(array, view=None)))
    return result if array.keep else dataclasses.replace(result, shape=array.shape)


def cheap(w: Writer, array: Lazy) -> Lazy:
    return stored(w, array) if array.is_costly else array


def dense(w: Writer, array: Lazy) -> Lazy:
    if array.keep is None:
        return array
    if len(array.shape) > 1:
        return stored(w, array)
    picked = positions(w, array.keep)
    return Lazy(picked.shape, lambda i: array.at([held_index(w, picked.at(i))]), array.item)


def positions(w: Writer, mask: Lazy) -> Lazy:
    return as_array(w, w.call(searching.positions, mask))


def held_index(w: Writer, value: Value) -> str:
    return w.number(scalars.index(w, value), "index")


def broadcast(w: Writer, shapes: Sequence[Index]) -> tuple[str, ...]:
    shape = []
    for axis in range(-max(map(len, shapes), default=0), 0):
        extents = {own[axis]: None for own in shapes if len(own) >= -axis and own[axis] != "1"}
        first, *others = sorted(extents, key=lambda extent: not is_firm(extent)) or ["1"]
        for other in others:
            if is_firm(other):
                w.require(f"{first} == {other}")
            elif is_firm(first):
                w.require(f"{first} == {other} or {other} == 1")
            else:
                w.require(f"{first} == {other} or {first} == 1 or {other} == 1")
                first = w.number(f"{other} if {first} == 1 else {first}")
        shape.append(first)
    return tuple(shape)


def is_firm(extent: str) -> bool:
    return isinstance(extent, Firm) or (extent.isdigit() and extent != "1")


def stretched(w: Writer, array: Lazy, shape: Index) -> Callable[[Index], Value]:
    """How to read an array at the indices of a shape to which it is broadcast."""
    if len(array.shape) < len(shape) or ("1" in array.shape and array.shape != tuple(shape)):
        array = cheap(w, array)

    def place(index: str, own: str, wanted: str) -> str:
        if own == wanted or is_firm(own):
            return index
        return "0" if own == "1" else w.number(f"{index} if {own} > 1 else 0", "index")

    skip = len(shape) - len(array.shape)
    return lambda index: array.at(list(map(place, index[skip:], array.shape, shape[skip:])))


def elementwise(w: Writer, function: Callable[..., Value], *operands: Value) -> Value:
    """`function` of the operands' elements. A pandas column keeps its labels."""
    if columns := [value for value in operands if hasattr(class_of(value), "__array_wrap__")]:
        result = elementwise(w, function, *(as_array(w, operand) for operand in operands))
        return w.call(w.attribute(columns[0], "__array_wrap__"), result, *columns[1:])
    given = [as_array(w, operand, is_dense=False) for operand in operands]
    masks = [array.keep for array in given if array.shape]
    keep = masks[0] if masks and all(_is_same_mask(mask, masks[0]) for mask in masks) else None
    given = given if keep else [dense(w, array) for array in given]
    shape = broadcast(w, [array.shape for array in given])
    is_costly = any(array.is_costly and len(array.shape) == len(shape) for array in given)
    readers = [stretched(w, array, shape) for array in given]

    def at(index: Index) -> Value:
        return function(*(reader(index) for reader in readers))

    return make(w, shape, at, is_costly=is_costly, keep=keep) if shape else at(())


def _is_same_mask(a: Lazy | None, b: Lazy | None) -> bool:
    if a and b and a.is_real and b.is_real and a.view and b.view:
        return a.view().text == b.view().text
    return a is b is not None


def operate(w: Writer, symbol: str, left: Value, right: Value) -> Value:
    """An operator on elements. Between two bools, numpy's + is `or`, and its * is `and`."""
    if kind_of(left) == kind_of(right) == BOOL:
        symbol = {"+": "|", "*": "&"}.get(symbol, symbol)
    if not {family(left), family(right)} <= {"number", "never"}:
        return w.call(forms.operation, Static(symbol), left, right)
    return scalars.arithmetic(w, symbol, left, right)


def along(w: Writer, array: Lazy, axes: Sequence[int], reduce: Callable[[Lazy], Value]) -> Value:
    """`reduce` of each part of an array that runs along these axes."""
    others = [axis for axis in range(len(array.shape)) if axis not in axes]

    def at(outer: Index) -> Value:
        def element(inner: Index) -> Value:
            known = dict(zip((*others, *axes), (*outer, *inner), strict=True))
            return array.at([known[axis] for axis in sorted(known)])

        return reduce(Lazy(tuple(array.shape[axis] for axis in axes), element, array.item))

    shape = [array.shape[axis] for axis in others]
    return make(w, shape, at, is_costly=True) if others else at(())


def reshape(w: Writer, array: Lazy, shape: list[str]) -> Lazy:
    """One extent may be "-1"."""
    size = " * ".join(array.shape) or "1"
    if "-1" in shape:
        rest = " * ".join(extent for extent in shape if extent not in ("-1", "1"))
        only = array.shape[0] if len(array.shape) == 1 and not rest else None
        shape[shape.index("-1")] = only or w.number(f"{size} // ({rest})" if rest else size)
    if [extent for extent in shape if extent != "1"] != list(array.shape):
        w.require(f"{size} == {' * '.join(shape)}")

    def at(index: Index) -> Value:
        flat, inner = "0", list[str]()
        for place, extent in zip(index, shape, strict=True):
            flat = (
                flat
                if extent == "1"
                else scalars.offset(place, flat, extent)
                if flat != "0"
                else place
            )
        for extent in array.shape[:0:-1]:
            flat = w.number(flat, "index")
            flat, inner = f"{flat} // {extent}", [w.number(f"{flat} % {extent}", "index"), *inner]
        return array.at([w.number(flat, "index"), *inner][: len(array.shape)])

    def view() -> Code:
        base = array.view()  # type: ignore[misc]
        base = base if base.kind.is_c else compute(w, array, "values")  # type: ignore[union-attr]
        kind = dataclasses.replace(base.kind, ndim=len(shape), is_firm=False, is_list=False)  # type: ignore[type-var]
        return Code(f"{base.text}.reshape(({', '.join(shape)}, ))", kind)

    if len(array.shape) > 1 and array.view and not array.view().kind.is_c:  # type: ignore[union-attr]
        array = dataclasses.replace(array, view=None, is_live=False)  # numpy makes a copy
    return dataclasses.replace(
        array, shape=tuple(shape), at=at, view=array.view and view, is_real=False
    )


def transpose(w: Writer, array: Lazy, axes: Sequence[int]) -> Lazy:
    def view() -> Code:
        base = array.view()  # type: ignore[misc]
        kind = dataclasses.replace(base.kind, is_c=False, is_list=False)  # type: ignore[type-var]
        is_reversed = list(axes) == sorted(axes, reverse=True)
        return Code(f"{base.text}.T" if is_reversed else f"{base.text}.transpose{(*axes,)}", kind)

    return dataclasses.replace(
        array,
        shape=tuple(array.shape[axis] for axis in axes),
        at=lambda index: array.at([index[axes.index(axis)] for axis in range(len(axes))]),
        view=array.view and view,
    )


def store(w: Writer, target: Lazy, value: Value, symbol: str | None = None) -> None:
    """`target[...] = value`, or with a `symbol`, `target += value` and its like."""
    source = as_array(w, value, is_dense=False)
    if target.keep and _reads(w, target.keep, target.origin):
        target = dataclasses.replace(target, keep=stored(w, target.keep))
    overlaps = bool(source.shape) and _reads(w, source, target.origin)
    if overlaps or (source.shape and not _is_same_mask(source.keep, target.keep)):
        source, target = (stored if overlaps else dense)(w, source), _compressed(w, target)
    if len(source.shape) > len(target.shape):
        raise Declined("an array is assigned to one with fewer dimensions")
    for own, wanted in zip(source.shape[::-1], target.shape[::-1], strict=False):
        if own not in (wanted, "1"):
            w.require(f"{own} == {wanted}" + f" or {own} == 1" * (not is_firm(own)))
    read = stretched(w, source, target.shape)

    def write(index: Index) -> None:
        new, old = read(index), target.at(index)
        if not isinstance(old, Code) or old.target is None:
            raise Declined("this array cannot be assigned to")
        new = operate(w, symbol, old, new) if symbol else new
        w.emit(f"{old.target} = {scalars.number(w, new).text}")

    for_all(w, target, write)


def detached(w: Writer, value: Value, target: Value) -> Value:
    """An array that writing to the target leaves as it is."""
    array = as_array(w, value, is_dense=False)
    return stored(w, array) if _reads(w, array, as_array(w, target).origin) else value


def _compressed(w: Writer, target: Lazy) -> Lazy:
    """The elements under a mask as a list, to which one can still assign."""
    if target.keep is None:
        return target
    flat, mask = (
        reshape(w, dataclasses.replace(a, keep=None), ["-1"]) for a in (target, target.keep)
    )
    return dense(w, dataclasses.replace(flat, keep=mask))


def _reads(w: Writer, array: Lazy, origin: object) -> bool:
    """Whether its elements may come from memory of this origin."""
    start = len(w.reads)
    with w.aside(), contextlib.suppress(Pending):
        for part in filter(None, (array, array.keep)):
            part.at(["0"] * len(part.shape))
    return any(origin is None or read in (None, origin) for read in w.reads[start:])


def shape_of(w: Writer, array: Lazy) -> list[Value]:
    return [whole(extent) for extent in dense(w, array).shape]


def extent_of(w: Writer, value: Value) -> str:
    """A length that a user's code gives. One that came from a shape stays firm."""
    if isinstance(value, Code) and value.kind == INT and value.is_stable:
        return value.text
    text = scalars.index(w, value)
    return "-1" if text == "(-1)" else w.number(text)
