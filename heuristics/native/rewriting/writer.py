"""Writes one rewritten function, and follows its variables' kinds through branches and loops.

A function is written several times. What one pass learns, such as what a list holds, is a fact for
the next; the pass that learns nothing is the result.
"""

from __future__ import annotations

import abc
import ast
import contextlib
import keyword
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from heuristics.native.library import forms
from heuristics.native.rewriting import kinds, lines
from heuristics.native.rewriting.kinds import Cell, Conflict, Kind
from heuristics.native.rewriting.lines import Line, Region
from heuristics.native.rewriting.values import Code, Place, Scope, Unsupported, Value
from heuristics.native.source import File

Key = tuple[int, str]  # a variable: its scope's number, and its name
_RESERVED = "_ abs bool float int len max min range round slice"


@dataclass(frozen=True)
class Clash:
    """The kind of a variable that needs converting, or cannot be, should it be read again."""

    first: Kind
    second: Kind


State = dict[Key, Kind | Clash]


@dataclass
class Facts:
    is_analysed: bool = False  # whether the result is to be taken apart, rather than run
    avoids_numba: bool = False  # whether Python makes the calls of numpy that we have no form for
    sites: dict[object, int] = field(default_factory=dict)
    cells: dict[int, Cell] = field(default_factory=dict)
    heads: dict[int, State] = field(default_factory=dict)  # what each loop brings back to its top
    wanted: dict[Key, Cell] = field(default_factory=dict)
    varying: set[Key] = field(default_factory=set)  # variables that no alias can stand for
    spread: set[Key] = field(default_factory=set)  # those that begin as a number, and become arrays
    apart: set[ast.AST] = field(default_factory=set)  # functions that are not to be inlined

    def choices(self) -> object:
        return len(self.varying), len(self.apart)

    def forget_kinds(self) -> None:
        """After a new choice, as they were learnt from code that is now written otherwise."""
        self.cells, self.heads, self.wanted, self.spread = {}, {}, {}, set()

    def summary(self) -> object:
        def name(kind: Kind | Clash) -> object:
            if isinstance(kind, Clash):
                return name(kind.first), name(kind.second)
            return kinds.name_of(kind), kind if isinstance(kind, kinds.Array) else None

        cells = [
            (name(c.kind), c._parent is None) for c in (*self.cells.values(), *self.wanted.values())
        ]
        return cells, [[name(kind) for kind in head.values()] for head in self.heads.values()]


@dataclass
class Pass:
    """What the writers of one pass share."""

    facts: Facts
    files: set[File]
    visits: Counter[object] = field(default_factory=Counter)
    errors: list[Unsupported] = field(default_factory=list)
    calls: Counter[ast.AST] = field(default_factory=Counter)
    unfinished: dict[object, Any] = field(default_factory=dict)  # functions being written apart
    declined: dict[Place | None, Unsupported] = field(default_factory=dict)  # and left to numba
    python_calls: set[str] = field(default_factory=set)
    eager: set[ast.AST] = field(default_factory=set)  # what may change before it is used


