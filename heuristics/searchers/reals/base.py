"""What the searchers for `Reals` share on the Python side."""

from __future__ import annotations

import functools
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import Walk
from heuristics.model.spaces import Mixed, Reals, Space
from heuristics.native.entries import mutable
from heuristics.searchers.choice import is_plain_box, searchers_for
from heuristics.searchers.reals.box import Box
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.registry import SEARCHERS

MOST_NUMBERS = 4_000_000  # in a population
SAMPLE = 12  # points, for the units of the exact penalty


class Region:
    """A run's `Box`, and calls of compiled code on it."""

    def __init__(self, run: Run) -> None:
        space = run.space._ranges if isinstance(run.space, Mixed) else run.space
        assert isinstance(space, Reals)
        self.run, self.rng, binding = run, run.rng, run._binding
        self.frame = mutable(Box(binding.frame, space, binding.constraints, binding.gradient))
        binding.walk.candidate[:] = run._x  # what the box leaves out stays as it is
        self.box: Box = self.frame.live()
        self.n, self.is_constrained = len(self.box.free), len(self.box.residuals) > 0
        self._point, self._answer = np.zeros(self.n), np.zeros(2)

    def state(self, state: Any, step: Callable[..., None]) -> tuple[Any, Callable[[], None]]:
        """`state` as Python must use it from now on, and the compiled call `step(state, walk)`."""
        frame = mutable(state)
        return frame.live(), self.run._binding.prepare(step, frame)

    def prepare(self, function: Callable[..., None], *arguments: object) -> Callable[[], None]:
        """The compiled call `function(*arguments, box, walk)`."""
        return self.run._binding.prepare(function, *arguments, self.frame)

    def start(self) -> Array:
        return self.run._x[self.box.free]

    def best(self) -> Array:
        return self.run._best_x[self.box.free]

    def sample(self, count: int | None = None) -> Array:
        shape = (self.n,) if count is None else (count, self.n)
        return self.box.low + self.box.width * self.rng.random(shape)

    def merit(self, point: Array) -> float:
        """One evaluation, of which the box keeps the cost, the violation and the residuals."""
        self._point[:] = point
        self._evaluate()
        return float(self._answer[0])

    def calibrate(self) -> None:
        """Measure each constraint in its typical size, and weigh that like the cost's spread."""
        if not self.is_constrained:
            return
        rows = []
        for point in self.sample(SAMPLE):
            self.merit(point)
            rows.append([self.box.cost, *self.box.residuals])
        table = np.nan_to_num(rows, posinf=0, neginf=0)
        table[:, 0] -= np.median(table[:, 0])
        sizes = [np.median(column[column > 0]) if column.any() else 1.0 for column in abs(table.T)]
        self.box.weight, self.box.scales = float(sizes[0]), 1 / np.maximum(sizes[1:], 1e-150)

    def raise_penalty(self, factor: float) -> None:
        self.box.weight = min(self.box.weight * factor, 1e150)

    @functools.cached_property
    def _evaluate(self) -> Callable[[], None]:
        return self.prepare(_evaluate, self._point, self._answer)


def _evaluate(point: Array, answer: Array, box: Box, walk: Walk) -> None:
    answer[0] = box.merit(point)


class BoxSearcher(CompiledSearcher):
    """A searcher for `Reals`, and for `Mixed` spaces of numbers and choices."""

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return is_plain_box(space) or space is Mixed

    def search(self, run: Run) -> None:
        for name in run.space._orders if isinstance(run.space, Mixed) else ():
            others = ", ".join(
                n for n in searchers_for(Mixed) if not issubclass(SEARCHERS.load(n), BoxSearcher)
            )
            raise InputError(
                f"{self.name} cannot search a Mixed space with {name} in it; these can: {others}"
            )
        if (region := Region(run)).n:
            self._search(region)

    @abstractmethod
    def _search(self, region: Region) -> None: ...
