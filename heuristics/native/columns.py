"""Lays out lists, dicts, sets and objects of any depth, a whole column of like values at a time."""

from __future__ import annotations

import functools
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np

from heuristics.native import hashing
from heuristics.native.layouts import (
    IDENTITY,
    TABLE,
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
    field_of,
    presence_of,
)
from heuristics.native.library.foreign import VALUES, stand_in
from heuristics.native.members import methods_of, order_of, with_protocols
from heuristics.native.memory import Memory, needs_python
from heuristics.native.routines import Resolver, keys_in
from heuristics.support.arrays import Array
from heuristics.support.errors import NoLayout

LONGEST_TUPLE = 16  # a longer one becomes an array
DEEPEST = 12

Column = tuple[Layout, Array]  # and a row of words for each value

_FAMILIES: dict[str, Any] = {
    "numbers": int | float | np.integer | np.floating | np.bool_,
    "strings": str,
    "arrays": np.ndarray,
    "dicts": Mapping,
    "sets": Set,
    "lists": Sequence | ValuesView,
}


class Columns:
    """`names` are the attributes and keys that code names. `alive` holds the memory in use."""

    def __init__(
        self, resolver: Resolver, memory: Memory, names: set[str], attributes: Iterable[Any]
    ) -> None:
        self._resolver, self._memory, self._names = resolver, memory, names
        self._inside: list[type] = []
        self.alive: list[Any] = []
        self.depends_on_names = False
        self._population: dict[type, dict[int, Any]] = {}
        self._together: dict[type, tuple[Layout, dict[int, Array]]] = {}
        self._gather(attributes, 0)

    def pack(self, values: Sequence[Any], depth: int = 0) -> Column:
        if depth > DEEPEST:
            raise NoLayout("it is nested too deeply")
        classes = set(map(type, values))
        if not classes:
            return Void(), _words(0)
        if type(None) in classes:
            return self._maybe(values, depth)
        if classes <= set(VALUES) and len(classes) == 1:
            fields = order_of(cls := classes.pop())
            parts = [self.pack([getattr(v, name) for v in values], depth) for name in fields]
            layout = Group(tuple(part[0] for part in parts), cls)
            return layout, _words(len(values), *(part[1] for part in parts))
        if converts := [convert for cls in classes if (convert := stand_in(cls))]:
            if len(converts) < len(classes):
                raise NoLayout(f"it mixes {_list(cls.__name__ for cls in classes)}")
            return self.pack([converts[0](value) for value in values], depth + 1)
        families = set(map(_family, classes))
        if families == {"arrays", "lists"}:
            families = {"lists"}
        if len(families) > 1:
            raise NoLayout(f"it mixes {_list(families)}")
        return getattr(self, f"_{families.pop()}")(values, classes, depth + 1)

    def _maybe(self, values: Sequence[Any], depth: int) -> Column:
        is_given = np.array([value is not None for value in values])
        if not is_given.any():
            return Constant(None), _words(len(values))
        layout, words = self.pack([value for value in values if value is not None], depth)
        return Maybe(layout), _words(len(values), is_given, _spread(words, is_given))

    def _numbers(self, values: Sequence[Any], classes: set[type], _: int) -> Column:
        if any(issubclass(cls, float | np.floating) for cls in classes):
            return Number("float64"), _words(len(values), np.array(values, float).view(np.int64))
        try:
            words = _words(len(values), np.array(values, np.int64))
        except OverflowError:
            raise NoLayout("it holds an integer that does not fit in 64 bits") from None
        return Number("bool" if classes <= {bool, np.bool_} else "int64"), words

    def _strings(self, values: Sequence[str], *_: object) -> Column:
        rows = {}
        for text in set(values):
            points = np.array([*map(ord, text), 0])
            size = 1 if points.max() < 2**8 else 2 if points.max() < 2**16 else 4
            address = self._keep(points.astype(f"u{size}"))
            rows[text] = (
                address,
                len(text),
                size,
                text.isascii(),
                hashing.signed(hashing.hash_text(text)),
            )
        return Text(), np.array([rows[text] for text in values], np.int64)

    def _arrays(self, values: Sequence[Array], _: set[type], depth: int) -> Column:
        if kind := next(filter(None, map(needs_python, values)), None):
            raise NoLayout(f"it holds {kind}")
        if len({value.ndim for value in values}) > 1:
            raise NoLayout("its arrays differ in their numbers of dimensions")
        if values[0].ndim == 0:
            return self.pack([value.item() for value in values], depth)
        if any(value.dtype.kind in "OUV" for value in values):
            if values[0].dtype.names:
                raise NoLayout("it is a structured array; keep each field as an array of its own")
            return self._many([list(value) for value in values], depth, is_array=True)
        # np.array([]) holds floats, which says nothing of its neighbours.
        dtype = np.result_type(*{v.dtype for v in values if v.size} or {values[0].dtype})
        arrays = [self._memory.array(np.asarray(v, dtype), strided=False) for v in values]
        is_firm = all(1 not in array.shape for array in arrays) and len(arrays) == 1
        writable = all(array.flags.writeable for array in arrays)
        layout = Block(arrays[0].dtype.name, arrays[0].ndim, writable, is_firm=is_firm)
        return layout, np.array([(self._keep(a), *a.shape) for a in arrays], np.int64)

    def _lists(self, values: Sequence[Any], classes: set[type], depth: int) -> Column:
        lengths = set(map(len, values))
        if len(values) == 1 and classes == {tuple} and not values[0]:
            return Group(()), _words(1)
        if len(lengths) > 1 or not 0 < max(lengths) <= LONGEST_TUPLE:
            return self._many(values, depth)
        parts = list(zip(*values, strict=True))
        if not all(issubclass(cls, tuple) for cls in classes):
            is_whole = [
                _family(part[0].__class__) == "numbers" and _is_whole(part) for part in parts
            ]
            if len(values) == 1 or len(set(is_whole)) == 1:  # else rows such as [from, to, km]
                try:
                    return self._many(values, depth)
                except NoLayout:
                    pass
        columns = [self.pack(part, depth) for part in parts]
        return Group(tuple(c[0] for c in columns)), _words(len(values), *(c[1] for c in columns))

    def _many(self, values: Sequence[Any], depth: int, *, is_array: bool = False) -> Column:
        layout, words = self.pack(list(itertools.chain.from_iterable(values)), depth)
        return Many(layout, is_array), self._parts(words, np.array([len(v) for v in values]))

    def _sets(self, values: Sequence[Any], _: set[type], depth: int) -> Column:
        return self._lookup(values, None, depth)

    def _dicts(self, values: Sequence[Any], _: set[type], depth: int) -> Column:
        """A key that the code spells out becomes a field, so the values need not be alike."""
        columns, refused = dict[str, Column](), dict[str, str]()
        self.depends_on_names |= any(isinstance(key, str) for value in values for key in value)
        is_frame = bool(self._inside) and self._resolver.is_stand_in(self._inside[-1])
        for key in sorted({*keys_in(self._names), *(self._names if is_frame else ())}):
            has = np.array([key in value for value in values])
            if has.any():
                try:
                    layout, words = self.pack([v[key] for v in values if key in v], depth)
                except NoLayout as error:
                    refused[field_of(key)] = str(error)
                    continue
                columns[field_of(key)] = layout, _spread(words, has)
                if not has.all():
                    columns[presence_of(key)] = Number("bool"), _words(len(values), has)
        try:
            columns[TABLE] = self._lookup(values, [v for d in values for v in d.values()], depth)
        except NoLayout as error:
            refused[TABLE] = str(error)
        if columns.keys() == {TABLE} and not refused:
            return columns[TABLE]
        return self._record(Record("dict", {}, {}, False, (), refused, cls=dict), columns, values)

    def _lookup(self, tables: Sequence[Any], values: list[Any] | None, depth: int) -> Column:
        keys = list(itertools.chain.from_iterable(tables))
        counts = np.array([len(table) for table in tables])
        key, key_words = self.pack(keys, depth)
        value, value_words = self.pack(values or [], depth)
        buckets, heads, links = hashing.chains(keys, counts, self._memory.identity)
        parts = (key_words, counts), (value_words, counts), (heads, buckets), (links, counts)
        words = _words(len(tables), *(self._parts(_words(len(a), a), n) for a, n in parts))
        has_default = all(map(_has_default, tables))
        return Lookup(key, None if values is None else value, has_default), words

    def _objects(self, values: Sequence[Any], classes: set[type], depth: int) -> Column:
        """All of a class that the problem holds are laid out together, and so get one type."""
        cls, self.depends_on_names = type(values[0]), True
        peers = self._population.get(cls, {})
        if cls in self._inside or not all(id(value) in peers for value in values):
            return self._instances(values, classes, depth)
        if cls not in self._together:
            layout, words = self._instances(list(peers.values()), classes, depth)
            self._together[cls] = layout, dict(zip(peers, words, strict=True))
        layout, rows = self._together[cls]
        return layout, np.array([rows[id(value)] for value in values])

    def has_peers(self, value: object) -> bool:
        return len(self._population.get(type(value), ())) > 1

    def _gather(self, values: Iterable[Any], depth: int) -> None:
        for value in values if depth < 4 else ():
            family = _family(value.__class__)
            if family == "objects" and order_of(type(value)) + tuple(
                getattr(value, "__dict__", ())
            ):
                if not callable(value) and not stand_in(value.__class__):
                    self._population.setdefault(type(value), {})[id(value)] = value
                    own = getattr(value, "__dict__", {})
                    self._gather(
                        [own[name] for name in sorted(self._names & own.keys())], depth + 1
                    )
            elif family in ("lists", "dicts", "sets"):
                for items in (value, value.values()) if family == "dicts" else (value,):
                    first: Any = next(iter(items), 0)
                    first = next(iter(first), 0) if type(first) in (tuple, list) else first
                    if _family(first.__class__) == "objects":
                        self._gather(items, depth + 1)

    def _instances(self, values: Sequence[Any], classes: set[type], depth: int) -> Column:
        cls, resolver = type(values[0]), self._resolver
        has_state = hasattr(values[0], "__dict__") or hasattr(cls, "__slots__")
        if not has_state or isinstance(values[0], Iterator | type) or not resolver.can_follow(cls):
            raise NoLayout(f"it is of the type {cls.__name__}, which compiled code cannot use")
        if cls in self._inside and not resolver.is_stand_in(cls):
            raise NoLayout(
                f"it leads from one {cls.__name__} to another; keep their numbers instead"
            )
        outer, own = self._names, getattr(values[0], "__dict__", {}).keys()
        is_stand_in = resolver.is_stand_in(cls)
        fields = set(order_of(cls) if is_stand_in or issubclass(cls, tuple) else ())
        names = fields if is_stand_in else with_protocols(outer | fields)
        methods, unbound = methods_of(resolver, cls, names, own)
        if any(methods_of(resolver, other, set(names), own)[0] != methods for other in classes):
            raise NoLayout(f"it mixes {_list(c.__name__ for c in classes)}, whose methods differ")
        columns, refused = dict[str, Column](), dict[str, str]()
        self._inside.append(cls)
        self._names = outer | names
        for name in sorted(names - methods.keys()):
            try:
                if name in resolver.data:
                    layout, words = self.pack([resolver.data[name]], depth)
                    columns[name] = layout, words.repeat(len(values), axis=0)
                elif is_stand_in and len(values) == 1 and isinstance(getattr(values[0], name), str):
                    columns[name] = Constant(getattr(values[0], name)), _words(1)
                elif name in own or name in resolver.members(cls):
                    columns[name] = self.pack([getattr(value, name) for value in values], depth)
            except Exception as error:  # a property may raise anything, and may never be read
                refused[name] = str(error)
        self._names = outer
        self._inside.pop()
        if not is_stand_in and not issubclass(cls, tuple):
            columns[IDENTITY] = self.pack([self._memory.identity(value) for value in values])
        record = Record(cls.__name__, {}, methods, False, (), refused, cls, unbound)
        return self._record(record, columns, values)

    def _record(self, record: Record, columns: dict[str, Column], values: Sequence[Any]) -> Column:
        offset, count, self.depends_on_names = 0, len(values), True
        for name, (layout, words) in columns.items():
            record.fields[name], offset = (offset, layout), offset + words.shape[1]
        frames = _words(count, *(words for _, words in columns.values()), np.zeros(count))
        return record, self._parts(frames, np.ones(count, np.int64))[:, :1]

    def _parts(self, words: Array, counts: Array) -> Array:
        """The address and the length of each run of `counts` rows."""
        words = np.ascontiguousarray(words)
        starts = (np.cumsum(counts) - counts) * 8 * words.shape[1]
        return _words(len(counts), self._keep(words) + starts, counts)

    def _keep(self, array: Array) -> int:
        self.alive.append(array)
        return array.ctypes.data


