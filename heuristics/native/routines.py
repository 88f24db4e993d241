"""Everything that a compiled function depends on, and a digest of it.

numba freezes the globals, closure cells and helpers that a function refers to. Machine code is
filed under a digest of all of them, so a change to any one can never meet old code.

A routine's `attributes` say what must be laid out for it. Besides the attributes that it names they
hold the strings that it may use as keys, its global lists and dicts, and what `super()` gives it.
"""

from __future__ import annotations

import dataclasses
import dis
import enum
import functools
import hashlib
import inspect
import operator
import sys
import types
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heuristics.native.marks import PRIMITIVES
from heuristics.native.memory import needs_python
from heuristics.native.source import File
from heuristics.support.arrays import read_only
from heuristics.support.origins import is_ours, is_standard
from heuristics.support.stopwatch import stopwatch

USERS = "<a user's>"  # among the attributes of code that is rewritten
JITTED = "<jitted>"  # among those of code that, run as plain Python, has numba compile a helper

_SETTLED: dict[types.FunctionType, Routine] = {}  # our own, whose globals do not change


@dataclass(eq=False)
class Routine:
    """A function to compile, with the values that its globals and closure cells have now."""

    function: types.FunctionType
    references: dict[str, Any] = field(default_factory=dict)
    attributes: set[str] = field(default_factory=set)  # named by it or by its helpers
    defaults: tuple[Any, Any] = (None, ())  # by position, and by keyword
    digest: str = "recursive"
    inherited: dict[str, str] = field(default_factory=dict)  # the attribute for `super().name`
    files: set[File] = field(default_factory=set)  # in which its text may be

    @property
    def is_ours(self) -> bool:
        is_made = not self.function.__dict__.keys().isdisjoint(("_rewritten", "_is_transparent"))
        return not is_made and is_ours(self.function.__code__.co_filename)

    @property
    def inlining(self) -> bool | None:
        """Whether it must be inlined or must not; None leaves that to the optimiser."""
        return self.function.__dict__.get("_inlining")


@dataclass(eq=False)
class Namespace:
    """The members of a user's module or class that a routine names."""

    name: str
    members: dict[str, Any]
    cls: type | None = None


@dataclass(frozen=True)
class Global:
    """A global list, dict or object. It is laid out with `self`, as this attribute."""

    attribute: str


def keys_in(attributes: Iterable[str]) -> list[str]:
    return sorted(name[1:] for name in attributes if name.startswith('"'))


def foreign_name(value: Any) -> str | None:
    """The dotted name of networkx, or of one of its functions or classes; or of a scipy object."""
    module = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
    if isinstance(module, str) and module.partition(".")[0] == "networkx":
        name = getattr(value, "__name__", None)
        return name if inspect.ismodule(value) or not name else f"networkx.{name}"
    stats = sys.modules.get("scipy.stats")
    is_scipys = stats and type(value).__module__.startswith("scipy.stats.")
    name = getattr(value, "name", "") if is_scipys else ""
    return f"scipy.stats.{name}" if name and getattr(stats, name, None) is value else None


def plain_function(value: Any) -> types.FunctionType | None:
    """The function itself, if this is one that can be compiled with its caller."""
    if type(value).__name__ == "CPUDispatcher" and not any(
        value.targetoptions.get(option) for option in ("parallel", "fastmath")
    ):
        is_declared = value.locals or not value._can_compile  # its types convert its arguments
        value = None if is_declared else value.py_func
    elif isinstance(value, functools._lru_cache_wrapper):
        value = value.__wrapped__
    return value if isinstance(value, types.FunctionType) and not _is_library(value) else None


def digest_of(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=16).hexdigest()


