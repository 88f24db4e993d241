"""The turns of nested loops as lanes, and the arrays that a traced function makes."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from heuristics.support.arrays import Array
from heuristics.terms import nodes
from heuristics.terms.data import Data
from heuristics.terms.nodes import Cells, Node, NotUnderstood, Value, op, spread, take

MOST_LANES = 20_000_000


@dataclass(eq=False)
class Lanes:
    """All the turns of one loop. `outer` gives each the lane of the loop around it."""

    count: int
    parent: Lanes | None = None
    outer: Array = field(default_factory=lambda: np.zeros(1, np.int64))
    variables: dict[str, Any] = field(default_factory=dict)
    guard: Value = True  # where the present statement runs, within this loop
    padding: Any = False  # the lanes that exist only for some x
    _lifted: dict[str, Any] = field(default_factory=dict)

    def read(self, name: str) -> Any:
        if name in self.variables or self.parent is None:
            return self.variables[name]
        if name not in self._lifted:
            self._lifted[name] = moved(self.parent.read(name), self.outer)
        return self._lifted[name]

    def has(self, name: str) -> bool:
        return name in self.variables or (self.parent is not None and self.parent.has(name))

    def within(self, around: Lanes) -> Array:
        """Each lane's lane in a loop further out."""
        if self is around or self.parent is None:
            return np.arange(self.count)
        return self.outer if self.parent is around else self.parent.within(around)[self.outer]

    def is_under(self, loop: Lanes | None) -> bool:
        return self is loop or (self.parent is not None and self.parent.is_under(loop))

    def outermost(self, around: Lanes) -> Lanes:
        """Of the loops from this one outwards, the last within another."""
        return (
            self
            if self is around or self.parent in (around, None)
            else self.parent.outermost(around)
        )

    def guard_within(self, around: Lanes) -> Value:
        if self is around or self.parent is None:
            return self.guard
        return op("and", take(self.parent.guard_within(around), self.outer), self.guard)

    def split(self, counts: Value) -> tuple[Lanes, Array]:
        """The lanes of a loop in this one, and the number of each one's turn."""
        if isinstance(counts, Node):
            raise NotUnderstood("how long a loop runs depends on x")
        counts = spread(np.maximum(counts, 0) * nodes.support(self.guard), self.count)
        if (total := int(counts.sum())) > MOST_LANES:
            raise NotUnderstood("its loops have too many turns")
        outer = np.repeat(np.arange(self.count), counts)
        inner = Lanes(total, self, outer, padding=take(self.padding, outer))
        return inner, np.arange(total) - (np.cumsum(counts) - counts)[outer]


class Extent(NamedTuple):
    """A length that depends on x."""

    least: int
    most: int


@dataclass
class Picked:
    """The positions where a mask holds, or how many they are. A loop over them tries every one."""

    mask: Local
    is_length: bool = False


def moved(value: Any, lanes: Array) -> Any:
    if isinstance(value, Data):
        return dataclasses.replace(value, words=moved(value.words, lanes))
    if type(value) is tuple:
        return tuple(moved(part, lanes) for part in value)
    return take(value, lanes) if isinstance(value, Node | np.ndarray) else value


def require_settled(value: Value) -> None:
    for leaf in nodes.leaves_of(value, "carry", "unknown"):
        cause = "a turn of a loop depends on the turns before it"
        raise NotUnderstood(cause if leaf.name == "carry" else leaf.source, leaf.place)


def add_part(cells: Cells, lanes: Lanes, owners: Array, term: Value) -> None:
    require_settled(term)
    if np.any(lanes.padding):
        _require_nothing_from_padding(take(term, np.flatnonzero(lanes.padding)))
    if cells.how == "add" and np.ndim(used := nodes.support(term)) and not used.all():
        kept = np.flatnonzero(used)
        owners, term = owners[kept], take(term, kept)
    if len(owners) and not (cells.how == "add" and nodes.is_number(term, 0)):
        cells.parts.append((owners, term))


def _require_nothing_from_padding(term: Value) -> None:
    leaves = term.leaves if isinstance(term, Node) else []
    are_empty = all(leaf.name == "cell" and leaf.source.is_padded for leaf in leaves)
    if not are_empty or np.any(nodes.evaluate(term, lambda _: 0)):
        raise NotUnderstood("the length of an array depends on x; give bincount a minlength")


def totals_of(cells: Cells) -> Value:
    """Each cell's total, worked out now if no term depends on x."""
    if any(isinstance(term, Node) for _, term in cells.parts):
        return Node("cell", (np.arange(cells.count),), cells)
    start = {"add": 0, "max": -math.inf, "min": math.inf}[cells.how]
    totals = np.full(cells.count, start, np.result_type(start, *(t for _, t in cells.parts)))
    for owners, term in cells.parts:
        {"add": np.add, "max": np.maximum, "min": np.minimum}[cells.how].at(totals, owners, term)
    return totals


class Write(NamedTuple):
    lanes: Lanes
    index: Value
    guard: Value
    value: Value
    is_added: bool


