"""Leaves an outer loop's body to compiled code, as a term for each turn, such as a nurse's row."""

from __future__ import annotations

import ast
import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from heuristics.terms.lanes import Lanes, Local
from heuristics.terms.nodes import Node, NotUnderstood, Turns, op

MOST_READ = 0.5  # of x, by the average turn


def _walk(statements: list[ast.stmt]) -> Iterator[ast.AST]:
    return (node for statement in statements for node in ast.walk(statement))


def _names(statements: list[ast.stmt], context: type) -> list[str]:
    found = (n.id for n in _walk(statements) if isinstance(n, ast.Name) and type(n.ctx) is context)
    return list(dict.fromkeys(found))


def assigned(statements: list[ast.stmt]) -> list[str]:
    return _names(statements, ast.Store)


def written(statements: list[ast.stmt]) -> list[str]:
    """The arrays to whose elements something is assigned."""
    stores = (
        n for n in _walk(statements) if isinstance(n, ast.Subscript) and type(n.ctx) is ast.Store
    )
    return list(dict.fromkeys(ast.unparse(store.value) for store in stores))


def grown(statements: list[ast.stmt]) -> list[str]:
    """The lists whose methods are called."""
    calls = [node for node in _walk(statements) if isinstance(node, ast.Call)]
    return [ast.unparse(c.func.value) for c in calls if isinstance(c.func, ast.Attribute)]


def reads_first(statements: list[ast.stmt], name: str) -> bool:
    """Whether a variable may be read before it is assigned."""
    for statement in statements:
        if name in _names([statement], ast.Load):
            return True
        if isinstance(statement, ast.Assign) and name in assigned([statement]):
            return False
    return False


def _is_total(body: list[ast.stmt], name: str) -> bool:
    """Whether all that happens to a variable is that something is added to it."""
    assignments = [n for n in _walk(body) if isinstance(n, ast.Assign)]
    copies = [a for a in assignments if ast.unparse(a.value) == name]
    names, count = {name, *assigned(list(copies))}, len(copies)
    for assignment in (a for a in assignments if name in assigned([a])):
        first = assignment.value
        while isinstance(first, ast.BinOp) and isinstance(first.op, ast.Add | ast.Sub):
            first = first.left
        if isinstance(first, ast.Call) and ast.unparse(first.func) == "plus":
            first = first.args[0]
        if ast.unparse(first) not in names:
            return False
        count += 1
    reads = (n for n in _walk(body) if isinstance(n, ast.Name) and type(n.ctx) is ast.Load)
    return sum(read.id in names for read in reads) == count


def leave_to_compiled_code(tracer: Any, skimmer: Any, lanes: Lanes, loop: ast.For) -> None:
    """Give each of the loop's totals its value as `Turns`."""
    body = tracer.definition.body
    carried = [name for name in assigned(loop.body) if lanes.has(name)]
    totals = [name for name in carried if reads_first(loop.body, name)]
    if loop not in body or not totals or not all(_is_total(loop.body, name) for name in totals):
        raise NotUnderstood("its turns are not independent")
    inner, _ = tracer.begin(lanes, loop)
    if inner.guard is not True or np.any(inner.padding) or breaks(loop.body):
        raise NotUnderstood("its turns are not known")
    indices = inner.variables[loop.target.id]  # type: ignore[attr-defined]
    prefix = _needed(body[: body.index(loop)], loop.body, totals)
    if tracer.definition.args.args[1].arg in _read_elements(prefix):
        raise NotUnderstood("its turns use what was worked out from x before")
    inner.variables.update(dict.fromkeys(carried, Node("unknown", (), "")))
    skimmer.block(inner, loop.body)
    keys = [own.within(inner)[used] * tracer.length + index for own, used, index in skimmer.reads]
    reads = np.divmod(np.unique(np.concatenate([np.zeros(0, int), *keys])), tracer.length)
    if (
        skimmer.is_lost
        or len(reads[0]) > MOST_READ * tracer.length * inner.count
        or inner.count < 2
    ):
        raise NotUnderstood("each turn may read all of x")
    lost = Node("unknown", (), "an array is filled by a loop that is not understood", tracer.place)
    for name in (*carried, *written(loop.body), *grown(loop.body)):
        if name in totals:
            own = Turns(_one_turn(tracer, prefix, loop, totals, name), indices, reads)
            lanes.variables[name] = op("add", lanes.read(name), Node("cell", (0,), own))
        elif lanes.has(name) and isinstance(array := lanes.read(name), Local):
            array.elements, array.writes, array.is_busy = lost, [], False
            lanes.variables[name] = lost if name in grown(loop.body) else array
        elif name in carried:
            lanes.variables[name] = lost


def breaks(statements: list[ast.stmt]) -> bool:
    return any(
        breaks(own.body + own.orelse) if isinstance(own, ast.If) else isinstance(own, ast.Break)
        for own in statements
    )


def _read_elements(statements: list[ast.stmt]) -> set[str]:
    """The names that are used for more than their lengths."""
    calls = (
        n for n in _walk(statements) if isinstance(n, ast.Call) and ast.unparse(n.func) == "len"
    )
    measured = {id(call.args[0]) for call in calls}
    measured |= {id(n.value) for n in _walk(statements) if getattr(n, "attr", "") == "shape"}  # type: ignore[attr-defined]
    return {n.id for n in _walk(statements) if isinstance(n, ast.Name) and id(n) not in measured}


def _needed(before: list[ast.stmt], body: list[ast.stmt], totals: list[str]) -> list[ast.stmt]:
    names, kept = set(_names(body, ast.Load)) - set(totals), list[ast.stmt]()
    for statement in reversed(before):
        if names & {*assigned([statement]), *written([statement]), *grown([statement])} - {"self"}:
            kept.insert(0, statement)
            names.update(_names([statement], ast.Load))
    return kept


def _one_turn(
    tracer: Any, prefix: list[ast.stmt], loop: ast.For, totals: list[str], name: str
) -> Any:
    owner, x = (parameter.arg for parameter in tracer.definition.args.args)
    turn = ast.For(
        loop.target, ast.parse("range(turn_, turn_ + 1)", mode="eval").body, loop.body, []
    )
    starts = ast.parse("\n".join(f"{total} = 0" for total in totals)).body
    definition: Any = ast.parse(f"def one_turn({owner}, {x}, turn_): return {name}").body[0]
    definition.body[:0] = [*prefix, *starts, turn]
    text = ast.unparse(ast.fix_missing_locations(definition))
    return dataclasses.replace(tracer.function, name="one_turn", text=text, places=[])
