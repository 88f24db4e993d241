"""Draws a schedule."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import matplotlib
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from combinatorial.scheduling.dates import SECONDS, Calendar, text_of_moment

MOST_LABELS = 400
MOST_TICKS = 50
_MARKS = {"release": (">", -0.42), "due": ("v", -0.42), "deadline": ("X", 0.42)}
_ANY_DAY = datetime(2000, 1, 1)


class Bar(NamedTuple):
    row: int
    start: float
    end: float
    colour: int
    text: str = ""


def draw_gantt(axes: Axes, rows: Sequence[Any], bars: Sequence[Bar], unit: str) -> None:
    """The first row is at the top. A bar's text is shown if there is room for it."""
    axes.add_collection(
        PolyCollection(
            list(map(_corners, bars)),
            facecolors=_colours(bars),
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


def mark_conditions(
    axes: Axes, setups: Sequence[Bar], marks: Mapping[str, Sequence[tuple[float, Bar]]]
) -> None:
    """Hatch the set-ups, and mark each job's times at the edge of a bar's row, in its colour."""
    handles: list[Artist] = []
    if setups:
        look: dict[str, Any] = {"facecolor": "0.93", "edgecolor": "0.55", "linewidth": 0}
        axes.add_collection(PolyCollection(list(map(_corners, setups)), hatch="/////", **look))
        handles.append(Patch(hatch="/////", label="set-up", **look))
    horizon = axes.get_xlim()[1]
    for name, own in marks.items():
        marker, offset = _MARKS[name]
        shown = [(time, bar) for time, bar in own if 0 <= time <= 1.5 * horizon]
        if shown and len(shown) <= MOST_LABELS:
            times, bars = zip(*shown, strict=True)
            rows = [bar.row + offset for bar in bars]
            look = {"marker": marker, "edgecolors": "0.15", "linewidths": 0.6, "s": 30}
            axes.scatter(times, rows, c=_colours(bars), zorder=3, clip_on=False, **look)
            handles.append(axes.scatter([], [], c="white", label=name, **look))
            axes.set_xlim(0, max(axes.get_xlim()[1], 1.02 * max(times)))
    if handles:
        axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def label_dates(axes: Axes, calendar: Calendar) -> None:
    """Ticks at round dates or clock times."""
    start = calendar.start
    start = start.replace(tzinfo=None) if isinstance(start, datetime) else _ANY_DAY + start
    first, per_day = dates.date2num(start), SECONDS["days"] / SECONDS[calendar.unit]
    last = first + axes.get_xlim()[1] / per_day
    locator = dates.AutoDateLocator(minticks=3)
    ticks = [t for t in locator.tick_values(*dates.num2date([first, last])) if first <= t <= last]
    if isinstance(calendar.start, datetime):
        labels = dates.ConciseDateFormatter(locator).format_ticks(ticks)
    else:
        labels = [
            text_of_moment(timedelta(seconds=round((t - dates.date2num(_ANY_DAY)) * 86_400)))
            for t in ticks
        ]
    axes.set_xticks([(tick - first) * per_day for tick in ticks], labels)
    axes.set_xlabel(f"from {calendar.text(0)}")


def _corners(bar: Bar) -> list[tuple[float, float]]:
    low, high = bar.row - 0.38, bar.row + 0.38
    return [(bar.start, low), (bar.start, high), (bar.end, high), (bar.end, low)]


def _colours(bars: Sequence[Bar]) -> Any:
    order = [(2 * bar.colour + (bar.colour // 10 + 1) % 2) % 20 for bar in bars]
    return matplotlib.colormaps["tab20"](order)
