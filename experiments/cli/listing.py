"""`stateshift list`."""

from __future__ import annotations

import contextlib
import inspect
import typing
from typing import Any

from experiments.cli.output import say
from experiments.kinds import Kind, flag
from heuristics import Binary, InputError, Integers, Permutation, Reals, Space, Subset
from heuristics.direct import Direct
from heuristics.registry import PROBLEMS, SEARCHERS
from heuristics.searchers.base import searchers_for

SPACES = (Permutation, Subset, Binary, Integers, Reals)


def run() -> None:
    """Show the problems and the searchers, and which go together."""
    for title, registry, describe in (
        ("Problems", PROBLEMS, _problem),
        ("\nSearchers", SEARCHERS, _searcher),
    ):
        say(title)
        width = max(map(len, registry.names()), default=0)
        for name in registry.names():
            try:
                lines = describe(name)
            except InputError as error:
                lines = [str(error)]
            for k, line in enumerate(lines):
                say(f"  {'' if k else name:<{width}}  {line}")


def _problem(name: str) -> list[str]:
    kind = Kind(name)
    lines = [_first_line(kind.cls)]
    space: Any = type(getattr(kind.cls, "space", None))
    if not issubclass(space, Space):
        with contextlib.suppress(NameError):
            space = typing.get_type_hints(kind.cls).get("space")
    if issubclass(kind.cls, Direct):
        lines.append(f"solved by: {kind.cls.solver}")
    elif isinstance(space, type) and issubclass(space, Space):
        unfit = [name for name in SEARCHERS.names() if name not in searchers_for(space)]
        lines.append(f"searchers: all but {', '.join(unfit)}" if unfit else "searchers: all")
    if kind.options:
        flags = (flag(o) + f" {o.upper()}" * (kind.type_of(o) is not bool) for o in kind.options)
        lines.append(f"flags: {', '.join(flags)}")
    return lines


def _searcher(name: str) -> list[str]:
    spaces = [space.__name__ for space in SPACES if name in searchers_for(space)]
    goals = "one or several" if SEARCHERS.load(name).several_goals else "one at a time"
    return [_first_line(SEARCHERS.load(name)), f"spaces: {', '.join(spaces)}; goals: {goals}"]


def _first_line(cls: type) -> str:
    return (inspect.getdoc(cls) or "").partition("\n")[0]
