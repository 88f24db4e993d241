"""Draws the open sites and whom they serve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from combinatorial.location.region import Region
from combinatorial.location.verifier import Plan
from combinatorial.maps import LANDMARKS, MOST_LABELS, frame_map, label_points, scaling
from heuristics.support.arrays import Array

INK = "#1f3b57"


def draw_plan(
    plan: Plan, axes: Axes, *, notes: Sequence[str] = (), lesser: Array | None = None
) -> None:
    """`notes` follow the open sites' names. `lesser` pairs customers with further suppliers."""
    region, terms = plan.region, plan.terms
    points = _layout(region) if region.positions is None else region.positions
    is_geographic = region.places is not None and bool(region.places.rule.radius)
    frame_map(axes, points, geographic=is_geographic, true=region.positions is not None)
    customers, sites = np.split(points, [region.shape[0]])
    primary, is_served = plan.nearest[:, 0], plan.status == "served"
    colours = matplotlib.colormaps["tab10"](np.searchsorted(plan.sites, primary[is_served]) % 10)
    links = np.stack([customers[is_served], sites[primary[is_served]]], axis=1)
    is_drawn = (abs(links[:, 0, 0] - links[:, 1, 0]) <= 180) | (not is_geographic)
    size = float(np.clip(5000 / len(customers), 1, 30))
    lines = LineCollection(list(links[is_drawn]), colors=colours[is_drawn], alpha=0.45)
    lines.set_linewidth(float(np.clip(size / 25, 0.2, 0.9)))
    axes.add_collection(lines)
    if lesser is not None and len(lesser):
        shares = np.stack([customers[lesser[:, 0]], sites[lesser[:, 1]]], axis=1)
        axes.add_collection(
            LineCollection(
                list(shares), colors="0.3", linewidths=0.8, linestyles=":", label="lesser share"
            )
        )
    if region.places is not None and not is_geographic and plan.rules.radius < np.ptp(points) * 2:
        for centre in sites[plan.sites]:
            axes.add_artist(Circle(centre, plan.rules.radius, fill=False, color="0.8", zorder=0))
    sizes = size * (0.4 + 2 * np.sqrt(terms.demand / (terms.demand.max() or 1)))

    def mark(label: str, where: Array, **style: Any) -> None:
        if len(where):
            axes.scatter(*where.T, label=label, zorder=3, **style)

    if not np.array_equal(customers, sites):
        closed = np.delete(sites, np.append(plan.sites, plan.rules.forbidden), axis=0)
        mark("closed site", closed, s=size, marker="s", c="none", edgecolors="0.6", linewidths=0.6)
    mark("customer", customers[is_served], s=sizes[is_served], c=colours, linewidths=0)
    for status, marker in (("penalised", "+"), ("outlier", "x"), ("unserved", "v")):
        mark(status, customers[plan.status == status], s=max(size, 14), marker=marker, c="#b3261e")
    special = plan.sites[np.isin(plan.sites, plan.fortified)]
    if terms.is_later is not None:
        special = plan.sites[terms.is_later[plan.sites]]
    style = {"s": np.clip(2500 / max(len(plan.sites), 1), 10, 70), "edgecolors": INK}
    mark("open site", sites[np.setdiff1d(plan.sites, special)], marker="s", c=INK, **style)
    name = "fortified site" if terms.is_later is None else "opens later"
    mark(name, sites[special], marker="D", c="#f2b134", **style)
    ring = {"s": 3.2 * style["s"], "c": "none", "edgecolors": INK, "linewidths": 0.9}
    mark("required", sites[plan.rules.required], marker="o", **ring)
    mark(
        "forbidden",
        sites[plan.rules.forbidden],
        s=max(size, 14),
        marker="x",
        c="0.3",
        linewidths=0.9,
    )
    if len(plan.sites) <= MOST_LABELS:
        names = region.sites.of(plan.sites)
        names = [f"{name} {note}" for name, note in zip(names, notes, strict=False)] or names
        label_points(axes, sites[plan.sites], names)
    columns = 4 if notes or not plan.rules.is_empty else 6
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=columns, frameon=False)


def _layout(region: Region) -> Array:
    """Customers by their distances to some sites, and each site at its nearest customer."""
    matrix = region.dense()
    if matrix.shape[0] != matrix.shape[1] or matrix.diagonal().any():  # rows may include demands
        matrix = matrix / (matrix.sum(axis=1, where=np.isfinite(matrix), keepdims=True) + 1e-100)
    marks = np.linspace(0, matrix.shape[1] - 1, min(matrix.shape[1], LANDMARKS)).astype(int)
    longest = matrix.max(where=np.isfinite(matrix), initial=0)
    lengths = np.minimum(matrix[:, marks].T, 2 * longest)
    homes = matrix.argmin(axis=0)
    between = lengths[:, homes[marks]]
    customers = scaling(lengths, (between + between.T) / 2)
    return np.vstack([customers, customers[homes]])
