"""Fills a run's slots for `Lists`: a move is priced on the one or two lists that it changes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.engine import walk
from heuristics.engine.pricing import Filler, Pricing
from heuristics.model.hooks import Hooks
from heuristics.model.spaces import splices
from heuristics.model.spaces.splices import EXCHANGE, GAP, RELOCATE, REVERSE, TAILS, Splice
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array
from heuristics.terms.changes import DerivedMove
from heuristics.terms.folds import LEAST, MOST, SUM, folded
from heuristics.terms.list_pricing import Quotes
from heuristics.terms.pieces import Pieces

NEAR = 4  # what a guided move's code has above that of its kind
NEIGHBOURS = 12
UNGUIDED = 0.2  # the weight of splices at random places, beside the guided ones
PRICE, BUILD, MAKE, FILL = range(4)


@dataclass
class ListPricing(Pricing):
    hooks: Hooks
    known: Pieces

    def __post_init__(self) -> None:
        self.pieces, space = self.known, self.hooks.space
        own: Any = space.moves()
        is_guided = self.known.has_neighbours and len(self.known.cut.items) > 2 * NEIGHBOURS
        weight = UNGUIDED if is_guided else 1.0
        moves = [DerivedMove(move.name, move.kind, move.size, weight) for move in own]
        for move in own if is_guided else ():
            size = len(self.known.cut.items) * NEIGHBOURS * 2 * splices.VARIANTS[move.kind]
            moves.append(DerivedMove(move.name, move.kind + NEAR, size))
        self.moves, self.codes = list(moves), [move.code for move in moves]

    def link(self, filler: Filler, state: Any, table: Array) -> None:
        filler.alive.append(pricer := self.known.pricer(self.hooks, private=filler.is_private))
        deltas = ListDeltas(self.known, pricer.quotes, self.hooks.space, state)
        frame = filler.packer.mutable(deltas)
        filler(table[walk.FILL_CACHE], _serve, deltas=frame, code=0, task=FILL)
        tasks = {walk.BUILD: BUILD, walk.MAKE: MAKE} | ({walk.DELTA: PRICE} if deltas.lines else {})
        for kind, code in enumerate(self.codes):
            for role, task in tasks.items():
                filler(table[walk.row(kind, role)], _serve, deltas=frame, code=code, task=task)
            state.sizes[kind], state.updates[kind] = self.moves[kind].size, True
        state.is_derived = state.is_sampled = deltas.lines > 0
        state.prices_violation = self.known.is_whole


def _serve(on: Any, number: int) -> bool:
    if on.task == FILL:
        on.deltas.fill()
        return True
    return on.deltas.serve(on.task, on.code, number)


class ListDeltas:
    """`worth` has each list's measures, and `home` the list of each position."""

    def __init__(self, pieces: Pieces, quotes: Any, space: Any, state: Any) -> None:
        self.quotes: Quotes = quotes
        self.x, self.candidate, self.values = state.x, state.candidate, state.values
        self.excess, self.count, self.is_ordered = state.excess, space.lists, space.ordered
        folds, goals = pieces.cut.folds, len(state.values)
        self.lines = 0 if None in folds[:-1] else goals + pieces.is_whole
        self.folds = np.array([fold or (0,) * 5 for fold in folds], float)
        self.worth, self.whole = np.zeros((space.lists + 1, goals + 1)), np.zeros(goals + 1)
        self.priced = np.zeros((2, goals + 1))  # the lists that were last priced
        self.home, self.position = np.zeros((2, len(state.x) + 1), np.int64)
        self.start = np.full(space.lists + 2, len(state.x) + 1)
        self.nearest, self.items = pieces.pairs.nearest, space.items
        self.code = self.number = -1

    @outlined
    def fill(self) -> None:
        self.start[0] = self.home[0] = 0
        self._locate(0, len(self.x))
        for k in range(self.count if self.lines else 0):
            length = self._put(0, self.start[k], self.start[k + 1] - 1, False)
            self._measure(k, length, self.worth[k])
        self._fold()

    @inlined
    def serve(self, task: int, code: int, number: int) -> bool:
        move = self._choose(code, number)
        if move[0] < 0:
            return False
        if task == PRICE:
            self._price(move)
            self._announce(self.home[move[0]], self.home[move[2]])
            self.code, self.number = code, number
        elif task == BUILD:
            splices.splice(self.candidate, *move)
        else:
            self._make(move, code == self.code and number == self.number)
        return True

    @inlined
    def _choose(self, code: int, number: int) -> Splice:
        """A guided splice puts an item beside one of its neighbours, on either side."""
        if code < NEAR:
            return splices.any_splice(self.x, code, number, self.is_ordered)
        rest, item = divmod(number, self.items)
        variant, rank = divmod(rest >> 1, NEIGHBOURS)
        p, q, side = self.position[item], self.position[self.nearest[item, rank]], rest & 1
        kind = code - NEAR
        if kind == RELOCATE:
            p, q = p - (variant >> 1) * (side != variant & 1), q + 1 - side
        elif kind == EXCHANGE:
            q += 1 - 2 * side
        elif kind == REVERSE or (kind == TAILS and variant):
            p, q = p + side, q + side
        else:
            p, q = p + side, q + 1 - side
        return splices.splice_at(self.x, kind, p, q, variant, self.is_ordered)

    @outlined
    def _price(self, move: Splice) -> None:
        i, first, j, second, flips = move
        k, other = self.home[i], self.home[j]
        length = self._put(self._put(0, self.start[k], i, False), j, j + second, flips & 2 > 0)
        if k == other:
            length = self._put(length, i + first, j, False)
        else:
            length = self._put(length, i + first, self.start[k + 1] - 1, False)
            self._measure(k, length, self.priced[0])
            length = self._put(0, self.start[other], j, False)
        length = self._put(length, i, i + first, flips & 1 > 0)
        length = self._put(length, j + second, self.start[other + 1] - 1, False)
        self._measure(other, length, self.priced[1])

    @inlined
    def _announce(self, k: int, other: int) -> None:
        """Tell the walk what the priced lists change."""
        for line in range(self.lines):
            fold, worth = self.folds[line], self.worth
            old, others = worth[k, line], worth[other, line]
            change = fold[SUM] * (self.priced[1, line] - others)
            change += fold[SUM] * (self.priced[0, line] - old) if k != other else 0.0
            if fold[MOST] or fold[LEAST]:
                worth[k, line], worth[other, line] = self.priced[0, line], self.priced[1, line]
                change = folded(fold, worth, line, self.count) - self.whole[line]
                worth[k, line], worth[other, line] = old, others
            if line < len(self.values):
                self.values[line] = change * self.quotes.signs[line]
            else:
                self.excess[0] = change
                self.values[0] += 0.0 if abs(change) < math.inf else math.inf

    @outlined
    def _make(self, move: Splice, is_priced: bool) -> None:
        if self.lines and not is_priced:
            self._price(move)
        for line in range(self.lines):
            self.worth[self.home[move[0]], line] = self.priced[0, line]
            self.worth[self.home[move[2]], line] = self.priced[1, line]
        splices.splice(self.x, *move)
        self._locate(move[0], move[2] + move[3])
        self._fold()

    @outlined
    def _locate(self, first: int, stop: int) -> None:
        k = self.home[first]
        for place in range(first, stop):
            if self.x[place] == GAP:
                self.start[k + 1], k = place + 1, k + 1
            else:
                self.position[self.x[place]] = place
            self.home[place + 1] = k

    @outlined
    def _fold(self) -> None:
        self.code = -1
        for line in range(self.lines):
            if self.folds[line, MOST] or self.folds[line, LEAST]:
                self.whole[line] = folded(self.folds[line], self.worth, line, self.count)

    @outlined
    def _measure(self, k: int, length: int, out: Array) -> None:
        """What is left out has no measures. A method that fails has the move priced in full."""
        self.quotes.has_failed = False
        if k < self.count:
            self.quotes.measure(k, length, out)
        for line in range(len(out) if k == self.count or self.quotes.has_failed else 0):
            out[line] = 0.0 if k == self.count else math.inf

    @compiled
    def _put(self, length: int, first: int, stop: int, flips: bool) -> int:
        """Append a stretch of x to the buffer."""
        for step in range(stop - first):
            self.quotes.buffer[length + step] = self.x[stop - 1 - step if flips else first + step]
        return length + stop - first
