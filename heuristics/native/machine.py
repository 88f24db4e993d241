"""Links object files into this process. That takes llvmlite alone, which imports quickly."""

from __future__ import annotations

import functools
import sys
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from heuristics.native import callbacks


class ObjectFile(NamedTuple):
    code: bytes
    imports: list[str]  # the symbols that it needs from outside


@functools.cache
def processor() -> tuple[str, str, str]:
    """The triple, the name and the features of the processor for which code is made."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = processor()
    architecture = llvm.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(architecture.name[:3], "default")
    return architecture.create_target_machine(
        cpu=name, features=features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


@functools.cache
def linker() -> Any:
    llvm.add_symbol(callbacks.SYMBOL, callbacks.ADDRESS)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target())


def can_link(file: ObjectFile) -> bool:
    """Whether all its imports are known. LLVM ends the process over one that is not."""
    linker()
    if sys.platform == "win32" and "numba" not in sys.modules:
        return False  # there the C runtime's functions are known only through numba
    return all(llvm.address_of_symbol(name) for name in file.imports)


def link(file: ObjectFile, symbol: str) -> int:
    """The address of `symbol`, once the file is loaded."""
    engine = linker()
    engine.add_object_file(llvm.ObjectFileRef.from_data(file.code))
    engine.finalize_object()
    return engine.get_function_address(symbol)
