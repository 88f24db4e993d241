"""`stateshift run` and `stateshift report`."""

from __future__ import annotations

import contextlib
import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.output import complain, say, table
from experiments.reports.writing import write_report
from experiments.studies.study import Study

INTERRUPTED = 130


def run(
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder.")],
    workers: Annotated[int | None, typer.Option(help="Left out, one for each core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Try the runs that failed again.")
    ] = False,
) -> None:
    """Run a study and report it. Started again, it does only the runs that are missing."""
    with contextlib.redirect_stdout(sys.stderr):
        study = Study.read(file)
    try:
        with study._running(out, workers, scheduler, retry_failed, sys.stderr.isatty()) as new:
            say(f"{len(study):,} runs, of which {new:,} are new\n")
            _report(out, briefly=True)
    except KeyboardInterrupt:
        complain("Stopped. The finished runs are kept, and the same command goes on from them.")
        raise typer.Exit(INTERRUPTED) from None


def report(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a study's page, tables and plots, from its store alone."""
    _report(folder, briefly=False)


def _report(folder: Path, *, briefly: bool) -> None:
    page, ranking = write_report(folder, briefly=briefly)
    say(f"{table([ranking.header, *ranking.shown()])}\n\n{page}")
    if failed := sum(row[ranking.header.index("failed")] for row in ranking.rows):
        complain(f"warning: {failed:,} of the runs failed; the report has the causes")
