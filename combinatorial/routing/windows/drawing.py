"""Draws a tour, and beside it each visit in its window."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from combinatorial.maps import MOST_LABELS
from combinatorial.routing.drawing import draw_tour
from combinatorial.routing.windows.clock import as_clock
from combinatorial.routing.windows.stops import Stops
from combinatorial.routing.windows.verifier import Visit

INK, WINDOW, LATE = "#1f3b57", "#c9d9e8", "#c1121f"
CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 240, 360, 720)  # minutes


def draw_timetable(stops: Stops, visits: list[Visit], axes: Axes) -> None:
    tour = np.array([visit.stop for visit in visits[:-1]])
    draw_tour(stops.cities, tour, True, axes)
    points = np.asarray(axes.collections[-1].get_offsets())
    x, y = points.T
    axes.scatter(x[stops.depot], y[stops.depot], s=70, marker="s", color=INK, zorder=4)
    if late := [visit.stop for visit in visits if visit.late]:
        axes.scatter(x[late], y[late], s=120, facecolors="none", edgecolors=LATE, zorder=4)
    if len(tour) > 1 and stops.cities.distances.is_symmetric:  # windows give it a direction
        arrow = {"arrowstyle": "-|>", "color": INK, "mutation_scale": 16}
        axes.annotate("", points[tour[:2]].mean(axis=0), points[tour[0]], arrowprops=arrow)
    if (cell := axes.get_subplotspec()) is not None:
        halves = cell.subgridspec(1, 2, width_ratios=(5, 4))
        axes.set_subplotspec(halves[0])
        _draw_times(stops, visits, axes.figure.add_subplot(halves[1]))


def _draw_times(stops: Stops, visits: list[Visit], axes: Axes) -> None:
    order, arrival, _, departure, late = np.array(visits).T
    order, rows = order.astype(int), np.arange(len(visits))
    departure[-1], begin = arrival[-1], arrival[0]
    span = (arrival[-1] - begin) or 1
    left, right = begin - 0.03 * span, begin + 1.1 * span
    opens, closes = stops.ready[order], np.minimum(stops.due[order], right)
    width = float(np.clip(280 / len(rows), 0.5, 10))
    axes.hlines(rows, opens, closes, color=WINDOW, linewidth=width, label="window")
    times = np.column_stack([arrival, departure]).ravel()
    axes.plot(times, rows.repeat(2), color=INK, linewidth=1)
    axes.plot(arrival[1:], rows[1:], "o", color=INK, markersize=min(width, 4), label="arrival")
    if (is_late := late > 0).any():
        axes.hlines(rows[is_late], closes[is_late], arrival[is_late], color=LATE, linewidth=2)
        axes.plot(arrival[is_late], rows[is_late], "o", color=LATE, markersize=5, label="late")
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.5), xlabel="time")
    if len(rows) <= MOST_LABELS:
        names = [str(label) for label in stops.cities.labels.of(order)]
        axes.set_yticks(rows, names, fontsize=min(8, 330 / len(rows)), parse_math=False)
    else:
        axes.set_ylabel("visit")
    if stops.is_clock:
        step = next((s for s in CLOCK_STEPS if span <= 4 * s), 1440 * np.ceil(span / 5760))
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(lambda minutes, _: as_clock(max(minutes, 0)))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, fontsize=8, frameon=False)
