"""The settings of a search's archive, and how it is kept within its size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heuristics.model.spaces import Space, Subset
from heuristics.native.entries import mutable, run_compiled
from heuristics.native.frames import Frame
from heuristics.native.marks import compiled
from heuristics.pareto.store import Store, members
from heuristics.pareto.thinning import MEASURES, thin
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError, suggestion

MOST_POINTS = 1_000_000
MOST_ELEMENTS = 64_000_000  # of all solutions together; 0.5 GB


@dataclass(frozen=True, kw_only=True)
class Archive:
    """What a search with several goals keeps. By default: one solution for each point.

    With a `size`, the points that add least `by` "hypervolume" or "crowding" are dropped. With
    `keep_ties`, all the solutions that share a point are kept.
    """

    size: int | None = None
    by: str = "hypervolume"
    keep_ties: bool = False

    def __post_init__(self) -> None:
        if self.size is not None:
            object.__setattr__(self, "size", whole_number("size", self.size, 1))
        if self.by not in MEASURES:
            raise InputError(
                f"There is no measure {self.by!r}; {suggestion(str(self.by), MEASURES)}"
            )


def capacity_of(archive: Archive, x: Array) -> int:
    """A bounded archive has room beyond its size, so that it is thinned seldom, and better."""
    most = max(min(MOST_POINTS, MOST_ELEMENTS // max(len(x), 1)), 16)
    return most if archive.size is None else min(2 * archive.size + 500, most)


def new_store(archive: Archive, goals: int, space: Space, x: Array) -> Frame:
    capacity, is_ordered = capacity_of(archive, x), not isinstance(space, Subset)
    return mutable(Store(goals, x, capacity, keeps_ties=archive.keep_ties, is_ordered=is_ordered))


def make_room(archive: Archive, frame: Frame) -> bool:
    """Thin a full store, and tell whether that went further than the settings ask."""
    store = frame.live()
    rows = members(store)
    size = min(archive.size or len(rows), len(rows) // 2)
    points = store.point[rows]
    if len(rows) > 50_000:  # too many to weigh one by one: every other along the front
        kept = np.lexsort(points.T)[np.linspace(0, len(rows) - 1, size).astype(int)]
        kept = np.union1d(kept, points.argmin(axis=0))
    else:
        kept = thin(points, size, archive.by if archive.size else "crowding")
    run_compiled(_remove, frame, np.delete(rows, kept))
    return size != archive.size


@compiled
def _remove(store: Store, rows: Array) -> None:
    for row in rows:
        store.remove(row)
