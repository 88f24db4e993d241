"""Pictures of an outcome, and of an agent's cost against her report."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heuristics import InputError
from mechanisms.lottery import Lottery
from mechanisms.numerals import Number, show
from mechanisms.optima.best import Optimum
from mechanisms.setting import Setting
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.euclidean import Euclidean
from mechanisms.spaces.finite import Finite
from mechanisms.spaces.line import Line
from mechanisms.spaces.network import EdgePoint, Network

AGENT, FACILITY, OPTIMUM, GROUND = "#2b6cb0", "#dd6b20", "#2f855a", "#b8bec7"
MOST_DRAWN = 5000  # reports
MOST_LABELLED = 40
SAMPLES = 720  # reports at which a cost is drawn

Projection = Callable[[Point], tuple[float, float]]


class Placement(Protocol):
    """What the pictures read of a mechanism's answer."""

    mechanism: str
    objective: str
    reports: Any
    truth: Any
    is_expected: bool
    _judged: Lottery

    @property
    def value(self) -> Number: ...
    @property
    def ratio(self) -> Number: ...
    @property
    def optimum(self) -> Optimum: ...


def draw_outcome(setting: Setting, placement: Placement) -> Figure:
    space, is_line = setting.space, isinstance(setting.space, Line)
    figure = Figure(figsize=(8, 3.2 if is_line else 6.5), layout="constrained")
    axes = figure.add_subplot()
    points = setting.pooled(placement.reports)
    crowd = Counter(points[:: math.ceil(len(points) / MOST_DRAWN)])
    chances: dict[Point, float] = defaultdict(float)
    for outcome, chance in placement._judged:
        for facility in outcome.facilities:
            chances[facility] += float(chance)
    project = _ground(space, axes)

    def scatter(points: Sequence[Point], row: float, sizes: Any, **style: Any) -> list[Any]:
        places = [(x, y + row * is_line) for x, y in map(project, points)]
        axes.scatter([x for x, _ in places], [y for _, y in places], s=sizes, **style)
        return places

    size = 45 if len(crowd) <= MOST_LABELLED else 8
    homes = scatter(list(crowd), 0, size, color=AGENT, label="reports", zorder=4)
    sizes = [25 + 300 * chance for chance in chances.values()]
    sites = scatter(
        list(chances), 1, sizes, color=FACILITY, marker="s", label="facilities", zorder=3
    )
    style = {"marker": "D", "facecolors": "none", "edgecolors": OPTIMUM, "linewidths": 1.6}
    name = "optimum" if placement.optimum.proved else "best found"
    scatter(placement.optimum.facilities, -1, 130, label=name, zorder=5, **style)
    _label(axes, homes, [f"\u00d7{n}" * (n > 1) for n in crowd.values()], -17, AGENT)
    _label(axes, sites, [f"{p:.0%}" * (p < 0.9999) for p in chances.values()], 12, FACILITY)
    legend = figure.legend(loc="outside lower center", ncols=3, frameon=False)
    for handle in legend.legend_handles:
        handle.set_sizes([50])  # type: ignore[union-attr]
    value, ratio = f"{float(placement.value):.6g}", f"{float(placement.ratio):.4g}"
    axes.set_title(f"{placement.mechanism}: {placement.objective} {value}, ratio {ratio}")
    return figure


def _label(axes: Axes, places: list[Any], texts: list[str], rise: int, colour: str) -> None:
    for place, text in zip(places, texts, strict=True) if len(texts) <= MOST_LABELLED else ():
        axes.annotate(text, place, (0, rise), textcoords="offset points", ha="center", color=colour)


def _ground(space: MetricSpace, axes: Axes) -> Projection:
    """Draw the space itself, and tell where its points lie in the picture."""
    axes.margins(0.08)
    axes.spines[["top", "right"]].set_visible(False)
    if isinstance(space, Line) or (isinstance(space, Euclidean) and space.dimensions == 1):
        axes.axhline(0, color=GROUND)
        axes.set(yticks=[], ylim=(-1.7, 2))
        axes.spines["left"].set_visible(False)
        if isinstance(space, Line) and space.is_bounded:
            axes.plot([float(space.low), float(space.high)], [0, 0], "|", color=GROUND, ms=18)
        return lambda point: (float(np.ravel(point)[0]), 0)
    axes.set_aspect("equal", "datalim")
    if isinstance(space, Euclidean):
        axes.set(xlabel="first coordinate", ylabel="second coordinate")
        return lambda point: (float(point[0]), float(point[1]))
    axes.set_axis_off()
    if not isinstance(space, Circle):
        return _ground_of_graph(space, axes)

    def on_circle(point: Point, radius: float = 1) -> tuple[float, float]:
        angle = 2 * math.pi * point / space.circumference
        return radius * math.sin(angle), radius * math.cos(angle)

    axes.plot(*zip(*map(on_circle, [*space.grid(200), 0]), strict=True), color=GROUND)
    for point in space.grid(4):
        axes.text(*on_circle(point, 0.8), show(point), ha="center", va="center", color="dimgrey")
    return on_circle


