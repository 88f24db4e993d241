"""Calls a function whose text is at hand: in place, or as a rewritten function of its own."""

from __future__ import annotations

import ast
import dataclasses
import functools
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from heuristics.native.library import forms
from heuristics.native.rewriting import kinds, lines, syntax, variables
from heuristics.native.rewriting.conversions import fit, settle
from heuristics.native.rewriting.kinds import Cell
from heuristics.native.rewriting.values import (
    NONE,
    NOTHING,
    Closure,
    Code,
    Declined,
    Items,
    Place,
    Scope,
    Static,
    Stream,
    Unsupported,
    Value,
    family,
    kind_of,
)
from heuristics.native.rewriting.writer import Writer
from heuristics.native.routines import Routine, digest_of
from heuristics.native.source import source_of

DEEPEST = 6  # of a function's calls of itself with arguments of other types
MOST_INLINED = 400  # nodes of syntax, in all the copies of a function together

_ALIVE: dict[int, object] = {}  # so that no address is used again
_LIBRARY: dict[types.FunctionType, Closure] = {}


@dataclass(eq=False)
class Function:
    """A rewritten function: its text, the user's line behind each of its own, and its globals."""

    name: str
    is_library: bool = False
    text: str = ""
    places: list[Place | None] = field(default_factory=list)
    globals: dict[str, Any] = field(default_factory=dict)
    declined: dict[Place | None, Unsupported] = field(default_factory=dict)  # why numba has a call

    python_calls: set[str] = field(default_factory=set)

    @functools.cached_property
    def file(self) -> str:
        """A name that only functions which do the same share."""
        parts = [(f.text, [_identity(v) for v in f.globals.values()]) for f in self.reachable()]
        return f"<rewritten {digest_of(parts)}>"

    def finish(self, w: Writer, parameters: list[str]) -> None:
        rows = [(f"def {self.name}({', '.join(parameters)}):", None), *lines.render(w.block)]
        self.text = "\n".join(text for text, _ in rows)
        self.places, self.globals = [place for _, place in rows], w.globals

    def reachable(self, seen: list[Function] | None = None) -> list[Function]:
        seen = [] if seen is None else seen
        if self not in seen:
            seen.append(self)
            for value in self.globals.values():
                if isinstance(value, Function):
                    value.reachable(seen)
        return seen


def _identity(value: Any) -> object:
    if isinstance(value, kinds.Kind):
        return kinds.name_of(value)
    if isinstance(value, Function | Routine):
        return getattr(value, "digest", None)
    return id(_ALIVE.setdefault(id(value), value))


def closure_of(w: Writer, home: Routine | types.FunctionType) -> Closure | None:
    """None if the function's text cannot be had."""
    function = home.function if isinstance(home, Routine) else home
    if function in _LIBRARY:
        return _LIBRARY[function]
    if (source := source_of(function, w.shared.files)) is None:
        return None
    is_library, signature = forms.is_library(function), source.definition.args
    given, named = function.__defaults__, (function.__kwdefaults__ or {}).items()
    if isinstance(home, Routine) and not is_library:
        given, named = home.defaults
    names = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
    pairs = [*zip(names[::-1], (given or ())[::-1], strict=False), *named]
    defaults = {name: variables.lift(w, value, name) for name, value in pairs}
    closure = Closure(
        source.definition, function if is_library else home, source.file, None, defaults
    )
    return _LIBRARY.setdefault(function, closure) if is_library else closure


def match(closure: Closure, given: tuple[Value, ...], named: dict[str, Value]) -> dict[str, Value]:
    """Each parameter's value."""
    signature = closure.definition.args
    names = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
    values = dict(zip(names, given, strict=False))
    if signature.vararg:
        values[signature.vararg.arg] = Items(given[len(names) :])
    has_too_many = len(given) > len(names) and not signature.vararg
    names += [parameter.arg for parameter in signature.kwonlyargs]
    if signature.kwarg:
        others = (
            Items((Static(name), value)) for name, value in named.items() if name not in names
        )
        values[signature.kwarg.arg] = Items(tuple(others), dict)
        named = {name: value for name, value in named.items() if name in names}
    strange = [name for name in named if name in values or name not in names]
    values = closure.defaults | values | named
    if strange or has_too_many or not values.keys() >= set(names):
        name = getattr(closure.definition, "name", "a lambda").strip("_")
        which = f"the argument {strange[0]}" if strange else "these arguments"
        raise Declined(f"{name} cannot take {which} in compiled code")
    return {name: values[name] for name in (*names, *sorted(values.keys() - set(names)))}