class Resolver:
    """Finds routines, each once. Globals can change, so a resolver serves one search.

    `replaced` has functions for which others are to stand in.
    """

    def __init__(self, replaced: dict[Any, Any] | None = None) -> None:
        self._replaced = replaced or {}
        self._routines: dict[types.FunctionType, Routine] = {}
        self._members: dict[type, dict[str, Any]] = {}
        self._open: list[Routine] = []  # those that are being resolved, the outermost first
        self._callers: dict[Routine, list[Routine]] = {}  # of an open one, which it calls too
        self._snapshots: dict[int, tuple[Any, Any]] = {}
        self.plain_only: list[str] = []  # the globals that only plain Python can use
        self.data: dict[str, Any] = {}  # each `Global`'s value
        self.inherited: dict[str, tuple[type, str]] = {}  # whose `super()`, and which member
        self._files: set[File] = set()

    def is_stand_in(self, cls: type) -> bool:
        return cls.__module__.startswith("heuristics.native.library.")

    def can_follow(self, cls: type) -> bool:
        """Whether the attributes of this class's objects are all that there is to them."""
        return cls is types.SimpleNamespace or not (_is_library(cls) or "pandas" in cls.__module__)

    def members(self, cls: type) -> dict[str, Any]:
        """What a class defines or inherits, without running any property."""
        if cls not in self._members:
            bases = cls.__mro__[-2::-1]
            self._members[cls] = {name: m for base in bases for name, m in vars(base).items()}
        return self._members[cls]

    def routine(self, function: Any) -> Routine:
        function = self._replaced.get(function, function)
        if known := self._routines.get(function) or _SETTLED.get(function):
            if known in self._open:
                self._callers.setdefault(known, []).extend(
                    self._open[self._open.index(known) + 1 :]
                )
            return known
        routine = self._routines[function] = Routine(function, files=self._files)
        if rewritten := function.__dict__.get("_rewritten"):
            origin = self.routine(rewritten[1])
            routine.attributes, routine.digest = (
                origin.attributes,
                digest_of(rewritten[0].text, origin.digest),
            )
            return routine
        self._files.update(filter(None, [function.__dict__.get("_file")]))
        self._open.append(routine)
        text, names, attributes = _read(function.__code__, function.__code__.co_filename)
        routine.attributes |= attributes if routine.is_ours else {USERS, *attributes}
        if routine.is_ours:
            routine.attributes -= {name for name in attributes if name.startswith('"')}
        values = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            if name != "__class__" and cell != types.CellType():
                values[name] = cell.cell_contents
            elif cell != types.CellType():
                self._inherit(routine, cell.cell_contents, attributes)
        for name in sorted(values):
            routine.references[name] = self._resolve(name, values[name], routine, attributes, ())
        keywords = tuple((function.__kwdefaults__ or {}).items())
        routine.defaults = self._frozen((function.__defaults__, keywords))
        routine.digest = digest_of(
            text,
            routine.inlining,
            routine.inherited,
            self._describe(routine.defaults),
            self._describe(tuple(routine.references.items())),
        )
        for caller in self._callers.pop(routine, ()):  # they had no digest of it yet
            caller.digest = digest_of(caller.digest, routine.digest)
        self._open.pop()
        if routine.is_ours and "<locals>" not in function.__qualname__:
            _SETTLED[function] = routine
        return routine

    def _inherit(self, routine: Routine, author: type, attributes: Iterable[str]) -> None:
        for name in sorted(filter(str.isidentifier, attributes)):
            stem = f"{name}_above_{author.__name__}"
            routine.inherited[name] = _enter(self.inherited, stem, (author, name), operator.eq)
        routine.attributes.update(routine.inherited.values())

    def _resolve(
        self, name: str, value: Any, user: Routine, named: Iterable[str], inside: tuple[Any, ...]
    ) -> Any:
        if foreign_name(value):
            return value
        if function := plain_function(value):
            if value in PRIMITIVES:
                return value
            helper = self.routine(function)
            user.attributes.update([JITTED] * hasattr(value, "py_func"))
            user.attributes |= helper.attributes
            return helper
        is_record = isinstance(value, type) and hasattr(value, "_fields")
        if (_is_namespace(value) or is_record) and value not in inside:
            members: dict[str, Any] = {}
            for part in sorted({*named, *self._implied(value, named)}):
                if hasattr(value, part):
                    member = getattr(value, part)
                    members[part] = self._resolve(part, member, user, named, (*inside, value))
            return Namespace(value.__name__, members, value if isinstance(value, type) else None)
        if not user.is_ours and _is_data(value):
            attribute = _enter(self.data, f"global_{name}", value, operator.is_)
            user.attributes.add(attribute)
            return Global(attribute)
        texts = value if isinstance(value, tuple) else (value,)
        user.attributes.update(f'"{text}' for text in texts if isinstance(text, str))
        return self._frozen(value)

    def _implied(self, cls: Any, named: Iterable[str]) -> set[str]:
        """What a class's objects, or its class methods, may use without a routine's naming it."""
        members = self.members(cls) if isinstance(cls, type) else {}
        if dataclasses.is_dataclass(cls) or "_fields" in members:
            own = (n for n, m in members.items() if plain_function(getattr(m, "fget", m)))
            return {name for name in own if not name.startswith("_") or name in named}
        methods = (m.__func__ for m in members.values() if isinstance(m, classmethod))
        codes = [method.__code__ for method in methods if plain_function(method)]
        is_used = any(code.co_name in named for code in codes)
        return {name for code in codes for name in code.co_names if is_used}

    def _frozen(self, value: Any) -> Any:
        """numba reads an array when it compiles, or even later: it gets one that cannot change."""
        if isinstance(value, tuple):
            items = [self._frozen(item) for item in value]
            is_same = all(map(operator.is_, items, value))
            return value if is_same else getattr(value, "_make", tuple)(items)
        if not isinstance(value, np.ndarray):
            return value
        if kind := needs_python(value):
            self.plain_only.append(f"a global is {kind}")
        if id(value) not in self._snapshots:
            self._snapshots[id(value)] = value, read_only(np.array(value, order="C"))
        return self._snapshots[id(value)][1]

    def _describe(self, value: Any) -> object:
        if isinstance(value, Routine):
            return value.digest
        if isinstance(value, Namespace):
            return self._describe(value.cls), self._describe(tuple(value.members.items()))
        if isinstance(value, Global | range | np.dtype):
            return repr(value)
        if isinstance(value, property):
            return value.fget and self.routine(value.fget).digest
        if isinstance(value, types.MethodType) and isinstance(value.__self__, type):
            return self.routine(value.__func__).digest
        if inspect.isdatadescriptor(value):
            return "a field"
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._describe(item) for item in value]
        if isinstance(value, np.ndarray | np.generic):
            return str(value.dtype), value.shape, hashlib.blake2b(value.tobytes()).hexdigest()
        if value is None or isinstance(value, int | float | complex | str | bytes | enum.Enum):
            return repr(value)
        if isinstance(value, enum.EnumMeta):
            return repr(list(value))
        if name := foreign_name(value):
            return name
        if isinstance(value, type):
            return value.__module__, value.__qualname__, self._describe(_fields_of(value))
        if hasattr(value, "__name__") and (value in PRIMITIVES or _is_library(value)):
            return getattr(value, "__module__", None), value.__name__
        _ALIVE[id(value)] = value
        return _PROCESS, id(value)


