"""`stateshift list`."""

from __future__ import annotations

import contextlib
import inspect
import typing
from typing import Any

from experiments.cli.output import say
from experiments.flags import Flags
from experiments.kinds import Kind
from heuristics import Binary, InputError, Integers, Lists, Mixed, Permutation, Reals, Space, Subset
from heuristics.searchers.choice import searchers_for
from heuristics.solving.own_solver import SelfSolving
from heuristics.support.registry import MECHANISMS, PROBLEMS, SEARCHERS
from mechanisms import mechanism

SPACES = (Permutation, Subset, Binary, Integers, Reals, Lists, Mixed)


def run() -> None:
    """Show the problems, searchers and mechanisms, and which go together."""
    for title, registry, describe in (
        ("Problems", PROBLEMS, _problem),
        ("\nSearchers", SEARCHERS, _searcher),
        ("\nMechanisms", MECHANISMS, _mechanism),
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
    if issubclass(kind.cls, SelfSolving):
        lines.append(f"solved by: {kind.cls._solver}")
    elif isinstance(space, type) and issubclass(space, Space):
        fit = f"those for {space.__name__}" if space in SPACES else ", ".join(searchers_for(space))
        lines.append(f"searchers: {fit}")
    if kind.options:
        lines.append(f"flags: {kind.usage()}")
    return lines


def _mechanism(name: str) -> list[str]:
    rule, flags = mechanism(name), Flags(name, MECHANISMS.load(name), 0).usage()
    lines = [_first_line(type(rule)), f"setting: {rule.setting}", f"guarantee: {rule.guarantee}"]
    return [*lines, f"source: {rule.source or 'none declared'}", *[f"flags: {flags}"] * bool(flags)]


def _searcher(name: str) -> list[str]:
    spaces = [space.__name__ for space in SPACES if name in searchers_for(space)]
    goals = "one or several" if SEARCHERS.load(name).several_goals else "one at a time"
    return [_first_line(SEARCHERS.load(name)), f"spaces: {', '.join(spaces)}; goals: {goals}"]


def _first_line(cls: type) -> str:
    return (inspect.getdoc(cls) or "").partition("\n")[0]