def _ground_of_graph(space: Any, axes: Axes) -> Projection:
    import networkx

    is_network = isinstance(space, Network)
    graph = space._rough._graph if is_network else networkx.complete_graph(space.points)
    if isinstance(space, Finite):
        graph.add_weighted_edges_from((u, v, float(space.distance(u, v))) for u, v in graph.edges)
    if is_network and space._positions is not None:
        places = dict(zip(space.vertices, space._positions, strict=True))
    elif len(graph) <= 500:
        places = networkx.kamada_kawai_layout(graph)
    else:
        places = networkx.spectral_layout(graph)
    if is_network:
        ends = [place for u, v in graph.edges for place in (places[u], places[v], [np.nan] * 2)]
        axes.plot(*np.array(ends).T, ".-", color=GROUND, zorder=1)
    for vertex, place in places.items() if len(places) <= MOST_LABELLED else ():
        axes.annotate(str(vertex), place, (13, 4), textcoords="offset points", color="dimgrey")

    def project(point: Point) -> tuple[float, float]:
        if type(point) is not EdgePoint:
            return tuple(places[point])
        part = float(point.offset / space._lengths[point.u, point.v])
        return tuple((1 - part) * places[point.u] + part * places[point.v])

    return project


def draw_cost(setting: Setting, placement: Placement, agent: int) -> Figure:
    """The others' reports stay. An agent with several locations shifts all of them together."""
    if not placement.is_expected:
        raise InputError("This lottery is too large for a plot of expected costs")
    space, home, told = setting.space, placement.truth[agent], placement.reports[agent]
    several = setting.game.several_locations
    first = told[0] if several else told
    others = placement.reports[:agent] + placement.reports[agent + 1 :]

    def cost(report: Any) -> float:
        reports = [*others[:agent], report, *others[agent:]]
        return float(setting.expected_cost(setting.lottery(reports), agent, home))

    def shifted(point: Point) -> Any:
        return tuple(min(max(p + point - first, space.low), space.high) for p in told)  # type: ignore[attr-defined]

    places = _tried(setting, setting.pooled([*placement.reports, home]))
    costs = [cost(shifted(point) if several else point) for point in places]
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes = figure.add_subplot()
    noun = f"her expected {'utility' if setting.game.obnoxious else 'cost'}"
    marked = {"the truth": home, **({"her report": told} if told != home else {})}
    if isinstance(space, Line | Circle):
        axes.plot(
            list(map(float, places)), costs, ".", ms=3 if len(places) > 99 else 9, color=AGENT
        )
        axes.axhline(cost(home), color=GROUND, linestyle="--", zorder=0)
        axes.set(xlabel="her first location, as reported" if several else "her report", ylabel=noun)
        axes.spines[["top", "right"]].set_visible(False)
        spots = [(float(setting.pooled([p])[0]), cost(p)) for p in marked.values()]
    else:
        project = _ground(space, axes)
        xs, ys = zip(*map(project, places), strict=True)
        dots = axes.scatter(xs, ys, c=costs, s=45, zorder=2)
        figure.colorbar(dots, label=f"{noun}, if she reports this point")
        spots = list(map(project, marked.values()))
    for (name, point), spot, colour in zip(
        marked.items(), spots, (OPTIMUM, FACILITY), strict=False
    ):
        style: Any = {"color": colour, "edgecolors": "white", "s": 150, "zorder": 5}
        axes.scatter(*spot, label=f"{name}: {cost(point):.5g}", **style)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    title = f"{placement.mechanism}: the agent at {setting.show_report(home)}"
    if placement.truth[:agent] + placement.truth[agent + 1 :] != others:
        honest = setting.expected_cost(setting.lottery(placement.truth), agent, home)
        title += f"\nOthers lie too. If nobody did, {noun} would be {float(honest):.5g}"
    axes.set_title(title)
    return figure


def _tried(setting: Setting, points: Sequence[Point]) -> list[Point]:
    """Reports all over the space, or over its part around the agents."""
    space = setting.space
    if (places := setting.rule.locations(space)) is not None:
        return list(places)
    samples = max(min(SAMPLES, 5_000_000 // len(points)), 10)
    if isinstance(space, Line):
        return _around(space, points, samples)
    if isinstance(space, Euclidean):
        columns = zip(space.axes[:2], zip(*points, strict=True), strict=False)
        first, *second = (_around(axis, own, math.isqrt(samples)) for axis, own in columns)
        rests = [(y, *points[-1][2:]) for y in second[0]] if second else [()]
        return [(x, *rest) for x in first for rest in rests]
    return space.grid(
        max(samples // len(space.edges), 1) if isinstance(space, Network) else samples
    )


def _around(line: Line, points: Sequence[Point], steps: int) -> list[Point]:
    if line.is_bounded:
        return line.grid(steps)
    margin = max(points) - min(points) or 1
    part = Line(max(min(points) - margin, line.low), min(max(points) + margin, line.high))
    return (part._rough if line._is_rough else part).grid(steps)
