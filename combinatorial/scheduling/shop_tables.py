"""Job shops and flow shops in tables."""

from __future__ import annotations

import itertools
import re
import warnings
from typing import Any

import numpy as np

from combinatorial.geometry import FARTHEST
from combinatorial.reading.matrices import Matrix
from combinatorial.reading.spellings import as_first_written
from combinatorial.reading.tables import Table, column_name
from combinatorial.scheduling.orders import SYNONYMS
from combinatorial.scheduling.term_columns import LIMITS, TermColumns, Wishes
from heuristics.support.arrays import Array
from heuristics.support.reading.text import fault

Route = list[list[tuple[str, float, float]]]
"""For each operation its alternatives, each a machine, a time and a set-up time."""

_NO_MACHINES = ("weight", "priority", "total", "sum", "quantity")


def routes_in(columns: TermColumns) -> dict[str, Route]:
    """A row for each operation, in order or numbered. One step's rows are alternatives."""
    table = columns.table
    jobs, machines = table.categories("job"), _machines(table)
    times = columns.durations("processing").tolist()
    setups = columns.durations("setup", empty=0) if "setup" in table else np.zeros(len(jobs))
    steps: dict[str, dict[float, dict[str, Any]]] = {job: {} for job in jobs}
    for row, step in enumerate(_steps(table, jobs, machines)):
        ways = steps[jobs[row]].setdefault(step, {})
        for machine in machines[row]:
            if machine in ways:
                cause = f"has step {step:g} twice on machine {machine!r}"
                raise table.fault(row, f"job {jobs[row]!r} {cause}")
            ways[machine] = machine, times[row], setups.item(row)
    return {job: [list(own[k].values()) for k in sorted(own)] for job, own in steps.items()}


def _machines(table: Table) -> list[list[str]]:
    """Each row's machines. A comma or a slash may be part of a name, as in Saw, large."""
    texts = table.texts("machine", required=False)
    for row in (row for row, text in enumerate(texts) if not text.strip("[]{};|, ")):
        job = table.texts("job")[row]
        raise table.fault(row, f"machine is empty: this operation of job {job!r} has no machine")
    lists = {text: _parts(text, r"[;|\n]") for text in texts}
    alone = {own[0] for own in lists.values() if len(own) == 1}
    for text, own in lists.items():
        if len(own) == 1 and len(parts := _parts(text, r"[,/]|\sor\s")) > 1:
            is_series = all(re.search(r"\d$", part) for part in parts) and (
                "," in text or len({part.rstrip("0123456789") for part in parts}) == 1
            )
            if is_series or " or " in text or text[0] in "[{" or alone.intersection(parts):
                lists[text] = parts
    if all(own == [text] for text, own in lists.items()):
        return [[name] for name in table.categories("machine")]
    names = iter(as_first_written([name for text in texts for name in lists[text]]))
    found = [list(itertools.islice(names, len(lists[text]))) for text in texts]
    table.require_distinct_spellings(
        "machine", [(k, n) for k, own in enumerate(found) for n in own]
    )
    return found


def _parts(text: str, separator: str) -> list[str]:
    """A list may stand in brackets, as pandas writes one."""
    is_bracketed = text[0] + text[-1] in ("[]", "{}")
    parts = re.split(separator, text[1:-1] if is_bracketed else text)
    if is_bracketed and (len(parts) > 1 or re.fullmatch(r"'[^,]*'|\d+", parts[0])):
        parts = [part.strip().strip("'\"") for part in parts]
    elif len(parts) == 1:
        return [text]
    return [part.strip() for part in parts if part.strip()]


def _steps(table: Table, jobs: list[str], machines: list[list[str]]) -> list[float]:
    """Some headers may hold an operation's name or a customer's order instead of a step."""
    if "step" in table:
        return table.numbers({"step": (0, FARTHEST)})[:, 0].tolist()
    for column in (column for column in ("operation", "op", "order", "seq") if column in table):
        texts = table.texts(column, required=False)
        keys = list(zip(jobs, texts, strict=True))
        ways = [(key, name) for key, own in zip(keys, machines, strict=True) for name in own]
        is_unique = len(set(keys)) == len(keys)
        if not (is_unique or (column != "order" and len(set(ways)) == len(ways))):
            continue
        if all(map(str.isdecimal, texts)):
            return list(map(float, texts))
        if not is_unique and all(texts) and (steps := _runs(keys)) is not None:
            warnings.warn(
                f"{table.place}, line {table.header.line}: a job's rows with the same {column} "
                "count as alternative machines; a column step would say otherwise",
                stacklevel=5,
            )
            return steps
    return list(range(len(jobs)))


