"""A job shop's solution: from and to `x`, a timetable's entries, and a file."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from combinatorial.scheduling import timetable
from combinatorial.scheduling.timetable import Entry
from combinatorial.scheduling.workshop import Shop, Workshop
from combinatorial.scheduling.workshop_verifier import with_changeovers
from heuristics.support.arrays import Array, tidy
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath


def decoded(workshop: Workshop, shop: Shop, x: Array) -> list[list[Any]]:
    n, steps = len(shop.job), [[] for _ in shop.release]  # type: ignore[var-annotated]
    options: Array = shop.first_option[:-1] + (x[n:] if len(x) > n else 0)
    machine, time, setup = (
        part[options].tolist() for part in (shop.machine, shop.time, shop.setup)
    )
    first, family, ready = shop.first_of_job.tolist(), shop.family.tolist(), shop.release.tolist()
    free, state = [0.0] * shop.machines, [-1] * shop.machines
    for job in shop.job[x[:n]].tolist():
        own = machine[op := first[job] + len(steps[job])]
        start = max(
            ready[job], free[own] + (setup[op] + shop.changeover.item(state[own], family[job]))
        )
        ready[job] = free[own] = start + time[op]
        state[own], start = family[job], tidy(start / shop.grid)
        steps[job].append([workshop.machines.all[own], start] if len(x) > n else start)
    return steps


def encoded(workshop: Workshop, entries: Sequence[Entry]) -> Array:
    rank = np.arange(len(entries))
    if workshop.has_setups:
        rank = np.argsort([k for k, _ in with_changeovers(workshop, entries)])
    order = np.lexsort((rank, np.array([entry.start + entry.end for entry in entries])))
    if not workshop.is_flexible:
        return order
    operations = (options for route in workshop.routes for options in route)
    pairs = zip(operations, entries, strict=True)
    return np.append(order, [[o.machine for o in own].index(e.machine) for own, e in pairs])


def entries_of(workshop: Workshop, solution: Any) -> list[Entry]:
    """Job by job, each in its own order."""
    try:
        pairs = [zip(*both, strict=True) for both in zip(workshop.routes, solution, strict=True)]
        flat = [(job, own, step) for job, pair in enumerate(pairs) for own, step in pair]
    except (TypeError, ValueError):
        what = "[machine, start]" if workshop.is_flexible else "start"
        raise InputError(f"a schedule lists, for each job, the {what} of each operation") from None
    entries = []
    for job, options, start in flat:
        label, option = workshop.jobs.all[job], options[0]
        if isinstance(start, list | tuple) and len(start) == 2:
            name, start = start
            machine = workshop.machines.index(name)
            if not (fitting := [own for own in options if own.machine == machine]):
                raise InputError(f"that operation of job {label!r} cannot be on machine {name!r}")
            option = fitting[0]
        elif len(options) > 1:
            raise InputError(f"job {label!r} has {start!r:.40} in place of [machine, start]")
        if not isinstance(start, numbers.Real) or not math.isfinite(start):
            raise InputError(f"job {label!r} has the start {start!r:.40}")
        entries.append(Entry(job, option.machine, start, start + option.time, option.setup))  # type: ignore[arg-type]
    return entries


def read(workshop: Workshop, path: FilePath) -> list[list[Any]]:
    """Each operation gets its job's earliest row that is left, of those on one of its machines."""
    calendar = workshop.conditions.calendar
    entries, table = timetable.read_timetable(path, workshop.jobs, workshop.machines, calendar)
    rows: list[list[Entry]] = [[] for _ in workshop.routes]
    for entry in sorted(entries, key=lambda entry: entry[2:4]):
        rows[entry.job].append(entry)
    found: list[list[Any]] = [[] for _ in rows]
    for route, left, steps in zip(workshop.routes, rows, found, strict=True):
        for options in route:
            machines = [option.machine for option in options]
            if (k := next((k for k, e in enumerate(left) if e.machine in machines), -1)) >= 0:
                entry = left.pop(k)
                machine = workshop.machines.all[entry.machine]
                steps.append([machine, entry.start] if workshop.is_flexible else entry.start)
        if left or len(steps) < len(route):
            raise InputError(f"{table.place}: there must be one row for each operation")
    return found
