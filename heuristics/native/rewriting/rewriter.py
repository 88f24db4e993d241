"""Rewrites a routine for the kinds of its arguments, pass after pass, until nothing is learnt."""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from heuristics.native.rewriting import (
    access,
    calls,
    conversions,
    expressions,
    functions,
    kinds,
    statements,
    variables,
)
from heuristics.native.rewriting.functions import Function
from heuristics.native.rewriting.kinds import Kind
from heuristics.native.rewriting.scalars import solid
from heuristics.native.rewriting.values import (
    NOTHING,
    Code,
    Items,
    Pending,
    Place,
    Scope,
    Stream,
    Unsupported,
    Value,
    family,
)
from heuristics.native.rewriting.writer import Facts, Pass, Writer
from heuristics.native.routines import Routine

MOST_PASSES = 60


class _Rewriter(Writer):
    def evaluate(self, scope: Scope, node: ast.expr) -> Value:
        with self._at(scope, node):
            try:
                value = expressions.rewrite(self, scope, node)
                is_generator = isinstance(value, Stream) and not value.is_list
                if node in self.shared.eager and not is_generator and not isinstance(value, Items):
                    return conversions.settle(self, value, "items")
                return value
            except Pending:
                self.give_up()
                return NOTHING

    def execute(self, scope: Scope, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            if self.is_reachable:
                with self._at(scope, node):
                    self._attempt(scope, node)

    def _attempt(self, scope: Scope, node: ast.stmt) -> None:
        """A user's statement may fail for want of what a later one teaches."""
        try:
            return statements.rewrite(self, scope, node)
        except Pending:
            self.give_up()
        except Unsupported as error:
            if scope.is_library:
                raise
            error.place = error.place or self.place
            self.shared.errors.append(error)
        self.is_reachable = True
        variables.forget(self, scope, node)
        if isinstance(node, ast.Return) and scope.leave:
            scope.leave(NOTHING)
        return None

    def assign(self, scope: Scope, target: ast.expr, value: Value) -> None:
        statements.assign(self, scope, target, value)

    def call(self, function: Any, /, *arguments: Value, **keywords: Value) -> Value:
        return calls.call(self, function, arguments, keywords)

    def attribute(self, value: Value, name: str) -> Value:
        return access.attribute(self, value, name)

    def lift(self, constant: Any) -> Value:
        return variables.lift(self, constant)

    def real(self, value: Value, hint: str = "values") -> Code:
        return conversions.real(self, value, hint)

    @contextlib.contextmanager
    def _at(self, scope: Scope, node: ast.expr | ast.stmt) -> Iterator[None]:
        before = self.scope, self.where, self.place
        self.scope, self.where = scope, (scope.number, id(node))
        if isinstance(scope.home, Routine) and (not self.place or _is_users(scope)):
            self.place = Place(scope.file, node.lineno, scope.home.function.__qualname__)
        try:
            yield
        except Unsupported as error:
            error.place = error.place or self.place
            raise
        finally:
            self.scope, self.where, self.place = before


def _is_users(scope: Scope) -> bool:
    return "site-packages" not in scope.file.name or hasattr(scope.home.function, "_compiled")  # type: ignore[union-attr]


def rewrite(
    routine: Routine,
    arguments: Sequence[Kind | Value],
    *,
    avoids_numba: bool = False,
    is_analysed: bool = False,
) -> Function | None:
    """None if the routine's text cannot be had. What cannot be rewritten raises `Unsupported`."""
    facts = Facts(is_analysed, avoids_numba)
    for _ in range(MOST_PASSES):
        try:
            before = facts.summary(), facts.choices()
            function = _write(w := _Rewriter(Pass(facts, routine.files)), routine, arguments)
            after = facts.summary(), facts.choices()
        except (kinds.Conflict, RecursionError):
            break
        if function is None or after == before:
            if w.shared.errors:
                raise w.shared.errors[0]
            return function
        if after[1] != before[1]:
            facts.forget_kinds()
    raise Unsupported("the types of its values cannot be worked out", "Keep each to one type")


def _write(w: Writer, routine: Routine, arguments: Sequence[Kind | Value]) -> Function | None:
    if (closure := functions.closure_of(w, routine)) is None:
        return None
    signature = closure.definition.args
    if signature.vararg or signature.kwarg:
        return None
    parameters = [p.arg for p in (*signature.posonlyargs, *signature.args, *signature.kwonlyargs)]
    names = [w.fresh(parameter) for parameter in parameters]
    values = {
        parameter: given if isinstance(given, Value) else Code(name, given, is_stable=True)
        for parameter, name, given in zip(parameters, names, arguments, strict=True)
    }

    def leave(value: Value) -> None:
        if isinstance(value, Items) and all(family(item) == "number" for item in value.values):
            value = Items(value.values) if value.cls is list else value
        value = solid(w, value) if family(value) == "number" else value
        w.emit(f"return {w.real(value).text}")
        w.is_reachable = False

    scope = functions.enter(w, closure, values, None)
    scope.leave = leave
    functions.run(w, scope)
    function = Function(w.fresh(getattr(closure.definition, "name", "function")))
    function.declined, function.python_calls = w.shared.declined, w.shared.python_calls
    function.finish(w, names)
    return function
