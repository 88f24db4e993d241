"""What the libraries need to know of a space, and how their vectors become its solutions."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator

import numpy as np

from heuristics.model.spaces import Binary, Integers, Permutation, Reals, Space, Subset
from heuristics.model.spaces.mixed import DiscreteMixed, Mixed
from heuristics.support.arrays import Array

STANDARD = (Permutation, Subset, Binary, Integers, Reals)
FAR = 1e30  # stands for infinity, whose differences would be NaN


def is_standard(space: Space) -> bool:
    """A subclass may have rules of its own, which only its moves are sure to keep."""
    return type(space) in STANDARD and not (isinstance(space, Permutation) and space._repeats)


def as_vectors(space: Space) -> Space:
    """A `Mixed` space without orders is a box of numbers, of which a choice is a whole one."""
    return space._ranges if type(space) in (Mixed, DiscreteMixed) and not space._orders else space  # type: ignore[attr-defined]


def bounds(space: Space, length: int) -> tuple[Array, Array]:
    if isinstance(space, Integers | Reals):
        return space.low.astype(float), space.high.astype(float)
    high = space.n - 1 if isinstance(space, Permutation | Subset) else getattr(space, "items", 1)
    return np.zeros(length), np.full(length, float(high))


def nearest_solution(space: Space, vector: Array) -> Array:
    """A solution stays as it is. Other numbers are ranked, rounded or clipped."""
    if not is_standard(space):
        return vector
    if isinstance(space, Permutation):
        return vector.argsort(kind="stable").argsort()
    clipped = np.clip(np.nan_to_num(vector), *bounds(space, len(vector)))
    if isinstance(space, Reals):
        return np.where(space.integers, np.rint(clipped), clipped)
    is_whole = vector.dtype.kind in "iu" and (clipped == vector).all()
    x = vector.astype(np.int64) if is_whole else np.rint(clipped).astype(np.int64)
    if isinstance(space, Subset):  # push repeated items apart, upwards and then back down
        steps = np.arange(len(x))
        x = np.maximum.accumulate(np.sort(x) - steps)
        return np.minimum(x, space.n - len(x)) + steps
    return x


def cross_subsets(a: Array, b: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Both children get the items that the parents share, and they deal out the others."""
    shared, others = np.intersect1d(a, b), rng.permutation(np.setxor1d(a, b))
    first, second = (np.sort(np.append(shared, half)) for half in np.split(others, 2))
    return first, second


def mutate_subset(space: Subset, x: Array, rng: np.random.Generator) -> Array:
    y = x.copy()
    if 0 < len(x) < space.n:
        y[rng.integers(len(x))] = rng.choice(np.setdiff1d(np.arange(space.n), x))
    return np.sort(y)


@contextlib.contextmanager
def seeded_globals(rng: np.random.Generator) -> Iterator[None]:
    """DEAP, and some of pymoo, draw from the global generators. They are put back afterwards."""
    before = random.getstate(), np.random.get_state()
    random.seed(int(rng.integers(2**63)))
    np.random.seed(rng.integers(2**32))
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])
