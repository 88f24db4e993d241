"""Cuts one of numba's long error reports down to the user's line and the cause."""

from __future__ import annotations

import dis
import linecache
import re
from collections.abc import Iterator
from pathlib import Path

from heuristics.native.layouts import Record
from heuristics.native.routines import Routine
from heuristics.support.errors import AdapterError

_PLACE = re.compile(r'File "(?P<file>[^"]+)", line (?P<line>\d+)|at (?P<at>.+) \((?P<row>\d+)\)')
_NOISE = ("Failed in", "During:", "File ", "Pass ")


def explain(error: Exception, entry: Routine, record: Record) -> AdapterError:
    report = re.sub(r"\x1b\[[0-9;]*m|#[0-9a-f]{32}\d?", "", str(error))
    routines = [
        routine for routine in _reachable([entry, *_methods(record)]) if not routine.is_ours
    ]
    cause = next(
        (
            line
            for line in map(str.strip, report.splitlines())
            if line and not line.startswith(_NOISE)
        ),
        type(error).__name__,
    )
    if call := re.search(r">>> (.*)", report):
        cause = f"numba has no {call[1].strip()}"
    if "'super'" in report or "LOAD_SUPER_ATTR" in report:
        cause = "numba has no super(): name the class, as in Parent.objective(self, x)"
    advice = "Change that, or remove @compiled to run it as plain Python."
    found = _locate(report, routines)
    if found is None:
        return AdapterError(f"A method cannot be compiled: {cause}. {advice}")
    routine, line = found
    file = routine.function.__code__.co_filename
    source = linecache.getline(file, line).strip()
    if ":=" in source and not call:
        cause = f"numba often fails on :=, so assign on a line of its own ({cause[:80]})"
    return AdapterError(
        f"{routine.function.__qualname__} cannot be compiled: {cause.rstrip('.:')[:300]}\n"
        f"  {file}, line {line}: {source}\n{advice}"
    )


def _locate(report: str, routines: list[Routine]) -> tuple[Routine, int] | None:
    """The first line that the report names in one of `routines`, or else the first of them."""
    for place in _PLACE.finditer(report):
        name, line = Path(place["file"] or place["at"]).name, int(place["line"] or place["row"])
        for routine in routines:
            code = routine.function.__code__
            last = max(number or 0 for _, number in dis.findlinestarts(code))
            if Path(code.co_filename).name == name and code.co_firstlineno <= line <= last:
                return routine, line
    return (routines[0], routines[0].function.__code__.co_firstlineno) if routines else None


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
