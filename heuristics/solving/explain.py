"""`explain`, which says how an adapter will be run."""

from __future__ import annotations

import contextlib
import textwrap
from collections.abc import Iterator
from types import MethodType
from typing import TYPE_CHECKING

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.engine.slot import Slot
from heuristics.model.goals import Minimize
from heuristics.model.hooks import PROPOSALS, Hooks
from heuristics.model.lenses import lens_on
from heuristics.model.problem import Problem
from heuristics.native.marks import is_compiled
from heuristics.native.routines import Resolver
from heuristics.solving.own_solver import SelfSolving
from heuristics.support.errors import AdapterError

if TYPE_CHECKING:
    from heuristics.terms.pieces import Pieces
    from heuristics.terms.sorting import Sums


class _Report(str):
    """Text that a notebook or the REPL shows as it is."""

    __slots__ = ()

    def __repr__(self) -> str:
        return self


def explain(problem: Problem, *, code: bool = False) -> str:
    """What is compiled, which deltas are derived, and the line that prevents more.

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
    return _Report("\n".join([*shown, *_deltas(binding), *(_loops(binding) if code else ())]))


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


def _deltas(binding: Binding) -> Iterator[str]:
    from heuristics.solving.deriving import trusted_terms
    from heuristics.terms.pieces import pieces_of

    hooks = binding.hooks
    if hooks.is_trusted or hooks.space.continuous:
        return
    try:
        derivation, terms = trusted_terms(hooks)
    except AdapterError:  # which the lines before have shown
        return
    if terms and terms.pieces:
        yield from _of_lists(hooks, terms.pieces)
        return
    if kept := [name for name in PROPOSALS[:-1] if hooks.inherited(name)]:
        yield f"From its parent, as proposals: {', '.join(kept)}"
    if terms and terms.fits_operators:
        yield "Its parent's operators work on the true costs of the legs."
    lines = {"objective": derivation.goals if terms else None}
    if hooks.constraints and terms:
        lines[" and ".join(hooks.constraints)] = derivation.violation and [derivation.violation]  # type: ignore[assignment]
    for name, sums in lines.items():
        yield f"Deltas of {name}: " + _source(hooks, name, sums)
        for obstacle in (own for role, own in derivation.obstacles.items() if role in name.split()):
            yield f"    {'No finer terms' if sums else 'Because'}: {obstacle.cause}"
            if place := obstacle.place:
                yield f"      {place.file.name}, line {place.line}: {place.file.line(place.line)}"
    if terms and terms.linear:
        yield "The model is linear, so HiGHS can bound it, and may prove an optimum."
    if terms and terms.tables and terms.tables.is_count:
        yield "The objective is a count, which is lowered as a bound."
    if binding.is_compiled and hooks.problem.derives_deltas and (pieces := pieces_of(hooks)):
        yield pieces.describe(hooks.goals[0].sign)


def _of_lists(hooks: Hooks, pieces: Pieces) -> Iterator[str]:
    from heuristics.terms.pieces import in_words

    names = [goal.name if len(hooks.goals) > 1 else "objective" for goal in hooks.goals]
    lines = [*zip(names, hooks.goals, pieces.cut.folds, strict=False)]
    lines += [(" and ".join(hooks.constraints), Minimize(), pieces.cut.folds[-1])] * bool(
        hooks.constraints
    )
    for name, goal, fold in lines:
        if fold is None:
            yield f"Deltas of {name}: not derived"
            yield (
                "    Because: it is not made of the sum, the "
                "greatest and the least of its lists' values"
            )
        elif None not in pieces.cut.folds[:-1]:
            yield f"Deltas of {name}: derived; it is {in_words(fold, goal.sign)}"
    if pieces.has_neighbours:
        yield "Moves are guided by which items are near one another."


def _source(hooks: Hooks, name: str, sums: list[Sums] | None) -> str:
    from heuristics.terms.rest import parents_deltas

    found = parents_deltas(hooks) if name == "objective" else None
    if found and all(map(hooks.find, found[0])):
        return "its parent's"
    beside = "its parent's, and " * bool(found)
    return f"{beside}derived, from {_terms(sums)}" if sums else "not derived"


def _terms(sums: list[Sums]) -> str:
    counts = {
        "terms of one variable": sum(len(part.row) for own in sums for part in own.singles),
        "terms of two variables": sum(len(part.first) for own in sums for part in own.pairs),
        "totals": sum(len(part.base) for own in sums for part in own.totals),
        "turns of a loop": sum(len(part.indices) for own in sums for part, _ in own.turns),
    }
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count) or "a constant"


def _loops(binding: Binding) -> Iterator[str]:
    from heuristics.native.loops import loops_of, text_of
    from heuristics.native.rewriting.values import Unsupported

    for hook in (binding.hooks.objective, *binding.hooks.constraints.values()):
        if isinstance(hook, MethodType) and is_compiled(hook):
            with contextlib.suppress(Unsupported):
                names = (resolver := Resolver()).routine(hook.__func__).attributes
                view = lens_on(binding.hooks.space, binding.scratch, resolver, names).shown
                if function := loops_of(hook, getattr(view, "layout", view))[0]:
                    yield f"\n{text_of(function)}"
