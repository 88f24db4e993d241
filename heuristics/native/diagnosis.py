"""Says why a method cannot be compiled: the user's line, the cause, and what to write instead."""

from __future__ import annotations

import dis
import re
from collections.abc import Iterator
from pathlib import Path

from numba.core.errors import NumbaError, UnsupportedBytecodeError

from heuristics.native.layouts import Record
from heuristics.native.rewriting.functions import Function
from heuristics.native.rewriting.values import Place, Unsupported
from heuristics.native.routines import Routine
from heuristics.native.source import file_of
from heuristics.support.errors import AdapterError

_PLACE = re.compile(
    r'File "(?P<file>[^"]+)", line (?P<line>\d+)|(?:at|Raised from) (?P<at>.+) \((?P<row>\d+)\)'
)
_NOISE = ("Failed in", "During:", "File ", "Pass ")
_PLAIN = "remove @compiled to run it as plain Python, which is much slower"


def of_rewriting(error: Exception, routine: Routine, function: Function | None) -> AdapterError:
    """The rewriter's own objection, or numba's to what it wrote, or to a routine without text."""
    if isinstance(error, Unsupported):
        return _error(error.place or _start_of(routine), error.cause, error.advice)
    report = _clean(error)
    if function is None:
        found = _locate(report, _reachable([routine])) or _start_of(routine)
        has_text = not isinstance(error, NumbaError | UnsupportedBytecodeError)
        hint = "" if has_text else "More compiles if the class is in a file or a notebook: move it"
        return _error(found, _cause(report, error), hint)
    lines = {own.file: own.places for own in function.reachable()}
    for file, line in _places(report):
        place = next(iter(lines.get(file, [])[line - 1 : line]), None)
        if place and (declined := function.declined.get(place)):
            return _error(place, declined.cause, declined.advice)
        if place:
            return _error(place, _cause(report, error), "Write that step as a loop")
    return _error(_start_of(routine), _cause(report, error), "")


def of_numba(error: Exception, entry: Routine, record: Record) -> AdapterError:
    report = _clean(error)
    routines = [r for r in _reachable([entry, *_methods(record)]) if not r.is_ours]
    if not routines:
        return AdapterError(f"A method cannot be compiled: {_cause(report, error)}")
    cause = _cause(report, error)
    if cause.startswith("numba has no store("):
        cause = "it does not always return a number, or one for each goal"
    return _error(_locate(report, routines) or _start_of(routines[0]), cause, "")


def _error(place: Place, cause: str, advice: str) -> AdapterError:
    return AdapterError(
        f"{place.function} cannot be compiled: {cause.rstrip('.:')[:300]}\n"
        f"  {place.file.name}, line {place.line}: {place.file.line(place.line)}\n"
        f"{advice or 'Change that'}. Or {_PLAIN}."
    )


def _clean(error: Exception) -> str:
    return re.sub(r"\x1b\[[0-9;]*m|#[0-9a-f]{32,}", "", str(error))


def _cause(report: str, error: Exception) -> str:
    if call := re.search(r">>> (.*)", report):
        return f"numba has no {call[1].strip()}"
    if name := re.search(r"Untyped global name '(\w+)'", report):
        return f"numba has no {name[1]}"
    lines = map(str.strip, report.splitlines())
    return next((s for s in lines if s and not s.startswith(_NOISE)), type(error).__name__)


def _places(report: str) -> Iterator[tuple[str, int]]:
    for place in _PLACE.finditer(report):
        yield Path(place["file"] or place["at"]).name, int(place["line"] or place["row"])


def _start_of(routine: Routine, line: int | None = None) -> Place:
    function = routine.function
    file = function.__dict__.get("_file") or file_of(function)
    return Place(file, line or function.__code__.co_firstlineno, function.__qualname__)


def _locate(report: str, routines: list[Routine]) -> Place | None:
    """The first line that the report names in one of `routines`."""
    for name, line in _places(report):
        for routine in routines:
            code = routine.function.__code__
            last = max(number or 0 for _, number in dis.findlinestarts(code))
            if Path(code.co_filename).name == name and code.co_firstlineno <= line <= last:
                return _start_of(routine, line)
    return None


def _methods(record: Record) -> Iterator[Routine]:
    yield from record.methods.values()
    for _, layout in record.fields.values():
        if isinstance(layout, Record):
            yield from _methods(layout)


def _reachable(roots: list[Routine]) -> list[Routine]:
    found: list[Routine] = []
    pending = roots[::-1]
    while pending:
        routine = pending.pop()
        if routine not in found:
            found.append(routine)
            pending += [
                value for value in routine.references.values() if isinstance(value, Routine)
            ]
    return found
