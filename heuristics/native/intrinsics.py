"""The few operations of rewritten code that numba lacks. `library.forms` describes them."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.listobj import ListInstance
from numba.extending import intrinsic

from heuristics.native import callbacks
from heuristics.native.library import forms

_WORD = ir.IntType(64)


@intrinsic
def new_list(_: Any, item: Any) -> Any:
    kind = types.List(item.instance_type)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        made = ListInstance.allocate(context, builder, kind, 8)
        made.size = _WORD(0)
        return made.value

    return kind(item), generate


@intrinsic
def blank(_: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant_null(kind.instance_type)

    return kind.instance_type(kind), generate


@intrinsic
def cast(_: Any, value: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        context.nrt.incref(builder, source, args[0])
        return args[0]

    source = kind.instance_type
    if isinstance(value, types.Array) and isinstance(source, types.Array):
        source = source.copy(readonly=not value.mutable)
    return kind.instance_type(source, kind), generate


@intrinsic
def present(_: Any, value: Any) -> Any:
    kind = value.type if isinstance(value, types.Optional) else value

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        context.nrt.incref(builder, kind, args[0])
        return args[0]

    return None if kind == types.none else (kind(kind), generate)  # numba will know more later


@intrinsic
def plus(_: Any, total: Any, term: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*args, flags=("reassoc", "nsz"))

    return types.float64(types.float64, types.float64), generate


@intrinsic
def mix(_: Any, code: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.mul(builder.add(builder.add(*args), _WORD(1)), _WORD(forms.MULTIPLIER))

    return types.int64(types.int64, types.int64), generate


@intrinsic
def code_point(_: Any, text: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        string = cgutils.create_struct_proxy(types.unicode_type)(context, builder, value=args[0])
        point = cgutils.alloca_once(builder, _WORD, zfill=True)
        for size in (1, 2, 4):
            with builder.if_then(builder.icmp_signed("==", string.kind, string.kind.type(size))):
                start = builder.bitcast(string.data, ir.IntType(8 * size).as_pointer())
                value = builder.load(builder.gep(start, [args[1]]))
                builder.store(builder.zext(value, _WORD), point)
        return builder.load(point)

    return types.int64(types.unicode_type, types.int64), generate


@intrinsic
def text_length(_: Any, text: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_value(args[0], 1)

    return types.int64(types.unicode_type), generate


@intrinsic
def known_hash(_: Any, text: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(builder.extract_value(args[0], 6), _WORD)

    return types.int64(types.unicode_type), generate


@intrinsic(prefer_literal=True)
def call_python(_: Any, description: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_WORD, [cgutils.voidptr_t] * 2)
        function = cgutils.get_or_insert_function(builder.module, kind, callbacks.SYMBOL)
        text = context.insert_const_string(builder.module, description.literal_value)
        place = builder.bitcast(cgutils.alloca_once_value(builder, args[1]), cgutils.voidptr_t)
        has_failed = cgutils.is_not_null(builder, builder.call(function, [text, place]))
        _raise_if(context, builder, has_failed, ValueError)
        return context.get_dummy_value()

    is_known = isinstance(description, types.StringLiteral)
    return (types.none(description, arrays), generate) if is_known else None


def _raise_if(context: Any, builder: Any, test: Any, error: type[Exception]) -> None:
    with cgutils.if_unlikely(builder, test):
        context.call_conv.return_user_exc(builder, error)


@intrinsic
def require(_: Any, test: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _raise_if(context, builder, builder.not_(args[0]), ValueError)
        return context.get_dummy_value()

    return types.none(types.boolean), generate


def _from_start(builder: Any, index: Any, length: Any) -> Any:
    return builder.select(cgutils.is_neg_int(builder, index), builder.add(index, length), index)


@intrinsic
def position(_: Any, index: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = _from_start(builder, *args)
        if context.enable_boundscheck:
            _raise_if(context, builder, builder.icmp_unsigned(">=", place, args[1]), IndexError)
        return place

    return types.int64(types.int64, types.int64), generate


@intrinsic
def clamp(_: Any, bound: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = _from_start(builder, *args)
        place = builder.select(cgutils.is_neg_int(builder, place), _WORD(0), place)
        return builder.select(builder.icmp_signed(">", place, args[1]), args[1], place)

    return types.int64(types.int64, types.int64), generate


def _allocate(shape: Any, item: Any, is_cleared: bool) -> Any:
    """numba's own `np.zeros` is several functions, which take half a second to compile."""
    kind = types.Array(item.instance_type, len(shape), "C")

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        extents, strides = cgutils.unpack_tuple(builder, args[0]), list[Any]()
        size = width = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        for extent in reversed(extents):
            strides.insert(0, size)
            size, wraps = cgutils.muladd_with_overflow(builder, size, extent, _WORD(0))
            _raise_if(
                context,
                builder,
                builder.or_(wraps, cgutils.is_neg_int(builder, extent)),
                ValueError,
            )
        memory = context.nrt.meminfo_alloc(builder, size)
        data, array = (
            context.nrt.meminfo_data(builder, memory),
            context.make_array(kind)(context, builder),
        )
        if is_cleared:
            cgutils.memset(builder, data, size, 0)
        data = builder.bitcast(data, array.data.type)
        context.populate_array(
            array, data=data, shape=extents, strides=strides, itemsize=width, meminfo=memory
        )
        return array._getvalue()

    return kind(types.UniTuple(types.int64, len(shape)), item), generate


@intrinsic
def zeros(_: Any, shape: Any, item: Any) -> Any:
    return _allocate(shape, item, True)


@intrinsic
def empty(_: Any, shape: Any, item: Any) -> Any:
    return _allocate(shape, item, False)


IMPLEMENTATIONS = {
    getattr(forms, name): own for name, own in list(globals().items()) if hasattr(own, "_defn")
}
