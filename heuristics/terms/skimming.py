"""Traces a function, and leaves outer loops whose bodies are not understood to compiled code."""

from __future__ import annotations

import ast
from typing import Any

import numpy as np

from heuristics.native.rewriting.functions import Function
from heuristics.support.arrays import Array
from heuristics.terms import nodes, turns
from heuristics.terms.lanes import Lanes, Local, Picked
from heuristics.terms.nodes import Node, NotUnderstood, Value, spread
from heuristics.terms.reading import Solution, choose
from heuristics.terms.tracing import Tracer

_UNKNOWN = Node("unknown", (), "a loop's body is not understood")


class TurnTracer(Tracer):
    """With `takes_turns`, an outer loop is left to compiled code even if it is understood."""

    def __init__(
        self, function: Function, shape: tuple[int, ...], domain: Array, takes_turns: bool
    ) -> None:
        super().__init__(function, shape, domain)
        self.takes_turns = takes_turns
        self.obstacle: NotUnderstood | None = None  # why a loop was left to compiled code

    def outer_loop(self, lanes: Lanes, loop: ast.For) -> None:
        before = dict(lanes.variables)
        try:
            if not self.takes_turns:
                return self.loop(lanes, loop)
            obstacle = None
        except NotUnderstood as error:
            obstacle, lanes.variables = error, before
        try:
            turns.leave_to_compiled_code(self, _Skimmer(self), lanes, loop)
            self.obstacle = self.obstacle or obstacle
        except NotUnderstood:
            if obstacle:
                raise obstacle from None
            self.loop(lanes, loop)
        return None


class _Skimmer(Tracer):
    """Finds only which elements of x each turn of a loop may read."""

    def __init__(self, tracer: Tracer) -> None:
        vars(self).update(vars(tracer))
        self.reads: list[tuple[Lanes, Array, Array]] = []
        self.is_lost = False

    def value(self, lanes: Lanes, node: ast.expr) -> Any:
        try:
            return super().value(lanes, node)
        except NotUnderstood:
            self._look_into(lanes, node)
            return _UNKNOWN

    def _look_into(self, lanes: Lanes, node: ast.AST) -> None:
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                self._look_into(lanes, child)
            elif isinstance(self.value(lanes, child), Solution):
                self.is_lost = True

    def _length(self, lanes: Lanes, whole: Any) -> Any:
        may_grow = isinstance(whole, Local) and (whole.filled_by or whole.shape == (0,))
        return _UNKNOWN if may_grow else super()._length(lanes, whole)

    def item(self, lanes: Lanes, whole: Any, index: tuple[Any, ...]) -> Any:
        if isinstance(whole, Local | Picked):
            return _UNKNOWN
        is_open = [isinstance(own, Node) for own in index]
        if isinstance(whole, Solution) and any(is_open) and not all(is_open):  # any of a row
            axis = is_open.index(True)
            for place in range(whole.shape[axis]):
                self.item(lanes, whole, (*index[:axis], place, *index[axis + 1 :]))
            return _UNKNOWN
        found = super().item(lanes, whole, index)
        if isinstance(whole, Solution):
            used = np.flatnonzero(spread(nodes.support(lanes.guard), lanes.count))
            self.reads.append((lanes, used, spread(found.parts[0], lanes.count)[used]))
        return _UNKNOWN if isinstance(found, Node) else found

    def merge(self, test: Value, a: Any, b: Any) -> Any:
        self.is_lost |= a is not b and Solution in (type(a), type(b))
        try:
            return _UNKNOWN if isinstance(test, Node) and a is not b else choose(test, a, b)
        except NotUnderstood:
            return _UNKNOWN

    def store(self, lanes: Lanes, array: Any, key: ast.expr, value: Value) -> None:
        self.is_lost |= isinstance(array, Solution) or isinstance(value, Solution)
        self.value(lanes, key)

    def block(self, lanes: Lanes, statements: list[ast.stmt]) -> None:
        for statement in statements:
            match statement:
                case ast.If():
                    self._fork(lanes, statement, [])
                case ast.For() | ast.While():
                    self.loop(lanes, statement)
                case ast.Assign([ast.Name() | ast.Subscript()]):
                    self._run(lanes, statement)
                case _:
                    self.is_lost |= isinstance(statement, ast.Return)
                    self._look_into(lanes, statement)
                    lanes.variables.update(dict.fromkeys(turns.assigned([statement]), _UNKNOWN))

    def loop(self, lanes: Lanes, loop: Any) -> None:
        unknown = dict.fromkeys(turns.assigned([loop]), _UNKNOWN)
        try:
            if isinstance(loop, ast.While) or any(
                isinstance(self.value(lanes, a), Picked) for a in getattr(loop.iter, "args", ())
            ):
                raise NotUnderstood("its turns are not known")
            inner = self.begin(lanes, loop)[0]
            inner.variables = unknown | inner.variables
        except NotUnderstood:
            inner = lanes.split(1)[0]
            inner.variables = dict(unknown)
            own = self.value(inner, loop.test if isinstance(loop, ast.While) else loop.iter)
            self.is_lost |= isinstance(own, Solution)
        if inner.count:
            self.block(inner, loop.body)
        lanes.variables.update(unknown)
