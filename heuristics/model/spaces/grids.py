"""What the spaces share whose solutions may have a shape, and the move between their rows."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.spaces.base import LONGEST, Move, Space, read_bounds
from heuristics.model.spaces.reordering import ValueSwap, sorted_pair, value_reorderings
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError

Shape = int | tuple[int, ...]

LONGEST_BLOCK = 14  # columns; a longer one is a whole row


class Grid(Space):
    """`n` variables. A move's positions count through them row by row, as `x.flat` does."""

    n: int
    _shape: tuple[int, ...] = ()  # only with several axes

    @functools.cached_property
    def shape(self) -> tuple[int, ...]:
        return self._shape or (self.n,)

    def _take_shape(self, name: str, shape: Any) -> tuple[int, ...]:
        given = shape if isinstance(shape, tuple | list) and len(shape) else [shape]
        sizes = tuple(whole_number(name, size, 1, LONGEST) for size in given)
        if math.prod(sizes) > LONGEST:
            raise InputError(f"a space has 1 to {LONGEST:,} variables, not {math.prod(sizes):,}")
        if len(sizes) > 1:
            self._shape = sizes
        return sizes

    def _bounds(self, low: ArrayLike, high: ArrayLike, shape: Shape | None) -> tuple[Array, Array]:
        """Flat, with one of each for every variable."""
        if shape is None:
            return read_bounds(low, high)
        sizes = self._take_shape("shape", shape)
        try:
            bounds = [np.broadcast_to(np.asarray(own), sizes).ravel() for own in (low, high)]
        except ValueError:
            raise InputError(f"low and high must be numbers, or fit the shape {sizes}") from None
        return read_bounds(*bounds)

    def _blocks(self, low: Array, high: Array) -> list[Move]:
        return [Blocks(self._shape, low, high)] if self._shape else []

    def _reorderings(self, low: Array, high: Array) -> list[Move]:
        """A shift or a reversal across rows would mean nothing."""
        if self._shape:
            return [ValueSwap(low, high), *self._blocks(low, high)]
        return value_reorderings(low, high)

    @property
    def _is_flat(self) -> bool:
        return not self._shape

    def _view(self, x: Array) -> Array:
        return x.reshape(self._shape) if self._shape else x

    def _flatten(self, values: Any) -> Any:
        if not self._shape:
            return values
        try:
            given = np.asarray(values)
        except ValueError:
            raise InputError(f"a solution has the shape {self._shape}: its rows differ") from None
        if given.shape not in (self._shape, (self.n,)):
            raise InputError(f"a solution has the shape {self._shape}, not {given.shape}")
        return given.ravel()


class Blocks(Move):
    """`blocks(i, j, count)`: exchange `count` elements from position i on with those from j on.

    They are the same columns of two rows.
    """

    name = "blocks"
    weight = 0.99  # too many to scan

    def __init__(self, shape: tuple[int, ...], low: Array, high: Array) -> None:
        self.rows, self.columns, self.depth = shape[0], shape[1], math.prod(shape[2:])
        self.low, self.high = low, high
        self.lengths = min(self.columns, LONGEST_BLOCK + 1)
        self.size = self.rows * (self.rows - 1) // 2 * self.columns * self.lengths

    @compiled
    def pick(self, x: Array, index: int) -> tuple[int, int, int] | None:
        rest, length = divmod(index, self.lengths)
        rows, column = divmod(rest, self.columns)
        first, second = sorted_pair(rows, self.rows)
        if length == LONGEST_BLOCK:
            column, length = 0, self.columns
        count = min(length + 1, self.columns - column) * self.depth
        i, j = (
            (first * self.columns + column) * self.depth,
            (second * self.columns + column) * self.depth,
        )
        differs, fits = False, True
        for k in range(count):
            differs |= x[i + k] != x[j + k]
            fits &= self.low[i + k] <= x[j + k] <= self.high[i + k]
            fits &= self.low[j + k] <= x[i + k] <= self.high[j + k]
        return (i, j, count) if differs and fits else None

    @compiled
    def apply(self, x: Array, i: int, j: int, count: int) -> None:
        for k in range(count):
            x[i + k], x[j + k] = x[j + k], x[i + k]