@dataclass(eq=False)
class Local:
    """An array that the function made. `elements` has a lane for each, in each of `home`'s."""

    home: Lanes
    shape: tuple[Any, ...]
    elements: Value
    is_whole: bool
    guard: Value = True  # under which it was made
    is_busy: bool = False  # whether the loop that is running writes to it
    filled_by: Lanes | None = None  # the loop that last appended to it, if it is a list
    writes: list[Write] = field(default_factory=list)

    @property
    def extents(self) -> list[int]:
        return [extent.most if isinstance(extent, Extent) else extent for extent in self.shape]

    @property
    def size(self) -> int:
        return self.home.count * math.prod(self.extents)

    @property
    def is_padded(self) -> bool:
        """Whether it is still all zeros, some of which exist only for some x."""
        return nodes.is_number(self.elements, 0) and any(isinstance(e, Extent) for e in self.shape)

    def locate(self, lanes: Lanes, index: tuple[Value, ...]) -> Value:
        if len(index) != len(self.shape):
            raise NotUnderstood("a part of an array is kept as a view")
        flat: Value = lanes.within(self.home) if self.home.count > 1 else 0
        for place, extent in zip(index, self.extents, strict=True):
            flat = op("add", op("mul", flat, extent), nodes.apply(_within, place, extent))
        return flat

    def read(self, lanes: Lanes, flat: Value) -> Value:
        if not isinstance(flat, Node):
            return take(self.elements, spread(flat, lanes.count))
        if isinstance(self.elements, Node):
            raise NotUnderstood("an array that depends on x has an index that depends on x")
        return nodes.apply(spread(self.elements, self.size).__getitem__, flat)

    def extend(self, lanes: Lanes, value: Value) -> None:
        """`append`, in a loop or not. Every lane of `home` must add as many items."""
        require_settled(value)
        guard, owners = lanes.guard_within(self.home), lanes.within(self.home)
        is_always = guard is self.guard and lanes is self.home
        if (isinstance(guard, Node) and not is_always) or self.is_busy or np.any(lanes.padding):
            raise NotUnderstood("what goes into a list depends on x")
        used = np.flatnonzero(spread(is_always or guard, lanes.count))
        counts = np.bincount(owners[used], minlength=self.home.count)
        if np.ptp(counts) or (
            self.filled_by not in (None, self.home) and lanes.is_under(self.filled_by)
        ):
            raise NotUnderstood("a list is filled in several places")
        old, added, self.filled_by = self.shape[0], int(counts[0]), lanes.outermost(self.home)
        home, place = np.divmod(np.arange(self.home.count * (old + added)), max(old + added, 1))
        if added:
            new = take(value, used[home * added + np.maximum(place - old, 0)])
            kept = take(self.elements, home * old + np.minimum(place, old - 1)) if old else new
            self.shape, self.elements = (old + added,), op("where", place < old, kept, new)

    def settle(self, domain: Array) -> None:
        """Carry out the writes of a loop that has ended."""
        writes, self.writes, self.is_busy = self.writes, [], False
        if all(write.is_added for write in writes):
            cells = Cells(self.size, is_padded=self.is_padded)
            for write in writes:
                _scatter(cells, write, op("where", write.guard, write.value, 0), domain)
            self.elements = op("add", self.elements, totals_of(cells)) if writes else self.elements
        elif any(write.is_added for write in writes):
            raise NotUnderstood("a loop both sets an array's elements and adds to them")
        for write in (write for write in writes if not write.is_added):
            self._set(write, domain, is_alone=len(writes) == 1)

    def _set(self, write: Write, domain: Array, *, is_alone: bool) -> None:
        require_settled(write.value)
        if not isinstance(write.index, Node):
            used = np.flatnonzero(spread(nodes.support(write.guard), write.lanes.count))
            source = np.full(self.size, -1)
            source[spread(write.index, write.lanes.count)[used]] = used
            if not len(used):
                return
            if np.count_nonzero(source >= 0) == len(used):  # each element is set once at most
                lanes = np.where(source >= 0, source, used[0])
                is_set = op("and", source >= 0, take(write.guard, lanes))
                if is_alone or not np.any(nodes.support(is_set) & nodes.support(self.elements)):
                    self.elements = op("where", is_set, take(write.value, lanes), self.elements)
                    return
        if isinstance(write.value, Node) or np.ndim(write.value) or not is_alone:
            raise NotUnderstood("an element of an array is set again and again")
        _scatter(
            cells := Cells(self.size, is_padded=self.is_padded),
            write,
            op("mul", 1, write.guard),
            domain,
        )
        self.elements = op("where", op("gt", totals_of(cells), 0), write.value, self.elements)


def _within(index: Any, extent: int) -> Any:
    index = np.asarray(index).astype(np.int64)
    return np.clip(np.where(index < 0, index + extent, index), 0, max(extent - 1, 0))[()]


def _scatter(cells: Cells, write: Write, term: Value, domain: Array) -> None:
    count = write.lanes.count
    if not isinstance(write.index, Node):
        return add_part(cells, write.lanes, spread(write.index, count), term)
    both = Node("add", (write.index, term))
    require_settled(both)
    if len(variables := nodes.variables_of(both)) > 1 or any(nodes.leaves_of(both, "cell")):
        raise NotUnderstood("which total a term goes to depends on more than one variable")
    if count * len(domain) > MOST_LANES:
        raise NotUnderstood("its variables have too many values")
    owners, amounts = (
        np.broadcast_to(nodes.at_values(value, variables, [domain[:, None]]), (len(domain), count))
        for value in (write.index, term)
    )
    value, lane = np.nonzero(amounts)
    has_value = Node("is", (spread(variables[0], count)[lane], domain[value]))
    cells.parts.append((owners[value, lane], Node("mul", (amounts[value, lane], has_value))))
    return None
