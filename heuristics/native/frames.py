"""Lays a Python object's attributes out in memory, where compiled code sees them as `self`."""

from __future__ import annotations

import contextlib
import dataclasses
import enum
import functools
import struct
import sys
from collections import ChainMap
from collections.abc import Iterable
from typing import Any

import numpy as np

from heuristics.native.columns import LONGEST_TUPLE, Columns
from heuristics.native.layouts import Block, Constant, Group, Laid, Layout, Number, Record, items_of
from heuristics.native.library.foreign import stand_in
from heuristics.native.live import live_object
from heuristics.native.marks import is_compiled
from heuristics.native.members import methods_of, order_of, with_protocols
from heuristics.native.memory import Memory, needs_python
from heuristics.native.routines import USERS, Resolver
from heuristics.support.arrays import Array
from heuristics.support.errors import NoLayout, StateshiftError
from heuristics.support.origins import is_ours
from heuristics.support.stopwatch import stopwatch

DEEPEST_OBJECT = 6

Packed = tuple[Layout, list[int], Any]  # the words, and what must stay alive for them to be valid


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
        self._is_cache = False  # whose lists and dicts may change, and so cannot be converted
        self._converted: dict[int, tuple[Any, Packed]] = {}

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
        packer = Packer(self.resolver)
        packer._is_cache = True
        return packer._frame(owner, names, mutable=True, inside=())

    def _frame(
        self, owner: object, names: set[str], *, mutable: bool, inside: tuple[int, ...]
    ) -> Frame:
        own_names = getattr(owner, "__dict__", {}).keys()
        holder = owner if USERS in names else None
        methods, unbound = methods_of(self.resolver, type(owner), names, own_names, holder)
        known = own_names | self.resolver.members(type(owner)).keys() | self.resolver.data.keys()
        words: list[int] = []
        fields, held, refused = {}, {}, {}
        self._memory.meet(self._attributes(owner))
        if not inside and self._converts(names):
            data = ChainMap(
                self.resolver.data,
                getattr(owner, "__dict__", {}),
                self.resolver.members(type(owner)),
            )
            given = [data[name] for name in sorted(names & known)]
            self._columns = Columns(self.resolver, self._memory, set(names), given)
        for name in sorted((names & known) - methods.keys()):
            try:
                is_global = name in self.resolver.data
                value = self.resolver.data[name] if is_global else getattr(owner, name)
                packed = self._field(owner, name, value, names, (*inside, id(owner)))
            except (NoLayout, StateshiftError, AttributeError) as error:
                refused[name] = str(error)
                continue
            for key, (layout, own, kept) in packed.items():
                fields[key], held[key] = (len(words), layout), (value, kept)
                words += own
        cls, volatile = type(owner), getattr(type(owner), "_volatile", ())
        record = Record(cls.__name__, fields, methods, mutable, volatile, refused, cls, unbound)
        return Frame(record, np.array([*words, 0], np.int64), held)

    def _field(
        self, owner: object, name: str, value: Any, names: set[str], inside: tuple[int, ...]
    ) -> dict[str, Packed]:
        if kind := needs_python(value):
            self.plain_only.append(f"{name} is {kind}")
        if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
            is_strided = not value.flags.c_contiguous and self._keeps_strides(owner, value, names)
            return {name: self._block(value, names, strided=is_strided)}
        packed = {name: self._pack(value, names, inside)}
        layout = packed[name][0]
        if self._converts(names) and (
            _loses_as_array(value) if isinstance(layout, Block) else self._columns.has_peers(value)
        ):
            with contextlib.suppress(NoLayout):
                packed[items_of(name)] = self._convert(value)
        return packed

    def _attributes(self, owner: object) -> list[Any]:
        shared = self.resolver.members(type(owner)).values()
        values = *getattr(owner, "__dict__", {}).values(), *shared
        return [value for value in values if isinstance(value, np.ndarray)]

    def _keeps_strides(self, owner: object, array: Array, names: set[str]) -> bool:
        """Our own code needs C's order, as numba's `reshape` does. A view must stay one, though."""
        members = self.resolver.members(type(owner)).values()
        is_built_in = any(is_compiled(m) and is_ours(m.__code__.co_filename) for m in members)
        if (
            not is_built_in
            and not is_ours(_file_of(owner))
            and names.isdisjoint(("reshape", "view"))
        ):
            return True
        siblings = self._attributes(owner)
        overlaps = (other is not array and np.may_share_memory(other, array) for other in siblings)
        return array.flags.writeable and any(overlaps)

    def _converts(self, names: set[str]) -> bool:
        return USERS in names and not self._is_cache

    def _pack(self, value: Any, names: set[str], inside: tuple[int, ...]) -> Packed:
        try:
            return self._share(value, names, inside)
        except NoLayout:
            if not self._converts(names) or callable(value) or id(value) in inside:
                raise
        return self._convert(value)

    def _convert(self, value: Any) -> Packed:
        """A copy of what numba has no type for, which only rewritten code can use."""
        if id(value) in self._converted:
            return self._converted[id(value)][1]
        columns = self._columns
        columns.depends_on_names = False
        with stopwatch:
            layout, words = columns.pack([value])
        packed = layout, words[0].tolist(), columns.alive
        if not columns.depends_on_names:
            self._converted[id(value)] = value, packed
        return packed

    def _share(self, value: Any, names: set[str], inside: tuple[int, ...]) -> Packed:
        if isinstance(value, Frame):
            return value.record, [value.address], value
        if isinstance(value, Laid):
            return value.layout, value.words, value
        if type(value) is np.ndarray:
            return self._block(value, names)
        if isinstance(value, enum.Enum) and isinstance(value, int | str):
            return self._share(value.value, names, inside)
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
            return self._block(value, names)
        is_plain_object = hasattr(value, "__dict__") or hasattr(value, "__slots__")
        is_container = hasattr(value, "__getitem__") and not hasattr(value, "_fields")
        if callable(value) or is_container or not is_plain_object or stand_in(value.__class__):
            raise NoLayout(f"it is a {type(value).__name__}, not a number or a numpy array")
        if id(value) in inside or len(inside) > DEEPEST_OBJECT:
            raise NoLayout("it leads back to itself, or through too many objects")
        if self._converts(names) and not self.resolver.can_follow(type(value)):
            raise NoLayout
        parts = order_of(type(value)) if isinstance(value, tuple) else ()
        frame = self._frame(value, with_protocols({*names, *parts}), mutable=False, inside=inside)
        return frame.record, [frame.address], frame

    def _block(self, value: Any, names: set[str], *, strided: bool = False) -> Packed:
        array = self._memory.array(value, strided=strided)
        order = "C" if array.flags.c_contiguous else "F" if array.flags.f_contiguous else "A"
        is_firm = USERS in names and 1 not in array.shape
        is_list = USERS in names and not isinstance(value, np.ndarray)
        writable = array.flags.writeable
        layout = Block(_name(array.dtype), array.ndim, writable, order, is_firm, is_list)
        return layout, [array.ctypes.data, *array.shape, *array.strides * (order == "A")], array


def _file_of(owner: object) -> str:
    return str(getattr(sys.modules.get(type(owner).__module__), "__file__", ""))


def _loses_as_array(value: Any) -> bool:
    """Whether a list that numpy can take is empty, or holds more than lists of like numbers."""
    if not len(value):
        return True
    first = value[0]
    if not isinstance(first, list):
        return hasattr(first, "__len__")
    is_short = len(first) <= LONGEST_TUPLE
    return _loses_as_array(first) or (is_short and len(set(map(type, first))) > 1)
