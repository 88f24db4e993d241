"""Teaches numba to use frames and slots. All raw pointer work in compiled code is here.

An object is one pointer to its frame, so passing it costs nothing. Arrays taken from a frame are
borrowed: Python keeps them alive, and compiled code counts no references to them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils, errors
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    overload,
    register_model,
    type_callable,
)

from heuristics.native import marks
from heuristics.native.layouts import (
    Block,
    Constant,
    Group,
    Layout,
    Lookup,
    Many,
    Maybe,
    Number,
    Record,
    Text,
    Void,
    width,
)
from heuristics.native.library.forms import HashTable
from heuristics.native.routines import Routine, digest_of

WORD = ir.IntType(64)
Compile = Callable[[Routine], Any]


class View(types.Type):
    """The type of an object. `compile` gives a method's dispatcher."""

    def __init__(self, record: Record, compile: Compile, variant: str) -> None:
        self.record, self.compile, self.variant = record, compile, variant
        super().__init__(f"{record.name}#{record.digest}{variant}")

    def type_of(self, layout: Layout) -> Any:
        if isinstance(layout, Number):
            return from_dtype(np.dtype(layout.dtype))
        if isinstance(layout, Constant):
            return types.none if layout.value is None else types.unicode_type
        if isinstance(layout, Block):
            element = from_dtype(np.dtype(layout.dtype))
            return types.Array(
                element, layout.dimensions, layout.order, readonly=not layout.writable
            )
        if isinstance(layout, Group):
            return types.BaseTuple.from_types([self.type_of(item) for item in layout.items])
        if isinstance(layout, Text | Void):
            return types.int64 if isinstance(layout, Void) else types.unicode_type
        if isinstance(layout, Maybe):
            return types.Optional(self.type_of(layout.item))
        if isinstance(layout, Lookup):
            return types.BaseTuple.from_types(list(self.type_of(layout.parts)), HashTable)
        if isinstance(layout, Many):
            return Rows(self, layout)
        return View(layout, self.compile, self.variant)


class Rows(types.Type):
    """The type of a `Many`. It has a length and items."""

    def __init__(self, view: View, layout: Many) -> None:
        self.view, self.layout = view, layout
        super().__init__(f"list#{digest_of(layout)}{view.variant}")


class Method(types.Callable):
    """The type of `view.method`. Its value is the view."""

    def __init__(self, view: View, name: str) -> None:
        self.view = view
        self.dispatcher = view.compile(view.record.methods[name])
        self.function = types.Dispatcher(self.dispatcher)
        super().__init__(f"{view.name}.{name}")

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        return self.function.get_call_type(context, (self.view, *args), kws).as_method()

    def get_call_signatures(self) -> Any:
        return self.function.get_call_signatures()

    def get_impl_key(self, signature: Any) -> Any:
        return self.function.get_impl_key(signature.as_function())


register_model(View)(models.OpaqueModel)
register_model(Method)(models.OpaqueModel)


@register_model(Rows)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, rows: Rows) -> None:
        super().__init__(manager, rows, [("start", types.voidptr), ("count", types.int64)])


@type_callable(len)
def _type_length(_: Any) -> Any:
    return lambda rows: types.int64 if isinstance(rows, Rows) else None


@lower_builtin(len, Rows)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@type_callable(operator.getitem)
def _type_item(_: Any) -> Any:
    def typer(rows: Any, index: Any) -> Any:
        if isinstance(rows, Rows) and isinstance(index, types.Integer):
            return rows.view.type_of(rows.layout.item)

    return typer


