"""What can be told of a function from its syntax tree alone."""

from __future__ import annotations

import ast
import functools
from collections import Counter
from collections.abc import Iterator

COMPREHENSIONS = ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp
_SCOPES = ast.FunctionDef, ast.Lambda, *COMPREHENSIONS

# Any other call may change something.
_PURE_FUNCTIONS = """abs all any bool dict divmod enumerate float frozenset int isinstance len list
max min pairwise pow range reversed round set sorted sum tuple zip Counter"""
_PURE_METHODS = """all any argmax argmin argsort astype clip copy count cumsum diagonal dot flatten
get index items keys max mean min nonzero prod ravel reshape round std sum to_numpy tolist values"""
_PURE_MODULES = "np", "numpy", "math", "itertools"
_WRITERS = "at", "copyto", "fill_diagonal", "put", "putmask", "shuffle"


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Those below a node, short of the insides of other functions and comprehensions."""
    for child in ast.iter_child_nodes(node):
        yield child
        if isinstance(child, COMPREHENSIONS):
            yield from (part.target for part in ast.walk(child) if isinstance(part, ast.NamedExpr))
        elif not isinstance(child, _SCOPES):
            yield from own_nodes(child)


@functools.lru_cache(maxsize=4096)
def stores(node: ast.AST) -> Counter[str]:
    """How often each of a scope's own variables is given a value."""
    if isinstance(node, COMPREHENSIONS):
        parts = (name for clause in node.generators for name in ast.walk(clause.target))
        return Counter(name.id for name in parts if isinstance(name, ast.Name))
    counts: Counter[str] = Counter()
    for child in own_nodes(node):
        if isinstance(child, ast.Name) and not isinstance(child.ctx, ast.Load):
            counts[child.id] += 1
        elif isinstance(child, ast.arg | ast.FunctionDef):
            counts[child.arg if isinstance(child, ast.arg) else child.name] += 1
        elif isinstance(child, ast.alias):
            counts[child.asname or child.name.partition(".")[0]] += 1
    for child in own_nodes(node):
        for name in child.names if isinstance(child, ast.Nonlocal) else ():
            del counts[name]
    return counts


@functools.lru_cache(maxsize=4096)
def shared(node: ast.AST) -> frozenset[str]:
    """The variables to which inner functions assign."""
    return frozenset(n for p in ast.walk(node) if isinstance(p, ast.Nonlocal) for n in p.names)


@functools.lru_cache(maxsize=4096)
def is_generator(node: ast.AST) -> bool:
    return any(isinstance(child, ast.Yield | ast.YieldFrom) for child in own_nodes(node))


@functools.lru_cache(maxsize=4096)
def size(node: ast.AST) -> int:
    return sum(isinstance(part, ast.expr | ast.stmt) for part in ast.walk(node))


@functools.lru_cache(maxsize=65536)
def has_effects(node: ast.AST) -> bool:
    """Whether running it may change an array, a list or a table, or assign in mid-expression."""
    if isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load):
        return True
    if isinstance(node, ast.NamedExpr | ast.Yield | ast.YieldFrom):
        return True
    if isinstance(node, ast.Call) and not is_pure(node):
        return True
    return any(map(has_effects, ast.iter_child_nodes(node)))


def is_pure(call: ast.Call) -> bool:
    root = function = call.func
    if any(keyword.arg == "out" for keyword in call.keywords):
        return False
    if not isinstance(function, ast.Attribute):
        return isinstance(function, ast.Name) and function.id in _PURE_FUNCTIONS.split()
    while isinstance(root, ast.Attribute):
        root = root.value
    if isinstance(root, ast.Name) and root.id in _PURE_MODULES:
        return function.attr not in _WRITERS and "random" not in ast.unparse(function)
    is_method_of_self = isinstance(function.value, ast.Name) and function.value.id == "self"
    return function.attr in _PURE_METHODS.split() and not is_method_of_self


def augmented(nodes: list[ast.stmt]) -> set[str]:
    """The names before a `+=` or its like, which changes an array or a list in place."""
    parts = (part for node in nodes for part in ast.walk(node) if isinstance(part, ast.AugAssign))
    return {part.target.id for part in parts if isinstance(part.target, ast.Name)}


@functools.lru_cache(maxsize=4096)
def deferrable(function: ast.AST) -> dict[ast.stmt, int]:
    """The assignments whose values can wait until they are read, and how often that is.

    Each such variable is read only in the next few lines, outside loops, and nothing changes
    meanwhile. So a named temporary array need never exist.
    """
    names = [node for node in ast.walk(function) if isinstance(node, ast.Name)]
    reads = Counter(name.id for name in names if isinstance(name.ctx, ast.Load))
    found = {}
    for parent in (function, *own_nodes(function)):
        for block in (getattr(parent, part, None) for part in ("body", "orelse")):
            for index, node in enumerate(block if isinstance(block, list) else ()):
                if isinstance(node, ast.Assign) and len(node.targets) == 1:
                    name = getattr(node.targets[0], "id", "")
                    later = block[index + 1 :]  # type: ignore[index]
                    if stores(function)[name] == 1 and _is_read_soon(
                        function, name, reads[name], later
                    ):
                        found[node] = reads[name]
    return found  # type: ignore[return-value]


def _is_read_soon(function: ast.AST, name: str, count: int, following: list[ast.stmt]) -> bool:
    is_shared = count > 1
    for node in following:
        if not isinstance(node, ast.Assign | ast.AugAssign | ast.Return) or has_effects(node):
            break
        if is_shared and any(_is_name(part, name) for part in getattr(node.value, "elts", ())):
            break
        if is_shared and _is_name(node.value, name):
            break
        count -= sum(_is_name(part, name) for part in _run_once(node))
        rebinds = any(stores(function)[own] != 1 for own in stores(ast.Module([node], [])))
        if count == 0 or rebinds or isinstance(node, ast.AugAssign):
            break
    return count == 0


def _is_name(node: ast.AST | None, name: str) -> bool:
    return isinstance(node, ast.Name) and node.id == name


def _run_once(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if isinstance(node, COMPREHENSIONS):
        yield from _run_once(node.generators[0].iter)
    elif not isinstance(node, ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from _run_once(child)


def is_read_twice(function: ast.AST, name: str) -> bool:
    names = (node for node in ast.walk(function) if isinstance(node, ast.Name) and node.id == name)
    return sum(isinstance(node.ctx, ast.Load) for node in names) > stores(function)[name]


def sees_assignments(node: ast.expr, body: list[ast.stmt]) -> bool:
    """Whether an expression that is worked out bit by bit may read what the body assigns."""
    parts = list(ast.walk(node))
    if any(
        isinstance(p, ast.Call) and isinstance(p.func, ast.Name) and not is_pure(p) for p in parts
    ):
        return True
    inner = (own for p in parts if isinstance(p, ast.ListComp | ast.Lambda) for own in ast.walk(p))
    return any(getattr(own, "id", None) in stores(ast.Module(body, [])) for own in inner)
