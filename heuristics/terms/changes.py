"""Turns a move's number into the variables that it changes. Some moves come from the terms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.model.spaces import Binary, Integers, Move, Permutation, Space, Subset
from heuristics.model.spaces.binary import Flip
from heuristics.model.spaces.grids import Blocks
from heuristics.model.spaces.integers import Change, Step
from heuristics.model.spaces.reordering import Reverse, Shift, Swap, ValueSwap, pair, sorted_pair
from heuristics.model.spaces.subset import Replace
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array
from heuristics.terms.ledger import Ledger
from heuristics.terms.tables import Tables

FLIP, CHANGE, STEP, REPLACE, SWAP, SHIFT, REVERSE, MEND, EXCHANGE, BLOCKS, STRETCH, ROWS = range(12)
NEAR_SHIFT, NEAR_REVERSE, SEGMENT = range(12, 15)
CODES: dict[Any, int] = {
    Flip: FLIP,
    Change: CHANGE,
    Step: STEP,
    Replace: REPLACE,
    Swap: SWAP,
    ValueSwap: SWAP,
}
CODES[Blocks] = ROWS
LONGEST_BLOCK = 14
NEIGHBOURS, LONGEST_SEGMENT = 8, 3
UNGUIDED = 0.05  # the weight of the space's moves, beside guided ones


@dataclass
class DerivedMove(Move):
    """A move that `Changes` carries out, since it depends on the terms."""

    name: str
    code: int
    size: int
    weight: float = 1.0


def derived_moves(tables: Tables, space: Space) -> list[DerivedMove]:
    """`mend` and `exchange` change a variable of a broken term. The others work on rows."""
    size, moves = max(256, 4 * len(tables.is_allowed)), []
    has_values = isinstance(space, Binary | Integers)
    if tables.watched >= 0 and has_values:
        moves.append(DerivedMove("mend", MEND, size))
    if tables.has_violation and not isinstance(space, Subset):
        moves.append(DerivedMove("exchange", EXCHANGE, size))
    lengths = np.diff(tables.rows.first_read)
    if len(lengths) and lengths.max() > 2 and not isinstance(space, Subset):
        moves.append(DerivedMove("blocks", BLOCKS, 64 * size, 0.99))
        moves += [DerivedMove("stretch", STRETCH, 64 * size, 0.99)] * has_values
    if count := neighbours(tables, space).size:
        moves += [
            DerivedMove("shift", NEAR_SHIFT, 2 * count),
            DerivedMove("reverse", NEAR_REVERSE, 2 * count),
        ]
        moves += [
            DerivedMove("segment", SEGMENT, 4 * (LONGEST_SEGMENT - 1) * count)
        ] * tables.is_chain
    return moves


def neighbours(tables: Tables, space: Space) -> Array:
    """If the first goal is a tour's length, the elements to which each has its cheapest legs."""
    links, n = tables.links, len(tables.is_allowed)
    first, second, link = links.ends[links.line[links.ends[:, 2]] == 0].T
    legs = link[second == first + 1]
    is_order = isinstance(space, Permutation) and not space._repeats and n > 4 * NEIGHBOURS
    if not (is_order and len(legs) >= max(len(link), n) - 1):
        return np.zeros((0, NEIGHBOURS), np.int64)
    middle = legs[len(legs) // 2]
    costs = tables.sign * links.factor[middle] * links.tables[links.table[middle]]
    np.fill_diagonal(costs, np.inf)
    return np.ascontiguousarray(costs.argpartition(NEIGHBOURS, axis=1)[:, :NEIGHBOURS])


def code_of(move: Move, tables: Tables, space: Space) -> int | None:
    """None for a move that is better priced in full."""
    if isinstance(move, DerivedMove):
        return move.code
    if type(move) in (Shift, Reverse):
        has_pairs = len(tables.links.other) > 0 and tables.keeps_prices
        is_cheap = tables.is_chain or (isinstance(space, Permutation) and not has_pairs)
        return (SHIFT if type(move) is Shift else REVERSE) if is_cheap else None
    return CODES.get(type(move))


class Changes:
    """`is_open` says which values a variable may take; closing a total narrows that."""

    def __init__(self, ledger: Any, tables: Tables, space: Space) -> None:
        self.ledger: Ledger = ledger
        self.is_allowed, self.is_open = tables.is_allowed, tables.is_allowed.copy()
        low = tables.low + tables.is_allowed.argmax(axis=1)
        high = low + tables.is_allowed.sum(axis=1) - 1
        self.change, self.step, self.replace = Change(low, high), Step(low, high), Replace(1, 1)
        self.blocks = Blocks(getattr(space, "_shape", ()) or (1, 1), low, high)
        self.nearest = neighbours(tables, space)
        self.values = np.arange(tables.is_allowed.shape[1])  # the first `count` are open to some
        self.count, self.bits, self.is_chain = len(self.values), 0, tables.is_chain

    @inlined
    def choose(self, code: int, number: int) -> int:
        """Put the move into the ledger's `at` and `to`, and give their length: 0 for no move."""
        x = self.ledger.x
        if code == FLIP:
            return self._set(number, 1 - x[number])
        if code == SWAP:
            i, j = sorted_pair(number, len(x))
            return self._swap(i, j, 0)
        if code in (CHANGE, STEP):
            own = self.change.pick(x, number) if code == CHANGE else self.step.pick(x, number)
            return 0 if own is None else self._pick(own)
        return self._other(code, number)

    @inlined
    def take(self, code: int, i: int, j: int) -> int:
        """The same for a move that is given by its arguments."""
        if code in (SHIFT, REVERSE):
            return self._reorder(code, i, j)
        if code == SWAP:
            return self._swap(i, j, 0)
        return self._set(i, 1 - self.ledger.x[i] if code == FLIP else j)

    @inlined
    def _pick(self, picked: Any) -> int:
        i, value = picked
        return self._set(i, value)

    @inlined
    def _set(self, i: int, value: int) -> int:
        ledger = self.ledger
        ledger.at[0], ledger.to[0] = i, value
        return int(value != ledger.x[i] and self.is_open[i, value - ledger.low])

    @inlined
    def _swap(self, i: int, j: int, count: int) -> int:
        ledger, a, b = self.ledger, self.ledger.x[i], self.ledger.x[j]
        if a == b or not (self.is_open[i, b - ledger.low] and self.is_open[j, a - ledger.low]):
            return count
        ledger.at[count], ledger.to[count] = i, b
        ledger.at[count + 1], ledger.to[count + 1] = j, a
        return count + 2

    @inlined
    def _swap_all(self, picked: Any) -> int:
        (i, j, length), count = picked, 0
        for k in range(length):
            count = self._swap(i + k, j + k, count)
        return count

    @inlined
    def _draw(self, count: int) -> int:
        """The next of the numbers that the move's own number stands for."""
        bits = self.bits = self.bits * 0x5851F42D4C957F2D + 0x14057B7EF767814F
        return ((((bits ^ (bits >> 29)) * 0x2545F4914F6CDD1D >> 32) & 0xFFFFFFFF) * count) >> 32

    @outlined
    def _other(self, code: int, number: int) -> int:
        ledger, x = self.ledger, self.ledger.x
        self.bits = number
        if code == REPLACE:
            own = self.replace.pick(x, number)
            return 0 if own is None else self._pick(own)
        if code == SEGMENT:
            return self._move_segment(*self.segment(number))
        if code in (SHIFT, REVERSE) or code >= NEAR_SHIFT:
            kind, i, j = self.ends(code, number)
            return 0 if i < 0 else self._reorder(kind, i, j)
        if code == ROWS:
            rows = self.blocks.pick(x, number)
            return 0 if rows is None else self._swap_all(rows)
        if code in (BLOCKS, STRETCH):
            return self._on_rows(code)
        if ledger.breaks == 0:
            return 0
        i, value = self._culprit(ledger.broken[self._draw(ledger.breaks)])
        if i < 0 or code == EXCHANGE:
            return 0 if i < 0 else self._swap(i, self._draw(len(x)), 0)
        if value < 0:
            value = (
                1 - x[i] + ledger.low if ledger.width == 2 else self.values[self._draw(self.count)]
            )
        return self._set(i, value + ledger.low)

    @inlined
    def _culprit(self, term: int) -> tuple[int, int]:
        """A variable of the term, or -1; and the number of a value that helps, or -1 for any."""
        ledger = self.ledger
        if term >= ledger.first_row:
            first, last = ledger.rows.first_read[
                term - ledger.first_row : term - ledger.first_row + 2
            ]
            return (ledger.rows.read[first + self._draw(last - first)] if last > first else -1), -1
        if term >= ledger.first_pair:
            return ledger.links.ends[term - ledger.first_pair, self._draw(2)], -1
        cells, counted = ledger.cells, ledger.counted[term]
        first, size = (
            cells.first_member[term],
            cells.first_member[term + 1] - cells.first_member[term],
        )
        if size == 0:
            return -1, -1
        must_fall = ledger.total[term] > cells.limit[term]
        leaves = must_fall == (cells.amount[ledger.members[first + self._draw(size)]] > 0)
        if counted == size or (leaves and counted > 0):
            return cells.choice[ledger.members[first + self._draw(counted)]] // ledger.width, -1
        return divmod(
            cells.choice[ledger.members[first + counted + self._draw(size - counted)]], ledger.width
        )

    @inlined
    def ends(self, code: int, number: int) -> tuple[int, int, int]:
        """A shift or a reversal, and its arguments; -1 for none. A guided one joins neighbours."""
        n = len(self.ledger.x)
        if code < NEAR_SHIFT:
            i, j = pair(number, n) if code == SHIFT else sorted_pair(number, n)
            return code, i, j
        (i, j), side = self._near(number >> 1), number & 1
        if code == NEAR_SHIFT:
            j -= side - (j < i)
            return SHIFT, i if i != j else -1, j
        low, high = min(i, j) + 1 - side, max(i, j) - side
        return REVERSE, low if low < high else -1, high

    @inlined
    def _near(self, number: int) -> tuple[int, int]:
        """The positions of an element, and of one of its neighbours."""
        element, rank = divmod(number, NEIGHBOURS)
        return self.ledger.position[element], self.ledger.position[self.nearest[element, rank]]

    @inlined
    def segment(self, number: int) -> tuple[int, int, int, bool]:
        """Or-opt: x[first] to x[last] go before x[place], perhaps reversed. The ends of x stay."""
        rest, variant = divmod(number, 4 * (LONGEST_SEGMENT - 1))
        (i, j), side, is_head, extra = (
            self._near(rest),
            variant & 1,
            variant >> 1 & 1,
            1 + (variant >> 2),
        )
        first, place = i if is_head else i - extra, j + 1 - side
        last, n = first + extra, len(self.ledger.x)
        is_valid = first > 0 and last < n - 1 and 0 < place < n and not first <= place <= last + 1
        return first if is_valid else -1, last, place, side == is_head

    @inlined
    def _move_segment(self, first: int, last: int, place: int, flips: bool) -> int:
        ledger, x, count, size = self.ledger, self.ledger.x, 0, last - first + 1
        start = place if place < first else place - size  # of the segment, afterwards
        for k in range(min(first, place), max(last + 1, place) if first >= 0 else 0):
            source = k - size if place < first else k + size
            if start <= k < start + size:
                source = last - (k - start) if flips else first + (k - start)
            ledger.at[count], ledger.to[count] = k, x[source]
            count += source != k
        return count

    @inlined
    def price_segment(self, first: int, last: int, place: int, flips: bool) -> None:
        ledger, x = self.ledger, self.ledger.x
        head, tail = (x[last], x[first]) if flips else (x[first], x[last])
        change = self._link(x[first - 1], x[last + 1]) - self._link(x[place - 1], x[place])
        change -= self._link(x[first - 1], x[first]) + self._link(x[last], x[last + 1])
        change += self._link(x[place - 1], head) + self._link(tail, x[place])
        for line in range(ledger.lines):
            ledger.change[line] = ledger.links.factor[0] * change * (line == ledger.links.line[0])

    @inlined
    def _reorder(self, code: int, i: int, j: int) -> int:
        ledger, x, count = self.ledger, self.ledger.x, 0
        for k in range(min(i, j), max(i, j) + 1):
            value = (
                x[i + j - k] if code == REVERSE else x[i] if k == j else x[k + (1 if i < j else -1)]
            )
            ledger.at[count], ledger.to[count] = k, value
            count += value != x[k]
        return count

    @inlined
    def _on_rows(self, code: int) -> int:
        """Exchange a block between two rows or within one, or give a stretch of a row one value."""
        ledger, rows, count = self.ledger, self.ledger.rows, 0
        own, other = self._draw(len(rows.argument)), self._draw(len(rows.argument))
        if ledger.breaks and self._draw(4) == 0:
            own = max(ledger.broken[self._draw(ledger.breaks)] - ledger.first_row, -1)
            own = other if own < 0 else own
        first, second = rows.first_read[own], rows.first_read[other]
        size = min(rows.first_read[own + 1] - first, rows.first_read[other + 1] - second)
        longest = size if self._draw(8) == 0 else min(LONGEST_BLOCK, size)
        length, start = 1 + self._draw(1 + self._draw(longest)), self._draw(size)
        value, gap = self.values[self._draw(self.count)], 1 + self._draw(size)
        is_within = code == STRETCH and self._draw(2) == 0
        for k in range(start, min(start + length, size)):
            i = rows.read[first + k]
            if code == BLOCKS:
                count = self._swap(i, rows.read[second + k], count)
            elif is_within and k + gap < size and k < start + gap:
                count = self._swap(i, rows.read[first + k + gap], count)
            elif not is_within and self.is_open[i, value] and ledger.x[i] != value + ledger.low:
                ledger.at[count], ledger.to[count] = i, value + ledger.low
                count += 1
        return count if code == STRETCH or self._are_distinct(count) else 0

    @inlined
    def _are_distinct(self, count: int) -> bool:
        """Rows may overlap."""
        ledger, are_distinct = self.ledger, True
        for k in range(count):
            are_distinct &= ledger.y[ledger.at[k]] == ledger.x[ledger.at[k]]
            ledger.y[ledger.at[k]] = ledger.to[k]
        for k in range(count):
            ledger.y[ledger.at[k]] = ledger.x[ledger.at[k]]
        return are_distinct

    @inlined
    def price_in_chain(self, code: int, i: int, j: int) -> None:
        """A shift or a reversal changes only the links at its ends."""
        ledger, x, links = self.ledger, self.ledger.x, self.ledger.links
        first, last, change = min(i, j), max(i, j), 0.0
        head, tail = x[last], x[first]
        if code == SHIFT and i < j:
            head, change = x[i + 1], self._link(x[j], x[i]) - self._link(x[i], x[i + 1])
        elif code == SHIFT:
            tail, change = x[i - 1], self._link(x[i], x[j]) - self._link(x[i - 1], x[i])
        is_closed = len(links.ends) == len(x)
        if last - first == len(x) - 1:
            change += is_closed * (self._link(tail, head) - self._link(x[last], x[first]))
        else:
            before, after = x[first - 1], x[last + 1 - len(x)]
            if is_closed or first > 0:
                change += self._link(before, head) - self._link(before, x[first])
            if is_closed or last < len(x) - 1:
                change += self._link(tail, after) - self._link(x[last], after)
        for line in range(ledger.lines):
            own, low = ledger.prices[line], ledger.low
            ends = (first == 0) * (own[0, head - low] - own[0, x[0] - low])
            ends += (last == len(x) - 1) * (own[last, tail - low] - own[last, x[last] - low])
            ledger.change[line] = links.factor[0] * change * (line == links.line[0]) + ends

    @inlined
    def _link(self, a: int, b: int) -> float:
        return self.ledger.links.tables[0, a - self.ledger.low, b - self.ledger.low]

    @compiled
    def close_a_total(self, x: Array, number: int) -> bool:
        """Of a count: forbid the totals not in use, and a small one that is; and empty that."""
        ledger, cells, emptied, least = self.ledger, self.ledger.cells, -1, 0.0
        self.bits = number
        for cell in range(len(cells.line)):
            size = ledger.counted[cell] * (1 + self._draw(1000) / 1000)
            if cells.line[cell] == 0 and size > 0 and (emptied < 0 or size < least):
                emptied, least = cell, size
        for entry in range(len(cells.cell)):
            cell = cells.cell[entry]
            if cells.line[cell] == 0 and (cell == emptied or ledger.counted[cell] == 0):
                self.is_open[divmod(cells.choice[entry], ledger.width)] = False
        self._list_values()
        for i in range(len(x)):
            if not self.is_open[i, x[i] - ledger.low] and not self._move_away(x, i):
                return False
        return emptied >= 0

    @compiled
    def _move_away(self, x: Array, i: int) -> bool:
        ledger, best, least = self.ledger, -1, 0.0
        for value in range(ledger.width):
            if self._set(i, value + ledger.low):
                ledger.price(1)
                if best < 0 or ledger.change[ledger.goals + 1] < least:
                    best, least = value, ledger.change[ledger.goals + 1]
        if best >= 0:
            ledger.commit(self._set(i, best + ledger.low), False)
            x[i] = best + ledger.low
        return best >= 0

    @compiled
    def open_all(self) -> None:
        for i in range(len(self.is_open)):
            for value in range(self.ledger.width):
                self.is_open[i, value] = self.is_allowed[i, value]
        self._list_values()

    @compiled
    def _list_values(self) -> None:
        self.count = 0
        for value in range(self.ledger.width):
            is_open = False
            for i in range(len(self.is_open)):
                is_open |= self.is_open[i, value]
            self.values[self.count] = value
            self.count += is_open
