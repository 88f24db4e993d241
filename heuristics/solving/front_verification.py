"""Makes a checked front of what the workers' archives hold."""

from __future__ import annotations

import contextlib
import math
import time
import warnings

import numpy as np

from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.model.spaces import Space
from heuristics.native.marks import call, compiled, copy
from heuristics.pareto.archive import Archive, capacity_of
from heuristics.pareto.store import undominated
from heuristics.pareto.thinning import seconds_to_thin, thin
from heuristics.results.front import Front
from heuristics.results.labels import decode
from heuristics.solving.verification import verify
from heuristics.solving.workers.monitor import Best, Harvest
from heuristics.support.arrays import Array, show
from heuristics.support.errors import AdapterError


def gather(
    binding: Binding, archive: Archive, harvests: list[Harvest], best: Best, is_checked: bool
) -> tuple[Front, float, bool]:
    """The front, its violation, and whether the search had the same values.

    If nothing is feasible it holds what violates least.
    """
    hooks = binding.hooks
    signs = np.array([goal.sign for goal in hooks.goals])
    if any(harvest.has_overflowed for harvest in harvests):
        warnings.warn("The front outgrew its memory, and was thinned", stacklevel=6)
    x = np.concatenate([harvest.x for harvest in harvests] or [best.x[None]])
    if type(hooks.space).normalize is not Space.normalize:
        x = np.array([hooks.space._normalized(row) for row in x])
    if not harvests:
        *values, violation = _measure(binding, x)[0]
        return Front._of(hooks.goals, np.array([values]), x, hooks), float(violation), violation > 0
    costs = np.concatenate([harvest.costs for harvest in harvests])
    is_sound, is_filtered = True, len(harvests) == 1 and not archive.keep_ties
    if is_checked and _needs_measuring(binding):
        measured = _measure(binding, x)
        is_sound = _agrees(binding, x, costs * signs, measured)
        costs = np.where(np.isfinite(measured[:, :-1]), measured[:, :-1] * signs, costs)
        is_filtered = is_filtered and np.array_equal(costs, harvests[0].costs)
    if is_filtered:
        costs = costs[rows := np.lexsort(costs.T[::-1])]
    else:
        numbers = np.unique(x, axis=0, return_inverse=True)[1] if archive.keep_ties else None
        rows, costs = undominated(costs, None if numbers is None else numbers.ravel())
    kept = thin(costs, archive.size or len(rows), archive.by)
    front = Front._of(hooks.goals, costs[kept] * signs + 0.0, x[rows[kept]], hooks)
    if is_checked and hooks.find("verify"):
        for point in zip(x[rows[kept]], front.solutions, front.values.tolist(), strict=True):
            verify(hooks, *point)
    return front, 0.0, is_sound


def seconds_per_point(
    binding: Binding, archive: Archive, workers: int, seconds: float, to_measure: float
) -> float:
    """About how long `gather` takes for each point of a search of so many `seconds`.

    A plain objective takes `to_measure`.
    """
    hooks, x = binding.hooks, binding.scratch
    goals, to_choose = len(hooks.goals), 0.0
    if goals > 2 and (workers > 1 or binding.has_deltas or archive.keep_ties):
        # Filtering takes time as the square of the points, and would never get more than half.
        per_pair = 3e-11 + 2e-12 * goals
        most = min(workers * capacity_of(archive, x), math.sqrt(seconds / 2 / per_pair))
        to_choose += per_pair * most
    if archive.size is not None:
        to_choose += seconds_to_thin(goals, archive.size, archive.by)
    is_plain = binding.has_deltas and not binding.slots[walk.OBJECTIVE].compilable
    times = []
    for _ in range(3 if hooks.find("verify") else 0):
        began = time.perf_counter()
        with contextlib.suppress(AdapterError):
            verify(hooks, x, decode(hooks, x), [])
        times.append(time.perf_counter() - began)
    to_check = is_plain * to_measure + 1.5 * min(times, default=0)
    return 2.4e-6 + 3e-7 * goals + 2e-8 * len(x) + to_choose + to_check


def _needs_measuring(binding: Binding) -> bool:
    """Otherwise the archive holds just what a plain objective returned, and that may be dear."""
    return binding.has_deltas or binding.slots[walk.OBJECTIVE].compilable is not None


def _measure(binding: Binding, x: Array) -> Array:
    measured = np.zeros((len(x), len(binding.hooks.goals) + 1))
    binding.prepare(_measure_each, x, measured)()
    return measured


@compiled
def _measure_each(x: Array, measured: Array, state: walk.Walk) -> None:
    for k in range(len(x)):
        copy(x[k], state.candidate)
        call(state.slots, walk.OBJECTIVE, 0)
        copy(state.values, measured[k, :-1])
        if state.has(walk.VIOLATION):
            call(state.slots, walk.VIOLATION, 0)
            measured[k, -1] = state.excess[0]


def _agrees(binding: Binding, x: Array, followed: Array, measured: Array) -> bool:
    name = binding.hooks.name
    for k in np.flatnonzero(measured[:, -1] > 0)[:1]:
        raise AdapterError(f"{name}.violation is now above 0 for x = {show(x[k])}", x[k])
    if (abs(followed - measured[:, :-1]) > 1e-5 * abs(followed).max(axis=0)).any():
        warnings.warn(
            f"{name}.objective gives other values for the front than the search had. Unless the "
            "objective is noisy, run check(problem) to find the fault",
            RuntimeWarning,
            stacklevel=8,
        )
        return False
    return True
