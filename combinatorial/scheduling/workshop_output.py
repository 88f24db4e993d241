"""The schedule of a shop with conditions: its details, its table and its chart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from combinatorial.labels import as_cell
from combinatorial.scheduling import timetable
from combinatorial.scheduling.timetable import Entry
from combinatorial.scheduling.workshop import Workshop
from combinatorial.scheduling.workshop_verifier import past, past_deadline, with_changeovers
from heuristics.support.arrays import Array, tidy
from heuristics.support.files import FilePath, csv_text, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def details(shop: Workshop, entries: Sequence[Entry]) -> dict[str, Any]:
    found, spans = dict[str, Any](), timetable.spans(entries, shop.jobs)
    if overdue := past_deadline(shop, entries):
        found["past_deadline"] = overdue
    if "tardiness" in shop.goals:
        late = past(shop, entries, shop.conditions.due)
        for span, job in zip(spans, dict.fromkeys(e.job for e in entries), strict=True):
            span["late"] = _rounded(late.get(job, 0))
        found["late_jobs"] = len(late)
    if calendar := shop.conditions.calendar:
        end = calendar.text(max(entry.end for entry in entries))
        found |= {"start": calendar.text(0), "end": end, "unit": calendar.unit}
        for span in spans:
            span |= {key: calendar.text(span[key]) for key in ("start", "end")}
    return found | {"jobs": spans}


def write(shop: Workshop, entries: Sequence[Entry], path: FilePath) -> None:
    """The plain table, and a column for each condition that the shop has."""
    limits, has_setups = _limits(shop), shop.has_setups
    rows: list[list[Any]] = [[*timetable.COLUMNS, *["setup"] * has_setups, *limits]]
    for _, entry in sorted(with_changeovers(shop, entries)):
        row = [as_cell(shop.jobs.all[entry.job]), as_cell(shop.machines.all[entry.machine])]
        row += [_cell(shop, entry.start), _cell(shop, entry.end)]
        row += [_rounded(entry.setup)] * has_setups
        rows.append(row + [_cell(shop, times[entry.job]) for times in limits.values()])
    write_atomically(path, csv_text(rows))


def draw(shop: Workshop, entries: Sequence[Entry], axes: Axes, is_by_job: bool = False) -> None:
    """A row for each machine; or for each job, which is then red if it is late."""
    from combinatorial.scheduling import gantt

    order = list(dict.fromkeys(entry.job for entry in entries))
    rank = {job: k for k, job in enumerate(order)}
    late = past(shop, entries, _limits(shop).get("due")) | past(
        shop, entries, shop.conditions.deadline
    )
    bars, setups = [], []
    for _, (job, machine, start, end, setup) in sorted(with_changeovers(shop, entries)):
        look = (3 * (job in late), "") if is_by_job else (job, str(shop.jobs.all[job]))
        bars.append(gantt.Bar(row := rank[job] if is_by_job else machine, start, end, *look))
        setups += [gantt.Bar(row, start - setup, start, job)] * (setup > 0)
    gantt.draw_gantt(axes, shop.jobs.of(order) if is_by_job else shop.machines.all, bars, "time")
    axes.set_ylabel("job" if is_by_job else "machine")
    last = {entry.job: bar for entry, bar in zip(entries, bars, strict=True)}
    first = {entry.job: bar for entry, bar in zip(entries[::-1], bars[::-1], strict=True)}
    marks = {
        name: [(times[job], (first if name == "release" else last)[job]) for job in order]
        for name, times in _limits(shop).items()
    }
    gantt.mark_conditions(axes, setups, marks)
    if calendar := shop.conditions.calendar:
        gantt.label_dates(axes, calendar)


def _limits(shop: Workshop) -> dict[str, Array]:
    given = shop.conditions
    named = {"release": given.release, "due": given.due, "deadline": given.deadline}
    return {name: times for name, times in named.items() if times is not None}


def _cell(shop: Workshop, time: float) -> Any:
    calendar = shop.conditions.calendar
    return "" if math.isinf(time) else calendar.text(time) if calendar else tidy(time)


def _rounded(time: float) -> float:
    return tidy(float(f"{time:.12g}"))
