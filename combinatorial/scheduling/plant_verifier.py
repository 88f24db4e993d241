"""Replays a batch schedule in continuous time, without the model that made it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from combinatorial.scheduling.plant import Plant
from combinatorial.scheduling.timetable import Entry, require_no_overlap
from heuristics.support.arrays import Array, real_number
from heuristics.support.errors import InputError

TOLERANCE = 1e-6  # relative to the horizon, and to the largest batch
KEYS = ("task", "unit", "start", "end", "amount")


class Replay(NamedTuple):
    entries: list[Entry]
    amounts: list[float]
    final: Array  # each state's stock at the end
    overflows: list[str]
    faults: list[str]


def replay(plant: Plant, solution: Any) -> Replay:
    """What is no list of batches raises an `InputError`; what is wrong with one is in `faults`."""
    if not isinstance(solution, list | tuple):
        raise InputError(f"a schedule is a list of batches, not {solution!r:.40}")
    entries: list[Entry] = []
    amounts, faults = [], []
    slack, spill = TOLERANCE * plant.horizon, TOLERANCE * max(m.capacity for m in plant.modes)
    for batch in solution:
        if not isinstance(batch, Mapping) or not batch.keys() >= set(KEYS):
            raise InputError(f"a batch needs {', '.join(KEYS)}, not {batch!r:.60}")
        start, end, amount = (real_number(key, batch[key]) for key in KEYS[2:])
        entry = Entry(
            plant.tasks.index(batch["task"]), plant.units.index(batch["unit"]), start, end
        )
        entries.append(entry)
        amounts.append(amount)
        mode = next((m for m in plant.modes if (m.task, m.unit) == entry[:2]), None)
        name = f"{batch['task']} in {batch['unit']} at {start:.6g}"
        if mode is None:
            faults.append(f"{name}: that unit does not do that task")
        elif not mode.minimum - spill <= amount <= mode.capacity + spill:
            faults.append(f"{name}: {amount:.6g} is not from {mode.minimum:g} to {mode.capacity:g}")
        elif end - start < mode.fixed + mode.per_amount * amount - slack:
            faults.append(f"{name}: it takes {mode.fixed + mode.per_amount * amount:.6g}")
        elif start < -slack or end > plant.horizon + slack:
            faults.append(f"{name}: it is not within the horizon of {plant.horizon:g}")
    try:
        require_no_overlap(entries, plant.tasks, plant.units, slack)
    except InputError as error:
        faults.append(str(error))

    times, levels = _levels(plant, entries, amounts, slack)
    overflows = []
    for s in np.flatnonzero(np.isfinite(plant.initial)).tolist():
        level, name = levels[:, s], plant.states.all[s]
        if level.min() < -10 * spill:
            faults.append(f"{name} runs out at {times[(level < -10 * spill).argmax()]:.6g}")
        if level[-1] < plant.demand[s] - 10 * spill:
            faults.append(f"{level[-1]:.6g} of {name} is less than the demand, {plant.demand[s]:g}")
        if plant.is_sold[s]:  # what is not needed later can leave at once
            level = level - np.minimum.accumulate(level[::-1])[::-1]
        if (over := np.flatnonzero(level > plant.capacity[s] + 10 * spill)).size:
            until = np.append(times, plant.horizon)[over[-1] + 1]
            overflows.append(
                f"{name} holds up to {level.max():.6g}, with room for {plant.capacity[s]:g}, "
                f"between {times[over[0]]:.6g} and {until:.6g}"
            )
    return Replay(entries, amounts, levels[-1], overflows, faults)


def _levels(
    plant: Plant, entries: list[Entry], amounts: list[float], slack: float
) -> tuple[Array, Array]:
    """Each moment at which stock changes, and the stock after it. Inputs go at a batch's start."""
    changes = [(0.0, np.where(np.isfinite(plant.initial), plant.initial, 0))]
    for entry, amount in zip(entries, amounts, strict=True):
        changes.append((entry.start, -amount * plant.inputs[entry.job]))
        changes.append((entry.end, amount * plant.outputs[entry.job]))
    changes.sort(key=lambda change: change[0])
    times = np.array([time for time, _ in changes])
    is_last = np.append(np.diff(times) > slack, True)
    return times[is_last], np.cumsum([change for _, change in changes], axis=0)[is_last]
