"""The figure of a result with one goal."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heuristics.model.hooks import Hooks


def draw_answer(
    hooks: Hooks, solution: Any, steps: Sequence[tuple[int, float]], title: str
) -> Figure:
    """The solution, or if the adapter cannot draw, the `steps` of evaluations and best value."""
    figure = Figure(figsize=(8, 6.5), layout="constrained")
    axes = figure.add_subplot()
    if draw := hooks.find("draw"):
        draw(solution, axes)
    else:
        _draw_history(steps, hooks.goals[0].name, axes)
    axes.set_title(title)
    return figure


def _draw_history(steps: Sequence[tuple[int, float]], goal: str, axes: Axes) -> None:
    if steps:
        axes.step(*zip(*steps, strict=True), where="post")
    axes.set(xlabel="evaluations", ylabel=f"best {goal}")
    axes.spines[["top", "right"]].set_visible(False)
