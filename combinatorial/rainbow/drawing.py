"""Draws a coloured network."""

from __future__ import annotations

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from combinatorial.maps import LANDMARKS, MOST_LABELS, scaling
from combinatorial.rainbow.network import Network
from heuristics.support.arrays import Array


def draw_colouring(network: Network, colours: Array, axes: Axes) -> None:
    """A circulant lies on a circle, with its edges bent inwards so that they stay apart."""
    points, count = _layout(network), int(colours.max(initial=0)) + 1
    palette = matplotlib.colormaps["tab10" if count <= 10 else "tab20" if count <= 20 else "turbo"]
    shades = palette(np.arange(count) if count <= 20 else np.linspace(0, 1, count))
    a, b = points[network.edges[:, 0], None], points[network.edges[:, 1], None]
    chord = np.linalg.norm(a - b, axis=2, keepdims=True)
    is_rim = (np.diff(network.edges) % network.n == 1)[..., None]
    pull = np.where(is_rim, 0, np.minimum(0.1 + 0.5 * chord, 1)) if network.steps else 0
    t = np.linspace(0, 1, 12)[:, None]
    curves = (1 - t) ** 2 * a + t * (1 - t) * (a + b) * (1 - pull) + t**2 * b
    width = float(np.clip(150 / max(len(colours), 1), 0.4, 2.5))
    axes.add_collection(LineCollection(list(curves), colors=shades[colours], linewidths=width))
    is_labelled = network.n <= MOST_LABELS
    size = 260 if is_labelled else 600 / network.n
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=size,
        c="white",
        edgecolors="#1f3b57",
        linewidths=0.8,
        zorder=3,
    )
    for point, label in zip(points, network.vertices.all, strict=True) if is_labelled else ():
        axes.text(
            point[0], point[1], str(label), ha="center", va="center_baseline", fontsize=8, zorder=4
        )
    if count <= 20 and len(colours):
        lines = [Line2D([], [], color=shade, linewidth=3) for shade in shades]
        names = [str(k + 1) for k in range(count)]
        axes.legend(lines, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _layout(network: Network) -> Array:
    if network.positions is not None:
        return network.positions
    if network.steps:
        angles = 2 * np.pi * np.arange(network.n) / network.n
        return np.column_stack([np.sin(angles), np.cos(angles)])
    if 2 < network.n <= 300:
        import networkx

        places = networkx.kamada_kawai_layout(networkx.Graph(network.edges.tolist()))
        return np.array([places[v] for v in range(network.n)])
    marks = np.linspace(0, network.n - 1, min(network.n, LANDMARKS)).astype(int)
    lengths = network.distances(marks).astype(float)
    return scaling(lengths, lengths[:, marks])
