"""The numbers that are written in a rule: in its code, its helpers and its attributes."""

from __future__ import annotations

import contextlib
import types
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from heuristics import InputError
from mechanisms.numerals import as_exact
from mechanisms.rules.base import Mechanism

MOST_ITEMS = 500


def literals(rule: Mechanism) -> list[Fraction]:
    """Nothing is run or parsed: these are the constants that Python keeps with the code."""
    owners = [rule, *(cls for cls in type(rule).__mro__ if cls not in Mechanism.__mro__)]
    pending: list[Any] = [
        value for own in owners for value in getattr(own, "__dict__", {}).values()
    ]
    modules = {type(rule).__module__, getattr(rule.place, "__module__", None)}
    found, seen = dict[Fraction, None](), set[int]()
    for item in pending:  # which grows
        if id(item) in seen or len(seen) > MOST_ITEMS:
            continue
        seen.add(id(item))
        if isinstance(item, types.FunctionType) and item.__module__ in modules:
            pending += _named_by(item)
        elif isinstance(item, types.CodeType):
            pending += item.co_consts
        elif isinstance(item, tuple | list | frozenset):
            pending += list(item)[:20]
        else:
            with contextlib.suppress(InputError):
                found[as_exact("", item)] = None
    return list(found)


def _named_by(function: types.FunctionType) -> Iterator[Any]:
    yield function.__code__
    yield function.__defaults__
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
        yield from (function.__globals__.get(name) for name in code.co_names)
    for cell in function.__closure__ or ():
        if cell != types.CellType():
            yield cell.cell_contents
