"""`stateshift verify`."""

from __future__ import annotations

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from combinatorial.reading.grids import is_workbook
from combinatorial.reading.text import decode, fault, read_bytes
from experiments.cli.arguments import AsJson, Instance, KindName, Words, read_problem
from experiments.cli.output import number, say, say_json
from heuristics import InputError
from heuristics.answer import appraise
from heuristics.engine.trial import agree
from heuristics.hooks import Hooks
from heuristics.result import FORMAT

REJECTED = 1


def run(
    context: typer.Context,
    kind: KindName,
    solution: Annotated[Path, typer.Option(help="A result's .json, or a format of the KIND.")],
    words: Words = None,
    as_json: AsJson = False,
    instance: Instance = None,
) -> None:
    """Price and check a solution from anywhere.

    The exit status is 1 if it is not feasible or states another value, and 2 if the file holds no
    solution of this instance.
    """
    with contextlib.redirect_stdout(sys.stderr):
        hooks = Hooks(read_problem(context, kind, words, instance)[0])
        given, stated = _read_solution(hooks, solution)
        try:
            value, objection = appraise(hooks, given)
        except InputError as error:
            raise fault(solution, None, str(error)) from None
    feasible = objection is None
    if feasible and isinstance(stated, int | float) and not agree(value, stated):
        objection = f"the file states {number(stated)}"
    if as_json:
        verdict = {"feasible": feasible, "value": value, "fault": objection}
        say_json({"format": FORMAT, "kind": kind, **verdict})
    else:
        verdict_text = "feasible" if feasible else "NOT FEASIBLE"
        remark = "" if objection is None else f"{', but' if feasible else ':'} {objection}"
        say(f"{hooks.goals[0].name} {number(value)}, {verdict_text}{remark}")
    if objection is not None:
        raise typer.Exit(REJECTED)


def _read_solution(hooks: Hooks, path: Path) -> tuple[Any, Any]:
    """The solution in a file, and the value that the file states, if any."""
    data = read_bytes(path)
    text = "" if is_workbook(data) else decode(data, path).strip()
    if not text.startswith(("{", "[")):
        if read := hooks.find("read_solution"):
            return read(path), None
        text = f"[{','.join(text.replace(',', ' ').split())}]"
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"this is neither JSON nor a list of numbers: {getattr(error, 'msg', error)}"
        raise fault(path, getattr(error, "lineno", None), cause) from None
    if not isinstance(content, dict):
        return content, None
    if content.get("format", FORMAT) != FORMAT:
        raise fault(path, None, f"format {content['format']!r:.20} needs a newer stateshift")
    if "solution" not in content:
        raise fault(path, None, 'there is no key "solution"')
    return content["solution"], content.get("value")
