"""Rewrites each form of expression."""

from __future__ import annotations

import ast
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from heuristics.native.library import forms, sets, tables
from heuristics.native.rewriting import access, kinds, operators, sequences, syntax, variables
from heuristics.native.rewriting.conversions import before_changes, choose, settle
from heuristics.native.rewriting.operators import FALSE, TRUE, negation, truth
from heuristics.native.rewriting.scalars import SYMBOLS, solid
from heuristics.native.rewriting.values import (
    NONE,
    Closure,
    Code,
    Items,
    Pending,
    Scope,
    Slice,
    Static,
    Stream,
    Unsupported,
    Value,
    describe,
)
from heuristics.native.rewriting.writer import Writer
from heuristics.native.routines import Routine

_DISPLAYS = {ast.Tuple: tuple, ast.List: list, ast.Set: set}
_SIGNS = {ast.USub: "-", ast.UAdd: "+", ast.Invert: "~"}


def rewrite(w: Writer, scope: Scope, node: ast.expr) -> Value:
    evaluate = functools.partial(w.evaluate, scope)
    match node:
        case ast.Constant(value):
            return Static(value)
        case ast.Name(name):
            return variables.read(w, scope, name)
        case ast.NamedExpr(target, value):
            w.assign(scope, target, evaluate(value))
            return variables.read(w, scope, target.id)
        case ast.Attribute(ast.Call(ast.Name("super")), name):
            return _inherited(w, scope, name)
        case ast.Attribute(value, name):
            return w.attribute(evaluate(value), name)
        case ast.Subscript(value, key):
            whole, part = operands(w, scope, [value, key])
            return access.subscript(w, whole, part, scope.is_library)
        case ast.Slice(start, stop, step):
            return Slice(*(evaluate(part) if part else NONE for part in (start, stop, step)))
        case ast.Tuple(items) | ast.List(items) | ast.Set(items):
            return _display(w, scope, items, _DISPLAYS[type(node)])
        case ast.Dict(keys, values) if None not in keys:
            given = operands(w, scope, [p for pair in zip(keys, values, strict=True) for p in pair])  # type: ignore[misc]
            return Items(tuple(map(Items, zip(given[::2], given[1::2], strict=True))), dict)
        case ast.BinOp(left, operator, right):
            return operators.binary(
                w, SYMBOLS[type(operator)][0], *operands(w, scope, [left, right])
            )
        case ast.UnaryOp(ast.Not(), operand):
            return negation(test(w, scope, operand))
        case ast.UnaryOp(operator, operand):
            return operators.unary(w, _SIGNS[type(operator)], evaluate(operand))
        case ast.BoolOp(operator, values):
            return _either(w, isinstance(operator, ast.And), values, evaluate)
        case ast.Compare(left, relations, others):
            first, second = operands(w, scope, [left, others[0]])
            return _compare(w, scope, first, second, relations, others[1:])
        case ast.IfExp(condition, first_node, second_node):
            condition_holds = test(w, scope, condition)
            return choose(
                w, condition_holds, lambda: evaluate(first_node), lambda: evaluate(second_node)
            )
        case ast.Call():
            return _call(w, scope, node)
        case ast.Lambda():
            return closure(w, scope, node)
        case ast.ListComp() | ast.GeneratorExp() | ast.SetComp() | ast.DictComp():
            return _comprehension(w, scope, node)
        case ast.Yield(item) if scope.give:
            scope.give(evaluate(item) if item else NONE)
            return NONE
        case ast.YieldFrom(source) if scope.give:
            sequences.each(w, evaluate(source), scope.give)
            return NONE
        case ast.JoinedStr(pieces):
            texts = [
                w.call(str, evaluate(getattr(p, "value", p) if _is_plain(p) else p)) for p in pieces
            ]
            return functools.reduce(
                lambda a, b: operators.binary(w, "+", a, b), texts or [Static("")]
            )
        case ast.FormattedValue():
            raise Unsupported("a string is formatted", "Do that outside, or use str(...)")
    raise Unsupported(f"`{ast.unparse(node):.40}` cannot be compiled")


def _is_plain(piece: ast.expr) -> bool:
    return isinstance(piece, ast.FormattedValue) and piece.conversion < 0 and not piece.format_spec


