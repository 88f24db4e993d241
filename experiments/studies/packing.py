"""Problems and searchers as bytes, with all of the user's code that they need.

These pickles pass only through private pipes, or through the user's own Dask scheduler.
"""

from __future__ import annotations

import functools
import sys
import types
from collections.abc import Iterator
from typing import Any

from experiments.studies.fingerprints import late_imports
from experiments.user_code import is_users
from heuristics import InputError
from heuristics.solving.workers import pickling

_CACHED = type(functools.cache(len))


def pack(value: object, name: str) -> bytes:
    imports = late_imports(value)
    try:
        with pickling.by_value(_users_modules()):
            return pickling.dumps((value, imports), _Pickler)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a worker: {error}. Keep such things as open files, locks "
            "and connections out of its attributes and globals"
        ) from None


def unpack(data: bytes) -> Any:
    value, imports = pickling.loads(data)
    sys.modules.update(imports)
    return value


def _users_modules() -> Iterator[types.ModuleType]:
    for name, module in list(sys.modules.items()):
        names = getattr(module, "__dict__", {})
        if is_users(names.get("__file__")) and names.get("__name__") == name:
            yield module


class _Pickler(pickling.Pickler):
    """functools' caches are made anew: one would go by its name, and the other holds a lock."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is _CACHED and is_users(_file_of(value.__wrapped__)):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, functools.cached_property):
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def _file_of(function: Any) -> str | None:
    return getattr(getattr(function, "__code__", None), "co_filename", None)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
