"""Reads and assigns variables.

A variable is at first an alias of its value, so constants fold and lazy values stay lazy. Once it
turns out to change in a loop or a branch, the next pass gives it a variable of its own.
"""

from __future__ import annotations

import ast
import builtins
import dataclasses
import datetime
import enum
import types
from typing import Any

import numpy as np

from heuristics.native.library.foreign import VALUES, stand_in
from heuristics.native.rewriting import arrays, kinds, syntax
from heuristics.native.rewriting.conversions import fit, settle
from heuristics.native.rewriting.kinds import NEVER, Cell, Conflict
from heuristics.native.rewriting.values import (
    NONE,
    NOTHING,
    Code,
    Items,
    Scope,
    Static,
    Unsupported,
    Value,
    family,
)
from heuristics.native.rewriting.writer import Clash, Writer
from heuristics.native.routines import Global, Routine


def owner_of(scope: Scope | None, name: str) -> Scope | None:
    while scope is not None and name not in syntax.stores(scope.definition):
        scope = scope.parent
    return scope


def read(w: Writer, scope: Scope, name: str) -> Value:
    if (owner := owner_of(scope, name)) is None:
        home = scope.home
        names = home.references if isinstance(home, Routine) else home.__globals__
        if name not in names and not hasattr(builtins, name):
            raise Unsupported(f"the name {name} is not defined")
        return lift(w, names[name] if name in names else getattr(builtins, name), name)
    if (key := (owner.number, name)) not in w.facts.varying:
        if value := _alias(w, owner, name):
            return value
        w.facts.varying.add(key)
    kind = w.state.get(key, NEVER)
    if isinstance(kind, Clash):
        both = {type(kind.first): kind.first, type(kind.second): kind.second}
        if both.keys() == {kinds.Scalar, kinds.Array}:  # as in `total = 0`, and then `+= row`
            w.facts.spread.add(key)
            kind = Clash(*[dataclasses.replace(both[kinds.Array], is_firm=False)] * 2)  # type: ignore[type-var]
        try:
            w.facts.wanted.setdefault(key, Cell()).widen(kinds.join(kind.first, kind.second))
        except Conflict:
            first, second = map(kinds.describe, (kind.first, kind.second))
            cause = f"{name} may be {first} here, or {second}" + " of other things" * (
                first == second
            )
            raise Unsupported(cause, "Give it values of one type, or use two names") from None
        return NOTHING
    if kind in (NEVER, kinds.NONE):
        return NOTHING if kind is NEVER else NONE
    return Code(w.variable(key), kind)


def bind(w: Writer, scope: Scope, name: str, value: Value, *, can_wait: bool = False) -> None:
    """Unless it `can_wait`, a user's lazy value is computed now."""
    owner = owner_of(scope, name)
    assert owner is not None
    key = owner.number, name
    if isinstance(value, Code) and value.learns:
        owner.learners[name] = value.learns
        w.facts.varying.add(key)
    is_in_branch = _alias(w, owner, name) and owner.aliases[name][1] is not w.block
    if is_in_branch or name in syntax.shared(owner.definition):
        w.facts.varying.add(key)
    if key not in w.facts.varying:
        owner.aliases[name] = settle(w, value, name, can_wait or scope.is_library), w.block
        return
    cell = owner.learners.get(name) or w.facts.wanted.get(key)
    if cell and key in w.facts.spread and family(value) == "number":
        value = arrays.reshape(w, arrays.as_array(w, value), ["1"] * cell.kind.ndim)  # type: ignore[union-attr]
    try:
        code = fit(w, value, cell, name) if cell else w.real(value, name)
    except Unsupported:
        if name in owner.learners or not cell:
            raise
        code = w.real(value, name)  # the name serves another purpose here
    w.emit(f"{w.variable(key)} = {code.text}")
    w.state[key] = code.kind


def forget(w: Writer, scope: Scope, node: ast.stmt) -> None:
    """After a statement that failed, so that the rest of the pass can still learn."""
    for name in syntax.stores(ast.Module([node], [])):
        if (owner := owner_of(scope, name)) and not _alias(w, owner, name):
            owner.aliases[name] = NOTHING, w.block


def is_bound_here(w: Writer, scope: Scope, name: str) -> bool:
    return name in scope.aliases and scope.aliases[name][1] is w.block


def _alias(w: Writer, scope: Scope, name: str) -> Value | None:
    value, block = scope.aliases.get(name, (None, None))
    return value if any(block is open_block for open_block in w.blocks) else None


def lift(w: Writer, value: Any, name: str = "constant") -> Value:
    """A global, a default, or a member of a class or a module."""
    if isinstance(value, Global):
        for owner in reversed(w.owners):
            record = owner.kind.record  # type: ignore[union-attr]
            if value.attribute in record.fields or value.attribute in record.refused:
                return w.attribute(owner, value.attribute)
        raise Unsupported(f"the global {name} cannot be reached from here", "Keep it on self")
    if isinstance(value, tuple):
        cls = type(value) if hasattr(value, "_fields") else tuple
        return Items(tuple(lift(w, item, name) for item in value), cls)
    if isinstance(value, np.ndarray) and value.ndim:
        kind = kinds.Array(
            value.dtype.name, value.ndim, False, True, 1 not in value.shape, origin=0
        )
        return Code(w.refer(value, name), kind, is_stable=True)
    if isinstance(value, range):
        return w.call(range, *map(Static, (value.start, value.stop, value.step)))
    if isinstance(value, enum.Enum | datetime.date | datetime.timedelta):
        own = stand_in(value.__class__)(value)  # type: ignore[misc,arg-type]
        if not isinstance(own, VALUES):
            return Static(value)
        return Items(tuple(lift(w, part) for part in vars(own).values()), type(own))
    if isinstance(value, list | dict | set | types.GeneratorType):
        raise Unsupported(f"a default is a {type(value).__name__}", "Pass it, or use a tuple")
    return Static(value[()] if isinstance(value, np.ndarray) else value)
