"""`explain`, which says how an adapter will be run."""

from __future__ import annotations

import contextlib
import textwrap
from collections.abc import Iterator
from types import MethodType

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.engine.slot import Slot
from heuristics.model.hooks import Hooks
from heuristics.model.problem import Problem
from heuristics.native.marks import is_compiled
from heuristics.solving.own_solver import SelfSolving
from heuristics.support.errors import AdapterError


class _Report(str):
    """Text that a notebook or the REPL shows as it is."""

    __slots__ = ()

    def __repr__(self) -> str:
        return self


def explain(problem: Problem, *, code: bool = False) -> str:
    """What is compiled and what is not, with the line that is in the way.

    With `code`, also the loops into which the objective and the constraints are rewritten.
    """
    if isinstance(problem, SelfSolving):
        return _Report(f"{type(problem).__name__} has a solver of its own.")
    hooks = Hooks(problem)
    binding = Binding(hooks, np.random.default_rng(0))
    marked = Binding(hooks, np.random.default_rng(0), marks_all=True)
    lines = {
        slot.name: _state(binding, slot, marked.slots[row]) for row, slot in binding.slots.items()
    }
    shown = [f"{name}: {state}" for name, state in lines.items() if state]
    return _Report("\n".join([*shown, *(_loops(binding) if code else ())]))


def _state(binding: Binding, slot: Slot, marked: Slot) -> str:
    if slot.compilable and not slot.is_users:
        return "" if slot.name.startswith("The move") else "built in, and compiled"
    if slot.name in binding.plain_only:
        return f"plain Python, because {binding.plain_only[slot.name]}"
    if marked.compilable is None or not slot.is_users:
        return "plain Python"
    try:
        (slot.compilable or marked.compilable).address()
    except AdapterError as error:
        state = "NOT COMPILED" if slot.compilable else "plain Python. @compiled would fail"
        return f"{state}\n{textwrap.indent(str(error), '    ')}"
    return "compiled" if slot.compilable else "plain Python. With @compiled it would compile"


def _loops(binding: Binding) -> Iterator[str]:
    from heuristics.native.loops import loops_of, text_of
    from heuristics.native.rewriting.values import Unsupported

    for hook in (binding.hooks.objective, *binding.hooks.constraints.values()):
        if isinstance(hook, MethodType) and is_compiled(hook):
            with contextlib.suppress(Unsupported):
                if function := loops_of(hook, binding.scratch)[0]:
                    yield f"\n{text_of(function)}"
