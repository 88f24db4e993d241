"""`stateshift solve`."""

from __future__ import annotations

import contextlib
import dataclasses
import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.arguments import (
    AsJson,
    Evaluations,
    Instance,
    KindName,
    Plot,
    Seconds,
    Seed,
    Words,
    read_problem,
    require_no_input,
)
from experiments.cli.delivery import deliver
from experiments.cli.output import number, summary
from experiments.user_code import load_class, names_a_file
from heuristics import AdapterError, Archive, Searcher, solve
from heuristics.model.hooks import Hooks
from heuristics.results.result import require_savable
from heuristics.solving.progress import announcing_compilation
from heuristics.support.arrays import jsonable
from heuristics.support.files import PICTURES, require_suffix


def run(
    context: typer.Context,
    kind: KindName,
    words: Words = None,
    searcher: Annotated[
        str | None, typer.Option(help="A name or file.py:Class. Left out, the best for the KIND.")
    ] = None,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    target: Annotated[float | None, typer.Option(help="Stop at this value or better.")] = None,
    seed: Seed = None,
    workers: Annotated[int, typer.Option(help="How many cores search.")] = 1,
    as_json: AsJson = False,
    out: Annotated[
        list[Path] | None, typer.Option(help="Write .json, or the KIND's own formats. Repeatable.")
    ] = None,
    plot: Plot = None,
    instance: Instance = None,
    front_size: Annotated[int | None, typer.Option(help="Keep at most this many points.")] = None,
    keep_ties: Annotated[
        bool, typer.Option("--keep-ties", help="Keep all solutions that share a point.")
    ] = False,
    checked: Annotated[
        bool, typer.Option("--checked", help="Check indices and overflow in compiled code. Slower.")
    ] = False,
) -> None:
    """Search an instance, and print the best solution. Ctrl-C keeps the best so far."""
    with contextlib.redirect_stdout(sys.stderr), announcing_compilation():
        problem, files = read_problem(context, kind, words, instance)
        _require_outputs(Hooks(problem), out or [], plot, files)
        has_archive = front_size is not None or keep_ties
        is_own = searcher is not None and names_a_file(searcher)
        try:
            result = solve(
                problem,
                load_class(str(searcher), Searcher)() if is_own else searcher,  # type: ignore[type-abstract]
                seconds=seconds,
                evaluations=evaluations,
                target=target,
                seed=seed,
                workers=workers,
                progress=sys.stderr.isatty(),
                archive=Archive(size=front_size, keep_ties=keep_ties) if has_archive else None,
                checked=checked,
            )
        except AdapterError as error:
            if (best := error.result) is not None and hasattr(best, "value"):
                error.add_note(
                    f"The best until then, {number(best.value)}: {jsonable(best.solution)}"
                )
            raise
    result = dataclasses.replace(result, _kind=kind)
    deliver(result, lambda: summary(problem, result), as_json, out, plot)


def _require_outputs(hooks: Hooks, out: list[Path], plot: Path | None, inputs: list[str]) -> None:
    for path in out:
        require_savable(hooks, path)
        require_no_input(path, inputs)
    if plot is not None:
        require_suffix(plot, PICTURES)
