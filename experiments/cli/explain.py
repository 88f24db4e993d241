"""`stateshift explain`."""

from __future__ import annotations

import contextlib
import sys
from typing import Annotated

import typer

from experiments.cli.arguments import Instance, KindName, Words, read_problem
from heuristics import explain


def run(
    context: typer.Context,
    kind: KindName,
    words: Words = None,
    instance: Instance = None,
    code: Annotated[bool, typer.Option("--code", help="Show the loops that are compiled.")] = False,
) -> None:
    """Say what is compiled, which deltas are derived, and which line prevents more."""
    with contextlib.redirect_stdout(sys.stderr):
        report = explain(read_problem(context, kind, words, instance)[0], code=code)
    print(report)