class Writer(abc.ABC):
    def __init__(self, shared: Pass) -> None:
        self.shared, self.facts = shared, shared.facts
        self.blocks: list[list[Line]] = [[]]
        self.state: State = {}
        self.is_reachable = True
        self.scope: Scope | None = None
        self.place: Place | None = None
        self.where: tuple[int, int] = (0, 0)  # the scope, and the node
        self.owners: list[Code] = []  # objects with which global data may be laid out
        self.reads: list[object] = []  # the origin of each array that was read
        self.handlers: list[tuple[str, Region]] = []  # for errors of a name, where to go
        self.globals: dict[str, Any] = {}
        self._names: set[str] = set(_RESERVED.split())
        self._variables: dict[Key, str] = {}

    @abc.abstractmethod
    def evaluate(self, scope: Scope, node: ast.expr) -> Value: ...

    @abc.abstractmethod
    def execute(self, scope: Scope, nodes: list[ast.stmt]) -> None: ...

    @abc.abstractmethod
    def assign(self, scope: Scope, target: ast.expr, value: Value) -> None: ...

    @abc.abstractmethod
    def call(self, function: Any, /, *arguments: Value, **keywords: Value) -> Value:
        """Call a value, or a function of the library."""

    @abc.abstractmethod
    def attribute(self, value: Value, name: str) -> Value: ...

    @abc.abstractmethod
    def lift(self, constant: Any) -> Value: ...

    @abc.abstractmethod
    def real(self, value: Value, hint: str = "values") -> Code:
        """The value as something that exists when the function runs."""

    @property
    def block(self) -> list[Line]:
        return self.blocks[-1]

    def emit(self, text: str) -> None:
        self.block.append(Line(text, self.place))

    def fresh(self, hint: str) -> str:
        name, count = hint, 1
        while name in self._names or keyword.iskeyword(name):
            name = f"{hint}_{(count := count + 1)}"
        self._names.add(name)
        return name

    def variable(self, key: Key) -> str:
        if key not in self._variables:
            self._variables[key] = self.fresh(key[1].strip("<>"))
        return self._variables[key]

    def refer(self, value: Any, hint: str) -> str:
        """The name of a global of the rewritten function."""
        for name, known in self.globals.items():
            if known is value:
                return name
        self.globals[name := self.fresh(hint if hint.isidentifier() else "function")] = value
        return name

    def use(self, function: Callable[..., Any], *arguments: str) -> str:
        return f"{self.refer(function, function.__name__)}({', '.join(arguments)})"

    def require(self, test: str, error: type | str = ValueError) -> None:
        if self._handler(error):
            self.when(f"not ({test})", lambda: self.fail(error))
        else:
            self.emit(self.use(forms.require, test))

    def give_up(self) -> None:
        """Where a value from an empty list is used. After a `raise`, Python would drop code."""
        self.emit(self.use(forms.require, "False"))

    def fail(self, error: type | str) -> None:
        """Raise an error. Which one matters only to a handler: plain Python gives the message."""
        if handler := self._handler(error):
            self.jump(handler)
        else:
            self.emit("raise ValueError")
            self.is_reachable = False

    def _handler(self, error: type | str) -> Region | None:
        names = [error] if isinstance(error, str) else [cls.__name__ for cls in error.__mro__]
        return next((region for name, region in self.handlers[::-1] if name in names), None)

    def type_name(self, kind: Kind) -> str:
        name = f"{kinds.name_of(kind).upper()}_"
        self.globals[name] = kind
        return name

    def hold(self, code: Code, hint: str = "value") -> Code:
        """Its present value, in a form that can be used again and again."""
        if code.is_stable:
            return code
        self.emit(f"{(name := self.fresh(hint))} = {code.text}")
        return Code(name, code.kind, is_stable=True)

    def number(self, text: str, hint: str = "count") -> str:
        is_stable = text.isdigit() or (text.isidentifier() and text not in self._variables.values())
        return self.hold(Code(text, kinds.INT, is_stable), hint).text

    def site(self, tag: object) -> int:
        """A number for this point of the work, which is the same in every pass."""
        self.shared.visits[key := (self.where, tag)] += 1
        return self.facts.sites.setdefault(
            (key, self.shared.visits[key]), len(self.facts.sites) + 1
        )

    def cell(self, tag: object) -> Cell:
        return self.facts.cells.setdefault(self.site(tag), Cell())

    @contextlib.contextmanager
    def inside(self, block: list[Line]) -> Iterator[list[Line]]:
        self.blocks.append(block)
        try:
            yield block
        finally:
            self.blocks.pop()

    @contextlib.contextmanager
    def aside(self) -> Iterator[None]:
        """What is written here is thrown away."""
        kept = dict(self.state), self.is_reachable, set(self._names), dict(self._variables)
        try:
            with self.inside([]):
                yield
        finally:
            self.state, self.is_reachable, self._names, self._variables = kept
            self._names |= self.globals.keys()

    def fork(self, *branches: Callable[[], object]) -> list[list[Line]]:
        """The blocks of branches of which one will run."""
        before, ends, blocks = self.state, list[State](), list[list[Line]]()
        for branch in branches:
            self.state, self.is_reachable = dict(before), True
            with self.inside([]) as block:
                branch()
            blocks.append(block)
            ends += [self.state] * self.is_reachable
        self.state, self.is_reachable = _merge(ends or [before]), bool(ends)
        return blocks

    def when(self, test: str, then: Callable[[], object], otherwise: Any = lambda: None) -> None:
        place = self.place
        first, second = self.fork(then, otherwise)
        self.block.append(Line(f"if {test}", place, first, second))

    @contextlib.contextmanager
    def loop(self, header: str) -> Iterator[Line]:
        head = self.facts.heads.setdefault(self.site("loop"), {})
        self.state = _merge([self.state, head])
        top, line = dict(self.state), Line(header, self.place, [])
        self.block.append(line)
        with self.inside(line.blocks[0]):
            yield line
        lines.simplify(line)
        if self.is_reachable:
            changed = {key: kind for key, kind in self.state.items() if top.get(key) != kind}
            head.update(_merge([head, changed]))
        self.state = _merge([top, self.state]) if self.is_reachable else top
        self.is_reachable = True

    @contextlib.contextmanager
    def count(self, length: str, hint: str = "i") -> Iterator[str]:
        with self.loop(f"for {(index := self.fresh(hint))} in range({length})"):
            yield index

    @contextlib.contextmanager
    def region(self) -> Iterator[Region]:
        region, block, start = Region(), self.block, len(self.block)
        yield region
        if region.exits:
            self.state = _merge(region.exits + [self.state] * self.is_reachable)
            self.is_reachable = True
            block[start:] = lines.resolve(block[start:], region, self.fresh)

    def jump(self, region: Region) -> None:
        region.exits.append(dict(self.state))
        self.block.append(Line("", self.place, leaves=region))
        self.is_reachable = False


def _merge(states: list[State]) -> State:
    merged = dict(states[0])
    for state in states[1:]:
        for key, kind in state.items():
            merged[key] = _either(merged.setdefault(key, kind), kind)
    return merged


def _either(first: Kind | Clash, second: Kind | Clash) -> Kind | Clash:
    if isinstance(first, Clash) or isinstance(second, Clash):
        return first if isinstance(first, Clash) else second
    with contextlib.suppress(Conflict):
        joined = kinds.join(first, second)
        if kinds.fits(first, joined) and kinds.fits(second, joined):
            return joined
    return Clash(first, second)
