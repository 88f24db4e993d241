"""`stateshift reproduce`."""

from __future__ import annotations

import inspect
import os
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli.output import is_read, say, table
from experiments.papers import PAPERS, script
from experiments.papers.common import Table
from heuristics import InputError
from heuristics.solving.progress import announcing_compilation

WIDTH = 100


def run(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Left out, the names are listed.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, help="How many runs or random instances.")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Public instances. STATESHIFT_DATA by default."),
    ] = None,
) -> None:
    """Print a paper's figures beside ours, with the corrections."""
    if name is None:
        say(table([(known, paper.title) for known, paper in PAPERS.items()]))
        return
    module = script(name)
    options = _options(name, module.report, seeds, data)
    say(f"{PAPERS[name].authors}\n{_wrapped(PAPERS[name].title)}")
    with announcing_compilation():
        for part in module.report(**options):
            say(f"\n{_aligned(part) if isinstance(part, Table) else _wrapped(part)}")
            if not is_read():
                return
    say("\nCorrections and choices")
    for correction in module.CORRECTIONS:
        say(_wrapped(f"- {correction}", indent="  "))


def _options(name: str, report: Any, seeds: int | None, data: Path | None) -> dict[str, Any]:
    taken = inspect.signature(report).parameters
    if seeds is not None and "seeds" not in taken:
        raise InputError(f"{name} has no repeated runs, so it takes no --seeds")
    if data is not None and not data.is_dir():
        raise InputError(f"--data must be a folder, and {data} is none")
    if data is None and (variable := os.environ.get("STATESHIFT_DATA")):
        data = Path(variable)
    given = {"seeds": seeds, "data": data}
    return {key: value for key, value in given.items() if key in taken and value is not None}


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _aligned(part: Table) -> str:
    cells = [list(map(str, row)) for row in (part.header, *part.rows)]
    return f"{_wrapped(part.caption)}\n{textwrap.indent(table(cells), '  ')}"
