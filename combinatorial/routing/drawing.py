"""Draws a tour."""

from __future__ import annotations

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from combinatorial.maps import MOST_LABELS, frame_map, label_points, layout, split_at_date_line
from combinatorial.routing.cities import Cities
from heuristics.support.arrays import Array


def draw_tour(cities: Cities, tour: Array, is_closed: bool, axes: Axes) -> None:
    distances = cities.distances
    points = layout(distances) if cities.positions is None else cities.positions
    frame_map(
        axes, points, geographic=bool(distances.rule.radius), true=cities.positions is not None
    )
    x, y = points.T
    size = float(np.clip(4000 / len(points), 0, 28))
    line = points[np.append(tour, tour[0]) if is_closed else tour]
    drawn = split_at_date_line(line) if distances.rule.radius else line
    axes.plot(*drawn.T, color="#1f3b57", linewidth=float(np.clip(size / 12, 0.25, 1.5)), zorder=2)
    if cities.clusters is None:
        axes.scatter(x, y, s=size, color="#d1603d", linewidths=0, zorder=3)
    else:
        # Colours go round in the order of the visits, so that adjacent clusters differ.
        turn = {cities.clusters[city]: k for k, city in enumerate(tour)}
        colours = matplotlib.colormaps["tab10"]([turn[label] % 10 for label in cities.clusters])
        axes.scatter(x, y, s=size, c=colours, alpha=0.55, linewidths=0, zorder=1)
        axes.scatter(x[tour], y[tour], s=2 * size, c=colours[tour], edgecolors="#1f3b57", zorder=3)
    if len(tour) > 1 and (not is_closed or not distances.is_symmetric):
        arrow = {"arrowstyle": "-|>", "color": "#1f3b57", "mutation_scale": 16}
        axes.annotate("", (line[0] + line[1]) / 2, line[0], arrowprops=arrow)
    if len(tour) <= MOST_LABELS:
        label_points(axes, points[tour], cities.labels.of(tour))