def test(w: Writer, scope: Scope, node: ast.expr) -> Code | Static:
    """An expression of which only the truth counts."""
    try:
        if isinstance(node, ast.BoolOp):
            is_and = isinstance(node.op, ast.And)
            return truth(w, _either(w, is_and, node.values, functools.partial(test, w, scope)))
        return truth(w, w.evaluate(scope, node))
    except Pending:
        w.give_up()
        return Code("False", kinds.BOOL)


def _either(
    w: Writer, is_and: bool, nodes: list[ast.expr], evaluate: Callable[[ast.expr], Value]
) -> Value:
    first = evaluate(nodes[0])
    if len(nodes) == 1:
        return first
    is_bool = isinstance(first, Code) and first.kind == kinds.BOOL
    first = first if is_bool else settle(w, first, "value")

    def own() -> Value:
        return (FALSE if is_and else TRUE) if is_bool else first if is_and else solid(w, first)

    def rest() -> Value:
        return _either(w, is_and, nodes[1:], evaluate)

    return choose(w, truth(w, first), *((rest, own) if is_and else (own, rest)))


def operands(w: Writer, scope: Scope, nodes: Sequence[ast.expr]) -> list[Value]:
    """Values from left to right. One that a later call might change is computed first."""
    values = []
    for at, node in enumerate(nodes):
        value = w.evaluate(scope, node.value if isinstance(node, ast.Starred) else node)
        may_change = not scope.is_library and any(map(syntax.has_effects, nodes[at + 1 :]))
        values.append(settle(w, value, "value") if may_change else value)
    return values


def _display(w: Writer, scope: Scope, nodes: list[ast.expr], cls: type) -> Value:
    groups: list[Value] = []
    for node, value in zip(nodes, operands(w, scope, nodes), strict=True):
        parts = sequences.parts(w, value) if isinstance(node, ast.Starred) else (value,)
        groups.append(value if parts is None else Items(parts))
    if all(isinstance(group, Items) and group.cls is tuple for group in groups):
        return Items(tuple(item for group in groups for item in group.values), cls)  # type: ignore[union-attr]

    def each(body: Callable[[Value], None]) -> None:
        for group in groups:
            sequences.each(w, group, body)

    return w.call(set, Stream(each)) if cls is set else Stream(each, True, cls is tuple)


def _compare(
    w: Writer,
    scope: Scope,
    left: Value,
    right: Value,
    relations: list[ast.cmpop],
    rest: list[ast.expr],
) -> Value:
    right = settle(w, right, "value") if rest else right
    match relations[0]:
        case ast.Is() | ast.IsNot():
            result: Value = operators.identical(w, left, right)
        case ast.In() | ast.NotIn():
            result = operators.contains(w, right, left)
        case relation:
            result = operators.binary(w, SYMBOLS[type(relation)][0], left, right)
    if isinstance(relations[0], ast.IsNot | ast.NotIn):
        result = negation(truth(w, result))
    if not rest:
        return result

    def others() -> Value:
        return _compare(w, scope, right, w.evaluate(scope, rest[0]), relations[1:], rest[1:])

    return choose(w, truth(w, result), others, lambda: FALSE)


def _call(w: Writer, scope: Scope, node: ast.Call) -> Value:
    function = w.evaluate(scope, node.func)
    if (
        w.facts.is_analysed
        and function == Static(len)
        and (items := _distinct(w, scope, node.args[0]))
    ):
        return w.call(sets.count_distinct, items)
    if any(keyword.arg is None for keyword in node.keywords):
        raise Unsupported("** is used in a call", "Name the arguments")
    values = operands(w, scope, [*node.args, *(keyword.value for keyword in node.keywords)])
    if not scope.is_library and not syntax.is_pure(node):
        values = [before_changes(w, value) for value in values]
    named = {
        str(k.arg): value for k, value in zip(node.keywords, values[len(node.args) :], strict=True)
    }
    given: list[Value] = []
    for argument, value in zip(node.args, values, strict=False):
        parts = (
            sequences.parts(w, solid(w, value)) if isinstance(argument, ast.Starred) else (value,)
        )
        if parts is None:
            if len(node.args) == 1 and (whole := _spread_form(function)):
                return w.call(whole, *getattr(function, "arguments", ()), value)
            count = _arity(function) - len(node.args) + 1
            if count < 1 or sum(isinstance(own, ast.Starred) for own in node.args) > 1:
                raise Unsupported(f"* spreads {describe(value)} of unknown length", "Use a loop")
            parts = tuple(sequences.unpack(w, value, count))
        given += parts
    return w.call(function, *given, **named)


