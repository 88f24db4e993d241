"""What the problems share whose solution is one order of all jobs."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.geometry import FARTHEST
from combinatorial.labels import Labels
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError

SYNONYMS = {
    "job": ("name", "id", "label", "job_id", "order"),
    "due": ("due_date", "due_day", "due_time", "deadline"),
    "processing": ("processing_time", "time", "duration", "hours"),
    "weight": ("priority",),
    "machine": ("resource", "machine_id", "station"),
    "step": (
        "sequence",
        "position",
        "operation_number",
        "operation_no",
        "op_no",
        "step_no",
        "step_number",
    ),
    "release": (
        "release_date",
        "release_time",
        "ready",
        "ready_time",
        "arrival",
        "arrival_time",
        "arrival_date",
        "earliest_start",
        "available",
        "available_from",
    ),
    "deadline": ("hard_deadline", "latest_end", "latest_finish"),
    "setup": ("setup_time", "set_up", "set_up_time", "changeover", "changeover_time"),
    "family": ("job_family", "product_family", "setup_family", "setup_group"),
}
MOST_OPERATIONS = 2_000_000


def require_size(operations: int) -> None:
    if operations > MOST_OPERATIONS:
        raise InputError(f"{operations:,} operations are above the limit of {MOST_OPERATIONS:,}")


def job_order(jobs: Labels, solution: Any) -> Array:
    """The indices of a solution's jobs, if it has each job once."""
    if not isinstance(solution, list | tuple | range | np.ndarray):
        raise InputError(f"an order is a list of jobs, not {solution!r:.40}")
    order = jobs.indices(solution)
    counts = Counter(order)
    if len(counts) < len(order):
        raise InputError(f"job {jobs.all[counts.most_common(1)[0][0]]!r} is listed more than once")
    for missing in (job for job in range(len(jobs.all)) if job not in counts):
        raise InputError(f"job {jobs.all[missing]!r} is missing")
    return np.array(order)


def count_of(name: str, given: Any) -> int:
    """How many jobs a list has."""
    if not hasattr(given, "__len__") or isinstance(given, str) or not len(given):
        raise InputError(f"{name} must be a list, with an entry for each job, and at least one")
    require_size(len(given))
    return len(given)


def per_job(name: str, given: ArrayLike, jobs: Labels, least: float = 0) -> Array:
    """A number for each job, checked. A single one holds for all."""
    try:
        values = np.broadcast_to(np.asarray(given, float), len(jobs.all)).copy()
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number for each of the {len(jobs.all)} jobs") from None
    for job in np.flatnonzero(~((values >= least) & (values <= FARTHEST)))[:1]:
        raise InputError(
            f"The {name} of job {jobs.all[job]!r} is {values[job]:g}, "
            f"but must be from {least:g} to {FARTHEST:g}"
        )
    return read_only(values)
