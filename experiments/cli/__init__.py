"""The `stateshift` command."""

from __future__ import annotations

import contextlib
import io
import sys
import warnings

import typer

from experiments.cli import (
    demo,
    explain,
    listing,
    mechanism,
    rainbow,
    reproduce,
    solve,
    study,
    verify,
)
from experiments.cli.delivery import Undelivered
from experiments.cli.output import complain
from experiments.cli.process import fix_hashes, stopping_as_on_ctrl_c
from experiments.user_code import users_lines
from heuristics import StateshiftError
from heuristics.support.streams import Forgiving

BAD_INPUT = 2
_WITH_KINDS_FLAGS = {"ignore_unknown_options": True}

app = typer.Typer(
    help="Search combinatorial problems at compiled speed, and check every answer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("demo")(demo.run)
app.command("solve", context_settings=_WITH_KINDS_FLAGS)(solve.run)
app.command("verify", context_settings=_WITH_KINDS_FLAGS)(verify.run)
app.command("explain", context_settings=_WITH_KINDS_FLAGS)(explain.run)
app.command("rainbow")(rainbow.run)
games = typer.Typer(
    help="Facility games: run, audit or design a mechanism.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
games.command("run", context_settings=_WITH_KINDS_FLAGS)(mechanism.run)
games.command("audit", context_settings=_WITH_KINDS_FLAGS)(mechanism.audit)
games.command("design")(mechanism.design)
app.add_typer(games, name="mechanism")
app.command("run")(study.run)
app.command("report")(study.report)
app.command("reproduce")(reproduce.run)
app.command("list")(listing.run)


def main() -> None:
    fix_hashes()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
    out, err = (Forgiving(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    with stopping_as_on_ctrl_c(), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = _run()
        out.flush()
        if out.failure is not None and not out.has_lost_its_reader:
            complain(f"error: standard output cannot be written: {out.failure.strerror}")
            status = BAD_INPUT
    sys.exit(status)


def _run() -> int | str | None:
    """The exit status."""
    try:
        app(prog_name="stateshift")
    except SystemExit as end:
        return end.code
    except Exception as error:
        for failure in error.exceptions if isinstance(error, Undelivered) else [error]:
            complain(_message(failure))
        return BAD_INPUT
    return 0


def _message(error: Exception) -> str:
    """What went wrong, if the input or the user's code is at fault. A bug of ours is raised."""
    if isinstance(error, StateshiftError):
        notes = getattr(error, "__notes__", [])
        return "\n".join([f"error: {error}", *users_lines(error.__cause__), *notes])
    if isinstance(error, MemoryError):
        return "error: there is not enough memory for this problem"
    if lines := users_lines(error):
        return "\n".join([f"error: {type(error).__name__}: {error}", *lines])
    raise error
