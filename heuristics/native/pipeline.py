"""A numba pipeline that stops at unoptimised LLVM code, and the one pass that finishes the job.

numba optimises and assembles every function, and again with each caller that links it. Doing that
once, for an entry with all that it calls, takes less than half of the time.
"""

from __future__ import annotations

import re
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from heuristics.native import machine

OUTLINED = "stateshift_outlined"  # in the name of a function that must not be inlined

_TIED_TO_PROCESS = ("numba_gil_ensure", "numba.dynamic.globals", ".numba.unresolved")
_ADDRESS = re.compile(r'(?m)^(@"?(numba\.dynamic\.globals|\.numba\.unresolved)\S*) = .*')
_ALLOCATION = re.compile(r"call .*@NRT_(?!incref|decref|MemInfo_call_dtor|MemInfo_data)")
_COUNTING = re.compile(r"(?m)^.*call void @NRT_(incref|decref)\(.*\n")


class _Unfinished(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class Deferring(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _Unfinished(target.codegen(), "deferred"), *others)


def finish(result: Any, symbol: str) -> machine.ObjectFile | None:
    """A deferred entry as an object file, or None if it needs this process's Python objects."""
    # Addresses in this process become imports, which remain only if the code really uses them.
    text = _ADDRESS.sub(r"\1 = external global ptr", result.library.get_llvm_str())
    allocates = _ALLOCATION.search(text) is not None
    # Where nothing is allocated every array is borrowed, and counting references does nothing.
    module = llvm.parse_assembly(text if allocates else _COUNTING.sub("", text))
    for value in (*module.functions, *module.global_variables):
        if value.name == result.fndesc.llvm_func_name:
            value.name = symbol
        elif not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "internal"
            if value.is_function and OUTLINED in value.name:
                value.add_function_attribute("noinline")
    target = machine.target()
    builder = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=2))
    passes = builder.getModulePassManager()
    if allocates:
        passes.add_refprune_pass()
    passes.run(module, builder)
    if allocates:  # loops that the counting had kept from being vectorised
        builder = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(2))
        builder.getModulePassManager().run(module, builder)
    imports = [
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.is_declaration and not value.name.startswith("llvm.")
    ]
    if any(name.startswith(_TIED_TO_PROCESS) for name in imports):
        return None
    return machine.ObjectFile(target.emit_object(module), imports)
