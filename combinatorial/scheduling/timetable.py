"""A schedule as rows of job, machine, start and end: checked, written, read and drawn."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from combinatorial.geometry import FARTHEST
from combinatorial.labels import Labels, as_cell
from combinatorial.reading.tables import Table, find_table
from combinatorial.scheduling.dates import Calendar
from combinatorial.scheduling.term_columns import moments_in
from heuristics.support.arrays import tidy
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.reading.text import read_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ("job", "machine", "start", "end")


class Entry(NamedTuple):
    """A job's time on a machine. Both are indices. The set-up comes just before the start."""

    job: int
    machine: int
    start: float
    end: float
    setup: float = 0


def require_no_overlap(
    entries: Sequence[Entry], jobs: Labels, machines: Labels, slack: float
) -> None:
    ordered = sorted(entries, key=lambda entry: (entry.machine, entry.start + entry.end))
    for a, b in itertools.pairwise(ordered):
        if a.machine == b.machine and b.start < a.end - slack:
            raise InputError(
                f"{jobs.noun}s {jobs.all[a.job]!r} and {jobs.all[b.job]!r} overlap on "
                f"{machines.noun} {machines.all[a.machine]!r}, at {b.start:.12g}"
            )


def spans(entries: Sequence[Entry], jobs: Labels) -> list[dict[str, Any]]:
    """When each job starts and ends. Its entries must be in its own order."""
    found: dict[int, dict[str, Any]] = {}
    for job, _, start, end, _ in entries:
        found.setdefault(job, {"job": jobs.all[job], "start": tidy(start)})["end"] = tidy(end)
    return list(found.values())


def write_timetable(
    entries: Sequence[Entry], jobs: Labels, machines: Labels, path: FilePath
) -> None:
    rows = (
        [as_cell(jobs.all[job]), as_cell(machines.all[machine]), tidy(start), tidy(end)]
        for job, machine, start, end, _ in entries
    )
    write_atomically(path, csv_text([COLUMNS, *rows]))


def read_timetable(
    path: FilePath, jobs: Labels, machines: Labels, calendar: Calendar | None = None
) -> tuple[list[Entry], Table]:
    table = find_table(read_bytes(path), path, [COLUMNS], {})
    job, machine = (
        labels.indices(table.known(column, labels, repeats=True))
        for column, labels in (("job", jobs), ("machine", machines))
    )
    if calendar and (moments := moments_in(table, COLUMNS[2:])):
        starts, ends = ([calendar.number(m) for m in moments.get(c, [None])] for c in COLUMNS[2:])
    else:
        starts, ends = table.numbers(dict.fromkeys(COLUMNS[2:], (-FARTHEST, FARTHEST))).T.tolist()
    return list(map(Entry, job, machine, starts, ends)), table


def draw_by_machine(entries: Sequence[Entry], jobs: Labels, machines: Labels, axes: Axes) -> None:
    from combinatorial.scheduling.gantt import Bar, draw_gantt

    bars = [Bar(e.machine, e.start, e.end, e.job, str(jobs.all[e.job])) for e in entries]
    draw_gantt(axes, machines.all, bars, "time")
    axes.set_ylabel(machines.noun)
