"""Checks and prices a schedule by the shop's data as it was given, apart from the search."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

from combinatorial.scheduling import timetable
from combinatorial.scheduling.dates import SECONDS
from combinatorial.scheduling.timetable import Entry
from combinatorial.scheduling.workshop import Workshop
from heuristics.support.arrays import tidy
from heuristics.support.errors import InputError

MOST_TRIES = 200_000  # at ordering operations that take no time


def verified(shop: Workshop, entries: Sequence[Entry]) -> Any:
    """The goals' values. Each job's entries are in its order, with their own set-up times."""
    slack, ready = slack_of(shop, entries), _releases(shop)
    for entry in entries:
        if entry.start < ready[entry.job] - slack:
            raise InputError(f"{_starting(shop, entry)}, before it is ready")
        ready[entry.job] = entry.end
    timetable.require_no_overlap(entries, shop.jobs, shop.machines, slack)
    last: dict[int, float] = {}
    for _, entry in with_changeovers(shop, entries) if shop.has_setups else ():
        if entry.start - entry.setup < last.get(entry.machine, 0) - slack:
            raise InputError(
                f"{_starting(shop, entry)}, with no room for a set-up of {entry.setup:.12g}"
            )
        last[entry.machine] = entry.end
    if late := past_deadline(shop, entries):
        told = [f"job {job!r} ends {by:.12g} after its deadline" for job, by in late.items()]
        raise InputError(", and ".join(told[:3]) + f", and {len(told) - 3} more" * (len(told) > 3))
    weight = [1.0] * len(ready) if shop.weight is None else shop.weight.tolist()
    values = {
        "makespan": max(ready),
        "flowtime": math.fsum(b - a for a, b in zip(_releases(shop), ready, strict=True)),
        "tardiness": math.fsum(
            weight[job] * by for job, by in past(shop, entries, shop.conditions.due).items()
        ),
    }
    return tuple(map(values.get, shop.goals)) if len(shop.goals) > 1 else values[shop.goals[0]]


def slack_of(shop: Workshop, entries: Sequence[Entry]) -> float:
    """For rounding. A date is written to the microsecond."""
    calendar = shop.conditions.calendar
    return 1e-12 * max(e.end for e in entries) + (2e-6 / SECONDS[calendar.unit] if calendar else 0)


def past(shop: Workshop, entries: Sequence[Entry], limits: Any) -> dict[int, float]:
    """The jobs that end after their limits, and by how much."""
    if limits is None:
        return {}
    slack, ends = slack_of(shop, entries), {entry.job: entry.end for entry in entries}
    return {job: by for job, end in ends.items() if (by := end - float(limits[job])) > slack}


def past_deadline(shop: Workshop, entries: Sequence[Entry]) -> dict[Any, float]:
    late = past(shop, entries, shop.conditions.deadline)
    return {shop.jobs.all[job]: tidy(float(f"{by:.12g}")) for job, by in late.items()}


def with_changeovers(shop: Workshop, entries: Sequence[Entry]) -> list[tuple[int, Entry]]:
    """Indices and entries with their whole set-ups; if there are any, in the machines' order."""
    if not shop.has_setups:
        return list(enumerate(entries))
    slack, found = slack_of(shop, entries), []
    ranks = sorted(range(len(entries)), key=lambda k: (entries[k].machine, sum(entries[k][2:4])))
    for _, own in itertools.groupby(ranks, lambda k: entries[k].machine):
        queue = list(own)
        before = None
        for place in _untied(shop, [entries[k] for k in queue], slack):
            entry = entries[queue[place]]
            found.append((queue[place], entry._replace(setup=_setup(shop, before, entry))))
            before = entry
    return found


def _untied(shop: Workshop, queue: list[Entry], slack: float) -> Sequence[int]:
    """Operations of no length at one instant may come in any order: one that fits, if any does."""
    instants = [entry[2:4] for entry in queue]
    if len(set(instants)) == len(queue):
        return range(len(queue))
    tied: dict[Any, list[int]] = {}
    for place, instant in enumerate(instants):
        tied.setdefault(instant, []).append(place)
    taken: dict[int, None] = {}  # in order
    choices = [iter(tied[instants[0]])]
    for _ in range(MOST_TRIES + len(queue)):
        before = queue[next(reversed(taken))] if taken else None
        room = queue[len(taken)].start - (before.end if before else 0) + slack
        fitting = (
            k for k in choices[-1] if k not in taken and _setup(shop, before, queue[k]) <= room
        )
        if (place := next(fitting, -1)) >= 0:
            taken[place] = None
            if len(taken) == len(queue):
                return list(taken)
            choices.append(iter(tied[instants[len(taken)]]))
        elif taken:
            taken.popitem()
            choices.pop()
        else:
            break
    return range(len(queue))


def _setup(shop: Workshop, before: Entry | None, entry: Entry) -> float:
    family, changeover = shop.conditions.family, shop.conditions.changeover
    if before is None or family is None or changeover is None:
        return entry.setup
    return entry.setup + float(changeover[family[before.job], family[entry.job]])


def _releases(shop: Workshop) -> list[float]:
    release = shop.conditions.release
    return [0.0] * len(shop.routes) if release is None else release.tolist()


def _starting(shop: Workshop, entry: Entry) -> str:
    job, machine = shop.jobs.all[entry.job], shop.machines.all[entry.machine]
    calendar = shop.conditions.calendar
    when = calendar.text(entry.start) if calendar else f"{entry.start:.12g}"
    return f"job {job!r} starts on machine {machine!r} at {when}"
