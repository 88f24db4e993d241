"""A batch plant as a state-task network, and its TOML file."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from combinatorial.labels import Labels
from heuristics.support.arrays import Array, real_number
from heuristics.support.errors import InputError, suggestion
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault, read_text

LARGEST = 1e9  # a MILP's tolerances allow no more


class Mode(NamedTuple):
    """A task in a unit. A batch takes `fixed` plus `per_amount` times its amount."""

    task: int
    unit: int
    minimum: float
    capacity: float
    fixed: float
    per_amount: float


@dataclass(frozen=True)
class Plant:
    horizon: float
    states: Labels
    tasks: Labels
    units: Labels
    initial: Array
    capacity: Array
    price: Array
    demand: Array
    inputs: Array  # the fraction of each task's batch that is each state
    outputs: Array
    modes: list[Mode]

    @property
    def is_sold(self) -> Array:
        return (self.price > 0) | (self.demand > 0)


def read_description(path: FilePath) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise fault(path, None, f"is not TOML: {error}") from None


def plant_of(description: Mapping[str, Any]) -> Plant:
    top = _table(description, "the plant", ("horizon", "states", "tasks", "units"), required=4)
    states, tasks, units = (
        Labels(_table(top[f"{noun}s"], f"{noun}s"), len(top[f"{noun}s"]), noun)
        for noun in ("state", "task", "unit")
    )
    stocks = np.array([_stock(name, top["states"][name]) for name in states.all])
    recipes = np.array([_recipe(name, top["tasks"][name], states) for name in tasks.all])
    modes = [
        m for k, name in enumerate(units.all) for m in _modes(k, name, top["units"][name], tasks)
    ]
    for task in set(range(len(tasks.all))) - {mode.task for mode in modes}:
        raise InputError(f"No unit does task {tasks.all[task]!r}")
    horizon = real_number("horizon", top["horizon"], 1e-9, LARGEST)
    initial, capacity, price, demand = stocks.T
    inputs, outputs = recipes.swapaxes(0, 1)
    return Plant(
        horizon, states, tasks, units, initial, capacity, price, demand, inputs, outputs, modes
    )


def _table(given: Any, what: str, keys: Sequence[str] | None = None, required: int = 0) -> Any:
    if not isinstance(given, Mapping) or (keys is None and not given):
        raise InputError(f"{what} must be a table{'' if keys else ' with at least one entry'}")
    for key in (key for key in given if keys is not None and key not in keys):
        raise InputError(f"{what} cannot have {key!r}; {suggestion(str(key), keys or ())}")
    for key in (key for key in (keys or ())[:required] if key not in given):
        raise InputError(f"{what} needs {key}")
    return given


def _amount(table: Mapping[str, Any], key: str, what: str, default: float) -> float:
    value = table.get(key, default)
    if (
        key in ("initial", "capacity")
        and what.startswith("state")
        and value in (math.inf, "unlimited")
    ):
        return math.inf
    return real_number(f"The {key} of {what}", value, 0, LARGEST)


def _stock(name: str, given: Any) -> list[float]:
    what, defaults = (
        f"state {name!r}",
        {"initial": 0, "capacity": math.inf, "price": 0, "demand": 0},
    )
    table = _table(given, what, list(defaults))
    initial, capacity, price, demand = (_amount(table, k, what, d) for k, d in defaults.items())
    if initial > capacity:
        raise InputError(f"The initial amount of {what} is above its capacity")
    if initial == math.inf and (price or demand):
        raise InputError(f"{what} is unlimited, so it cannot have a price or a demand")
    return [initial, capacity, price, demand]


def _recipe(name: str, given: Any, states: Labels) -> Array:
    table = _table(given, f"task {name!r}", ("inputs", "outputs"), required=2)
    fractions = np.zeros((2, len(states.all)))
    for row, side in zip(fractions, ("inputs", "outputs"), strict=True):
        what = f"{side} of task {name!r}"
        for state, fraction in _table(_table(table[side], what), what, states.all).items():
            row[states.index(state)] = real_number(f"{state} in the {what}", fraction, 0, 1)
        if abs(row.sum() - 1) > 1e-6:
            raise InputError(f"The {what} sum to {row.sum():.6g}, not to 1")
    return fractions


def _modes(unit: int, name: str, given: Any, tasks: Labels) -> list[Mode]:
    what = f"unit {name!r}"
    table, modes = _table(given, what, ("capacity", "tasks", "minimum"), required=2), []
    capacity, minimum = (_amount(table, key, what, 0) for key in ("capacity", "minimum"))
    if not capacity or minimum > capacity:
        raise InputError(f"The capacity of {what} must be above 0, and not below its minimum")
    listed = _table(_table(table["tasks"], f"tasks of {what}"), f"tasks of {what}", tasks.all)
    for task, time in listed.items():
        where = f"task {task!r} in {what}"
        if isinstance(time, Mapping):
            terms = _table(time, where, ("fixed", "per_amount"), required=1)
            fixed, per_amount = (_amount(terms, key, where, 0) for key in ("fixed", "per_amount"))
        else:  # the mean time: a third less for an empty batch, and a third more for a full one
            fixed = 2 / 3 * real_number(f"The time of {where}", time, 0, LARGEST)
            per_amount = fixed / capacity
        if not fixed and not per_amount:
            raise InputError(f"The time of {where} must be above 0")
        modes.append(Mode(tasks.index(task), unit, minimum, capacity, fixed, per_amount))
    return modes
