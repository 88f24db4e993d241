"""A digest of an object's data and of its user's code, which is the same in every process."""

from __future__ import annotations

import functools
import hashlib
import sys
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from experiments.user_code import is_users

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, np.generic)
_BOOKKEEPING = ("__dict__", "__weakref__", "__module__", "__doc__", "__annotations__", "_abc_impl")
_BOOKKEEPING += ("__firstlineno__", "__slotnames__", "__dataclass_fields__")  # type: ignore[assignment]


def fingerprint(*values: object) -> str:
    """Comments, paths and line numbers play no part. Libraries are known by their names alone."""
    digest, pending, seen = hashlib.sha256(), list(values), dict[int, tuple[int, object]]()
    while pending:
        value: Any = pending.pop()
        if isinstance(value, _PLAIN):
            data = value if isinstance(value, bytes) else ascii(value).encode()
            digest.update(hashlib.sha256(data).digest())
        elif id(value) in seen and not isinstance(value, tuple | frozenset):
            digest.update(b"again %d" % seen[id(value)][0])
        else:
            if not isinstance(value, tuple | frozenset):  # whether those are shared is chance
                seen[id(value)] = len(seen), value
            pending += (parts := list(_parts(value)))
            digest.update(b"parts %d" % len(parts))
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[object]:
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
            yield [value.__globals__[name] for name in code.co_names if name in value.__globals__]
    elif is_module and is_users(getattr(value, "__file__", None)):
        yield {name: own for name, own in vars(value).items() if not name.startswith("__")}
    elif isinstance(value, type) and _is_users_class(value):
        yield value.__bases__
        yield {name: own for name, own in vars(value).items() if name not in _BOOKKEEPING}


def _is_users_class(cls: type) -> bool:
    module = sys.modules.get(cls.__module__)
    return module is None or cls.__module__ == "__main__" or is_users(vars(module).get("__file__"))


def _state(value: Any) -> Iterator[object]:
    """What a built-in problem works out for itself is left out: it changes with use."""
    cls = type(value)
    yield cls
    if hasattr(value, "__wrapped__"):  # a decorated function, whose cache is no data
        yield value.__wrapped__
    elif not hasattr(value, "__dict__") or not (_is_users_class(cls) or _is_ours(cls)):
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
            if not (is_scratch or is_derived or name in getattr(cls, "_learnt", ())):
                yield from (name, own)


def _is_ours(cls: type) -> bool:
    return cls.__module__.partition(".")[0] in ("heuristics", "combinatorial", "experiments")


def _is_trusted(cls: type) -> bool:
    return bool(vars(cls).get("_trusted"))
