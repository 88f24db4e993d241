"""Pickles for other processes, in which views stay views and sets have one order."""

from __future__ import annotations

import contextlib
import io
import pickle
import types
from collections.abc import Iterable, Iterator
from typing import IO, Any

import cloudpickle
import numpy as np

from heuristics.solving.workers import sets, views
from heuristics.support.arrays import Array


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It leaves plain arrays out: which of them share memory is known only once all are met."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.arrays: list[Array] = []
        self._stand_ins: dict[int, int | sets.StandIn] = {}

    def persistent_id(self, value: Any) -> int | sets.StandIn | None:
        """The only hook that is asked about a built-in set. An array's stand-in is its place."""
        if (cls := type(value)) is not np.ndarray and cls is not set and cls is not frozenset:
            return None
        if id(value) not in self._stand_ins:
            if views.is_plain(value):
                self._stand_ins[id(value)] = len(self.arrays)
                self.arrays.append(value)
            elif cls is not np.ndarray and not sets.is_of_numbers(value):
                self._stand_ins[id(value)] = sets.StandIn(value)
        return self._stand_ins.get(id(value))

    def reducer_override(self, value: Any) -> Any:
        if issubclass(type(value), set | frozenset):
            return sets.reduced(value) or NotImplemented
        if issubclass(type(value), np.ndarray):
            return views.reduced(value) or NotImplemented
        return super().reducer_override(value)


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: IO[bytes], arrays: list[Array]) -> None:
        super().__init__(file)
        self._arrays = arrays

    def persistent_load(self, stand_in: Any) -> Any:
        return self._arrays[stand_in] if isinstance(stand_in, int) else stand_in


def dumps(value: object, cls: type[Pickler] = Pickler) -> bytes:
    (pickler := cls(rest := io.BytesIO())).dump(value)
    parts = views.as_views(pickler.arrays)
    return cloudpickle.dumps((parts, rest.getvalue()), pickle.HIGHEST_PROTOCOL)


def loads(data: bytes) -> Any:
    parts, rest = pickle.loads(data)
    return _Unpickler(io.BytesIO(rest), views.as_arrays(parts)).load()


@contextlib.contextmanager
def by_value(modules: Iterable[types.ModuleType]) -> Iterator[None]:
    """What is pickled from these modules takes its code along."""
    with contextlib.ExitStack() as stack:
        for module in modules:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield
