"""Entries: functions `f(object, index) -> bool` that compiled code and Python can both call.

An entry follows numba's own calling convention, whose status is not 0 after an exception. Its
code comes from memory, from the cache on disk, or from the compiler, in that order.
"""

from __future__ import annotations

import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from heuristics.native.frames import Frame, Packer
from heuristics.native.routines import Resolver, digest_of
from heuristics.support.stopwatch import collect_garbage, compilation, compiling

Entry = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64
)

_ADDRESSES: dict[str, int] = {}
_LOCK = threading.RLock()


def address_of(function: Any, frame: Frame, resolver: Resolver, *, checked: bool = False) -> int:
    """The entry for `function` on objects laid out like `frame`."""
    routine = resolver.routine(function)
    key = digest_of(routine.digest, frame.record, checked)
    if key in _ADDRESSES:
        return _ADDRESSES[key]
    with compiling(), _LOCK:
        from heuristics.native import cache, machine

        if key in _ADDRESSES:
            return _ADDRESSES[key]
        symbol = f"stateshift_{digest_of(key, _toolchain(), machine.processor())}"
        file = cache.load(symbol)
        if file is None or not machine.can_link(file):
            if file is None and compilation.announce:
                compilation.announce()
            from heuristics.native import compiler

            compiler.start_runtime()
            if file is None or not machine.can_link(file):
                file = compiler.to_file(routine, frame.record, checked, symbol)
                if file is None or not machine.can_link(file):
                    address = compiler.to_memory(routine, frame.record, checked)
                    return _ADDRESSES.setdefault(key, address)
                cache.save(symbol, file)
        return _ADDRESSES.setdefault(key, machine.link(file, symbol))


def caller(address: int, frame: Frame) -> Callable[[int], bool | None]:
    """A Python function that calls an entry without the GIL. It gives None after an exception."""
    entry, words = Entry(address), (ctypes.c_int64 * 2)()
    result, exception, owner = ctypes.addressof(words), ctypes.addressof(words) + 8, frame.address

    def call(index: int, _alive: object = frame) -> bool | None:
        return None if entry(result, exception, owner, index) else bool(words[0] & 0xFF)

    return call


def prepare(function: Callable[..., object], *arguments: object) -> Callable[[int], bool | None]:
    """Compile a call of `function` on these arguments, as `caller` would make it."""

    def enter(given: Any, _: int) -> bool:
        function(*given.arguments)
        return True

    resolver = Resolver()
    names = resolver.routine(enter).attributes
    frame = Packer(resolver).constant(SimpleNamespace(arguments=arguments), names)
    address = address_of(enter, frame, resolver)
    collect_garbage()
    return caller(address, frame)


def mutable(state: object) -> Frame:
    """An object as an argument of `prepare`, whose numbers compiled code may then assign to."""
    return Packer(Resolver()).mutable(state)


def run_compiled(function: Callable[..., object], *arguments: object) -> None:
    """Run a function at compiled speed. It returns its results in arrays that it is given."""
    if prepare(function, *arguments)(0) is None:
        raise RuntimeError(f"{function.__qualname__} raised an exception in compiled code")


@functools.cache
def _toolchain() -> str:
    """A digest of all that shapes machine code besides the routines: this package and numba."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    versions = [metadata.version(name) for name in ("numba", "llvmlite", "numpy", "scipy")]
    return digest_of(sources, versions, sys.version)