@lower_builtin(operator.getitem, Rows, types.Integer)
def _item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    rows, index = signature.args[0], context.cast(builder, args[1], signature.args[1], types.int64)
    start, count = (builder.extract_value(args[0], part) for part in (0, 1))
    index = builder.select(cgutils.is_neg_int(builder, index), builder.add(index, count), index)
    if context.enable_boundscheck:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, count)):
            context.call_conv.return_user_exc(builder, IndexError)
    offset = builder.mul(index, WORD(width(rows.layout.item)))
    row = builder.gep(builder.bitcast(start, WORD.as_pointer()), [offset], inbounds=True)
    return _load(context, builder, rows.view, row, 0, rows.layout.item, rows.layout.is_live)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = View

    def generic_resolve(self, view: View, name: str) -> Any:
        record = view.record
        if name in record.fields:
            return view.type_of(record.fields[name][1])
        if name in record.methods and name not in record.unbound:
            return Method(view, name)
        reason = record.refused.get(name, "there is no such attribute")
        raise errors.TypingError(f"{record.name}.{name} cannot be used: {reason}")


def _word(builder: Any, frame: Any, offset: int, kind: Any = WORD) -> Any:
    words = builder.bitcast(frame, WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [WORD(offset)], inbounds=True), kind.as_pointer())


def _load(
    context: Any, builder: Any, view: View, frame: Any, offset: int, layout: Layout, is_live: bool
) -> Any:
    def word(shift: int = 0, kind: Any = WORD) -> Any:
        value = builder.load(_word(builder, frame, offset + shift, kind))
        if not (is_live or (view.record.mutable and isinstance(layout, Number))):
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    kind = view.type_of(layout)
    if isinstance(layout, Constant):
        return context.get_constant_generic(builder, kind, layout.value)
    if isinstance(layout, Void):
        return WORD(0)
    if isinstance(layout, Many):
        return cgutils.pack_struct(builder, [word(0, cgutils.voidptr_t), word(1)])
    if isinstance(layout, Text):
        text = cgutils.create_struct_proxy(kind)(context, builder)
        text.data, text.length, text.hash = word(0, cgutils.voidptr_t), word(1), WORD(-1)
        text.kind, text.is_ascii = (builder.trunc(word(k), cgutils.int32_t) for k in (2, 3))
        text.parent = word(4, text.parent.type)  # numba has no other use for it here
        return text._getvalue()
    if isinstance(layout, Maybe):
        maybe = context.make_helper(builder, kind)
        maybe.valid = builder.icmp_signed("!=", word(), WORD(0))
        maybe.data = _load(context, builder, view, frame, offset + 1, layout.item, is_live)
        return maybe._getvalue()
    if isinstance(layout, Group | Lookup):
        items = []
        for item in (layout.parts if isinstance(layout, Lookup) else layout).items:
            items.append(_load(context, builder, view, frame, offset, item, is_live))
            offset += width(item)
        return context.make_tuple(builder, kind, items)
    if isinstance(layout, Block):
        array = context.make_array(kind)(context, builder)
        shape = [word(1 + axis) for axis in range(layout.dimensions)]
        stride = size = WORD(np.dtype(layout.dtype).itemsize)
        strides: list[Any] = []
        for extent in shape if layout.order == "F" else reversed(shape):
            strides.insert(len(strides) if layout.order == "F" else 0, stride)
            stride = builder.mul(stride, extent)
        if layout.order == "A":
            strides = [word(1 + len(shape) + axis) for axis in range(len(shape))]
        data = word(0, array.data.type)
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return array._getvalue()
    if kind == types.boolean:
        return builder.icmp_signed("!=", word(), WORD(0))
    return word(0, context.get_value_type(kind))


@lower_getattr_generic(View)
def _get(context: Any, builder: Any, view: View, frame: Any, name: str) -> Any:
    if name in view.record.methods:
        return frame
    offset, layout = view.record.fields[name]
    if name in view.record.volatile:
        return builder.load_atomic(_word(builder, frame, offset), "monotonic", 8)
    return _load(context, builder, view, frame, offset, layout, view.record.is_live)


