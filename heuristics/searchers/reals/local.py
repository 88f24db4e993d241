"""What the local methods share: a descent, and the exact penalty around it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable

from heuristics.searchers.reals.base import BoxSearcher, Region
from heuristics.support.arrays import Array

Descent = Callable[[Array], Array]
"""From a point to a local minimum. Whole variables stay as they are."""

SOFTNESS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
MOST_RAISES = 10  # of the penalty, in one descent


class LocalSearcher(BoxSearcher):
    """One descent from the start, after which the run is finished."""

    def _search(self, region: Region) -> None:
        region.calibrate()
        self._descent(region)(region.start())

    @abstractmethod
    def _descent(self, region: Region) -> Descent: ...


def penalised(region: Region, descend: Descent) -> Descent:
    """A descent on the box's merit, made one that ends at a feasible point if it can.

    The penalty's kink is sharpened step by step, and sigma rises until the end is feasible.
    """
    if not region.is_constrained:
        return descend
    box = region.box

    def descend_within(point: Array) -> Array:
        raises, first_weight = 0, box.weight
        for softness in SOFTNESS:
            box.softness = softness
            region.merit(point := descend(point))
            while box.violation > 0 and raises < MOST_RAISES and _excess(region) > softness:
                region.raise_penalty(4)
                region.merit(point := descend(point))
                raises += 1
            if box.violation > 0 and raises < MOST_RAISES:
                region.raise_penalty(2)
        box.softness = 0.0
        if raises == MOST_RAISES:  # the fault was with this basin
            box.weight = first_weight
        return point

    return descend_within


def _excess(region: Region) -> float:
    return float(region.box.excess())
