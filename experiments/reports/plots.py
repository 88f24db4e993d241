"""The report's figures. Each searcher has the same colour and dashes in all of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from experiments.reports.courses import LEVELS, Courses
from experiments.reports.scores import Contest
from heuristics.support.arrays import Array

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c6d31")
DASHES = ("-", "--", "-.", ":")
MOST_PANELS = 9
MOST_POINTS = 600  # of a line or a cloud
WIDTH, PANEL_HEIGHT = 10.5, 3.0  # inches


class Painter:
    """`shown` are the searchers to draw, as their rows and names."""

    def __init__(self, shown: Sequence[tuple[int, str]]) -> None:
        self.names = [_short(name) for _, name in shown]
        self.styles: dict[int, dict[str, Any]] = {
            row: {"color": COLOURS[k % len(COLOURS)], "linestyle": DASHES[k % len(DASHES)]}
            for k, (row, _) in enumerate(shown)
        }

    def convergence(self, courses: Courses) -> Figure:
        contests = courses.contests[:MOST_PANELS]
        figure, panels = self._panels(len(contests))
        for axes, contest, medians in zip(panels, contests, courses.medians, strict=False):
            gaps = medians[list(self.styles)] * (1 if contest.is_absolute else 100)
            gaps[~np.isfinite(gaps)] = math.nan
            positive = gaps[gaps > contest.tolerance * 100]
            least = 10.0 ** math.floor(math.log10(positive.min())) if len(positive) else 1.0
            least = max(least, np.nan_to_num(gaps).max() * 1e-12)
            axes.set_yscale("symlog", linthresh=least, linscale=0.6)
            for own, style in zip(gaps, self.styles.values(), strict=True):
                axes.plot(courses.moments, own, drawstyle="steps-post", **style)
            lowest, highest = np.nan_to_num(gaps).min(), np.nan_to_num(gaps).max()
            axes.set_ylim(min(1.5 * lowest, -0.15 * least), max(1.5 * highest, least))
            axes.yaxis.get_major_locator().set_params(numticks=6)  # type: ignore[call-arg]
            _plain(axes.yaxis)
            _log_x(axes, courses.moments[0], courses.moments[-1], courses.unit)
            axes.set_ylabel("median gap" + ", %" * (not contest.is_absolute))
            axes.set_title(_short(contest.name))
        return figure

    def time_to_target(self, courses: Courses) -> Figure:
        figure, panels = self._panels(len(LEVELS))
        for axes, level, reached in zip(panels, LEVELS, courses.reached, strict=True):
            for row, style in self.styles.items():
                _shares(axes, reached[:, row][courses.done[:, row]], courses.moments, style)
            _log_x(axes, courses.moments[0], courses.moments[-1], courses.unit)
            axes.set(title=f"within {level:.0%}" if level else "the best known", ylabel="% of runs")
        return figure

    def profiles(self, contests: Sequence[Contest], courses: Courses | None) -> Figure:
        """Dolan and Moré's, for the quality and for the effort."""
        figure, panels = self._panels(1 + (courses is not None))
        means = np.full((len(contests), len(contests[0].gaps)), math.inf)
        for own, contest in zip(means, contests, strict=True):
            counts = contest.done.sum(axis=1)
            totals = np.where(contest.done, np.nan_to_num(contest.gaps, nan=math.inf), 0).sum(
                axis=1
            )
            own[counts > 0] = totals[counts > 0] / counts[counts > 0]
            if contest.is_absolute:
                own[:] = np.where(own <= contest.tolerance, 0, math.inf)
        widest = max(100 * means[np.isfinite(means)].max(initial=0) * 1.5, 1)
        limits = np.geomspace(1e-3, widest, 200)
        for row, style in self.styles.items():
            _shares(panels[0], 100 * means[:, row], limits, style)
        _log_x(panels[0], limits[0], widest, "mean gap at most, %")
        panels[0].set(title="quality", ylabel="% of instances")
        if courses is not None:
            efforts = courses.expected(1)
            least = efforts.min(axis=1, keepdims=True)
            ratios = efforts / np.where(least < math.inf, least, 1)
            factors = np.geomspace(
                1, max(1.5 * ratios[np.isfinite(ratios)].max(initial=1), 10), 200
            )
            for row, style in self.styles.items():
                _shares(panels[1], ratios[:, row], factors, style)
            _log_x(panels[1], 1, factors[-1], f"expected {courses.unit} over the fewest, at most")
            panels[1].set(title=f"effort to come within {LEVELS[1]:.0%}", ylabel="% of instances")
        return figure

    def attainment(self, contest: Contest) -> Figure:
        """In the first two goals: what each searcher's runs attain, and the merged front."""
        import moocore

        figure, (left, right) = self._panels(2, height=4.0)
        (merged, rows), signs = contest.merged, contest.signs[:2]
        corner = np.concatenate(list(contest.costs.values())).max(axis=0)[:2]
        owners = np.repeat(
            [contest.cells[key][0] for key in contest.costs], list(map(len, contest.costs.values()))
        )[rows]
        right.plot(*(_thinned(merged)[:, :2] * signs).T, ".", ms=3, color="#b0b8c0")
        for row, style in self.styles.items():
            fronts = [
                _thinned(own)[:, :2]
                for key, own in contest.costs.items()
                if contest.cells[key][0] == row
            ]
            if fronts:
                sets = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
                surfaces = moocore.eaf(np.concatenate(fronts), sets, percentiles=[1e-9, 50, 100])
                levels = np.unique(surfaces[:, 2])
                for k, level in enumerate(levels):
                    steps = _thinned(surfaces[surfaces[:, 2] == level, :2])
                    steps = np.vstack([(steps[0, 0], corner[1]), steps, (corner[0], steps[-1, 1])])
                    weight: Any = {} if k == len(levels) // 2 else {"linewidth": 0.6, "alpha": 0.6}
                    left.plot(*(steps * signs).T, drawstyle="steps-post", **style, **weight)
            own = _thinned(merged[owners == row])[:, :2] * signs
            right.plot(*own.T, "o", ms=4, color=style["color"])
        for axes, title in (
            (left, "attained by the best, half and all runs"),
            (right, f"merged front: {len(merged):,} points"),
        ):
            across, up = (f"{_short(goal.name)} ({goal.sense})" for goal in contest.goals[:2])
            axes.set(title=title, xlabel=across, ylabel=up)
            axes.xaxis.set_major_locator(MaxNLocator(5))
        return figure

    def _panels(self, count: int, height: float = PANEL_HEIGHT) -> tuple[Figure, list[Axes]]:
        """With fixed margins: an automatic layout would take most of a small study's time."""
        columns, across = min(count, 3), 110 // (max(map(len, self.names)) + 8)
        rows, legend = math.ceil(count / columns), 0.25 * math.ceil(len(self.names) / across) + 0.1
        figure = Figure(figsize=(WIDTH, total := rows * height + legend))
        figure.subplots_adjust(0.08, 0.6 / total, 0.985, 1 - (legend + 0.35) / total, 0.3, 0.45)
        handles = [Line2D([], [], **style) for style in self.styles.values()]
        figure.legend(handles, self.names, loc="upper center", ncols=across, frameon=False)
        panels = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
        for axes in panels:
            axes.spines[["top", "right"]].set_visible(False)
        return figure, panels


def _shares(axes: Axes, values: Array, limits: Array, style: dict[str, Any]) -> None:
    shares = np.sort(values).searchsorted(limits * (1 + 1e-12), "right") / max(len(values), 1)
    axes.plot(limits, 100 * shares, drawstyle="steps-post", **style)
    axes.set_ylim(-3, 103)


def _log_x(axes: Axes, low: float, high: float, label: str) -> None:
    axes.set(xscale="log", xlim=(low, high), xlabel=label)
    axes.xaxis.set_major_locator(
        LogLocator(numticks=6, subs=(1,) if high > 30 * low else (1, 2, 5))
    )
    _plain(axes.xaxis)


def _plain(axis: Any) -> None:
    """Ticks without TeX, which is switched off so that names stay text."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}".replace("e+0", "e")))
    axis.set_minor_locator(NullLocator())


def _thinned(points: Array) -> Array:
    count = min(len(points), MOST_POINTS)
    return points[np.linspace(0, len(points) - 1, count).astype(int)]


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    return name if len(name) <= 44 else f"{name[:21]}…{name[-22:]}"
