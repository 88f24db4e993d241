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
_COUNTER = re.compile(r"(?ms)^define [^\n]*@(NRT_incref|NRT_decref)\(.*?^}")
_COUNTING = re.compile(r"(?m)^.*call void @NRT_(incref|decref)\(.*\n")
# numba counts references atomically, in calls. What an entry allocates stays in its own thread.
_LOCAL_COUNTING = """
declare void @NRT_MemInfo_call_dtor(ptr)
define void @NRT_incref(ptr %memory) alwaysinline {
  %is_borrowed = icmp eq ptr %memory, null
  br i1 %is_borrowed, label %done, label %count
count:
  %old = load i64, ptr %memory
  %new = add i64 %old, 1
  store i64 %new, ptr %memory
  br label %done
done:
  ret void
}
define void @NRT_decref(ptr %memory) alwaysinline {
  %is_borrowed = icmp eq ptr %memory, null
  br i1 %is_borrowed, label %done, label %count
count:
  %old = load i64, ptr %memory
  %new = sub i64 %old, 1
  store i64 %new, ptr %memory
  %is_last = icmp eq i64 %new, 0
  br i1 %is_last, label %free, label %done
free:
  call void @NRT_MemInfo_call_dtor(ptr %memory) cold
  br label %done
done:
  ret void
}
"""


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
    text = _COUNTER.sub(r"declare void @\1(ptr)", text) if allocates else _COUNTING.sub("", text)
    module = llvm.parse_assembly(text)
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
        _count_locally(module)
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


def _count_locally(module: Any) -> None:
    counting = llvm.parse_assembly(_LOCAL_COUNTING)
    counting.triple, counting.data_layout = module.triple, module.data_layout
    module.link_in(counting)
    for name in ("NRT_incref", "NRT_decref"):
        module.get_function(name).linkage = "internal"