def _runs(keys: list[tuple[str, str]]) -> list[float] | None:
    """A number for each row's key, if rows with the same key stand together."""
    numbers = {key: float(k) for k, key in enumerate(dict.fromkeys(keys))}
    is_together = len(list(itertools.groupby(keys))) == len(numbers)
    return [numbers[key] for key in keys] if is_together else None


def line_from_operations(table: Table, wishes: Wishes) -> tuple[Array, TermColumns, dict[str, Any]]:
    columns = TermColumns(table, ("processing", "setup"), wishes)
    routes, jobs = routes_in(columns), table.categories("job")
    machines = [ways[0][0] for ways in routes[jobs[0]]]
    for job, route in routes.items():
        if any(len(ways) > 1 for ways in route):
            cause = f"job {job!r} has alternative machines, which need the kind jobshop"
            raise table.fault(jobs.index(job), cause)
        if [ways[0][0] for ways in route] != machines or len(set(machines)) < len(machines):
            cause = f"job {job!r} must pass {', '.join(dict.fromkeys(machines))}, once and in order"
            raise table.fault(jobs.index(job), cause)
    times = np.array([[ways[0][1:] for ways in route] for route in routes.values()])
    terms: dict[str, Any] = {"labels": list(routes), "machine_labels": machines}
    return times[..., 0], columns, terms | ({"setup": times[..., 1]} if "setup" in table else {})


def line_from_columns(table: Table, wishes: Wishes) -> tuple[Array, TermColumns, dict[str, Any]]:
    """A row for each job. Every column is a machine, but for the job's terms and mere words."""
    others = table.other_columns(("job", *LIMITS, "setup", "family"))
    notes = [name for name in others if _holds_words(table, column_name(name))]
    table.warn_of_ignoring(map(column_name, notes))
    plain = {name: column_name(name) for name in others if name not in notes}
    setups = {name: own for name in plain if (own := _setup_of(plain[name], table))}
    machines = [name for name in plain if plain[name] not in setups.values()]
    _require_machines(machines, table.place, table.header.line)
    if not machines:
        raise fault(table.place, table.header.line, "there must be a column for each machine")
    columns = TermColumns(table, ["setup", *plain.values()], wishes)
    terms: dict[str, Any] = {"labels": table.names("job"), "machine_labels": machines}
    if setups or "setup" in table:
        zeros = np.zeros(len(table.rows))
        each = [columns.durations(setups[m], empty=0) if m in setups else zeros for m in machines]
        common = columns.durations("setup", empty=0) if "setup" in table else zeros
        terms["setup"] = np.column_stack(each) + common[:, None]
    return np.column_stack([columns.durations(plain[name]) for name in machines]), columns, terms


def line_from_matrix(matrix: Matrix, wishes: Wishes) -> tuple[Array, dict[str, Any]]:
    """The same without a header above the jobs' names, as pandas writes it."""
    names = list(map(column_name, matrix.columns))
    places = {
        term: names.index(name)
        for term in (*LIMITS, "setup")
        for name in reversed((term, *SYNONYMS[term]))
        if name in names
    }
    if "due" in places and places["due"] == places.get("deadline"):
        del places["deadline" if wishes.needs_due else "due"]
    own = [k for k in range(len(names)) if k not in places.values()]
    _require_machines(machines := [matrix.columns[k] for k in own], matrix.place, None)
    terms = {term: matrix.values[:, k] for term, k in places.items()}
    return matrix.values[:, own], {"labels": matrix.rows, "machine_labels": machines, **terms}


def _setup_of(machine: str, table: Table) -> str | None:
    forms = (
        f"{a}_{b}" for word in ("setup", "set_up") for a, b in ((word, machine), (machine, word))
    )
    return next((name for name in forms if name in table), None)


def _require_machines(names: list[str], place: str, line: int | None) -> None:
    terms = (*_NO_MACHINES, "release", *SYNONYMS["release"])
    for name in (name for name in names if column_name(name) in terms):
        raise fault(place, line, f"{name} would count as a machine: remove it")


def _holds_words(table: Table, column: str) -> bool:
    text = "".join(table.texts(column, required=False))
    return any(map(str.isalpha, text)) and not any(map(str.isdigit, text))