def _distinct(w: Writer, scope: Scope, node: ast.expr) -> Value | None:
    """The numbers of which a set is made here and now."""
    items = None
    if isinstance(node, ast.SetComp):
        items = _comprehension(w, scope, node, as_items=True)
    elif isinstance(node, ast.Call) and len(node.args) == 1 and not node.keywords:
        maker = w.evaluate(scope, node.func)
        if maker in (Static(set), Static(np.unique)):
            items = w.evaluate(scope, node.args[0])
            items = w.call(np.ravel, items) if maker == Static(np.unique) else items
    return items if items and w.call(forms.holds_numbers, items) == TRUE else None


def _arity(function: Value) -> int:
    """How many arguments it takes, if that is fixed; else 0."""
    bound = len(getattr(function, "arguments", ()))
    own = getattr(function, "function", function)
    own = getattr(own, "value", own)
    if isinstance(own, np.ufunc) or own is math.atan2:
        return getattr(own, "nin", 2)
    if isinstance(own, Closure) and not (own.defaults or own.definition.args.vararg):
        return len(own.definition.args.args)
    if isinstance(own, Routine) and not own.function.__defaults__:
        return own.function.__code__.co_argcount - bound
    return 0


def _spread_form(function: Value) -> Callable[..., object] | None:
    """The library's function that takes as one list what this one takes one by one."""
    return forms.SPREAD.get(getattr(getattr(function, "function", function), "value", None))


def _inherited(w: Writer, scope: Scope, name: str) -> Value:
    while scope.parent:
        scope = scope.parent
    if not isinstance(scope.home, Routine) or name not in scope.home.inherited:
        raise Unsupported("super() is used outside a method")
    owner = variables.read(w, scope, scope.definition.args.args[0].arg)  # type: ignore[attr-defined]
    return w.attribute(owner, scope.home.inherited[name])


def closure(w: Writer, scope: Scope, node: ast.Lambda | ast.FunctionDef) -> Closure:
    signature = node.args
    names = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
    pairs = [
        *zip(names[::-1], signature.defaults[::-1], strict=False),
        *zip((p.arg for p in signature.kwonlyargs), signature.kw_defaults, strict=True),
    ]
    defaults = {name: settle(w, w.evaluate(scope, given), name) for name, given in pairs if given}
    return Closure(node, scope.home, scope.file, scope, defaults)


def _comprehension(
    w: Writer,
    scope: Scope,
    node: ast.ListComp | ast.GeneratorExp | ast.SetComp | ast.DictComp,
    *,
    as_items: bool = False,
) -> Value:
    first, caller = w.evaluate(scope, node.generators[0].iter), w.scope
    first = settle(w, first, "items", scope.is_library or not syntax.has_effects(node))

    def each(body: Callable[[Value], None]) -> None:
        inner = Scope(w.site(node), scope.home, scope.file, node, scope, caller)

        def clause(clauses: list[ast.comprehension], source: Value | None = None) -> None:
            if not clauses and isinstance(node, ast.DictComp):
                return body(Items(tuple(operands(w, inner, [node.key, node.value]))))
            if not clauses:
                return body(w.evaluate(inner, node.elt))  # type: ignore[union-attr]

            def step(item: Value) -> None:
                w.assign(inner, clauses[0].target, item)
                guard(clauses[0].ifs)

            def guard(tests: list[ast.expr]) -> None:
                if not tests:
                    clause(clauses[1:])
                elif isinstance(holds := test(w, inner, tests[0]), Code):
                    w.when(holds.text, lambda: guard(tests[1:]))
                elif holds.value:
                    guard(tests[1:])

            source = source or w.evaluate(inner, clauses[0].iter)
            try:
                return sequences.each(w, source, step, getattr(clauses[0].target, "id", "item"))
            except Pending:
                return w.give_up()

        clause(node.generators, first)

    if isinstance(node, ast.SetComp | ast.DictComp) and not as_items:
        return w.call(
            tables.new_set if isinstance(node, ast.SetComp) else tables.new_dict, Stream(each)
        )
    stream = Stream(each, is_list=isinstance(node, ast.ListComp))
    return (
        w.real(stream)
        if stream.is_list and not scope.is_library and syntax.has_effects(node)
        else stream
    )
