"""Rewrites each form of statement."""

from __future__ import annotations

import ast
import builtins
import contextlib
import functools
import importlib
from collections.abc import Iterator

from heuristics.native.library import forms, tables
from heuristics.native.rewriting import (
    access,
    arrays,
    expressions,
    operators,
    sequences,
    syntax,
    variables,
)
from heuristics.native.rewriting.conversions import before_changes, settle
from heuristics.native.rewriting.lines import Region
from heuristics.native.rewriting.scalars import SYMBOLS, solid
from heuristics.native.rewriting.values import (
    NONE,
    Code,
    Items,
    Lazy,
    Scope,
    Static,
    Stream,
    Unsupported,
    Value,
    family,
)
from heuristics.native.rewriting.writer import Writer
from heuristics.support.origins import is_standard

# Compiled code checks no index and no divisor, so it cannot catch their errors.
_CAUGHT = {"KeyError", "ValueError", "StopIteration", "LinAlgError", "NetworkXNoPath"}
_ADVICE = {
    ast.Try: ("try", "Test for the case with if, or catch only a KeyError or a ValueError"),
    ast.With: ("with", "Move it out of the method; compiled code gives no numpy warnings"),
    ast.Global: ("global", "What must last from call to call goes in a cache"),
    ast.Match: ("match", "Use if and elif"),
}


def rewrite(w: Writer, scope: Scope, node: ast.stmt) -> None:
    evaluate = functools.partial(w.evaluate, scope)
    match node:
        case ast.Expr(value):
            evaluate(value)
        case ast.Assign([ast.Name(name)], value):
            result = _own(w, evaluate(value), name)
            _require_one_reader(scope, name, result, value)
            reads = syntax.deferrable(scope.definition).get(node, 0)
            variables.bind(w, scope, name, result, can_wait=_can_wait(result, reads))
        case ast.Assign(targets, value):
            result = evaluate(value)
            is_simple = len(targets) == 1 and isinstance(targets[0], ast.Subscript | ast.Attribute)
            if not is_simple or any(map(syntax.has_effects, ast.iter_child_nodes(targets[0]))):
                result = settle(w, result, "value", scope.is_library)
            for target in targets:
                assign(w, scope, target, result)
        case ast.AnnAssign(target, _, given):
            if given:
                assign(w, scope, target, evaluate(given))
        case ast.AugAssign():
            _augment(w, scope, node)
        case ast.If(condition, body, otherwise):
            if isinstance(holds := expressions.test(w, scope, condition), Static):
                w.execute(scope, body if holds.value else otherwise)
            else:
                w.when(
                    holds.text, lambda: w.execute(scope, body), lambda: w.execute(scope, otherwise)
                )
            _narrow(w, scope, node)
        case ast.For() | ast.While():
            with w.region() as outside:
                if isinstance(node, ast.For):
                    _for(w, scope, node, outside)
                else:
                    _while(w, scope, node, outside)
                w.execute(scope, node.orelse)
        case ast.Break() | ast.Continue():
            w.jump(scope.loops[-1][isinstance(node, ast.Continue)])
        case ast.Return(given) if scope.leave:
            scope.leave(evaluate(given) if given else NONE)
        case ast.Raise(error):
            name = ast.unparse(getattr(error, "func", error) or ast.Pass()).rpartition(".")[2]
            w.fail(getattr(builtins, name, name))
        case ast.Assert(condition):
            w.call(forms.require, expressions.test(w, scope, condition), Static(AssertionError))
        case ast.Try(_, [handler], _, []) if _errors(handler) <= _CAUGHT and not handler.name:
            _try(w, scope, node, handler)
        case ast.Delete(targets):
            for target in targets:
                if isinstance(target, ast.Subscript):
                    w.call(
                        w.attribute(evaluate(target.value), "__delitem__"), evaluate(target.slice)
                    )
        case ast.FunctionDef(name) if all("cache" in ast.unparse(d) for d in node.decorator_list):
            variables.bind(w, scope, name, expressions.closure(w, scope, node))
        case ast.Import() | ast.ImportFrom():
            _import(w, scope, node)
        case ast.With([ast.withitem(ast.Call(ast.Attribute(_, "errstate")))], body):
            w.execute(scope, body)
        case ast.Pass() | ast.Nonlocal():
            pass
        case _:
            word, advice = _ADVICE.get(type(node), (ast.unparse(node).split()[0], ""))
            raise Unsupported(f"`{word}` cannot be compiled", advice)


