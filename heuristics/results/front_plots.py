"""Figures of a front."""

from __future__ import annotations

from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from heuristics.model.goals import Goal
from heuristics.pareto.indicators import scaled
from heuristics.results.points import Point, Points
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError, suggestion

INK, MARK = "#1f3b57", "#d1603d"
MOST_DRAWN = 20_000


def draw_front(front: Points, kind: str | None, point: Point | None) -> Figure:
    goals = front.goals
    kind = kind or {2: "2d", 3: "3d"}.get(len(goals), "parallel")
    if kind not in _KINDS:
        raise InputError(f"There is no kind of plot {kind!r}; {suggestion(str(kind), _KINDS)}")
    if kind != "parallel" and len(goals) != int(kind[0]):
        raise InputError(f"A {kind} plot needs {kind[0]} goals, not {len(goals)}; try parallel")
    draw = front._hooks.find("draw") if front._hooks is not None and point is not None else None
    figure = Figure(figsize=(14, 6) if draw else (8, 6), layout="constrained")
    axes = figure.add_subplot(1, 1 + bool(draw), 1, projection="3d" if kind == "3d" else None)
    marked = np.array([point.values] if point else [], float).reshape(-1, len(goals))
    _KINDS[kind](axes, goals, front.values[:: len(front) // MOST_DRAWN + 1], marked)
    axes.set_title(f"Pareto front, {len(front):,} point{'s' * (len(front) > 1)}")
    if draw is not None and point is not None:
        draw(point.solution, beside := figure.add_subplot(1, 2, 2))
        named = (f"{goal.name} {v:.10g}" for goal, v in zip(goals, point.values, strict=True))
        beside.set_title(f"The marked point: {', '.join(named)}")
    return figure


def _label(goal: Goal) -> str:
    return f"{goal.name} ({goal.sense})" if goal.sign else goal.name


def _scatter(axes: Any, goals: tuple[Goal, ...], values: Array, marked: Array) -> None:
    size = float(np.clip(3000 / len(values), 3, 40))
    if len(goals) == 2:
        x, y = values[values[:, 0].argsort()].T
        where = "pre" if goals[0].sign < 0 else "post"
        axes.step(x, y, where=where, color=INK, alpha=0.3, linewidth=1)
        axes.scatter(x, y, s=size, color=INK, linewidths=0)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    else:
        axes.scatter(*values.T, s=size, c=values[:, 2], linewidths=0, depthshade=False)
        axes.set_zlabel(_label(goals[2]))
        x, y, z = (goal.sign or 1 for goal in goals)
        axes.view_init(25, np.degrees(np.arctan2(y * z, x * z)))  # facing the front, from above
        axes.locator_params(nbins=5)
        axes.set_box_aspect(None, zoom=0.9)
    axes.scatter(*marked.T, s=160, facecolors="none", edgecolors=MARK, linewidths=2)
    axes.set(xlabel=_label(goals[0]), ylabel=_label(goals[1]))


def _parallel(axes: Any, goals: tuple[Goal, ...], values: Array, marked: Array) -> None:
    """The best of each goal is at the top."""
    signs, places = np.array([goal.sign or 1 for goal in goals]), np.arange(len(goals))
    heights = 1 - scaled(np.vstack([values, marked]) * signs)
    lines = list(np.stack([np.broadcast_to(places, heights.shape), heights], axis=2))
    colours = matplotlib.colormaps["viridis"](heights[: len(values), 0])
    alpha = float(np.clip(8 / len(values) ** 0.5, 0.05, 0.9))
    axes.add_collection(LineCollection(lines[: len(values)], colors=colours, alpha=alpha, lw=1))
    axes.add_collection(LineCollection(lines[len(values) :], colors=MARK, lw=2.5))
    for place, sign, costs in zip(places, signs, (values * signs).T, strict=True):
        axes.plot([place, place], [0, 1], color=INK, linewidth=1)
        axes.text(place, 1.02, f"{sign * costs.min():.6g}", ha="center", va="bottom")
        axes.text(place, -0.02, f"{sign * costs.max():.6g}", ha="center", va="top")
    axes.set_xticks(places, [_label(goal) for goal in goals])
    axes.set(yticks=[], xlim=(-0.3, len(goals) - 0.7), ylim=(-0.08, 1.08))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


_KINDS = {"2d": _scatter, "3d": _scatter, "parallel": _parallel}
