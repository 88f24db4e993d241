"""Draws a schedule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

MOST_LABELS = 400
MOST_TICKS = 50


class Bar(NamedTuple):
    row: int
    start: float
    end: float
    colour: int
    text: str = ""


def draw_gantt(axes: Axes, rows: Sequence[Any], bars: Sequence[Bar], unit: str) -> None:
    """The first row is at the top. A bar's text is shown if there is room for it."""
    corners = [
        [(t, bar.row + y) for t, y in zip((bar.start,) * 2 + (bar.end,) * 2, _SIDES, strict=True)]
        for bar in bars
    ]
    order = [(2 * bar.colour + (bar.colour // 10 + 1) % 2) % 20 for bar in bars]
    axes.add_collection(
        PolyCollection(
            corners,
            facecolors=matplotlib.colormaps["tab20"](order),
            edgecolors="0.25",
            linewidths=0.5 if len(bars) <= MOST_LABELS else 0,
        )
    )
    horizon = max((bar.end for bar in bars), default=0) or 1
    for bar in bars if len(bars) <= MOST_LABELS and len(rows) <= MOST_TICKS else ():
        if bar.text and (bar.end - bar.start) / horizon > 0.004 + 0.009 * max(
            map(len, bar.text.split("\n"))
        ):
            middle = (bar.start + bar.end) / 2
            axes.text(middle, bar.row, bar.text, ha="center", va="center", fontsize=7)
    ticks = range(0, len(rows), len(rows) // MOST_TICKS + 1)
    axes.set_yticks(ticks, [str(rows[row]) for row in ticks], fontsize=9 if len(rows) < 30 else 7)
    axes.set(xlim=(0, 1.02 * horizon), ylim=(len(rows) - 0.4, -0.6), xlabel=unit)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", alpha=0.25)
    axes.set_axisbelow(True)


def mark_due(axes: Axes, due: Sequence[float]) -> None:
    """A tick on each row at its due time."""
    axes.scatter(
        due,
        range(len(due)),
        marker="|",
        s=min(200, 4000 / len(due)),
        color="#b3261e",
        label="due",
        zorder=3,
    )
    axes.set_xlim(0, max(axes.get_xlim()[1], min(1.02 * max(due), 1.5 * axes.get_xlim()[1])))
    axes.legend(loc="upper right", frameon=False)


_SIDES = (-0.38, 0.38, 0.38, -0.38)