def _narrow(w: Writer, scope: Scope, node: ast.If) -> None:
    """After `if name is None: return`, it is not."""
    match node.test, node.body[-1]:
        case ast.Compare(ast.Name(name), [ast.Is()], [ast.Constant(None)]), ast.Return():
            if w.is_reachable and variables.is_bound_here(w, scope, name):
                variables.bind(
                    w, scope, name, solid(w, variables.read(w, scope, name)), can_wait=True
                )


def _require_one_reader(scope: Scope, name: str, value: Value, node: ast.expr) -> None:
    maker = ast.unparse(getattr(node, "func", node)).rpartition(".")[2]
    is_iterator = (isinstance(value, Stream) and not value.is_list) or (
        isinstance(node, ast.Call) and maker in forms.ITERATORS
    )
    if is_iterator and not scope.is_library and syntax.is_read_twice(scope.definition, name):
        raise Unsupported(
            f"the iterator {name} is read in two places", "Make it a list, or keep an index"
        )


def _own(w: Writer, value: Value, name: str) -> Value:
    """A list, a set or a dict that gets a name may be about to change."""
    is_display = isinstance(value, Items) and value.cls in (list, set, dict)
    return w.real(value, name) if is_display else value


def _can_wait(value: Value, reads: int) -> bool:
    if isinstance(value, Lazy) and value.item is not None:
        return reads == 1 or (0 < reads <= 4 and not value.is_costly)
    return reads == 1 and isinstance(value, Lazy | Stream)


def assign(w: Writer, scope: Scope, target: ast.expr, value: Value) -> None:
    match target:
        case ast.Name(name):
            variables.bind(w, scope, name, _own(w, value, name))
        case ast.Starred(inner):
            assign(w, scope, inner, value)
        case ast.Tuple(targets) | ast.List(targets):
            star = next(
                (k for k, part in enumerate(targets) if isinstance(part, ast.Starred)), None
            )
            items = sequences.unpack(w, value, len(targets), star)
            hints = (getattr(part, "id", "value") for part in targets)
            if star is not None and ast.unparse(targets[star]) == "*_":
                items[star] = NONE
            held = [settle(w, *pair, scope.is_library) for pair in zip(items, hints, strict=True)]
            for part, item in zip(targets, held, strict=True):
                assign(w, scope, part, item)
        case ast.Subscript(whole, key):
            access.set_item(w, *expressions.operands(w, scope, [whole, key]), value)  # type: ignore[call-arg]
        case ast.Attribute(owner, name):
            access.set_attribute(w, w.evaluate(scope, owner), name, value)


def _augment(w: Writer, scope: Scope, node: ast.AugAssign) -> None:
    symbol, target = SYMBOLS[type(node.op)][0], node.target
    if isinstance(target, ast.Subscript):
        whole, key = (
            settle(w, w.evaluate(scope, p), "index") for p in (target.value, target.slice)
        )
        if family(whole) == "dict":
            key, whole = w.call(tables.entry_to_change, whole, key), w.attribute(whole, "values_")
            key = settle(w, key, "entry")
        old = access.subscript(w, whole, key)
        store = functools.partial(access.set_item, w, whole, key)
    elif isinstance(target, ast.Attribute):
        old = w.attribute(whole := settle(w, w.evaluate(scope, target.value), "owner"), target.attr)
        store = functools.partial(access.set_attribute, w, whole, target.attr)
    else:
        old = variables.read(w, scope, target.id)
        store = functools.partial(variables.bind, w, scope, target.id)
    if family(old) == "number" and syntax.has_effects(node.value):
        old = settle(w, old, "old")
    value = w.evaluate(scope, node.value)
    if family(old) in ("list", "set", "dict") and not isinstance(value, Items):
        value = before_changes(w, value)
    owner = isinstance(target, ast.Name) and variables.owner_of(scope, target.id)
    is_new = bool(owner) and (owner.number, target.id) in w.facts.spread  # type: ignore[union-attr]
    if isinstance(old, Lazy) and old.item and not (old.is_live or old.keep):
        # numpy adds once to an element that is picked twice.
        store(arrays.stored(w, arrays.as_array(w, operators.binary(w, symbol, old, value))))
    elif (
        is_new
        or (isinstance(old, Items | Lazy) and family(old) != "array")
        or not operators.in_place(w, symbol, solid(w, old), value)
    ):
        store(operators.binary(w, symbol, old, value))


