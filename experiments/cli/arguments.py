"""The arguments that name an instance, which `solve` and `verify` share."""

from __future__ import annotations

from typing import Annotated

import typer

from experiments.kinds import Kind
from heuristics import InputError, Problem

KindName = Annotated[
    str, typer.Argument(metavar="KIND", help="A name from `stateshift list`, or file.py:Class.")
]
Words = Annotated[
    list[str] | None,
    typer.Argument(metavar="FILE...", help="The instance, and the KIND's own flags."),
]
Instance = Annotated[
    int | None, typer.Option(min=1, help="Which instance, from 1, in a file of several.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def read_problem(
    context: typer.Context, name: str, words: list[str] | None, instance: int | None
) -> tuple[Problem, list[str]]:
    """The problem, and the files that it came from."""
    kind = Kind(name)
    flags = [flag for p in context.command.params for flag in p.opts if flag.startswith("--")]
    files, options = kind.parse(words or [], flags)
    if instance is not None and kind.takes("instance"):
        options["instance"] = instance
    elif instance not in (None, 1):
        raise InputError(f"A {name} file holds one instance, so there is no instance {instance}")
    return kind.build(files, options), files