@lower_setattr_generic(View)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    (view, given), (frame, value) = signature.args, args
    offset, layout = view.record.fields[name]
    if not view.record.mutable:
        raise errors.TypingError(f"compiled code cannot assign to {name}: keep it in a cache")
    if not isinstance(layout, Number):
        raise errors.TypingError(f"{name} cannot be replaced: write to its elements")
    kind = view.type_of(layout)
    value = context.cast(builder, value, given, kind)
    if kind == types.boolean:
        value = builder.zext(value, WORD)
    builder.store(value, _word(builder, frame, offset, value.type))


def _enter(context: Any, builder: Any, slots: Any, args: Any) -> tuple[Any, Any, Any]:
    """Call a slot. Gives its row, whether it failed, and where its answer is."""
    table = context.make_array(slots)(context, builder, args[0]).data
    slot = builder.gep(table, [builder.mul(args[1], WORD(4))])
    kind = context.call_conv.get_function_type(types.boolean, (types.voidptr, types.int64))
    function = builder.load(_word(builder, slot, 0, kind.as_pointer()))
    frame = builder.load(_word(builder, slot, 1, cgutils.voidptr_t))
    result = cgutils.alloca_once(builder, kind.args[0].pointee)
    exception = cgutils.alloca_once(builder, kind.args[1].pointee)
    code = builder.call(function, [result, exception, frame, args[2]])
    return slot, cgutils.is_not_null(builder, code), result


@intrinsic
def call(_: Any, slots: Any, row: Any, index: Any) -> Any:
    """A row is (function, frame, failed, index); a failure fills in the last two."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        slot, has_failed, result = _enter(context, builder, slots, args)
        with cgutils.if_unlikely(builder, has_failed):
            builder.store(WORD(1), _word(builder, slot, 2))
            builder.store(args[2], _word(builder, slot, 3))
            context.call_conv.return_exc(builder)
        return cgutils.is_not_null(builder, builder.load(result))

    return types.boolean(slots, types.int64, types.int64), generate


@intrinsic
def succeeds(_: Any, slots: Any, row: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _, has_failed, result = _enter(context, builder, slots, args)
        answer = builder.zext(cgutils.is_not_null(builder, builder.load(result)), WORD)
        return builder.select(has_failed, WORD(-1), answer)

    return types.int64(slots, types.int64, types.int64), generate


@intrinsic
def copy(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        old = context.make_array(source)(context, builder, args[0])
        new = context.make_array(target)(context, builder, args[1])
        size = WORD(context.get_abi_sizeof(context.get_data_type(target.dtype)))
        cgutils.raw_memmove(builder, new.data, old.data, new.nitems, size)
        return context.get_dummy_value()

    if source.dtype != target.dtype or {source.layout, target.layout} != {"C"}:
        return None
    return types.none(source, target), generate


@overload(marks.store, jit_options={"forceinline": True})
def _store(result: Any, out: Any) -> Any:
    def store_number(result: Any, out: Any) -> None:
        if len(out) != 1:
            raise ValueError
        out[0] = result

    def store_sequence(result: Any, out: Any) -> None:
        if len(out) != len(result):
            raise ValueError
        for goal in range(len(out)):
            out[goal] = result[goal]

    def store_table(result: Any, out: Any) -> None:
        if len(out) != result.size:
            raise ValueError
        for k, value in enumerate(result.flat):
            out[k] = value

    def store_mixed(result: Any, out: Any) -> None:
        marks.store(result[0], out[:1])
        marks.store(result[1:], out[1:])

    if isinstance(result, types.Number | types.Boolean):
        return store_number
    if isinstance(result, types.Array) and result.ndim > 1:
        return store_table
    if isinstance(result, types.UniTuple | types.Array | types.List):
        return store_sequence
    return store_mixed if isinstance(result, types.Tuple) else None


@intrinsic
def as_tuple(_: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        context.nrt.incref(builder, values, args[0])
        return args[0]

    return values(values), generate


IMPLEMENTATIONS: dict[Any, Any] = {
    marks.call: call,
    marks.succeeds: succeeds,
    marks.copy: copy,
    marks.as_tuple: as_tuple,
}
