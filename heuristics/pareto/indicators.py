"""Measures of a front. moocore accepts NaN and misplaced references: they stop here."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from heuristics.model.goals import Goal
from heuristics.pareto.volume import volumes
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError, suggestion


def as_points(given: Any, what: str, goals: int | None) -> Array:
    try:
        points = np.array(given, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or not points.size or points.shape[1] != (goals or points.shape[1]):
        raise InputError(f"{what} must be rows of {goals or 'equally many'} numbers, one a goal")
    for row, _ in np.argwhere(~np.isfinite(points))[:1]:
        raise InputError(f"{what} must be finite, but row {row} is {points[row].tolist()}")
    return points


def as_weights(given: Any, goals: Sequence[Goal]) -> Array:
    names = [goal.name for goal in goals]
    if isinstance(given, Mapping):
        for name in given.keys() - set(names):
            raise InputError(f"There is no goal {name!r}; {suggestion(str(name), names)}")
        given = [given.get(name, 0) for name in names]
    weights = as_points([given], "The weights", len(goals))[0]
    if weights.min() < 0 or weights.max() == 0:
        raise InputError("No weight may be below 0, even to maximise, and one must be above")
    return weights


def scaled(costs: Array) -> Array:
    """From 0 for the best to 1 for the worst of each goal."""
    finite = np.nan_to_num(costs, posinf=1e300, neginf=-1e300)
    span = np.ptp(finite, axis=0)
    return (finite - finite.min(axis=0)) / np.where(span > 0, span, 1)


def hypervolume(costs: Array, reference: Any, goals: Sequence[Goal]) -> float:
    point = as_points([reference], "The reference point", len(goals))[0]
    corner = point * [goal.sign for goal in goals]
    for k in np.flatnonzero(corner <= costs.min(axis=0))[:1]:
        goal = goals[k]
        raise InputError(
            f"The reference point's {goal.name} must be {'above' if goal.sign > 0 else 'below'} "
            f"the front's best, {costs[:, k].min() * goal.sign:.12g}, not {point[k]:.12g}"
        )
    volume = volumes([as_points(costs, "The front", None)], corner)[0]
    if volume.error is not None:
        warnings.warn(
            f"The hypervolume of {len(costs):,} points with {len(goals)} goals is an estimate, "
            f"with a standard error of {volume.error:.2%}",
            stacklevel=3,
        )
    return volume.value


def igd_plus(costs: Array, reference: Array) -> float:
    import moocore

    return float(moocore.igd_plus(as_points(costs, "The front", None), ref=reference))


def epsilon(costs: Array, reference: Array) -> float:
    import moocore

    return float(moocore.epsilon_additive(as_points(costs, "The front", None), ref=reference))
