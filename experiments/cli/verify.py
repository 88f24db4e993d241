"""`stateshift verify`."""

from __future__ import annotations

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from experiments.cli.arguments import AsJson, Instance, KindName, Words, read_problem
from experiments.cli.output import number, say, say_json
from heuristics import Front, InputError
from heuristics.model.hooks import Hooks
from heuristics.results.result import FORMAT
from heuristics.solving.trial import agree
from heuristics.solving.verification import appraise
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

REJECTED = 1


class Verdict(NamedTuple):
    values: list[float]
    feasible: bool
    fault: str | None


def run(
    context: typer.Context,
    kind: KindName,
    solution: Annotated[Path, typer.Option(help="A result's .json, or a format of the KIND.")],
    words: Words = None,
    as_json: AsJson = False,
    instance: Instance = None,
) -> None:
    """Price and check a solution, or a front, from anywhere.

    The exit status is 1 if it is not feasible or states another value, and 2 if the file holds no
    solution of this instance.
    """
    with contextlib.redirect_stdout(sys.stderr):
        hooks = Hooks(read_problem(context, kind, words, instance)[0])
        claims = _read_front(hooks, solution) or [_read_solution(hooks, solution)]
        try:
            verdicts = [_judge(hooks, *claim) for claim in claims]
        except InputError as error:
            raise fault(solution, None, str(error)) from None
    faulty = [verdict for verdict in verdicts if verdict.fault is not None]
    if as_json:
        first = (faulty or verdicts)[0]
        content: dict[str, Any] = {
            "feasible": all(v.feasible for v in verdicts),
            "fault": first.fault,
        }
        if len(hooks.goals) == 1:
            content["value"] = first.values[0]
        else:
            content["front"] = [verdict._asdict() for verdict in verdicts]
        say_json({"format": FORMAT, "kind": kind, **content})
    elif len(verdicts) > 1 and not faulty:
        say(f"All {len(verdicts):,} solutions are feasible, and have the values stated")
    else:
        say("\n".join(_in_words(hooks, verdict) for verdict in faulty or verdicts))
    if faulty:
        raise typer.Exit(REJECTED)


def _judge(hooks: Hooks, solution: Any, stated: Any) -> Verdict:
    values, objection = appraise(hooks, solution)
    claimed = stated if isinstance(stated, list) else [stated]
    is_stated = all(isinstance(value, int | float) for value in claimed)
    if objection is None and is_stated and not all(map(agree, values, claimed)):
        return Verdict(values, True, f"the file states {', '.join(map(number, claimed))}")
    return Verdict(values, objection is None, objection)


def _in_words(hooks: Hooks, verdict: Verdict) -> str:
    named = (
        f"{goal.name} {number(v)}" for goal, v in zip(hooks.goals, verdict.values, strict=True)
    )
    remark = (
        "" if verdict.fault is None else f"{', but' if verdict.feasible else ':'} {verdict.fault}"
    )
    return f"{', '.join(named)}, {'feasible' if verdict.feasible else 'NOT FEASIBLE'}{remark}"


def _read_front(hooks: Hooks, path: Path) -> list[tuple[Any, Any]]:
    """The solutions of a saved front with their values, or none if the file holds one solution."""
    data = read_bytes(path)
    text = '"front"' if is_workbook(data) else decode(data, path)
    is_table = not text.lstrip().startswith(("{", "[")) and "solution" in text[:10_000].casefold()
    if len(hooks.goals) == 1 or not (is_table or '"front"' in text):
        return []
    front = Front.load(path)
    return list(zip(front.solutions, front.values.tolist(), strict=True))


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
