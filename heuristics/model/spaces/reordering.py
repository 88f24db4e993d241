"""The moves that reorder a solution's elements: swap, shift and reverse."""

from heuristics.model.spaces.base import Move
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

Pair = tuple[int, int] | None


@inlined
def pair(index: int, n: int) -> tuple[int, int]:
    """Ordered pair number `index` of n(n - 1). The first half holds each unordered pair once."""
    step = index // n
    i = index - step * n
    j = i + step + 1
    return i, j - n if j >= n else j


@inlined
def sorted_pair(index: int, n: int) -> tuple[int, int]:
    i, j = pair(index, n)
    return min(i, j), max(i, j)


@outlined
def reverse(x: Array, i: int, j: int) -> None:
    """Reverse x[i] to x[j], both included."""
    part = x[i : j + 1]
    last = len(part) - 1
    for k in range(len(part) // 2):
        part[k], part[last - k] = part[last - k], part[k]


@compiled
def shift(x: Array, i: int, j: int) -> None:
    """Take x[i] out, and put it back so that it becomes x[j]."""
    moved = x[i]
    for k in range(i, j):
        x[k] = x[k + 1]
    for k in range(i, j, -1):
        x[k] = x[k - 1]
    x[j] = moved


class Swap(Move):
    """`swap(i, j)`, with i < j: exchange x[i] and x[j]."""

    name = "swap"

    def __init__(self, n: int) -> None:
        self.size = n * (n - 1) // 2

    @inlined
    def pick(self, x: Array, index: int) -> Pair:
        return sorted_pair(index, len(x))

    @inlined
    def apply(self, x: Array, i: int, j: int) -> None:
        x[i], x[j] = x[j], x[i]


class ValueSwap(Swap):
    """A swap of two different values, each within the other's bounds."""

    def __init__(self, low: Array, high: Array) -> None:
        super().__init__(len(low))
        self.low, self.high = low, high

    @inlined
    def pick(self, x: Array, index: int) -> Pair:
        i, j = sorted_pair(index, len(x))
        fits = self.low[i] <= x[j] <= self.high[i] and self.low[j] <= x[i] <= self.high[j]
        return (i, j) if fits and x[i] != x[j] else None


class Shift(Move):
    """`shift(i, j)`, with i != j: take x[i] out, and put it back so that it becomes x[j]."""

    name = "shift"

    def __init__(self, n: int, weight: float = 1.0) -> None:
        self.size, self.weight = n * (n - 1), weight

    @inlined
    def pick(self, x: Array, index: int) -> Pair:
        return pair(index, len(x))

    @compiled
    def apply(self, x: Array, i: int, j: int) -> None:
        shift(x, i, j)


class Reverse(Move):
    """`reverse(i, j)`, with i < j: reverse x[i] to x[j], both included."""

    name = "reverse"

    def __init__(self, n: int, weight: float = 1.0) -> None:
        self.size, self.weight = n * (n - 1) // 2, weight

    @inlined
    def pick(self, x: Array, index: int) -> Pair:
        return sorted_pair(index, len(x))

    @inlined
    def apply(self, x: Array, i: int, j: int) -> None:
        reverse(x, i, j)


def value_reorderings(low: Array, high: Array) -> list[Move]:
    """Reorderings for a vector of values. Shift and reverse change many at once, so are rare."""
    moves: list[Move] = [ValueSwap(low, high)]
    if (low == low[0]).all() and (high == high[0]).all():
        moves += [Shift(len(low), weight=0.1), Reverse(len(low), weight=0.1)]
    return moves
