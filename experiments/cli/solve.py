"""`stateshift solve`."""

from __future__ import annotations

import contextlib
import dataclasses
import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.arguments import AsJson, Instance, KindName, Words, read_problem
from experiments.cli.output import number, say, say_json, silence, summary
from experiments.user_code import load_class, names_a_file
from heuristics import AdapterError, Archive, InputError, Searcher, solve
from heuristics.arrays import jsonable
from heuristics.files import PICTURES, require_suffix
from heuristics.hooks import Hooks
from heuristics.progress import announcing_compilation
from heuristics.result import require_savable


def run(
    context: typer.Context,
    kind: KindName,
    words: Words = None,
    searcher: Annotated[
        str | None, typer.Option(help="A name or file.py:Class. Left out, the best for the KIND.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(help="5, unless evaluations are limited.")
    ] = None,
    evaluations: Annotated[int | None, typer.Option(help="The most solutions to price.")] = None,
    target: Annotated[float | None, typer.Option(help="Stop at this value or better.")] = None,
    seed: Annotated[int | None, typer.Option(help="Left out, one is drawn.")] = None,
    workers: Annotated[int, typer.Option(help="How many cores search.")] = 1,
    as_json: AsJson = False,
    out: Annotated[
        list[Path] | None, typer.Option(help="Write .json, or the KIND's own formats. Repeatable.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw to .png, .svg or .pdf.")] = None,
    instance: Instance = None,
    front_size: Annotated[int | None, typer.Option(help="Keep at most this many points.")] = None,
    keep_ties: Annotated[
        bool, typer.Option("--keep-ties", help="Keep all solutions that share a point.")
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
            )
        except AdapterError as error:
            if (best := error.result) is not None and hasattr(best, "value"):
                error.add_note(
                    f"The best until then, {number(best.value)}: {jsonable(best.solution)}"
                )
            raise
    result = dataclasses.replace(result, _kind=kind)
    try:
        for path in out or []:
            result.save(path)
    finally:  # a full disk must not lose the answer
        try:
            if as_json:
                say_json(result.to_dict())
            else:
                say(summary(problem, result))
        except BrokenPipeError:  # nor a closed pipe the plot
            silence()
    if plot is not None:
        result.plot(plot)


def _require_outputs(hooks: Hooks, out: list[Path], plot: Path | None, inputs: list[str]) -> None:
    for path in out:
        require_savable(hooks, path)
        if path.exists() and any(Path(file).exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path} is an input, and would be lost: choose another name")
    if plot is not None:
        require_suffix(plot, PICTURES)
