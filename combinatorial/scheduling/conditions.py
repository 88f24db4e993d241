"""What a real shop adds to its jobs: releases, deadlines, changeovers and a calendar."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from combinatorial.geometry import FARTHEST, floats
from combinatorial.labels import Labels
from combinatorial.reading.spellings import folded
from combinatorial.scheduling import dates
from combinatorial.scheduling.dates import Calendar
from combinatorial.scheduling.orders import per_job
from heuristics.support.arrays import Array, read_only, real_number
from heuristics.support.errors import InputError


@dataclass(frozen=True)
class Conditions:
    """Each is None where the user stated none. A job without a deadline has an infinite one."""

    release: Array | None
    due: Array | None
    deadline: Array | None
    family: Array | None  # each job's row and column of `changeover`
    changeover: Array | None
    calendar: Calendar | None

    @property
    def are_plain(self) -> bool:
        return all(
            part is None for part in (self.release, self.deadline, self.changeover, self.calendar)
        )


def conditions_of(
    jobs: Labels,
    *,
    release: Any = None,
    due: Any = None,
    deadline: Any = None,
    setup_matrix: Any = None,
    families: Iterable[Hashable] | None = None,
    start: Any = None,
    unit: str = "hours",
) -> Conditions:
    """The constructors' keywords, checked."""
    calendar, (release, due, deadline) = _counted([release, due, deadline], start, unit)
    if release is not None:
        release = per_job("release", _filled(release, 0), jobs)
    if deadline is not None:
        deadline = per_job("deadline", _filled(deadline, FARTHEST), jobs, -FARTHEST)
        deadline = read_only(np.where(deadline == FARTHEST, math.inf, deadline))
    if setup_matrix is None and families is not None:
        raise InputError("families need a setup_matrix, with the times from one to another")
    family, changeover = (
        (None, None) if setup_matrix is None else _changeovers(setup_matrix, families, jobs)
    )
    due = None if due is None else per_job("due", due, jobs, -FARTHEST)
    if calendar and isinstance(calendar.start, timedelta):
        _warn_of_midnight(jobs, calendar, 0 if release is None else release, due, deadline)
    return Conditions(release, due, deadline, family, changeover, calendar)


def _warn_of_midnight(
    jobs: Labels, calendar: Calendar, release: Any, *limits: Array | None
) -> None:
    half_a_day = 43_200 / dates.SECONDS[calendar.unit]
    for limit in (limit for limit in limits if limit is not None):
        for job in np.flatnonzero(limit < release - half_a_day)[:1]:
            warnings.warn(
                f"job {jobs.all[job]!r} is due at {calendar.text(limit[job])}, long before it can "
                "start. For 1:00 on the next day, write 25:00, or use dates",
                stacklevel=4,
            )


def _items(given: Any) -> list[Any]:
    return [given] if isinstance(given, str) or not np.iterable(given) else list(given)


def _filled(given: Any, empty: float) -> Any:
    if isinstance(given, Mapping):
        return given  # to be refused
    is_empty = (dates.is_missing(v) or (empty and v == math.inf) for v in _items(given))
    return [empty if gap else value for value, gap in zip(_items(given), is_empty, strict=True)]


def _counted(columns: list[Any], start: Any, unit: str) -> tuple[Calendar | None, list[Any]]:
    """The columns, of which the releases are first, with numbers for dates and clock times."""
    unit = dates.unit_named(unit)
    texts = [
        [] if getattr(getattr(c, "dtype", None), "kind", "O") in "iuf" else _items(c)
        for c in columns
    ]
    day_first = dates.is_day_first([start, *(value for column in texts for value in column)])
    moments = [[dates.as_moment(value, day_first) for value in column] for column in texts]
    stated = [moment for column in moments for moment in column if moment is not None]
    if start is None and not stated:
        return None, columns
    if start is None:
        if not (releases := [moment for moment in moments[0] if moment is not None]):
            raise InputError(
                f"{dates.text_of_moment(stated[0])} needs a start to count from: give start "
                "(--start), or releases as dates"
            )
        origin = min(releases, key=Calendar(releases[0], unit).number)
    elif (origin := dates.as_moment(start, day_first)) is None:  # type: ignore[assignment]
        raise InputError(f"start must be a date or a clock time, as 2026-12-31 08:00: {start!r}")
    calendar, counted = Calendar(origin, unit), list(columns)
    for k, least in enumerate((0, -math.inf, -math.inf)):
        if any(moment is not None for moment in moments[k]):
            counted[k] = [
                value if moment is None else max(calendar.number(moment), least)
                for value, moment in zip(texts[k], moments[k], strict=True)
            ]
    return calendar, counted


def _changeovers(matrix: Any, families: Any, jobs: Labels) -> tuple[Array, Array]:
    """Each job's index in a square matrix, and that matrix."""
    noun, own = ("job", list(jobs.all)) if families is None else ("family", _items(families))
    if len(own) != len(jobs.all):
        raise InputError(f"families must name a family for each of the {len(jobs.all)} jobs")
    own = [getattr(name, "item", lambda name=name: name)() for name in own]
    if hasattr(matrix, "columns") or isinstance(matrix, Mapping):
        names = Labels(dict.fromkeys(own), len(set(own)), noun)
        return read_only(np.array(names.indices(own))), read_only(_named(matrix, names))
    values = floats(matrix, "setup_matrix", "a square matrix")
    if families is None:
        own = list(range(len(own)))
    elif not all(isinstance(name, int) and 0 <= name < len(values) for name in own):
        raise InputError(
            f"With a bare setup_matrix, families are its rows, 0 to {len(values) - 1}. For names, "
            "give it as {(before, after): time} or as a DataFrame"
        )
    size = len(own) if families is None else len(values)
    if values.shape != (size, size):
        raise InputError(f"setup_matrix must be {size} by {size}, not {values.shape}")
    for a, b in np.argwhere(~((values >= 0) & (values <= FARTHEST)))[:1].tolist():
        pair = jobs.of((a, b)) if families is None else (a, b)
        real_number(_between(*pair), values[a, b], 0, FARTHEST)
    return read_only(np.array(own)), read_only(values)


def _named(matrix: Any, names: Labels) -> Array:
    """A pair that is left out takes no time. But a name that never occurs may be misspelt."""
    if hasattr(matrix, "columns"):
        matrix = matrix.to_dict("index")
    pairs: dict[Any, Any] = {}
    for key, value in matrix.items():
        if isinstance(value, Mapping):
            pairs |= {(key, after): time for after, time in value.items()}
        elif isinstance(key, tuple) and len(key) == 2:
            pairs[key] = value
        else:
            raise InputError(f"A key of setup_matrix must be (before, after), not {key!r:.60}")
    mentioned = {str(name) for pair in pairs for name in pair}
    spellings = {folded(str(name)): name for name in names.all}
    for text in sorted(text for text in mentioned if text not in names):
        if (own := spellings.get(folded(text))) is not None:
            raise InputError(f"{text!r} in the set-up matrix may be {own!r}: spell them alike")
    for name in (name for name in names.all if str(name) not in mentioned):
        raise InputError(f"The {names.noun} {name!r} is not in setup_matrix")
    values = np.zeros((len(names.all),) * 2)
    for (a, b), time in pairs.items():
        if str(a) in names and str(b) in names and not (a == b and dates.is_missing(time)):
            values[names.index(a), names.index(b)] = real_number(_between(a, b), time, 0, FARTHEST)
    return values


def _between(before: Any, after: Any) -> str:
    return f"The set-up time from {before!r} to {after!r}"
