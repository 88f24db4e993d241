"""Runs a rewritten function with `x` left open, and so gets its value as an expression.

A loop's body runs once, for all its turns. That is sound where the turns only add to totals, take
their largest or least, or hand the next turn a value that depends on this turn alone.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.native.frames import Frame
from heuristics.native.rewriting.functions import Function
from heuristics.support.arrays import Array
from heuristics.terms import nodes, turns
from heuristics.terms.carries import has_carry, increment, is_carry
from heuristics.terms.data import Data
from heuristics.terms.lanes import Extent, Lanes, Local, Picked, Write, add_part, moved, totals_of
from heuristics.terms.nodes import Cells, Node, NotUnderstood, Value, op, take
from heuristics.terms.reading import Reader, Solution, choose, operate


class Tracer(Reader):
    def __init__(self, function: Function, shape: tuple[int, ...], domain: Array) -> None:
        super().__init__(function, shape, domain)
        self.definition: Any = ast.parse(function.text).body[0]
        self.result = None
        self.has_time: Callable[[], bool] = lambda: True

    def trace(self, frame: Frame) -> Any:
        owner, x = (parameter.arg for parameter in self.definition.args.args)
        lanes = Lanes(
            1, variables={owner: Data(frame.record, (frame.address,)), x: Solution(self.shape)}
        )
        self.block(lanes, self.definition.body)
        return self.result

    def block(self, lanes: Lanes, statements: list[ast.stmt]) -> None:
        for at, statement in enumerate(statements):
            self.place = place = self.function.places[statement.lineno - 1] or self.place
            try:
                if not self.has_time():
                    raise NotUnderstood("there is no time to take it apart")
                if isinstance(statement, ast.Continue | ast.Break | ast.Raise):
                    return
                if isinstance(statement, ast.If) and _jumps(statement):
                    rest = statements[at + 1 :]
                    return self._fork(lanes, statement, rest)
                self._run(lanes, statement)
                if isinstance(statement, ast.Return):
                    return
            except NotUnderstood as error:
                error.place = error.place or place
                raise

    def _run(self, lanes: Lanes, statement: ast.stmt) -> None:
        match statement:
            case ast.Assign([ast.Subscript(whole, key)], value):
                self.store(lanes, self.value(lanes, whole), key, self.value(lanes, value))
            case ast.Assign(targets, value) if all(isinstance(t, ast.Name) for t in targets):
                result = self.value(lanes, value)
                if isinstance(result, Node) and result.place is None:
                    result.place = self.place
                lanes.variables.update({target.id: result for target in targets})  # type: ignore[attr-defined]
            case ast.Assign(
                [ast.Tuple(names)], ast.Call(ast.Attribute(ast.Call(_, cut), "indices"), [n])
            ):
                found = slice(*(self._known(lanes, own) for own in cut)).indices(
                    self._known(lanes, n)
                )
                lanes.variables.update(zip(map(ast.unparse, names), found, strict=True))
            case ast.If():
                self._fork(lanes, statement, [])
            case ast.For(ast.Name("_"), _, body):  # a block that a jump leaves
                self.block(lanes, body)
            case ast.For() if lanes.parent is None and lanes.guard is True:
                self.outer_loop(lanes, statement)
            case ast.For():
                self.loop(lanes, statement)
            case ast.Return(value) if value and lanes.parent is None and lanes.guard is True:
                self.result = self.value(lanes, value)
                if isinstance(self.result, Node) and self.result.place is None:
                    self.result.place = self.place
            case ast.Expr(ast.Call(ast.Attribute(owner, "append"), [item])) if isinstance(
                own := self.value(lanes, owner), Local
            ):
                own.extend(lanes, self.value(lanes, item))
            case ast.Pass() | ast.Expr(ast.Call(ast.Name("require"))):
                pass
            case ast.Return() | ast.While():
                raise NotUnderstood("when it returns, or how long a loop runs, depends on x")
            case _:
                raise NotUnderstood("a list, a dict or a set is filled, or a mask picks elements")

    def _fork(self, lanes: Lanes, statement: ast.If, rest: list[ast.stmt]) -> None:
        test = operate("ne", self.value(lanes, statement.test), 0)
        test = test.parts[0] if isinstance(test, Node) and nodes.is_boolean(test.parts[0]) else test
        branches = statement.body + rest, statement.orelse + rest
        if not isinstance(test, Node) and (np.all(test) or not np.any(test)):
            return self.block(lanes, branches[0 if np.all(test) else 1])
        guard, before, ends = lanes.guard, lanes.variables, []
        for branch, holds in zip(branches, (test, op("not", test)), strict=True):
            lanes.guard, lanes.variables = op("and", guard, holds), dict(before)
            self.block(lanes, branch)
            ends.append(lanes.variables)
        lanes.guard, lanes.variables = guard, ends[0] | ends[1]
        for name in ends[0].keys() & ends[1].keys():
            lanes.variables[name] = self.merge(test, ends[0][name], ends[1][name])
        return None

    def merge(self, test: Value, a: Any, b: Any) -> Any:
        return choose(test, a, b)

    def store(self, lanes: Lanes, array: Any, key: ast.expr, value: Value) -> None:
        if not isinstance(array, Local):
            raise NotUnderstood("it writes to x, or to an array of the problem")
        index = self.value(lanes, key)
        flat = array.locate(lanes, index if type(index) is tuple else (index,))
        own = Node("carry", (flat,), array).signature
        carries = [leaf for leaf in nodes.leaves_of(value, "carry") if leaf.signature == own]
        term = increment(value, own, "add") if carries else value
        if term is None:
            raise NotUnderstood("an element of an array is changed other than by adding to it")
        if array.elements is False or nodes.is_boolean(array.elements):
            term = None if carries else term if nodes.is_boolean(term) else operate("ne", term, 0)
        elif array.is_whole:
            term = self._call(lanes, np.int64, [term])
        if term is None:
            raise NotUnderstood("an element of an array is changed other than by adding to it")
        home_guard, array.home.guard = (
            array.home.guard,
            True if array.home.guard is array.guard else array.home.guard,
        )
        array.writes.append(Write(lanes, flat, lanes.guard_within(array.home), term, bool(carries)))
        array.home.guard = home_guard
        if lanes is array.home:
            array.settle(self.domain)
        elif not array.is_busy:
            raise NotUnderstood("an array is written to under another name")

    def outer_loop(self, lanes: Lanes, loop: ast.For) -> None:
        self.loop(lanes, loop)

    def begin(self, lanes: Lanes, loop: ast.For) -> tuple[Lanes, Array]:
        """A loop's lanes, with its variable set, and the number of each one's turn."""
        if not (isinstance(loop.iter, ast.Call) and ast.unparse(loop.iter.func) == "range"):
            items = self.value(lanes, loop.iter)
            if not isinstance(items, Local | tuple):
                raise NotUnderstood("a loop goes through something that is not followed")
            inner, turn = lanes.split(
                len(items) if isinstance(items, tuple) else self._call(lanes, len, [items])
            )
            inner.variables[loop.target.id] = self.item(inner, moved(items, inner.outer), (turn,))  # type: ignore[attr-defined]
            return inner, turn
        bounds = [self.value(lanes, bound) for bound in loop.iter.args]
        start, stop, step = (0, *bounds, 1) if len(bounds) == 1 else (*bounds, 1)[:3]
        most = stop.mask.size if isinstance(stop, Picked) else getattr(stop, "most", stop)
        if any(
            not isinstance(bound, int | np.integer | np.ndarray) for bound in (start, most, step)
        ):
            raise NotUnderstood("how long a loop runs depends on x")
        inner, turn = lanes.split(-((start - most) // np.where(step == 0, 1, step)))
        index = take(start, inner.outer) + take(step, inner.outer) * turn
        inner.variables[loop.target.id] = index  # type: ignore[attr-defined]
        if isinstance(stop, Picked):
            inner.guard = take(stop.mask.elements, index)
        elif isinstance(stop, Extent):
            inner.padding = inner.padding | (index >= stop.least)
        return inner, turn

    def loop(self, lanes: Lanes, loop: ast.For) -> None:
        if turns.breaks(loop.body):
            raise NotUnderstood("a loop is left early")
        inner, turn = self.begin(lanes, loop)
        if not inner.count:
            return
        carried = [name for name in turns.assigned(loop.body) if lanes.has(name)]
        arrays = [lanes.read(name) for name in turns.written(loop.body) if lanes.has(name)]
        arrays = [array for array in arrays if isinstance(array, Local)]
        if ast.unparse(loop.iter) in (*turns.written(loop.body), *turns.grown(loop.body)):
            raise NotUnderstood("a list changes while a loop goes through it")
        marks, first = [len(array.writes) for array in arrays], dict(inner.variables)
        starts: dict[str, Any] = {name: Node("carry", (), object(), self.place) for name in carried}
        for _ in range(2):
            for array, mark in zip(arrays, marks, strict=True):
                array.is_busy, array.writes[mark:] = True, []
            inner.variables = first | starts
            self.block(inner, loop.body)
            ends = {
                name: self.merge(inner.guard, inner.variables[name], starts[name])
                if inner.guard is not True
                else inner.variables[name]
                for name in carried
            }
            handed = [n for n in carried if is_carry(starts[n]) and not has_carry(ends[n])]
            if not (handed := [n for n in handed if turns.reads_first(loop.body, n)]):
                break
            if turns.grown(loop.body):
                raise NotUnderstood("a turn of a loop depends on the turns before it")
            for name in handed:  # each turn begins with what the one before it ended with
                earlier = moved(ends[name], np.maximum(np.arange(inner.count) - 1, 0))
                starts[name] = choose(turn == 0, moved(lanes.read(name), inner.outer), earlier)
        for name in carried:
            lanes.variables[name] = self._outcome(
                lanes, inner, lanes.read(name), starts[name], ends[name]
            )
        for array in arrays:
            if array.home is lanes:
                array.settle(self.domain)

    def _outcome(self, lanes: Lanes, inner: Lanes, before: Any, start: Any, end: Any) -> Any:
        if not has_carry(end):
            counts = np.bincount(inner.outer, minlength=lanes.count)
            if np.any(inner.padding) and (isinstance(end, Node) or np.ndim(end)):
                return Node("unknown", (), "the length of an array depends on x", self.place)
            return choose(counts > 0, moved(end, np.maximum(np.cumsum(counts) - 1, 0)), before)
        for how in ("add", "max", "min") if is_carry(start) else ():
            term = increment(end, start.signature, how)
            if term is not None and not has_carry(term):
                add_part(cells := Cells(lanes.count, how), inner, inner.outer, term)
                return operate(how, before, totals_of(cells))
        cause = "a turn of a loop depends on the turns before it"
        if lanes.parent is None and isinstance(end, Node) and not nodes.is_boolean(end):
            raise NotUnderstood(cause, next(nodes.leaves_of(end, "carry")).place and end.place)
        return Node("unknown", (), cause, getattr(end, "place", None) or self.place)


def _jumps(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.If):
        return any(map(_jumps, statement.body + statement.orelse))
    return isinstance(statement, ast.Continue | ast.Break | ast.Return)
