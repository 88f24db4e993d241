"""The moves on lists. Each is a splice: two strings of the flat array change places.

In that array the lists follow one another, with a `GAP` between each two. A string holds no gap,
and may be empty. So a splice changes one list or two.
"""

from __future__ import annotations

from heuristics.model.spaces.base import Move
from heuristics.model.spaces.reordering import reverse
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

GAP = -1
RELOCATE, EXCHANGE, REVERSE, TAILS = range(4)
NAMES = "relocate", "exchange", "reverse", "tails"
VARIANTS = 6, 4, 1, 2

Splice = tuple[int, int, int, int, int]
"""The start and the length of one string, those of a later one, and a bit to reverse each."""

NO_SPLICE = -1, 0, 0, 0, 0


class Splicing(Move):
    """One kind of splice, at any two positions."""

    def __init__(self, kind: int, length: int, is_ordered: bool) -> None:
        self.name, self.kind, self.is_ordered = NAMES[kind], kind, is_ordered
        self.size = (length + 1) ** 2 * VARIANTS[kind]

    @compiled
    def pick(self, x: Array, index: int) -> Splice | None:
        found = any_splice(x, self.kind, index, self.is_ordered)
        return None if found[0] < 0 else found

    @compiled
    def apply(self, x: Array, i: int, first: int, j: int, second: int, flips: int) -> None:
        splice(x, i, first, j, second, flips)


@outlined
def splice(x: Array, i: int, first: int, j: int, second: int, flips: int) -> None:
    end = j + second
    reverse(x, i, end - 1)
    reverse(x, i + second, end - first - 1)
    if first and not flips & 1:
        reverse(x, end - first, end - 1)
    if second and not flips & 2:
        reverse(x, i, i + second - 1)


@inlined
def any_splice(x: Array, kind: int, index: int, is_ordered: bool) -> Splice:
    rest, p = divmod(index, len(x) + 1)
    variant, q = divmod(rest, len(x) + 1)
    return splice_at(x, kind, p, q, variant, is_ordered)


@outlined
def splice_at(x: Array, kind: int, p: int, q: int, variant: int, is_ordered: bool) -> Splice:
    """The splice of this kind between two positions from 0 to len(x), or `NO_SPLICE`."""
    low, high = min(p, q), max(p, q)
    if low < 0 or p == q or (not is_ordered and _end(x, low, high) == high):
        return NO_SPLICE
    if kind == RELOCATE:  # one to three items from p on go before q
        count, flip = 1 + (variant >> 1), variant & 1
        if not _is_string(x, p, count) or p < q <= p + count:
            return NO_SPLICE
        return (p, count, q, 0, flip) if p < q else (q, 0, p, count, 2 * flip)
    if kind == EXCHANGE:
        first, second = 1 + (variant & 1), 1 + (variant >> 1)
        are_strings = _is_string(x, low, first) and _is_string(x, high, second)
        return (low, first, high, second, 0) if are_strings and low + first <= high else NO_SPLICE
    if kind == REVERSE:
        return (low, high - low, high, 0, 1) if low + 1 < high == _end(x, low, high) else NO_SPLICE
    return _tails(x, low, high, variant)


@inlined
def _tails(x: Array, low: int, high: int, crosses: int) -> Splice:
    """The first list's tail for the second's; or if it `crosses`, for its head, both reversed."""
    end = _end(x, low, high)
    start, stop = high, high if crosses else _end(x, high, len(x))
    while crosses and end < high and x[start - 1] != GAP:
        start -= 1
    if end == high or (end == low and start == stop):
        return NO_SPLICE
    return low, end - low, start, stop - start, 3 * crosses


@inlined
def _is_string(x: Array, start: int, count: int) -> bool:
    return start + count <= len(x) and _end(x, start, start + count) == start + count


@inlined
def _end(x: Array, position: int, limit: int) -> int:
    """Where the list ends, unless that is beyond `limit`."""
    while position < limit and x[position] != GAP:
        position += 1
    return position
