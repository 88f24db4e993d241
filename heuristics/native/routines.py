"""Everything that a compiled function depends on, and a digest of it.

numba freezes the globals, closure cells and helpers that a function refers to. Machine code is
filed under a digest of all of them, so a change to any one can never meet old code.
"""

from __future__ import annotations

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
from heuristics.support.arrays import read_only
from heuristics.support.origins import is_ours, is_standard
from heuristics.support.stopwatch import stopwatch

_SETTLED: dict[types.FunctionType, Routine] = {}  # our own, whose globals do not change


@dataclass(eq=False)
class Routine:
    """A function to compile, with the values that its globals and closure cells have now."""

    function: types.FunctionType
    references: dict[str, Any] = field(default_factory=dict)
    attributes: set[str] = field(default_factory=set)  # named by it or by its helpers
    defaults: tuple[Any, Any] = (None, None)  # by position, and by keyword
    digest: str = "recursive"

    @property
    def is_ours(self) -> bool:
        return is_ours(self.function.__code__.co_filename)

    @property
    def inlining(self) -> bool | None:
        """Whether it must be inlined or must not; None leaves that to the optimiser."""
        return self.function.__dict__.get("_inlining")


@dataclass(eq=False)
class Namespace:
    """The members of a user's module or class that a routine names."""

    name: str
    members: dict[str, Any]


def digest_of(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=16).hexdigest()


class Resolver:
    """Finds routines, each once. Globals can change, so a resolver serves one search."""

    def __init__(self) -> None:
        self._routines: dict[types.FunctionType, Routine] = {}
        self._members: dict[type, dict[str, Any]] = {}
        self._open: list[Routine] = []  # those that are being resolved, the outermost first
        self._callers: dict[Routine, list[Routine]] = {}  # of an open one, which it calls too
        self._snapshots: dict[int, tuple[Any, Any]] = {}
        self.plain_only: list[str] = []  # the globals that only plain Python can use

    def members(self, cls: type) -> dict[str, Any]:
        """What a class defines or inherits, without running any property."""
        if cls not in self._members:
            bases = cls.__mro__[-2::-1]
            self._members[cls] = {name: m for base in bases for name, m in vars(base).items()}
        return self._members[cls]

    def routine(self, function: Any) -> Routine:
        if known := self._routines.get(function) or _SETTLED.get(function):
            if known in self._open:
                self._callers.setdefault(known, []).extend(
                    self._open[self._open.index(known) + 1 :]
                )
            return known
        routine = self._routines[function] = Routine(function)
        self._open.append(routine)
        text, names, attributes = _read(function.__code__, function.__code__.co_filename)
        routine.attributes |= attributes
        values = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            if name != "__class__" and cell != types.CellType():
                values[name] = cell.cell_contents
        for name in sorted(values):
            routine.references[name] = self._resolve(values[name], routine, attributes, ())
        keywords = tuple((function.__kwdefaults__ or {}).items())
        routine.defaults = self._frozen((function.__defaults__, keywords))
        routine.digest = digest_of(
            text,
            routine.inlining,
            self._describe(routine.defaults),
            self._describe(tuple(routine.references.items())),
        )
        for caller in self._callers.pop(routine, ()):  # they had no digest of it yet
            caller.digest = digest_of(caller.digest, routine.digest)
        self._open.pop()
        if routine.is_ours and "<locals>" not in function.__qualname__:
            _SETTLED[function] = routine
        return routine

    def _resolve(
        self, value: Any, user: Routine, attributes: Iterable[str], inside: tuple[Any, ...]
    ) -> Any:
        if isinstance(value, types.FunctionType):
            if value in PRIMITIVES or _is_library(value):
                return value
            helper = self.routine(value)
            user.attributes |= helper.attributes
            return helper
        if _is_namespace(value) and value not in inside:
            members = {
                name: self._resolve(getattr(value, name), user, attributes, (*inside, value))
                for name in sorted(attributes)
                if hasattr(value, name)
            }
            return Namespace(value.__name__, members)
        return self._frozen(value)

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
            return self._describe(tuple(value.members.items()))
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._describe(item) for item in value]
        if isinstance(value, np.ndarray | np.generic):
            return str(value.dtype), value.shape, hashlib.blake2b(value.tobytes()).hexdigest()
        if value is None or isinstance(value, int | float | complex | str | bytes | enum.Enum):
            return repr(value)
        if isinstance(value, enum.EnumMeta):
            return repr(list(value))
        if isinstance(value, type):
            return value.__module__, value.__qualname__, getattr(value, "_fields", ())
        if hasattr(value, "__name__") and (value in PRIMITIVES or _is_library(value)):
            return getattr(value, "__module__", None), value.__name__
        _ALIVE[id(value)] = value
        return _PROCESS, id(value)


# An opaque value is known by its address, which must not be reused nor mean anything elsewhere.
_ALIVE: dict[int, object] = {}
_PROCESS = np.random.SeedSequence().entropy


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
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR"):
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
            constants.append(sorted(map(repr, constant)) if is_set else repr(constant))
    text = digest_of(
        (file, code.co_firstlineno, code.co_qualname),
        (code.co_code, code.co_exceptiontable, code.co_flags, constants),
        (code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_names),
        (code.co_freevars, code.co_cellvars),
    )
    return text, frozenset(names), frozenset(attributes)
