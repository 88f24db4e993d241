"""Vectors of bounded real numbers.

A move's number serves as its random bits. Steps come in every size from the whole range down to
a billionth of it, so that no step size needs tuning.
"""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import LARGEST_SIZE, Move, require_within
from heuristics.model.spaces.draws import PRIME, next_draw
from heuristics.model.spaces.grids import Grid, Shape
from heuristics.native.marks import compiled, inlined
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError

DECADES = 9


class Reals(Grid):
    """Real numbers with low[i] <= x[i] <= high[i]. Move: `change(i, value)`, and steps of all.

    `integers` names the variables that take only whole values: by index, or with a truth value
    for each variable. They are floats in `x`, like the others. With a `shape`, the bounds are
    stretched to it.
    """

    continuous = True

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        *,
        integers: ArrayLike = (),
        shape: Shape | None = None,
    ) -> None:
        least, most = (bound.astype(float) for bound in self._bounds(low, high, shape))
        self.n = len(least)
        if self._shape and np.shape(integers) == self._shape:
            integers = np.ravel(integers)
        self.integers = whole = read_only(_as_mask(integers, self.n))
        self.low = read_only(np.where(whole, np.ceil(least) + 0.0, least))
        self.high = read_only(np.where(whole, np.floor(most), most))
        for i in np.flatnonzero(self.low > self.high):
            raise InputError(
                f"the bounds of variable {i} hold no whole number: {least[i]} to {most[i]}"
            )

    def __repr__(self) -> str:
        integers = f", integers={np.flatnonzero(self.integers).tolist()}" * int(self.integers.any())
        shape = f", shape={self._shape}" * bool(self._shape)
        return f"Reals({self.low}, {self.high}{integers}{shape})"

    def sample(self, rng: np.random.Generator) -> Array:
        x = rng.uniform(self.low, self.high + self.integers)
        return self._view(np.minimum(np.floor(x, out=x, where=self.integers), self.high))

    def moves(self) -> Sequence[Move]:
        return Change(self), Drift(self)

    def validate(self, x: Array) -> None:
        require_within(x, self.n, self.low, self.high)
        x = np.ravel(x)
        for i in np.flatnonzero(self.integers & (x != np.rint(x))):
            raise InputError(f"x[{i}] is {x[i]}, but must be a whole number")

    def list_all(self, most: int) -> Iterable[ArrayLike] | None:
        is_free = self.low < self.high
        if (is_free & ~self.integers).any() or np.count_nonzero(is_free) > 64:
            return None
        counts = [int(width) + 1 for width in self.high - self.low]
        if math.prod(counts) > max(most, 1):
            return None
        return (self.low + steps for steps in itertools.product(*map(range, counts)))


def _as_mask(integers: ArrayLike, n: int) -> Array:
    given = np.atleast_1d(list(integers) if isinstance(integers, set) else integers)
    if given.dtype.kind == "b" and given.shape in ((1,), (n,)):
        return np.broadcast_to(given, n).copy()
    is_list = given.ndim == 1 and (given.dtype.kind in "iu" or not len(given))
    if not is_list or len(set(given)) < len(given) or not ((given >= 0) & (given < n)).all():
        raise InputError(
            f"integers must be different indices from 0 to {n - 1}, or {n} truth values, "
            f"not {integers!r:.60}"
        )
    return np.isin(np.arange(n), given)


@inlined
def step_size(index: int) -> float:
    """A share of the range, from a number's top 20 bits. Half of the shares exceed 0.5%."""
    level = (index >> 33) / 2**20
    return 10.0 ** (-DECADES * level * level)


class _Stepping(Move):
    size = LARGEST_SIZE

    def __init__(self, space: Reals) -> None:
        self.low, self.high, self.integers = space.low, space.high, space.integers

    @inlined
    def stepped(self, x: Array, i: int, share: float, bits: int, least: float) -> float:
        """A whole variable can move as far as `least`, however small the share."""
        draw, reach = 2 * bits / PRIME - 1, share * (self.high[i] - self.low[i])
        step = np.rint(draw * max(reach, least)) if self.integers[i] else draw * reach
        return min(max(x[i] + step, self.low[i]), self.high[i])


class Change(_Stepping):
    """`change(i, value)`: set x[i] to another value."""

    name = "change"
    essential = True

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int, float] | None:
        i = index % len(x)
        value = self.stepped(x, i, step_size(index), next_draw(index & PRIME), 1.5)
        return None if value == x[i] else (i, value)

    @inlined
    def apply(self, x: Array, i: int, value: float) -> None:
        x[i] = value


class Drift(_Stepping):
    """A step of all variables at once, which can follow a valley or a constraint's edge."""

    name = "drift"

    @inlined
    def pick(self, x: Array, index: int) -> tuple[int] | None:
        return (index,)

    @compiled
    def apply(self, x: Array, index: int) -> None:
        share, bits = step_size(index), index % (PRIME - 1) + 1
        for i in range(len(x)):
            bits = next_draw(bits)
            x[i] = self.stepped(x, i, share, bits, 0.0)
