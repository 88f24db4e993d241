"""Finds a function's syntax tree, and makes sure that it is the one that Python runs."""

from __future__ import annotations

import ast
import contextlib
import dis
import functools
import linecache
import types
import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

Definition = ast.FunctionDef | ast.Lambda

# These depend on what else the file holds, such as its imports.
_INCIDENTAL = ("PUSH_NULL", "PRECALL", "EXTENDED_ARG", "NOP", "RESUME")


class File(NamedTuple):
    name: str
    text: str

    def line(self, number: int) -> str:
        return "".join(self.text.split("\n")[number - 1 : number]).strip()


class Source(NamedTuple):
    file: File
    definition: Definition


def file_of(function: types.FunctionType) -> File:
    """The function's file as it is now. Its text is empty where there is none, as in the REPL."""
    name = function.__code__.co_filename
    linecache.checkcache(name)
    return _shared(File(name, "".join(linecache.getlines(name, function.__globals__))))


def source_of(function: types.FunctionType, others: Iterable[File] = ()) -> Source | None:
    """A file may have been edited since it was run, and a pickled function knows of none."""
    code = function.__code__
    for file in (function.__dict__.get("_file"), file_of(function), *others):
        found = _definitions(file.text) if file else {}
        for definition, candidate in found.get((code.co_name, code.co_firstlineno), ()):
            if _steps(candidate) == _steps(code):
                return Source(file, definition)  # type: ignore[arg-type]
    return None


@functools.lru_cache(maxsize=64)
def _shared(file: File) -> File:
    return file


@functools.lru_cache(maxsize=64)
def _definitions(text: str) -> dict[tuple[str, int], list[tuple[Definition, types.CodeType]]]:
    found: dict[tuple[str, int], list[tuple[Definition, types.CodeType]]] = {}
    with contextlib.suppress(SyntaxError, ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tree, codes = ast.parse(text), dict[tuple[str, int], list[types.CodeType]]()
        flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
        for code in _nested(compile(tree, "", "exec", flags, dont_inherit=True)):
            codes.setdefault((code.co_name, code.co_firstlineno), []).append(code)
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                key = node.name, min([node.lineno, *(part.lineno for part in node.decorator_list)])
                found[key] = [(node, code) for code in codes.get(key, ())]
            elif isinstance(node, ast.Lambda):
                inside = codes.get(key := ("<lambda>", node.lineno), ())
                found.setdefault(key, []).extend((node, c) for c in inside if _covers(node, c))
    return found


def _covers(node: ast.Lambda, code: types.CodeType) -> bool:
    """Of several lambdas in a line, whether this code is that one's."""
    starts = {(line, column) for line, _, column, end in code.co_positions() if end}
    parts = (part for part in ast.walk(node.body) if isinstance(part, ast.expr))
    return starts <= {(part.lineno, part.col_offset) for part in parts} and bool(starts)


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


@functools.lru_cache(maxsize=1024)
def _steps(code: types.CodeType) -> list[object]:
    steps: list[object] = [code.co_varnames]
    for step in dis.get_instructions(code):
        value = step.argval
        if isinstance(value, types.CodeType):
            value = _steps(value)
        elif isinstance(value, frozenset):
            value = sorted(map(repr, value))
        if step.opname not in _INCIDENTAL:
            is_jump = step.opcode in dis.hasjrel
            name = step.opname.replace("LOAD_METHOD", "LOAD_ATTR")
            steps.append((name, None if is_jump else repr(value)))
    return steps
