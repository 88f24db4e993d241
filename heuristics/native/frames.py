"""Lays a Python object's attributes out in memory, where compiled code sees them as `self`."""

from __future__ import annotations

import dataclasses
import functools
import struct
import types
from collections.abc import Iterable
from typing import Any

import numpy as np

from heuristics.native.layouts import Block, Constant, Group, Layout, Number, Record
from heuristics.native.marks import is_compiled
from heuristics.native.routines import Resolver, Routine
from heuristics.support.arrays import Array
from heuristics.support.errors import StateshiftError

LONGEST_TUPLE = 16  # a longer one becomes an array
DEEPEST_OBJECT = 6


class _NoLayout(Exception):
    """A value has no layout. That is an error only if compiled code really reads it."""


@dataclasses.dataclass(eq=False)
class Frame:
    """An object's words, their layout, and the arrays and frames to which they point."""

    record: Record
    words: Array
    held: dict[str, tuple[Any, Any]]  # each field as it was given, and as it was packed

    @property
    def address(self) -> int:
        return self.words.ctypes.data

    def live(self) -> Any:
        """The object as Python must use it while compiled code changes it too."""
        return self._live

    @functools.cached_property
    def _live(self) -> Any:
        members = {name: self._member(name) for name in self.record.fields}
        members |= {name: routine.function for name, routine in self.record.methods.items()}
        return type(self.record.name, (), {"__slots__": (), "_frame": self, **members})()

    def _member(self, name: str) -> Any:
        offset, layout = self.record.fields[name]
        given, packed = self.held[name]
        if isinstance(layout, Number):
            return _number(name, self.words[offset:], layout)
        if isinstance(layout, Block):
            return property(lambda _: packed, lambda _, new: np.copyto(packed, new))
        return given.live() if isinstance(given, Frame) else given


def _number(name: str, words: Array, layout: Number) -> property:
    cell: Any = words.view("float64" if layout.dtype == "float64" else "int64").data

    def assign(_: object, new: Any) -> None:
        try:
            cell[0] = int(new) if isinstance(new, np.bool_) else new
        except TypeError:
            raise TypeError(
                f"{name} began as {layout.dtype} and cannot take {new!r}; begin a float as 0.0"
            ) from None

    return property(lambda _: cell[0], assign)


@functools.cache
def _name(dtype: np.dtype[Any]) -> str:
    return dtype.name  # which numpy works out anew each time


class Packer:
    """Makes frames. With `private`, writable arrays are copied, for use by another thread."""

    def __init__(self, resolver: Resolver, *, private: bool = False) -> None:
        self.resolver = resolver
        self._copies: dict[int, tuple[Array, Array]] | None = {} if private else None

    def constant(self, owner: object, names: Iterable[str]) -> Frame:
        """A frame of these attributes, and of what they name in turn. None can be assigned."""
        return self._frame(owner, set(names), mutable=False, inside=())

    def mutable(self, owner: object) -> Frame:
        """A frame of `owner`'s data and marked methods. From then on, Python uses `Frame.live`."""
        if dataclasses.is_dataclass(owner):
            names = {field.name for field in dataclasses.fields(owner)}
        else:
            names = set(getattr(owner, "_fields", None) or getattr(owner, "__dict__", ()))
        names |= {name for name, m in self.resolver.members(type(owner)).items() if is_compiled(m)}
        return Packer(self.resolver)._frame(owner, names, mutable=True, inside=())

    def _frame(
        self, owner: object, names: set[str], *, mutable: bool, inside: tuple[int, ...]
    ) -> Frame:
        own_names = getattr(owner, "__dict__", {}).keys()
        methods = self._methods(type(owner), names, own_names)
        present = names & (own_names | self.resolver.members(type(owner)).keys())
        words: list[int] = []
        fields, held, refused = {}, {}, {}
        for name in sorted(present - methods.keys()):
            try:
                value = getattr(owner, name)
                layout, own, kept = self._pack(value, names, (*inside, id(owner)))
            except (_NoLayout, StateshiftError, AttributeError) as error:
                refused[name] = str(error)
                continue
            fields[name], held[name] = (len(words), layout), (value, kept)
            words += own
        volatile = getattr(type(owner), "_volatile", ())
        record = Record(type(owner).__name__, fields, methods, mutable, volatile, refused)
        return Frame(record, np.array([*words, 0], np.int64), held)

    def _methods(self, cls: type, names: set[str], shadowing: Iterable[str]) -> dict[str, Routine]:
        """The named methods and those that they call. What they name is added to `names`."""
        functions = {
            name: member
            for name, member in self.resolver.members(cls).items()
            if isinstance(member, types.FunctionType) and name not in shadowing
        }
        methods: dict[str, Routine] = {}
        pending = names & functions.keys()
        while pending:
            name = pending.pop()
            methods[name] = self.resolver.routine(functions[name])
            names |= methods[name].attributes
            pending |= (methods[name].attributes & functions.keys()) - methods.keys()
        return dict(sorted(methods.items()))

    def _pack(
        self, value: Any, names: set[str], inside: tuple[int, ...]
    ) -> tuple[Layout, list[int], Any]:
        """A value's layout, its words, and what must stay alive for them to stay valid."""
        if isinstance(value, Frame):
            return value.record, [value.address], value
        if type(value) is np.ndarray:
            return self._block(value)
        if value is None or isinstance(value, str):
            return Constant(value), [], value
        if isinstance(value, bool | np.bool_):
            return Number("bool"), [int(value)], value
        if isinstance(value, int | np.integer):
            if not -(2**63) <= int(value) < 2**63:
                raise _NoLayout("it does not fit in 64 bits")
            return Number("int64"), [int(value)], value
        if isinstance(value, float | np.floating):
            return Number("float64"), list(struct.unpack("q", struct.pack("d", value))), value
        if type(value) is tuple and len(value) <= LONGEST_TUPLE:
            items = [self._pack(item, names, inside) for item in value]
            words = [word for _, own, _ in items for word in own]
            return Group(tuple(item[0] for item in items)), words, tuple(item[2] for item in items)
        if isinstance(value, np.ndarray | list | range) or type(value) is tuple:
            return self._block(value)
        is_plain_object = hasattr(value, "__dict__") or hasattr(value, "__slots__")
        is_container = hasattr(value, "__getitem__") and not hasattr(value, "_fields")
        if callable(value) or is_container or not is_plain_object:
            raise _NoLayout(f"it is a {type(value).__name__}, not a number or a numpy array")
        if id(value) in inside or len(inside) > DEEPEST_OBJECT:
            raise _NoLayout("it leads back to itself, or through too many objects")
        frame = self._frame(value, set(names), mutable=False, inside=inside)
        return frame.record, [frame.address], frame

    def _block(self, value: Any) -> tuple[Layout, list[int], Any]:
        array = self._array(value)
        layout = Block(_name(array.dtype), array.ndim, array.flags.writeable)
        return layout, [array.ctypes.data, *array.shape], array

    def _array(self, value: Any) -> Array:
        try:
            array = np.asarray(value)
        except ValueError:
            raise _NoLayout("its rows differ in length") from None
        if array.dtype.kind not in "biufc" or array.dtype.char in "egG":
            raise _NoLayout(f"it holds {array.dtype.name} values, which numba cannot use")
        if not (array.dtype.isnative and array.flags.c_contiguous and array.flags.aligned):
            array = np.require(array, array.dtype.newbyteorder("="), ["C", "A"])
        if self._copies is None or not array.flags.writeable:
            return array
        if id(array) not in self._copies:
            self._copies[id(array)] = array, array.copy()
        return self._copies[id(array)][1]
