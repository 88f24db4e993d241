"""`stateshift rainbow`."""

from __future__ import annotations

import functools
import json
import math
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from combinatorial import Rainbow
from experiments.cli import solve as solving
from experiments.cli.arguments import AsJson, Plot, Seed
from experiments.cli.delivery import Step, attempt_all
from experiments.cli.output import is_read, say, say_json
from heuristics import InputError, solve
from heuristics.results.result import FORMAT
from heuristics.solving.progress import announcing_compilation
from heuristics.support.files import csv_text, require_suffix, write_atomically

SECONDS = 10.0
COLUMNS = ("n", "diameter", "papers_bound", "value", "bound", "status")


def run(
    context: typer.Context,
    numbers: Annotated[
        list[str] | None,
        typer.Argument(metavar="N S1 S2...", help="N may be FIRST..LAST or FIRST..LAST..STEP."),
    ] = None,
    graph: Annotated[Path | None, typer.Option(help="An edge list, GraphML or graph6.")] = None,
    strong: Annotated[bool, typer.Option("--strong", help="Only shortest paths count.")] = False,
    seconds: Annotated[float | None, typer.Option(help="For each network: 10 by default.")] = None,
    evaluations: Annotated[int | None, typer.Option(help="The most moves and conflicts.")] = None,
    target: Annotated[float | None, typer.Option(help="Stop at this many colours.")] = None,
    seed: Seed = None,
    as_json: AsJson = False,
    out: Annotated[list[Path] | None, typer.Option(help="Write .json or .csv. Repeatable.")] = None,
    plot: Plot = None,
) -> None:
    """Find the rainbow connection number of a double loop, a circulant or any graph."""
    words = numbers or []
    if (graph is None) == (not words) or len(words) == 1:
        raise InputError("Give N and its steps, as in: stateshift rainbow 25 1 5; or --graph FILE")
    span = (
        re.fullmatch(r"(\d{1,9})\.\.(\d{1,9})(?:\.\.([1-9]\d{0,8}))?", words[0]) if words else None
    )
    for word in (word for word in words[bool(span) :] if not re.fullmatch(r"-?\d{1,18}", word)):
        raise InputError(f"N and the steps must be whole numbers, not {word!r}")
    limits: dict[str, Any] = {"evaluations": evaluations, "target": target, "seed": seed}
    limits["seconds"] = SECONDS if seconds is None and evaluations is None else seconds
    if span is None:
        given = (words or [str(graph)]) + ["--strong"] * strong
        solving.run(context, "rainbow", given, as_json=as_json, out=out, plot=plot, **limits)
    elif plot is not None:
        raise InputError("A range of N gives a table: --plot needs one network")
    else:
        sizes = range(int(span[1]), int(span[2]) + 1, int(span[3] or 1))
        _table(sizes, list(map(int, words[1:])), strong, limits, as_json, out or [])


def _table(
    sizes: range, steps: list[int], strong: bool, limits: Any, as_json: bool, out: list[Path]
) -> None:
    """Networks that are not connected are left out. Ctrl-C keeps the rows so far."""
    suffixes = [require_suffix(path, (".csv", ".json")) for path in out]
    usable = [
        n
        for n in sizes[:100_000]
        if n > 1 and math.gcd(n, *steps) == 1 and all(s % n for s in steps)
    ]
    if not usable:
        raise InputError("No network in this range is connected" if sizes else "The range is empty")
    Rainbow.circulant(usable[-1], *steps)  # one that is too large is refused at once
    rows: list[dict[str, Any]] = []
    try:
        for n in usable:
            with announcing_compilation():
                result = solve(Rainbow.circulant(n, *steps, strong=strong), **limits)
            facts = {"n": n, **result.to_dict(), **result.details}
            rows.append({column: facts.get(column) for column in COLUMNS})
            for cells in (
                [] if as_json else [COLUMNS] * (len(rows) == 1) + [tuple(rows[-1].values())]
            ):
                say("  ".join(f"{'-' if cell is None else cell:>12}" for cell in cells))
            if result.stopped_by == "interrupt" or not (out or is_read()):
                break
    except KeyboardInterrupt:
        pass
    content = {"format": FORMAT, "kind": "rainbow", "steps": steps, "strong": strong, "table": rows}
    texts = {".json": json.dumps(content) + "\n"}
    texts[".csv"] = csv_text([COLUMNS, *(list(row.values()) for row in rows)])
    writes: list[Step] = [
        functools.partial(write_atomically, path, texts[suffix])
        for path, suffix in zip(out, suffixes, strict=True)
    ]
    attempt_all([*writes, lambda: say_json(content)] if as_json else writes)
