"""Figures of results. They stand apart from pyplot, so they need no display."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heuristics.files import PICTURES, FilePath, require_suffix, write_atomically
from heuristics.hooks import Hooks

if TYPE_CHECKING:
    from heuristics.result import Result


def finish(draw: Callable[[], Figure], path: FilePath | None) -> Figure:
    """Draw a figure in which a label such as "$5 & 10%" is text, not TeX; and maybe save it."""
    suffix = None if path is None else require_suffix(path, PICTURES)
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        figure = draw()
        if path is not None and suffix is not None:
            picture = io.BytesIO()
            figure.savefig(picture, format=suffix[1:], dpi=150)
            write_atomically(path, picture.getvalue())
    return figure


def draw_result(result: Result, hooks: Hooks) -> Figure:
    if len(hooks.goals) > 1:
        from heuristics.pareto.plots import draw_front

        return draw_front(result.front, None, result.front.knee() if hooks.find("draw") else None)
    figure = Figure(figsize=(8, 6.5), layout="constrained")
    axes = figure.add_subplot()
    if draw := hooks.find("draw"):
        draw(result.solution, axes)
    else:
        _draw_history(result, hooks.goals[0].name, axes)
    note = {"feasible": "", "optimal": ", optimal"}.get(result.status, ", not feasible")
    axes.set_title(f"{hooks.goals[0].name} {result.value:.10g}{note} ({result.searcher})")
    return figure


def _draw_history(result: Result, goal: str, axes: Axes) -> None:
    if result.history:
        evaluations, _, values = zip(*result.history, strict=True)
        axes.step([*evaluations, result.evaluations], [*values, values[-1]], where="post")
    axes.set(xlabel="evaluations", ylabel=f"best {goal}")
    axes.spines[["top", "right"]].set_visible(False)