def _for(w: Writer, scope: Scope, node: ast.For, outside: Region) -> None:
    if not scope.is_library:
        changes = _changes_things(w, scope, node.body)
        sources = _sources(node.iter)
        w.shared.eager.update(
            s for s in sources if changes or syntax.sees_assignments(s, node.body)
        )
    source, outer = w.evaluate(scope, node.iter), w.block

    def body(item: Value) -> None:
        is_unrolled = w.block is outer
        with _turn(w, scope, outside, is_unrolled, node):
            assign(w, scope, node.target, item)
            w.execute(scope, node.body)

    if isinstance(source, Items):
        source = settle(
            w, Items(source.values) if source.cls is list else source, "item", scope.is_library
        )
    sequences.each(w, source, body, getattr(node.target, "id", "item"))


@contextlib.contextmanager
def _turn(
    w: Writer, scope: Scope, outside: Region, is_unrolled: bool, node: ast.stmt
) -> Iterator[None]:
    """One turn of a loop. An unrolled one that may be cut short needs a block of its own."""
    jumps = any(isinstance(part, ast.Break | ast.Continue) for part in ast.walk(node))
    outer, block = w.block, [] if is_unrolled and jumps else w.block
    with w.inside(block), w.region() as turn:
        scope.loops.append((outside, turn))
        try:
            yield
        finally:
            scope.loops.pop()
    if block is not outer:
        outer += block


def _changes_things(w: Writer, scope: Scope, body: list[ast.stmt]) -> bool:
    def is_number(name: str) -> bool:
        owner = variables.owner_of(scope, name)
        known = owner and (w.state.get((owner.number, name)) or owner.aliases.get(name, [None])[0])
        if known is None:
            return True
        return family(known if isinstance(known, Value) else Code("", known)) == "number"  # type: ignore[arg-type]

    return any(map(syntax.has_effects, body)) or not all(map(is_number, syntax.augmented(body)))


def _sources(node: ast.expr) -> Iterator[ast.expr]:
    """What a loop goes through, such as both lists in `enumerate(zip(a, b))`."""
    if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in forms.ITERATORS:
        for argument in node.args:
            yield from _sources(argument)
    elif not ast.unparse(node).endswith((".items()", ".values()")):
        yield from (
            _sources(node.generators[0].iter) if isinstance(node, ast.GeneratorExp) else [node]
        )


def _while(w: Writer, scope: Scope, node: ast.While, outside: Region) -> None:
    with w.region() as ended:
        with w.loop("while True") as line:
            holds = expressions.test(w, scope, node.test)
            is_endless = holds == operators.TRUE
            if not is_endless and w.block:
                w.when(w.real(operators.negation(holds)).text, lambda: w.jump(ended))
            elif not is_endless:
                line.text = f"while {w.real(holds).text}"
            with _turn(w, scope, outside, False, node):
                w.execute(scope, node.body)
        w.is_reachable = line.text != "while True"


def _errors(handler: ast.ExceptHandler) -> set[str]:
    classes = getattr(handler.type, "elts", [handler.type or ast.Pass()])
    return {ast.unparse(cls).rpartition(".")[2] for cls in classes}


def _try(w: Writer, scope: Scope, node: ast.Try, handler: ast.ExceptHandler) -> None:
    """Where the body would raise such an error, it jumps to the handler."""
    outer, count = w.block, len(w.handlers)
    with w.inside([]) as block, w.region() as end:
        with w.inside([]) as body, w.region() as failed:
            w.handlers += [(name, failed) for name in sorted(_errors(handler))]
            w.execute(scope, node.body)
            del w.handlers[count:]
            w.execute(scope, node.orelse)
            if w.is_reachable:
                w.jump(end)
        block += body
        w.execute(scope, handler.body)
    outer += block


def _import(w: Writer, scope: Scope, node: ast.Import | ast.ImportFrom) -> None:
    for alias in node.names:
        home = getattr(node, "module", None) or alias.name
        if not is_standard(home):
            raise Unsupported(
                f"{home} is imported in the method", "Import it at the top of the file"
            )
        module = importlib.import_module(home)
        if isinstance(node, ast.Import) and not alias.asname:
            module = importlib.import_module(home.partition(".")[0])
        value = getattr(module, alias.name) if isinstance(node, ast.ImportFrom) else module
        name = alias.asname or alias.name.partition(".")[0]
        variables.bind(w, scope, name, variables.lift(w, value, name))