def _family(cls: type) -> str:
    return _cached_family(cls)


@functools.cache
def _cached_family(cls: Any) -> str:
    if hasattr(cls, "_fields") or issubclass(cls, bytes):
        return "objects"
    return next((name for name, kinds in _FAMILIES.items() if issubclass(cls, kinds)), "objects")


def _is_whole(values: Sequence[Any]) -> bool:
    return all(issubclass(cls, int | np.integer) for cls in set(map(type, values)))


def _has_default(table: Any) -> bool:
    """Whether a missing key gives 0, or something empty."""
    if isinstance(table, defaultdict) and table.default_factory:
        default = table.default_factory()
        if default is None or isinstance(default, np.ndarray) or default:
            raise NoLayout("its default is not 0 or empty; use get(key, default) on a plain dict")
        return True
    return isinstance(table, Counter)


def _words(count: int, *parts: Array) -> Array:
    blocks = [part[:, None] if part.ndim == 1 else part for part in parts if len(part) == count]
    return np.hstack([np.zeros((count, 0), np.int64), *blocks], dtype=np.int64, casting="unsafe")


def _spread(words: Array, is_given: Array) -> Array:
    spread = np.zeros((len(is_given), words.shape[1]), np.int64)
    spread[is_given] = words
    return spread


def _list(names: Any) -> str:
    return " and ".join(sorted(names))
