"""A job shop's operations as users give them, checked."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from combinatorial.geometry import FARTHEST
from combinatorial.labels import Labels
from combinatorial.scheduling.workshop import Option
from heuristics.support.arrays import real_number, tidy
from heuristics.support.errors import InputError

Way = tuple[Hashable, float] | tuple[Hashable, float, float]
Operation = Way | Sequence[Way] | Mapping[Any, float] | tuple[list[Any], float]


def checked_route(label: Any, given: Any) -> list[list[tuple[Any, ...]]]:
    """For each operation its ways, each a machine, a time, and a set-up time unless that is 0."""
    try:
        route = [list(map(_way, _ways(operation))) for operation in given]
    except (TypeError, ValueError):
        route = []
    if not route:
        raise InputError(f"Job {label!r} needs a list of operations, each (machine, time)")
    for step, ways in enumerate(route, 1):
        if not ways:
            raise InputError(f"Operation {step} of job {label!r} has no machine")
        machines = [way[0] for way in ways]
        for machine in (m for k, m in enumerate(machines) if m in machines[:k]):
            raise InputError(f"Operation {step} of job {label!r} lists machine {machine!r} twice")
    return [[_timed(label, *way) for way in ways] for ways in route]


def as_options(
    routes: Sequence[Sequence[Sequence[Any]]], machines: Labels, setups: Sequence[float]
) -> list[list[list[Option]]]:
    """Checked routes with machines by index. `setups` has what each job adds to all of its own."""
    index = {name: k for k, name in enumerate(machines.all)}
    return [
        [[Option(index[m], time, own + sum(more)) for m, time, *more in ways] for ways in route]
        for route, own in zip(routes, setups, strict=True)
    ]


def _ways(operation: Any) -> list[Any]:
    if isinstance(operation, Mapping):
        return [(m, *t) if isinstance(t, tuple | list) else (m, t) for m, t in operation.items()]
    parts = list(operation)
    if all(isinstance(part, list | tuple) for part in parts):
        return parts
    if isinstance(parts[0], list | set):
        machines = parts[0] if isinstance(parts[0], list) else sorted(parts[0], key=str)
        return [(machine, *parts[1:]) for machine in machines]
    return [parts]


def _way(given: Any) -> tuple[Any, Any, Any]:
    machine, time, setup = given if len(given) == 3 else (*given, 0)
    machine = machine.item() if hasattr(machine, "item") else machine
    hash((machine, time, setup))
    return machine, time, setup


def _timed(label: Any, machine: Any, time: Any, setup: Any) -> tuple[Any, ...]:
    where = f"time of job {label!r} on machine {machine!r}"
    way = machine, tidy(real_number(f"The {where}", time, 0, FARTHEST))
    if setup == 0:
        return way
    return *way, tidy(real_number(f"The set-up {where}", setup, 0, FARTHEST))
