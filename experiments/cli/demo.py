"""`stateshift demo`."""

from __future__ import annotations

import shlex
import sys
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from combinatorial import GTSP
from experiments.cli.output import say, summary
from heuristics import InputError, solve
from heuristics.files import write_atomically
from heuristics.progress import announcing_compilation


def run(
    out: Annotated[Path, typer.Option(help="The folder for its files.")] = Path("stateshift-demo"),
) -> None:
    """Find the shortest round trip through one city of each of 30 European countries."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be made: {error.strerror}; choose another --out") from None
    cities = out / "europe.csv"
    if not cities.exists():  # one that is there may have been edited, to try things out
        write_atomically(cities, resources.files("experiments").joinpath("europe.csv").read_bytes())
    problem = GTSP.read(cities)
    say(
        f"A round trip through one city in each of {problem.space.n} countries, "
        f"out of {len(problem.labels)} cities, in km:\n"
    )
    with announcing_compilation():
        result = solve(problem, "dsta", evaluations=500_000, seed=1, progress=sys.stderr.isatty())
    say(summary(problem, result))
    result.save(out / "tour.csv")
    result.plot(out / "tour.png")
    say(f"\nThe tour is in {out / 'tour.csv'} and {out / 'tour.png'}. Edit the cities, and try:")
    say(f"  stateshift solve gtsp {shlex.quote(str(cities))} --seconds 2 --plot tour.png")