def invoke(w: Writer, closure: Closure, given: tuple[Value, ...], named: dict[str, Value]) -> Value:
    arguments, definition = match(closure, given, named), closure.definition
    is_users, caller = isinstance(closure.home, Routine), w.scope
    if is_users:
        arguments = {name: settle(w, value, name) for name, value in arguments.items()}
    outer = [scope for scope in _callers(caller) if is_users and scope.definition is definition]
    form = _form(arguments)  # a function may call itself on a part of its argument, and so end
    is_recursive = len(outer) > DEEPEST or any(scope.form == form for scope in outer)
    if syntax.is_generator(definition):
        if is_recursive:
            raise Unsupported("a generator calls itself", "Have it append to a list")
        held = {name: settle(w, value, name, True) for name, value in arguments.items()}
        return Stream(lambda body: _inline(w, closure, held, caller, body) and None)  # type: ignore[arg-type]
    w.shared.calls[definition] += 1
    count = w.shared.calls[definition]
    can_move = is_users and not closure.parent and isinstance(definition, ast.FunctionDef)
    can_move = can_move and not any(family(value) == "function" for value in arguments.values())
    if is_recursive or (can_move and count > 1 and count * syntax.size(definition) > MOST_INLINED):
        w.facts.apart.add(definition)
    if is_users and w.handlers and definition in w.facts.apart:
        raise Unsupported("a long or recursive function is called under try", "Test with if")
    if definition in w.facts.apart or hasattr(closure.home, "_is_apart"):
        return _apart(w, closure, arguments)
    return _inline(w, closure, arguments, caller, None)


def _form(arguments: dict[str, Value]) -> object:
    def form(value: Value) -> object:
        if isinstance(value, Items):
            return tuple(map(form, value.values))
        if isinstance(value, Code) and family(value) not in ("number", "text"):
            return kinds.name_of(value.kind)
        return family(value), getattr(value, "definition", None), len(getattr(value, "shape", ()))

    return tuple(map(form, arguments.values()))


def _callers(scope: Scope | None) -> Iterator[Scope]:
    while scope is not None:
        yield scope
        scope = scope.caller


def enter(w: Writer, closure: Closure, arguments: dict[str, Value], caller: Scope | None) -> Scope:
    number = w.site(closure.definition)
    scope = Scope(number, closure.home, closure.file, closure.definition, closure.parent, caller)
    for name, value in arguments.items():
        variables.bind(w, scope, name, value)
    scope.form = _form(arguments)
    return scope


def run(w: Writer, scope: Scope) -> None:
    """Write a function's body, with the `return` that ends it."""
    body, count = scope.definition.body, len(w.owners)  # type: ignore[attr-defined]
    assert scope.leave is not None
    first = next((value for value, _ in scope.aliases.values()), None)
    if isinstance(first, Code) and isinstance(first.kind, kinds.Object):
        w.owners.append(first)
    if isinstance(body, ast.expr):
        scope.leave(w.evaluate(scope, body))
    else:
        w.execute(scope, body)
        if w.is_reachable:
            scope.leave(NONE)
    del w.owners[count:]


def _inline(
    w: Writer,
    closure: Closure,
    arguments: dict[str, Value],
    caller: Scope | None,
    give: Callable[[Value], None] | None,
) -> Value:
    scope, block, results = enter(w, closure, arguments, caller), w.block, list[Value]()
    cell = w.facts.cells.setdefault(-scope.number, Cell())

    def leave(value: Value) -> None:
        if w.block is block and not region.exits:
            results.append(value)  # the one way out, so the value may stay lazy
            w.is_reachable = False
            return
        if not give:
            code = fit(w, value, cell)
            w.emit(f"{w.variable((scope.number, '<result>'))} = {code.text}")
        w.jump(region)

    scope.leave, scope.give = leave, give
    with w.region() as region:
        run(w, scope)
    if results:
        w.is_reachable = True
        return results[0]
    if give or cell.kind in (kinds.NONE, kinds.NEVER):
        w.is_reachable = w.is_reachable or not give  # after a `raise`, as numba must type the rest
        return NOTHING if cell.kind is kinds.NEVER else NONE
    return Code(w.variable((scope.number, "<result>")), cell.kind, is_stable=True)


