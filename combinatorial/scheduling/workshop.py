"""A shop with all that a real one has, as its user stated it and as compiled code reads it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from combinatorial.decimals import grid_of
from combinatorial.labels import Labels
from combinatorial.scheduling.conditions import Conditions
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError, suggestion

GOALS = ("makespan", "flowtime", "tardiness")


class Option(NamedTuple):
    """One way to do an operation. The machine is an index."""

    machine: int
    time: float
    setup: float = 0


class Shop(NamedTuple):
    """Operations are numbered job by job, and options operation by operation.

    Times are in ticks, `grid` to the unit, which are whole numbers where the data allows.
    """

    first_of_job: Array  # with one more, past the last
    job: Array
    first_option: Array  # likewise
    machine: Array
    time: Array
    setup: Array
    release: Array
    due: Array
    deadline: Array
    weight: Array
    family: Array
    changeover: Array  # with a last row and column of zeros, for no job
    machines: int
    grid: float
    is_whole: bool


@dataclass(frozen=True)
class Workshop:
    """`routes` has each job's operations, and each of those its options."""

    jobs: Labels
    machines: Labels
    routes: list[list[list[Option]]]
    conditions: Conditions
    goals: list[str]
    weight: Array | None = None

    @functools.cached_property
    def is_flexible(self) -> bool:
        return any(len(options) > 1 for route in self.routes for options in route)

    @functools.cached_property
    def has_setups(self) -> bool:
        return self.conditions.changeover is not None or any(
            option.setup for route in self.routes for options in route for option in options
        )

    def in_ticks(self) -> Shop:
        given, jobs = self.conditions, len(self.routes)
        operations = list(itertools.chain(*self.routes))
        machine, time, setup = np.array(list(itertools.chain(*operations)), float).T
        changeover = np.pad(_or(given.changeover, [[0.0]]), (0, 1))
        by_job = [_or(part, np.zeros(jobs)) for part in (given.release, given.due)]
        times = [time, setup, *by_job, _or(given.deadline, np.full(jobs, np.inf)), changeover]
        grid = _grid([part[np.isfinite(part)] for part in times], len(operations))
        *ticks, changeover = (np.rint(grid * part) if grid else part.copy() for part in times)
        counts = list(map(len, self.routes))
        arrays = (
            np.cumsum([0, *counts]),
            np.repeat(np.arange(jobs), counts),
            np.cumsum([0, *map(len, operations)]),
            machine.astype(np.int64),
            *ticks,
            _or(self.weight, np.ones(jobs)),
            _or(given.family, np.zeros(jobs, np.int64)),
            changeover,
        )
        return Shop._make(
            [*map(read_only, arrays), len(self.machines.all), float(grid or 1), grid > 0]
        )


def goal_names(goals: str | Sequence[str], has_due: bool) -> list[str]:
    given = goals.split(",") if isinstance(goals, str) else goals
    names = [
        "".join(filter(str.isalpha, str(name).lower())).removeprefix("total") for name in given
    ]
    for name, text in zip(names, given, strict=True):
        if name not in GOALS:
            raise InputError(f"There is no goal {text!r}; {suggestion(name, GOALS)}")
    if not names or len(set(names)) < len(names):
        raise InputError(f"goals must name one or more of {', '.join(GOALS)}, each once")
    if "tardiness" in names and not has_due:
        raise InputError("The goal tardiness needs a due time for each job: the column due")
    return names


def _or(given: Array | None, default: object) -> Array:
    return np.array(default if given is None else given)


def _grid(parts: list[Array], operations: int) -> int:
    """Ticks to a unit that make all times whole, also minutes of hours; or 0 if there are none."""
    grid = grid_of(parts)
    for fine in (60, 3600, 86_400):
        grid = grid or fine * (grid_of([fine * part for part in parts]) == 1)
    longest = max(abs(part).max(initial=0) for part in parts)
    return grid if 4 * grid * longest * operations < 2**52 else 0
