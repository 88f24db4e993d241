"""Lays a Python object's attributes out in memory, where compiled code sees them as `self`."""

from __future__ import annotations

import dataclasses
import functools
import struct
import sys
import types
from collections.abc import Iterable
from typing import Any

import numpy as np

from heuristics.native.layouts import Block, Constant, Group, Layout, Number, Record
from heuristics.native.live import live_object
from heuristics.native.marks import is_compiled
from heuristics.native.memory import Memory, NoLayout, needs_python
from heuristics.native.routines import Resolver, Routine
from heuristics.support.arrays import Array
from heuristics.support.errors import StateshiftError
from heuristics.support.origins import is_ours

LONGEST_TUPLE = 16  # a longer one becomes an array
DEEPEST_OBJECT = 6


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
        return live_object(self.record, self.words, self._members())

    def _members(self) -> dict[str, Any]:
        members = {}
        for name, (given, packed) in self.held.items():
            if isinstance(self.record.fields[name][1], Block):
                members[name] = packed
            else:
                members[name] = given.live() if isinstance(given, Frame) else given
        return members


@functools.cache
def _name(dtype: np.dtype[Any]) -> str:
    return dtype.name  # which numpy works out anew each time


class Packer:
    """Makes frames. `plain_only` gathers the arrays in them that only plain Python can use."""

    def __init__(self, resolver: Resolver, memory: Memory | None = None) -> None:
        self.resolver, self._memory = resolver, memory or Memory()
        self.plain_only: list[str] = []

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
        self._memory.meet(siblings := self._attributes(owner))
        for name in sorted(present - methods.keys()):
            try:
                value = getattr(owner, name)
                if kind := needs_python(value):
                    self.plain_only.append(f"{name} is {kind}")
                if isinstance(value, np.ndarray) and not value.flags.c_contiguous:
                    strided = self._keeps_strides(owner, value, names, siblings)
                    layout, own, kept = self._block(value, strided=strided)
                else:
                    layout, own, kept = self._pack(value, names, (*inside, id(owner)))
            except (NoLayout, StateshiftError, AttributeError) as error:
                refused[name] = str(error)
                continue
            fields[name], held[name] = (len(words), layout), (value, kept)
            words += own
        volatile = getattr(type(owner), "_volatile", ())
        record = Record(type(owner).__name__, fields, methods, mutable, volatile, refused)
        return Frame(record, np.array([*words, 0], np.int64), held)

    def _attributes(self, owner: object) -> list[Any]:
        shared = self.resolver.members(type(owner)).values()
        values = *getattr(owner, "__dict__", {}).values(), *shared
        return [value for value in values if isinstance(value, np.ndarray)]

    def _keeps_strides(
        self, owner: object, array: Array, names: set[str], siblings: list[Any]
    ) -> bool:
        """Our own code needs C's order, as numba's `reshape` does. A view must stay one, though."""
        members = self.resolver.members(type(owner)).values()
        is_built_in = any(is_compiled(m) and is_ours(m.__code__.co_filename) for m in members)
        if (
            not is_built_in
            and not is_ours(_file_of(owner))
            and names.isdisjoint(("reshape", "view"))
        ):
            return True
        overlaps = (other is not array and np.may_share_memory(other, array) for other in siblings)
        return array.flags.writeable and any(overlaps)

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
                raise NoLayout("it does not fit in 64 bits")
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
            raise NoLayout(f"it is a {type(value).__name__}, not a number or a numpy array")
        if id(value) in inside or len(inside) > DEEPEST_OBJECT:
            raise NoLayout("it leads back to itself, or through too many objects")
        frame = self._frame(value, set(names), mutable=False, inside=inside)
        return frame.record, [frame.address], frame

    def _block(self, value: Any, *, strided: bool = False) -> tuple[Layout, list[int], Any]:
        array = self._memory.array(value, strided=strided)
        order = "C" if array.flags.c_contiguous else "F" if array.flags.f_contiguous else "A"
        layout = Block(_name(array.dtype), array.ndim, array.flags.writeable, order)
        return layout, [array.ctypes.data, *array.shape, *array.strides * (order == "A")], array


def _file_of(owner: object) -> str:
    return str(getattr(sys.modules.get(type(owner).__module__), "__file__", ""))