# An opaque value is known by its address, which must not be reused nor mean anything elsewhere.
_ALIVE: dict[int, object] = {}
_PROCESS = np.random.SeedSequence().entropy


def _enter(table: dict[str, Any], name: str, value: Any, is_same: Any) -> str:
    """The name under which a value is in the table from now on."""
    while not is_same(table.setdefault(name, value), value):
        name += "_"
    return name


def _fields_of(cls: type) -> tuple[Any, ...]:
    if not dataclasses.is_dataclass(cls):
        return getattr(cls, "_fields", ()), tuple(getattr(cls, "_field_defaults", {}).items())
    parts = ((f.name, f.default, f.default_factory) for f in dataclasses.fields(cls))
    return tuple(tuple(p for p in part if p is not dataclasses.MISSING) for part in parts)


def _is_data(value: Any) -> bool:
    """Whether it is something that numba cannot take as a constant."""
    if isinstance(value, tuple):
        own = (m for name, m in vars(type(value)).items() if not name.startswith("_"))
        has_methods = any(isinstance(m, types.FunctionType | property) for m in own)
        return has_methods or any(map(_is_data, value))
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "OU"
    constants = int, float, complex, str, bytes, enum.Enum, range, np.generic, np.dtype, property
    is_code = callable(value) or inspect.ismodule(value) or inspect.isdatadescriptor(value)
    return not (value is None or is_code or isinstance(value, constants))


def _is_library(value: Any) -> bool:
    if isinstance(value, np.ufunc):
        return True
    if inspect.ismodule(value) and sys.modules.get(value.__name__) is not value:
        return False
    if isinstance(value, types.FunctionType) and value.__module__ in sys.stdlib_module_names:
        return is_standard(value.__module__) and value.__globals__ is vars(
            sys.modules.get(value.__module__, value)
        )
    home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
    return is_standard(str(home)) and not hasattr(value, "py_func")


def _is_namespace(value: Any) -> bool:
    if isinstance(value, type):
        return not _is_library(value) and not issubclass(value, tuple | BaseException | enum.Enum)
    return inspect.ismodule(value) and not _is_library(value)


@functools.lru_cache(maxsize=4096)
def _read(code: types.CodeType, file: str) -> tuple[str, frozenset[str], frozenset[str]]:
    """A code object's digest, and the globals and the attributes that it names."""
    names: set[str] = set()
    attributes: set[str] = set()
    with stopwatch:  # a fresh process reads some thousand instructions
        instructions = list(dis.get_instructions(code))
    for instruction in instructions:
        if instruction.opname == "LOAD_GLOBAL":
            names.add(instruction.argval)
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR", "LOAD_SUPER_ATTR"):
            attributes.add(instruction.argval)
    constants: list[object] = []
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            text, inner_names, inner_attributes = _read(constant, file)
            constants.append(text)
            names |= inner_names
            attributes |= inner_attributes
        else:
            is_set = isinstance(constant, frozenset)
            texts = constant if isinstance(constant, tuple) else (constant,)
            attributes |= {f'"{text}' for text in texts if isinstance(text, str)}
            constants.append(sorted(map(repr, constant)) if is_set else repr(constant))
    text = digest_of(
        (file, code.co_firstlineno, code.co_qualname),
        (code.co_code, code.co_exceptiontable, code.co_flags, constants),
        (code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_names),
        (code.co_freevars, code.co_cellvars),
    )
    return text, frozenset(names), frozenset(attributes)
