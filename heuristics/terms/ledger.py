"""Keeps the terms of one solution up to date, and prices changes to it."""

from __future__ import annotations

import math

import numpy as np

from heuristics.native.marks import call, compiled, inlined, outlined
from heuristics.support.arrays import Array
from heuristics.terms.tables import Tables

BROKEN = 1e-9  # a term above this is violated
LIGHTEST = 0.02  # of the mean weight


class Ledger:
    """The terms at `x`. A change sets the variables `at` to the values `to`.

    `y` is `x` with the change that is being priced. `price` leaves what the change does to each
    line in `change`. The `broken` terms are those of the watched line that are above 0.
    """

    def __init__(self, tables: Tables, x: Array, functions: Array, answer: Array) -> None:
        cells, links, rows = tables.cells, tables.links, tables.rows
        self.cells, self.links, self.rows = cells, links, rows
        self.low, self.width = tables.low, tables.is_allowed.shape[1]
        self.goals, self.watched = len(tables.prices) - 2, tables.watched
        self.lines = self.goals + 2 * tables.has_violation
        self.keeps_prices = tables.keeps_prices
        self.own_prices, self.prices = tables.prices, tables.prices.copy()
        self.x, self.y = x.copy(), x
        self.position = np.zeros(self.width, np.int64)  # of each value, where that is unique
        self.at, self.to = np.zeros((2, len(x) + 1), np.int64)
        self.change = np.zeros(self.goals + 2)
        self.functions, self.answer = functions, answer  # the rows' slots, and where they write
        self.first_pair = len(cells.base)
        self.first_row = self.first_pair + len(links.ends)
        terms = self.first_row + len(rows.argument)
        self.worth, self.priced, self.weight = np.zeros(terms), np.zeros(terms), np.ones(terms)
        self.total, self.pending = cells.base.copy(), np.zeros(len(cells.base))
        self.largest = np.zeros(len(cells.group_start))
        self.touched, self.is_touched = np.zeros(terms, np.int64), np.zeros(terms, np.bool_)
        self.broken, self.place = np.zeros(terms, np.int64), np.full(terms, -1)
        self.touches = self.breaks = 0
        # A watched total's entries, with those that count now in front.
        self.members, self.seat = cells.members.copy(), np.argsort(cells.members)
        self.counted = np.zeros(len(cells.base), np.int64)
        # Where all amounts are 1: what each total's term would change by, were it 1 less or more.
        is_unit = (cells.amount == 1).all() and (cells.line == self.goals).all() and self.width == 2
        self.steps = np.zeros((2, len(cells.base) * is_unit))
        self.surplus = 0.0  # the weighted violation less the plain one

    @outlined
    def restart(self, x: Array) -> None:
        """Work everything out anew, for another solution."""
        links, cells = self.links, self.cells
        for term in range(len(self.place)):
            self.place[term], self.worth[term] = -1, 0.0
        for cell in range(len(self.total)):
            self.total[cell], self.counted[cell] = cells.base[cell], 0
        self.breaks, self.surplus = 0, 0.0
        for i in range(len(x)):
            self.x[i] = self.y[i] = x[i]
            self.position[x[i] - self.low] = i
            for line in range(self.lines if self.keeps_prices and len(links.other) else 0):
                for value in range(self.width):
                    self.prices[line, i, value] = self.own_prices[line, i, value]
        for i in range(len(x)):
            choice = i * self.width + x[i] - self.low
            for entry in range(cells.first_entry[choice], cells.first_entry[choice + 1]):
                self.total[cells.cell[entry]] += cells.amount[entry]
                self._count(entry, True)
            for link in range(links.first_link[i], links.first_link[i + 1]):
                self._spread(link, x[i] - self.low, 1.0)
                if links.line[link] == self.watched:
                    self._note_pair(link, i)
        for cell in range(len(self.total)):
            self._note_total(cell)
        for turn in range(len(self.rows.argument)):
            self._note(self.first_row + turn, self.rows.line[turn], self._run(turn))
        for group in range(len(self.largest)):
            self.largest[group] = self._largest(group)

    @inlined
    def price(self, count: int) -> None:
        for line in range(self.lines):
            change = 0.0
            for k in range(count):
                i = self.at[k]
                change += self.prices[line, i, self.to[k] - self.low]
                change -= self.prices[line, i, self.x[i] - self.low]
            self.change[line] = change
        if len(self.links.other) and not (self.keeps_prices and count == 1):
            self._price_pairs(count)
        if len(self.total):
            self._price_totals(count)
        if len(self.rows.argument):
            self._price_rows(count)

    @outlined
    def commit(self, count: int, is_priced: bool) -> None:
        """Make the change. If it `is_priced`, the rows need not run again."""
        cells, links = self.cells, self.links
        if len(self.rows.argument) and not is_priced:
            self._price_rows(count)
        for k in range(self.touches):
            term = self.touched[k]
            self._note(term, self.rows.line[term - self.first_row], self.priced[term])
        self.touches = 0
        for k in range(count):
            i, old, new = self.at[k], self.x[self.at[k]] - self.low, self.to[k] - self.low
            self.x[i] = self.y[i] = self.to[k]
            self.position[new] = i
            for link in range(links.first_link[i], links.first_link[i + 1]):
                self._shift(link, old, new)
                if links.line[link] == self.watched:
                    self._note_pair(link, i)
            for side in range(2 if len(self.total) else 0):
                choice = i * self.width + (new if side else old)
                for entry in range(cells.first_entry[choice], cells.first_entry[choice + 1]):
                    cell = cells.cell[entry]
                    self.total[cell] += cells.amount[entry] if side else -cells.amount[entry]
                    self._count(entry, side == 1)
                    self._note_total(cell)
        for group in range(len(self.largest)):
            self.largest[group] = self._largest(group)

    @outlined
    def reweigh(self, factor: float) -> float:
        """Make each broken term weigh more. Gives the most that one does."""
        heaviest = 0.0
        for k in range(self.breaks):
            self._weigh(self.broken[k], self.weight[self.broken[k]] * factor)
            heaviest = max(heaviest, self.weight[self.broken[k]])
        return heaviest

    @compiled
    def forget_weights(self) -> None:
        """To be followed by `restart`."""
        for term in range(len(self.weight)):
            self.weight[term] = 1.0

    @outlined
    def rescale(self) -> float:
        """Divide the weights by the mean of their logarithms, which is returned; lift the least."""
        total = count = 0.0
        for term in range(len(self.weight)):
            if self._line_of(term) == self.goals:
                total, count = total + math.log(self.weight[term]), count + 1
        mean = math.exp(total / count)
        for term in range(len(self.weight)):
            self.weight[term] = min(max(self.weight[term] / mean, LIGHTEST), 1e6)
        self.restart(self.x)
        return mean

    @inlined
    def _line_of(self, term: int) -> int:
        if term < self.first_pair:
            return self.cells.line[term]
        if term < self.first_row:
            return self.links.line[self.links.ends[term - self.first_pair, 2]]
        return self.rows.line[term - self.first_row]

    @compiled
    def _weigh(self, term: int, weight: float) -> None:
        links, gain = self.links, weight - self.weight[term]
        self.weight[term], self.surplus = weight, self.surplus + gain * self.worth[term]
        if self.keeps_prices and self.first_pair <= term < self.first_row:
            ends = links.ends[term - self.first_pair]
            table, amount = links.table[ends[2]], gain * links.factor[ends[2]]
            a, b = self.x[ends[0]] - self.low, self.x[ends[1]] - self.low
            for value in range(self.width):
                self.prices[self.goals + 1, ends[0], value] += (
                    amount * links.tables[table, value, b]
                )
                self.prices[self.goals + 1, ends[1], value] += (
                    amount * links.tables[table, a, value]
                )

    @inlined
    def _book(self, term: int, line: int, change: float) -> None:
        self.change[line] += change
        if line == self.goals:
            self.change[line + 1] += self.weight[term] * change

    @inlined
    def _note(self, term: int, line: int, worth: float) -> None:
        """Give a term its new value."""
        if line == self.goals:
            self.surplus += (self.weight[term] - 1) * (worth - self.worth[term])
        self.worth[term] = self.priced[term] = worth
        if line == self.watched and (worth > BROKEN) != (self.place[term] >= 0):
            if worth > BROKEN:
                self.broken[self.breaks], self.place[term] = term, self.breaks
                self.breaks += 1
            else:
                self.breaks -= 1
                last = self.broken[self.breaks]
                self.broken[self.place[term]], self.place[last] = last, self.place[term]
                self.place[term] = -1

    @inlined
    def _note_total(self, cell: int) -> None:
        worth = self._worth_of(cell, self.total[cell])
        self._note(cell, self.cells.line[cell], worth)
        for side in range(2 if self.steps.shape[1] else 0):
            self.steps[side, cell] = self._worth_of(cell, self.total[cell] + 2 * side - 1) - worth

    @inlined
    def _note_pair(self, link: int, i: int) -> None:
        links = self.links
        own = links.tables[
            links.table[link], self.x[i] - self.low, self.x[links.other[link]] - self.low
        ]
        self._note(self.first_pair + links.term[link], links.line[link], links.factor[link] * own)

    @inlined
    def _shift(self, link: int, old: int, new: int) -> None:
        """Change the other variable's prices, as this one goes from one value to another."""
        links = self.links
        if not self.keeps_prices:
            return
        if links.line[link] == self.goals or links.is_diagonal[links.table[link]]:
            self._spread(link, old, -1.0)
            self._spread(link, new, 1.0)
            return
        prices, factor = self.prices[links.line[link], links.other[link]], links.factor[link]
        before, after = links.tables[links.table[link], old], links.tables[links.table[link], new]
        for value in range(len(prices)):
            prices[value] += factor * (after[value] - before[value])

    @inlined
    def _spread(self, link: int, own: int, sign: float) -> None:
        links = self.links
        if not self.keeps_prices:
            return
        table, line, other = links.table[link], links.line[link], links.other[link]
        first, last = (own, own + 1) if links.is_diagonal[table] else (0, self.width)
        for value in range(first, last):
            amount = sign * links.factor[link] * links.tables[table, own, value]
            self.prices[line, other, value] += amount
            if line == self.goals:
                weight = self.weight[self.first_pair + links.term[link]]
                self.prices[line + 1, other, value] += weight * amount

    @inlined
    def _price_pairs(self, count: int) -> None:
        links = self.links
        if self.keeps_prices and count == 2 and len(links.between):
            link = links.between[self.at[0], self.at[1]]
            while 0 <= link < links.first_link[self.at[0] + 1] and links.other[link] == self.at[1]:
                self._correct(link, self.at[0], self.to[0], self.to[1])
                link += 1
        else:
            self._price_links(count)

    @inlined
    def _correct(self, link: int, i: int, own: int, others: int) -> None:
        """The prices of each of two variables suppose that the other stays."""
        links, low = self.links, self.low
        table, a, b = (
            links.tables[links.table[link]],
            self.x[i] - low,
            self.x[links.other[link]] - low,
        )
        both = (
            table[own - low, others - low]
            + table[a, b]
            - table[own - low, b]
            - table[a, others - low]
        )
        self._book(self.first_pair + links.term[link], links.line[link], links.factor[link] * both)

    @outlined
    def _price_links(self, count: int) -> None:
        links, x, y, low = self.links, self.x, self.y, self.low
        for k in range(count):
            y[self.at[k]] = self.to[k]
        for k in range(count):
            i = self.at[k]
            for link in range(links.first_link[i], links.first_link[i + 1]):
                j = links.other[link]
                if self.keeps_prices and y[j] != x[j] and j > i:
                    self._correct(link, i, y[i], y[j])
                elif not self.keeps_prices and (y[j] == x[j] or j > i):
                    table = links.tables[links.table[link]]
                    change = table[y[i] - low, y[j] - low] - table[x[i] - low, x[j] - low]
                    term = self.first_pair + links.term[link]
                    self._book(term, links.line[link], links.factor[link] * change)
        for k in range(count):
            y[self.at[k]] = x[self.at[k]]

    @inlined
    def _worth_of(self, cell: int, total: float) -> float:
        pieces, piece = self.cells.pieces, self.cells.first_piece[cell]
        piece += total > pieces[piece, 0]
        while total > pieces[piece, 0]:
            piece += 1
        return pieces[piece, 1] + total * (pieces[piece, 2] + total * pieces[piece, 3])

    @outlined
    def _price_totals(self, count: int) -> None:
        cells, touches = self.cells, 0
        if count == 1 and self.width == 2 and not len(self.largest) and self._price_flip():
            return
        for k in range(2 * count):
            i = self.at[k >> 1]
            choice = i * self.width + (self.to[k >> 1] if k & 1 else self.x[i]) - self.low
            for entry in range(cells.first_entry[choice], cells.first_entry[choice + 1]):
                cell = cells.cell[entry]
                self.pending[cell] += cells.amount[entry] if k & 1 else -cells.amount[entry]
                if not self.is_touched[cell]:
                    self.is_touched[cell], self.touched[touches] = True, cell
                    touches += 1
        for k in range(touches):
            cell = self.touched[k]
            worth = self._worth_of(cell, self.total[cell] + self.pending[cell])
            self.pending[cell], self.is_touched[cell] = 0.0, False
            if cells.group[cell] < 0:
                self._book(cell, cells.line[cell], worth - self.worth[cell])
            else:
                self.priced[cell] = worth
        for group in range(len(self.largest)):
            first = cells.group_start[group]
            change = cells.group_factor[group] * (self._largest(group) - self.largest[group])
            self.change[cells.line[first]] += change
            self.change[self.goals + 1] += change * (cells.line[first] == self.goals)
        for k in range(touches if len(self.largest) else 0):
            self.priced[self.touched[k]] = self.worth[self.touched[k]]

    @inlined
    def _price_flip(self) -> bool:
        """Where only a 1 has entries, no total is met twice."""
        cells, choice, sign = self.cells, 2 * self.at[0], 2.0 * (self.to[0] - self.low) - 1
        if cells.first_entry[choice] < cells.first_entry[choice + 1]:
            return False
        plain = weighted = 0.0
        first, last = cells.first_entry[choice + 1], cells.first_entry[choice + 2]
        steps = self.steps[self.to[0] - self.low]
        for cell in cells.cell[first : last if len(steps) else first]:
            own = np.uint64(cell)  # which numba need not test for a sign
            plain, weighted = plain + steps[own], weighted + self.weight[own] * steps[own]
        for entry in range(last if len(steps) else first, last):
            cell = cells.cell[entry]
            total = self.total[cell] + sign * cells.amount[entry]
            change = self._worth_of(cell, total) - self.worth[cell]
            if cells.line[cell] == self.goals:
                plain, weighted = plain + change, weighted + self.weight[cell] * change
            else:
                self.change[cells.line[cell]] += change
        self.change[self.goals] += plain
        self.change[self.goals + 1] += weighted
        return True

    @inlined
    def _largest(self, group: int) -> float:
        largest = -math.inf
        for cell in range(self.cells.group_start[group], self.cells.group_stop[group]):
            largest = max(largest, self.priced[cell])
        return largest

    @inlined
    def _count(self, entry: int, counts: bool) -> None:
        cell = self.cells.cell[entry]
        self.counted[cell] -= not counts
        seat = self.cells.first_member[cell] + self.counted[cell]
        self.counted[cell] += counts
        other, own = self.members[seat], self.seat[entry]
        self.members[seat], self.members[own] = entry, other
        self.seat[other], self.seat[entry] = own, seat

    @inlined
    def _run(self, turn: int) -> float:
        call(self.functions, self.rows.function[turn], self.rows.argument[turn])
        return self.rows.factor[turn] * self.answer[0]

    @outlined
    def _price_rows(self, count: int) -> None:
        rows, self.touches = self.rows, 0
        for k in range(count):
            self.y[self.at[k]] = self.to[k]
            for own in range(rows.first_turn[self.at[k]], rows.first_turn[self.at[k] + 1]):
                term = self.first_row + rows.turn[own]
                if not self.is_touched[term]:
                    self.is_touched[term], self.touched[self.touches] = True, term
                    self.touches += 1
        for k in range(self.touches):
            term = self.touched[k]
            self.is_touched[term], self.priced[term] = False, self._run(term - self.first_row)
            self._book(term, rows.line[term - self.first_row], self.priced[term] - self.worth[term])
        for k in range(count):
            self.y[self.at[k]] = self.x[self.at[k]]
