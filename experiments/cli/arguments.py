"""The arguments that several commands share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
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
Seconds = Annotated[float | None, typer.Option(help="5, unless evaluations are limited.")]
Evaluations = Annotated[int | None, typer.Option(help="The most solutions to price.")]
Seed = Annotated[int | None, typer.Option(help="Left out, one is drawn.")]
Plot = Annotated[Path | None, typer.Option(help="Draw to .png, .svg or .pdf.")]


def own_flags(context: typer.Context) -> list[str]:
    return [flag for p in context.command.params for flag in p.opts if flag.startswith("--")]


def require_no_input(path: Path, inputs: Iterable[str | Path]) -> None:
    if path.exists() and any(Path(file).exists() and path.samefile(file) for file in inputs):
        raise InputError(f"{path} is an input, and would be lost: choose another name")


def read_problem(
    context: typer.Context, name: str, words: list[str] | None, instance: int | None
) -> tuple[Problem, list[str]]:
    """The problem, and the files that it came from."""
    kind = Kind(name)
    files, options = kind.parse(words or [], own_flags(context))
    if instance is not None and kind.takes("instance"):
        options["instance"] = instance
    elif instance not in (None, 1):
        raise InputError(f"A {name} file holds one instance, so there is no instance {instance}")
    return kind.build(files, options), files
