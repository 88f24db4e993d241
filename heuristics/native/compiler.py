"""Compiles a routine with numba."""

from __future__ import annotations

import types
import warnings
from typing import Any, NamedTuple

import numba
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher, cpu_target

from heuristics.native import diagnosis, machine, overflow, pipeline, pointers
from heuristics.native.layouts import Record
from heuristics.native.routines import Namespace, Routine


class _Mode(NamedTuple):
    checked: bool  # whether indices are checked, and integers for overflow
    deferred: bool  # whether `pipeline` finishes the code, or numba itself


_DISPATCHERS: dict[tuple[str, _Mode], Any] = {}


def start_runtime() -> None:
    """Make numba's helper functions known to the linker."""
    cpu_target.target_context.refresh()


def to_file(
    routine: Routine, record: Record, checked: bool, symbol: str
) -> machine.ObjectFile | None:
    """The entry `routine(object, index) -> bool` as an object file, if it can stand alone."""
    return pipeline.finish(_compile(routine, record, _Mode(checked, deferred=True)), symbol)


def to_memory(routine: Routine, record: Record, checked: bool) -> int:
    """The address of the same entry in numba's own keeping, for one that prints, say."""
    result = _compile(routine, record, _Mode(checked, deferred=False))
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


def _compile(routine: Routine, record: Record, mode: _Mode) -> Any:
    view = pointers.View(
        record, lambda method: _dispatcher(method, mode), f"{2 * mode[0] + mode[1]}"
    )
    signature = numba.boolean(view, numba.int64)
    dispatcher = _dispatcher(routine, mode)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            dispatcher.compile(signature)
    except Exception as error:  # numba reports unsupported code with errors of many classes
        raise diagnosis.explain(error, routine, record) from None
    return dispatcher.overloads[signature.args]


def _dispatcher(routine: Routine, mode: _Mode) -> Any:
    """A dispatcher for a copy of the function, in which its helpers are dispatchers too."""
    key = routine.digest, mode
    if key not in _DISPATCHERS:
        old = routine.function
        scope: dict[str, Any] = {"__name__": old.__module__, "__builtins__": __builtins__}
        cells = {name: types.CellType(None) for name in old.__code__.co_freevars}
        new = types.FunctionType(
            old.__code__, scope, old.__name__, routine.defaults[0], tuple(cells.values())
        )
        new.__kwdefaults__ = dict(routine.defaults[1]) or None
        if routine.inlining is False:
            new.__qualname__ += f"_{pipeline.OUTLINED}"
        steps = pipeline.Deferring if mode.deferred else Compiler
        _DISPATCHERS[key] = CPUDispatcher(
            new,
            targetoptions={
                "nopython": True,
                "boundscheck": mode.checked,
                "error_model": "numpy",
                "forceinline": routine.inlining is True,
                "no_cpython_wrapper": True,
                "no_cfunc_wrapper": True,
            },
            pipeline_class=overflow.checking(steps)
            if mode.checked and not routine.is_ours
            else steps,
        )
        for name, value in routine.references.items():
            if name in cells:
                cells[name].cell_contents = _stand_in(value, mode)
            else:
                scope[name] = _stand_in(value, mode)
    return _DISPATCHERS[key]


def _stand_in(value: Any, mode: _Mode) -> Any:
    if isinstance(value, Routine):
        return _dispatcher(value, mode)
    if isinstance(value, Namespace):
        module = types.ModuleType(value.name)
        vars(module).update({name: _stand_in(v, mode) for name, v in value.members.items()})
        return module
    if isinstance(value, types.FunctionType):
        return pointers.IMPLEMENTATIONS.get(value, value)
    return value
