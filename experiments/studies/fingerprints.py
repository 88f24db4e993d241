"""A digest of an object's data and of its user's code, which is the same in every process."""

from __future__ import annotations

import contextlib
import dis
import functools
import hashlib
import importlib.util
import sys
import types
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from experiments.user_code import is_users

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, np.generic)
_BOOKKEEPING = ("__dict__", "__weakref__", "__module__", "__doc__", "__annotations__", "_abc_impl")
_BOOKKEEPING += ("__firstlineno__", "__slotnames__", "__dataclass_fields__")  # type: ignore[assignment]


class _Import(NamedTuple):
    """A module of the user's that a function imports only when it runs."""

    module: types.ModuleType


def fingerprint(*values: object) -> str:
    """Comments, paths and line numbers play no part. Libraries are known by their names alone."""
    digest = hashlib.sha256()
    for item in _items(values):
        if not isinstance(item, _Import):
            digest.update(
                hashlib.sha256(item if isinstance(item, bytes) else ascii(item).encode()).digest()
            )
    return digest.hexdigest()


def late_imports(value: object) -> dict[str, types.ModuleType]:
    return {own.module.__name__: own.module for own in _items([value]) if isinstance(own, _Import)}


def _items(values: Iterable[object]) -> Iterator[object]:
    pending, seen = list(values), dict[int, tuple[int, object]]()
    while pending:
        value: Any = pending.pop()
        if isinstance(value, (*_PLAIN, _Import)):
            yield value
        elif id(value) in seen:
            yield b"again %d" % seen[id(value)][0]
        else:
            if not isinstance(value, tuple | frozenset):  # whether those are shared is chance
                seen[id(value)] = len(seen), value
            pending += (parts := list(_parts(value)))
            yield b"parts %d" % len(parts)


def _parts(value: Any) -> Iterator[object]:
    if isinstance(value, Mapping | set | list | tuple) and type(value).__module__ != "builtins":
        yield from (type(value), getattr(value, "default_factory", None))
        yield getattr(value, "__dict__", None) if _is_users_class(type(value)) else None
    if isinstance(value, np.ndarray):
        yield from (str(value.dtype), str(value.shape))
        yield value.tolist() if value.dtype.hasobject else value.tobytes()
    elif isinstance(value, Mapping):
        yield from (part for pair in value.items() for part in pair)
    elif isinstance(value, set | frozenset):
        yield from sorted(map(fingerprint, value))
    elif isinstance(value, list | tuple):
        yield from value
    elif isinstance(value, types.CodeType):
        yield from (value.co_code, value.co_names, value.co_consts)
    elif isinstance(value, types.MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, staticmethod | classmethod):
        yield value.__func__
    elif isinstance(value, property | functools.cached_property):
        yield getattr(value, "fget", None) or getattr(value, "func", None)
    elif isinstance(value, types.ModuleType | type | types.FunctionType):
        yield from _definition(value)
    else:
        yield from _state(value)


def _definition(value: Any) -> Iterator[object]:
    is_module = isinstance(value, types.ModuleType)
    yield value.__name__
    if isinstance(value, types.FunctionType) and is_users(value.__code__.co_filename):
        yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
        yield [cell.cell_contents for cell in value.__closure__ or () if cell != types.CellType()]
        codes = [value.__code__]
        for code in codes:
            codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
            yield from _named(code, value.__globals__)
    elif is_module and is_users(getattr(value, "__file__", None)):
        yield {name: own for name, own in vars(value).items() if not name.startswith("__")}
    elif isinstance(value, type) and _is_users_class(value):
        yield value.__bases__
        yield {name: own for name, own in vars(value).items() if name not in _BOOKKEEPING}


def _named(code: types.CodeType, known: Mapping[str, object]) -> Iterator[object]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in known:
            yield known[step.argval]
        elif step.opname == "IMPORT_NAME" and step.argval:
            with contextlib.suppress(ImportError, ValueError):
                spec = importlib.util.find_spec(top := step.argval.partition(".")[0])
                if spec is not None and spec.has_location and is_users(spec.origin):
                    for module in map(importlib.import_module, dict.fromkeys([top, step.argval])):
                        yield from (module, _Import(module))


def _is_users_class(cls: type) -> bool:
    module = sys.modules.get(cls.__module__)
    return module is None or cls.__module__ == "__main__" or is_users(vars(module).get("__file__"))


def _state(value: Any) -> Iterator[object]:
    """What a built-in problem works out for itself is left out: it changes with use."""
    cls = type(value)
    yield cls
    if hasattr(value, "__wrapped__"):  # a decorated function, whose cache is no data
        yield value.__wrapped__
    elif not hasattr(value, "__dict__") or not (_is_users_class(cls) or _has_plain_state(cls)):
        try:
            reduced = value.__reduce_ex__(2)
        except Exception:  # a lock or a file, which is no data
            return
        if isinstance(reduced, tuple):
            yield [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]
    else:
        for name, own in vars(value).items():
            is_scratch = isinstance(own, np.ndarray) and own.flags.writeable and _is_trusted(cls)
            is_derived = isinstance(getattr(cls, name, None), functools.cached_property)
            if not (
                is_scratch or is_derived or name in getattr(cls, "_learnt", ("__networkx_cache__",))
            ):
                yield from (name, own)


def _has_plain_state(cls: type) -> bool:
    return cls.__module__.partition(".")[0] in ("heuristics", "combinatorial", "networkx")


def _is_trusted(cls: type) -> bool:
    return bool(vars(cls).get("_trusted"))
