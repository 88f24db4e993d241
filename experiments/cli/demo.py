"""`stateshift demo`."""

from __future__ import annotations

import shlex
import sys
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from combinatorial import GTSP, Joinery
from experiments.cli.delivery import Undelivered, deliver
from experiments.cli.output import say, summary
from heuristics import InputError, solve
from heuristics.solving.progress import announcing_compilation
from heuristics.support.files import write_atomically


def run(
    out: Annotated[Path, typer.Option(help="The folder for its files.")] = Path("stateshift-demo"),
) -> None:
    """Find a round trip through 30 European countries, and the front of a joinery's ten jobs."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be made: {error.strerror}; choose another --out") from None
    failures: list[Exception] = []
    with announcing_compilation():
        for part in (_tour, _front):
            try:
                part(out)
            except Undelivered as error:
                failures += error.exceptions
    if failures:
        raise Undelivered("Not everything could be written", failures)


def _tour(out: Path) -> None:
    problem = GTSP.read(cities := _input(out, "europe.csv"))
    say(
        f"A round trip through one city in each of {problem.space.n} countries, "
        f"out of {len(problem.labels)} cities, in km:\n"
    )
    result = solve(problem, "dsta", evaluations=500_000, seed=1, progress=sys.stderr.isatty())
    deliver(result, lambda: summary(problem, result), False, [out / "tour.csv"], out / "tour.png")
    say(f"\nThe tour is in {out / 'tour.csv'} and {out / 'tour.png'}. Edit the cities, and try:")
    say(f"  stateshift solve gtsp {shlex.quote(str(cities))} --seconds 2 --plot tour.png")


def _front(out: Path) -> None:
    files = _input(out, "jobs.csv"), _input(out, "savings.csv")
    problem = Joinery.read(*files)
    say(
        f"\nThe best trade-offs between lateness and savings, for {problem.space.n} joinery jobs:\n"
    )
    result = solve(
        problem, "pareto-sta", evaluations=2_000_000, seed=1, progress=sys.stderr.isatty()
    )
    tables = [out / "front.csv", out / "front.html"]
    deliver(result, lambda: summary(problem, result), False, tables, out / "front.png")
    say(f"\nThe front is in {out / 'front.csv'}, front.png and front.html. Edit the jobs, and try:")
    say(f"  stateshift solve joinery {shlex.join(map(str, files))} --seconds 1 --out front.xlsx")


def _input(out: Path, name: str) -> Path:
    """One that is there already may have been edited, to try things out."""
    if not (path := out / name).exists():
        write_atomically(path, resources.files("experiments").joinpath("data", name).read_bytes())
    return path
