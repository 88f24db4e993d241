"""Serves several goals with a searcher for one: in stages, each on a single cost."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from heuristics.engine.front_walk import STEEPNESS
from heuristics.engine.meter import UNLIMITED
from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher, Searcher
from heuristics.pareto.store import members
from heuristics.searchers.choice import as_searcher, single_goal_default
from heuristics.searchers.destroy_repair import DestroyRepair, strings_for
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError

SLIGHT = 1e-4  # the weight of a goal that only breaks ties
STAGES = 24
FEWEST_EVALUATIONS = 40  # for each element of x, in a stage
FEWEST_SECONDS = 0.04


@dataclass(frozen=True)
class _Staged(CompiledSearcher):
    several_goals = True

    searcher: str | Searcher | None = None
    stages: int | None = None

    def __post_init__(self) -> None:
        if self.stages is not None:
            whole_number("stages", self.stages, 1, 10**6)
        if self.searcher is not None:
            object.__setattr__(self, "searcher", inner := as_searcher(self.searcher))
            if inner.several_goals:
                raise InputError(f"{inner.name} searches for several goals as it is")

    @property
    def _parts(self) -> tuple[Searcher, ...]:
        return (self.searcher,) if isinstance(self.searcher, Searcher) else ()

    def _inner(self, run: Run) -> Searcher:
        if self._parts:
            return self._parts[0]
        return DestroyRepair() if strings_for(run) else single_goal_default(run._binding.hooks)

    def _count(self, run: Run, share: float = 1.0) -> int:
        if len(run._walk.values) == 1:
            return 1
        budget = run._walk.budget
        affordable = share * budget.limit / (FEWEST_EVALUATIONS * (len(run._x) + 1))
        if budget.limit == UNLIMITED:  # otherwise the clock must have no say
            affordable = share * budget.horizon / FEWEST_SECONDS
        return int(self.stages or max(min(STAGES, affordable), len(run._walk.values) + 1))


@dataclass(frozen=True)
class WeightedSums(_Staged):
    """Any searcher for one goal, on one weighted sum of the goals after another.

    `weights` lists the sums, with a weight for each goal in its own units. Left out, the first
    `stages` take each goal alone, and the others fill the widest gaps.
    """

    weights: Sequence[Sequence[float]] | None = None

    def search(self, run: Run) -> None:
        self._search_within(run, 0.0, 1.0, is_first=True)

    def _search_within(self, run: Run, opens: float, closes: float, *, is_first: bool) -> None:
        """The same within a part of the budget. A later part takes other weights."""
        given = None if self.weights is None else _checked(self.weights, len(run._walk.values))
        count = self._count(run, closes - opens) if given is None else len(given)
        weigh = None if self._parts else run._binding.hooks.find("weighted")
        stages = range(count) if is_first else range(count, 2 * count)
        times = np.linspace(opens, closes, count + 1).tolist()
        for k, weights in enumerate(_spread(run, stages) if given is None else given):
            with run._stage(times[k], times[k + 1]):
                _aim(run, weights, np.full(len(weights), math.inf))
                if weigh is None:
                    self._inner(run).search(run)
                else:
                    run._delegate(weigh(weights / weights.sum()))


@dataclass(frozen=True)
class EpsilonConstraints(_Staged):
    """Any searcher for one goal, on the first goal, with limits on the others that vary.

    Unlike weighted sums, it aims at the hollows of a front too.
    """

    def search(self, run: Run) -> None:
        goals, count = len(run._walk.values), self._count(run)
        for stage in range(count):
            ideal, scale = _extent(run)
            limits = np.full(goals, math.inf)
            if stage >= goals:
                shares = _evenly(stage - goals + 1, goals - 1)
                limits[1:] = ideal[1:] + shares / scale[1:]
            with run._stage(stage / count, (stage + 1) / count):
                _aim(run, scale * _alone(stage if stage < goals else 0, goals), limits)
                self._inner(run).search(run)


def _spread(run: Run, stages: range) -> Iterator[Array]:
    goals, tried = len(run._walk.values), set[tuple[int, int]]()
    for stage in stages:
        scale = _extent(run)[1]
        if stage < goals:
            yield scale * _alone(stage, goals)
        elif (
            goals == 2
            and stage % 4
            and not stages.start
            and (normal := _across_widest_gap(run, scale, tried))
        ):
            yield scale * np.array(normal)
        else:
            cuts = np.sort(_evenly(stage - goals + 1, goals - 1))
            yield scale * (np.diff([0, *cuts, 1]) + SLIGHT)


def _across_widest_gap(
    run: Run, scale: Array, tried: set[tuple[int, int]]
) -> tuple[float, float] | None:
    """The normal of the longest edge of the front's hull (Aneja and Nair 1979) not yet tried."""
    store = run._front.store
    rows = members(store)
    rows = rows[store.point[rows, 0].argsort()][:: len(rows) // 2000 + 1]
    hull: list[tuple[float, float, int]] = []
    for (x, y), birth in zip((store.point[rows] * scale).tolist(), store.birth[rows], strict=True):
        while len(hull) > 1 and (hull[-1][0] - hull[-2][0]) * (y - hull[-2][1]) <= (
            hull[-1][1] - hull[-2][1]
        ) * (x - hull[-2][0]):
            hull.pop()
        hull.append((x, y, birth))
    edges = [(a[1] - b[1], b[0] - a[0], (a[2], b[2])) for a, b in itertools.pairwise(hull)]
    edges = [edge for edge in edges if edge[2] not in tried and min(edge[:2]) > 0]
    if not edges:
        return None
    height, width, ends = max(edges, key=lambda edge: edge[0] * edge[1])
    tried.add(ends)
    return height, width


def _aim(run: Run, weights: Array, limits: Array) -> None:
    """Change the cost, and go to the member of the archive that is best by it."""
    walk = run._front
    if len(weights) == 1:
        return
    walk.weights, walk.limits, walk.fines = weights, limits, STEEPNESS * _extent(run)[1]
    walk.best_cost = math.inf
    points = walk.store.point[rows := members(walk.store)]
    costs = points @ weights + np.maximum(points - limits, 0) @ walk.fines
    run.jump(walk.store.x[rows[costs.argmin()]] if len(rows) else walk.best_x)


def _extent(run: Run) -> tuple[Array, Array]:
    """The front's best costs, and what scales its width in each goal to 1."""
    walk = run._front
    points = walk.store.point[members(walk.store)] if walk.store.size else walk.point[None]
    points = np.nan_to_num(points, posinf=0, neginf=0)
    width, size = np.ptp(points, axis=0), abs(points).max(axis=0)
    return points.min(axis=0), 1 / np.where(width > 0, width, np.where(size > 0, size, 1))


def _alone(goal: int, goals: int) -> Array:
    return np.where(np.arange(goals) == goal, 1, SLIGHT)


def _evenly(index: int, dimensions: int) -> Array:
    """A point of a sequence that fills the unit cube evenly at every length (Kronecker)."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    return index / root ** np.arange(1, dimensions + 1) % 1


def _checked(weights: Sequence[Sequence[float]], goals: int) -> Array:
    try:
        rows = np.array(weights, float).reshape(-1, goals)
    except (TypeError, ValueError):
        rows = np.zeros((1, 1))
    is_usable = np.isfinite(rows).all() and (rows >= 0).all() and (rows.sum(axis=1) > 0).all()
    if not len(rows) or not is_usable or np.shape(weights)[-1] != goals:
        raise InputError(f"weights must be rows of {goals} numbers: none below 0, and not all 0")
    return rows
