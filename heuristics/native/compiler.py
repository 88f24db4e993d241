"""Compiles a routine with numba."""

from __future__ import annotations

import contextlib
import types
import warnings
from typing import Any, NamedTuple

import numba
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher, cpu_target

from heuristics.native import (
    diagnosis,
    intrinsics,
    machine,
    numba_types,
    overflow,
    pipeline,
    pointers,
)
from heuristics.native.layouts import Block, Record
from heuristics.native.rewriting.functions import Function
from heuristics.native.rewriting.kinds import Kind
from heuristics.native.rewriting.rewriter import rewrite
from heuristics.native.routines import Namespace, Routine
from heuristics.support.errors import AdapterError


class _Mode(NamedTuple):
    checked: bool  # whether indices are checked, and integers for overflow
    deferred: bool  # whether `pipeline` finishes the code, or numba itself
    rewritten: bool  # whether users' routines are rewritten first
    avoids_numba: bool  # whether they then call Python for numpy's rarer functions
    is_wide: bool  # whether `x` is known to have more than one element

    @property
    def variant(self) -> str:
        return "".join(str(int(flag)) for flag in self)


_DISPATCHERS: dict[tuple[str, _Mode], Any] = {}
_FAILURES: list[AdapterError] = []  # numba would turn each into a long report of its own
_PRIMITIVES = pointers.IMPLEMENTATIONS | intrinsics.IMPLEMENTATIONS


def start_runtime() -> None:
    """Make numba's helper functions, and ours, known to the linker."""
    cpu_target.target_context.refresh()
    machine.linker()


def to_file(
    routine: Routine, record: Record, checked: bool, symbol: str
) -> machine.ObjectFile | None:
    """The entry `routine(object, index) -> bool` as an object file, if it can stand alone."""
    return pipeline.finish(_compile(routine, record, checked, deferred=True), symbol)


def to_memory(routine: Routine, record: Record, checked: bool) -> int:
    """The address of the same entry in numba's own keeping, for one that prints, say."""
    result = _compile(routine, record, checked, deferred=False)
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


def _compile(routine: Routine, record: Record, checked: bool, *, deferred: bool) -> Any:
    """Users' routines are rewritten. Should that fail, numba may still take them as they are."""
    x = record.fields.get("x", (0, None))[1]
    mode = _Mode(checked, deferred, True, False, isinstance(x, Block) and x.is_firm)
    _FAILURES.clear()
    try:
        return _compile_as(routine, record, mode)
    except Exception as error:  # numba reports unsupported code with errors of many classes
        failure = _FAILURES[0] if _FAILURES else diagnosis.of_numba(error, routine, record)
    others = mode._replace(avoids_numba=True), mode._replace(rewritten=False)
    try:
        for other in others if _FAILURES else ():
            with contextlib.suppress(Exception):
                return _compile_as(routine, record, other)
    finally:
        for dispatcher in _DISPATCHERS.values():  # or a second try would give numba's report
            dispatcher._compiler._failed_cache.clear()
    raise failure


def _compile_as(routine: Routine, record: Record, mode: _Mode) -> Any:
    signature = numba.boolean(_view(record, mode), numba.int64)
    dispatcher = _dispatcher(routine, mode)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        dispatcher.compile(signature)
    return dispatcher.overloads[signature.args]


def _view(record: Record, mode: _Mode) -> pointers.View:
    return pointers.View(record, lambda method: _dispatcher(method, mode), mode.variant)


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
        steps = _steps(mode, is_users=not routine.is_ours)
        if mode.rewritten and not routine.is_ours:
            steps = _rewriting(steps, routine, mode)
        _DISPATCHERS[key] = _jit(new, mode, steps, forceinline=routine.inlining is True)
        for name, value in routine.references.items():
            if name in cells:
                cells[name].cell_contents = _stand_in(value, mode)
            else:
                scope[name] = _stand_in(value, mode)
    return _DISPATCHERS[key]


def _steps(mode: _Mode, *, is_users: bool) -> Any:
    steps = pipeline.Deferring if mode.deferred else Compiler
    return overflow.checking(steps) if mode.checked and is_users else steps


def _jit(function: Any, mode: _Mode, steps: Any, *, forceinline: bool = False) -> Any:
    options = {
        "nopython": True,
        "boundscheck": mode.checked,
        "error_model": "numpy",
        "forceinline": forceinline,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return CPUDispatcher(function, targetoptions=options, pipeline_class=steps)


def _rewriting(steps: Any, routine: Routine, mode: _Mode) -> Any:
    """A pipeline that first rewrites the routine for the types with which it is called."""

    class Rewriting(steps):  # type: ignore[misc]
        def compile_extra(self, original: Any) -> Any:
            function, names = None, original.__code__.co_varnames
            try:
                given = zip(names, self.state.args, strict=False)
                arguments = [
                    numba_types.of_argument(t, n == "x" and mode.is_wide) for n, t in given
                ]
                given_text = routine.function.__dict__.get("_rewritten", [None])[0]
                function = given_text or rewrite(routine, arguments, avoids_numba=mode.avoids_numba)
                return super().compile_extra(_define(function, mode) if function else original)
            except Exception as error:
                _FAILURES.append(diagnosis.of_rewriting(error, routine, function))
                raise

    return Rewriting


def _define(function: Function, mode: _Mode, *, is_helper: bool = False) -> Any:
    """A rewritten function as a Python one, whose globals are what numba needs."""
    scope: dict[str, Any] = {"__name__": __name__}
    exec(compile(function.text, function.file, "exec"), scope)
    defined = scope.pop(function.name)
    if is_helper:
        _DISPATCHERS[function.file, mode] = _jit(defined, mode, _steps(mode, is_users=True))
    for name, value in function.globals.items():
        if isinstance(value, Function):
            if (value.file, mode) not in _DISPATCHERS:
                _define(value, mode, is_helper=True)
            scope[name] = _DISPATCHERS[value.file, mode]
        elif isinstance(value, Kind):
            scope[name] = numba_types.of_kind(value, lambda record: _view(record, mode))
        else:
            scope[name] = _stand_in(value, mode)
    return defined


def _stand_in(value: Any, mode: _Mode) -> Any:
    if isinstance(value, Routine):
        return _dispatcher(value, mode)
    if isinstance(value, Namespace) and hasattr(value.cls, "_fields"):
        return value.cls
    if isinstance(value, Namespace):
        module = types.ModuleType(value.name)
        vars(module).update({name: _stand_in(v, mode) for name, v in value.members.items()})
        return module
    if isinstance(value, types.FunctionType):
        return _PRIMITIVES.get(value, value)
    return value