@dataclass
class _Signature:
    function: Function
    cells: dict[str, Cell]
    result: Cell


def _apart(w: Writer, closure: Closure, arguments: dict[str, Value]) -> Value:
    """A function of its own. It is also given what it reads of the functions around it."""
    definition, is_users = closure.definition, isinstance(closure.home, Routine)
    outer = _captured(w, closure)
    given = arguments | outer
    if is_users and w.owners and any(n.startswith("global_") for n in closure.home.attributes):  # type: ignore[union-attr]
        given["<owner>"] = w.owners[0]
    key = definition, _form(arguments)
    known = w.shared.unfinished.get(key)
    if known is None:
        name = getattr(definition, "name", "function")
        runs = (n for n, value in given.items() if _is_passed(value, is_users))
        cells = {n: w.cell((definition, n)) for n in runs}
        known = _Signature(Function(name, not is_users), cells, w.cell(definition))
    codes = [fit(w, given[name], cell, name) for name, cell in known.cells.items()]
    if key not in w.shared.unfinished:
        if len(w.shared.unfinished) > 4 * DEEPEST:
            raise Unsupported("a function calls itself with ever other types")
        if is_users:
            w.shared.unfinished[key] = known
        try:
            _write(w, closure, known, given, outer.keys())
        finally:
            w.shared.unfinished.pop(key, None)
    twins = (
        f for f in w.globals.values() if isinstance(f, Function) and _are_twins(f, known.function)
    )
    name = w.refer(next(twins, known.function), known.function.name)
    text = f"{name}({', '.join(code.text for code in codes)})"
    if known.result.kind is kinds.NONE:
        w.emit(text)
        return NONE
    return w.hold(Code(text, known.result.kind), "result")


def _is_passed(value: Value, is_users: bool) -> bool:
    if isinstance(value, Static):
        return kind_of(value) is not None and (is_users or not isinstance(value.value, bool))
    return family(value) != "function"


def _are_twins(a: Function, b: Function) -> bool:
    def same(x: Any, y: Any) -> bool:
        return x is y or (isinstance(x, kinds.Kind) and isinstance(y, kinds.Kind))

    return (
        bool(a.text) and a.text == b.text and all(map(same, a.globals.values(), b.globals.values()))
    )


def _captured(w: Writer, closure: Closure) -> dict[str, Value]:
    if closure.parent is None:
        return {}
    if syntax.shared(closure.definition):
        raise Unsupported("a function that calls itself uses nonlocal", "Keep the value in a list")
    found, pending = dict[str, Value](), [closure.definition]
    while pending:
        definition = pending.pop()
        names = {node.id for node in ast.walk(definition) if isinstance(node, ast.Name)}
        for name in sorted(names - syntax.stores(definition).keys() - found.keys()):
            if variables.owner_of(closure.parent, name):
                found[name] = value = variables.read(w, closure.parent, name)
                pending += [value.definition] if isinstance(value, Closure) else []
    return found


def _write(
    w: Writer, closure: Closure, known: _Signature, given: dict[str, Value], outer: Any
) -> None:
    inner = type(w)(w.shared)
    inner.where, inner.place = w.where, w.place
    inner.globals[inner.fresh(known.function.name)] = known.function
    names = {name: inner.fresh(name.strip("<>")) for name in known.cells}
    values = given | {n: Code(names[n], cell.kind, True) for n, cell in known.cells.items()}
    if isinstance(owner := values.pop("<owner>", None), Code):
        inner.owners.append(owner)
    if outer:
        around = ast.Module([ast.arg(name) for name in outer], [])  # type: ignore[misc]
        parent = Scope(inner.site("around"), closure.home, closure.file, around)
        for name in outer:
            value = values.pop(name)
            value = (
                dataclasses.replace(value, parent=parent) if isinstance(value, Closure) else value
            )
            parent.aliases[name] = value, inner.block
        closure = dataclasses.replace(closure, parent=parent)

    def leave(value: Value) -> None:
        inner.emit(f"return {fit(inner, value, known.result).text}")
        inner.is_reachable = False

    scope = enter(inner, closure, values, w.scope)
    scope.leave = leave
    run(inner, scope)
    known.function.finish(inner, list(names.values()))
