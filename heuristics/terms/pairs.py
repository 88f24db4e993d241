"""What lists of one and of two items tell: which items are near, and the cost of a chain."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from heuristics.native.entries import mutable, run_compiled
from heuristics.native.marks import Unusable, compiled, inlined, outlined
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import Pricer, Quotes, agree

NEAREST = 64
MOST_TABLED = 9_000_000  # pairs; with more, each link is priced when it is needed
FEW_NEAREST, JOINED, ROUNDS = 24, 8, 9  # of the search for neighbours without a table


class Probe(NamedTuple):
    """One measure of a short list, which is put behind `prefix`."""

    line: int
    prefix: Array
    models: Array  # a list of each kind; lists of one kind have the same costs


class Pairs(NamedTuple):
    """Tables by kind of list, and element. A chain adds its items' `alone` and its `links`.

    On a route, a link is the negated saving of Clarke and Wright (1964).
    """

    probe: Probe
    empty: Array  # the measure without any item
    alone: Array  # what an item adds to that
    links: Array  # what [a, b] has more than [a] and [b] apart; empty if there are too many
    backlinks: Array  # the same, transposed
    nearest: Array  # other items, the nearest first
    near_links: Array  # of the first kind: to those, and back


class Linker:
    """Prices links for compiled code."""

    def __init__(self, quotes: Any, probe: Probe, empty: Array, alone: Array) -> None:
        self.quotes: Quotes = quotes
        self.line, self.prefix, self.models = probe
        self.empty, self.alone = empty, alone

    @outlined
    def ask(self, kind: int, a: int, b: int, count: int) -> float:
        """Of the first `count` of a and b."""
        quotes, start = self.quotes, len(self.prefix)
        for position in range(start):
            quotes.buffer[position] = self.prefix[position]
        quotes.buffer[start], quotes.buffer[start + 1] = a, b
        if self.line < len(quotes.signs):
            quotes.costs(self.models[kind], start + count)
        else:
            quotes.violation(self.models[kind], start + count)
        return quotes.out[self.line]

    @inlined
    def link(self, kind: int, a: int, b: int) -> float:
        return (
            self.ask(kind, a, b, 2) - self.empty[kind] - self.alone[kind, a] - self.alone[kind, b]
        )


def price_pairs(
    pricer: Pricer, items: Array, probe: Probe, empty: Array, rng: np.random.Generator
) -> Pairs:
    n, kinds = pricer.size, len(probe.models)
    is_tabled = kinds * n * n <= MOST_TABLED
    alone, links = np.zeros((kinds, n)), np.zeros((kinds, n * is_tabled, n * is_tabled), np.float32)
    count = min(NEAREST if n * n <= MOST_TABLED else FEW_NEAREST, len(items) - 1)
    nearest, near_links = np.full((n, count), -1), np.zeros((2, n, count))
    linker = mutable(Linker(pricer.quotes, probe, empty, alone))
    tables = alone, links, nearest, np.full((n, count), math.inf), near_links
    run_compiled(_price, linker, rng.permutation(items), tables)  # so that ties go by chance
    if pricer.quotes.live().has_failed:
        raise Unusable
    turned = links.transpose(0, 2, 1)
    backlinks = links if np.array_equal(links, turned) else np.ascontiguousarray(turned)
    return Pairs(probe, empty, alone, links, backlinks, nearest, near_links)


def is_chain(pricer: Pricer, pairs: Pairs, samples: list[Array]) -> bool:
    """Whether singles and pairs give the measure of each of these lists."""
    line, prefix, models = pairs.probe
    for turn, sample in enumerate(samples):
        kind, items = turn % len(models), sample[: min(100, pricer.size - len(prefix))]
        lists = [
            items,
            *(items[k : k + 2] for k in range(len(items) - 1 if not pairs.links.size else 0)),
        ]
        whole, *two = (pricer.compiled(np.append(prefix, own), models[kind])[line] for own in lists)
        alone, empty = pairs.alone[kind, items], pairs.empty[kind]
        links = (
            pairs.links[kind, items[:-1], items[1:]]
            if pairs.links.size
            else two - empty - alone[:-1] - alone[1:]
        )
        if not agree(
            whole, empty + alone.sum() + links.sum(dtype=float), abs(whole) + abs(alone).sum()
        ):
            return False
    return True


@compiled
def _price(linker: Linker, items: Array, tables: tuple[Array, ...]) -> None:
    alone, links, nearest, distances, near_links = tables
    for kind in range(len(alone)):
        for a in items:
            alone[kind, a] = linker.ask(kind, a, a, 1) - linker.empty[kind]
        for a in items:
            for b in items[: len(items) * (links.size > 0)]:
                links[kind, a, b] = 0.0 if a == b else linker.link(kind, a, b)
    if len(nearest) ** 2 > MOST_TABLED:
        _find_neighbours(linker, items, nearest, distances)
    for place in range(len(items) * (len(nearest) ** 2 <= MOST_TABLED)):
        a = items[place]
        for step in range(1, len(items)):
            b = items[place + step - len(items)]
            both = links[0, a, b] + links[0, b, a] if links.size else _both(linker, a, b)
            # If the costs are those of round trips, this is four times the distance.
            distance = both + alone[0, a] + alone[0, b]
            if distance < distances[a, -1]:
                _offer(nearest[a], distances[a], b, distance)
    for a in items:
        for rank in range(nearest.shape[1]):
            near_links[0, a, rank] = linker.link(0, a, nearest[a, rank])
            near_links[1, a, rank] = linker.link(0, nearest[a, rank], a)


@outlined
def _find_neighbours(linker: Linker, items: Array, nearest: Array, distances: Array) -> None:
    """From random ones, by their neighbours in turn (Dong, Charikar and Li 2011)."""
    for place in range(len(items)):
        for step in range(1, nearest.shape[1] + 1):
            _meet(linker, items[place], items[place - step], nearest, distances)
    for turn in range(ROUNDS):
        for place in range(len(items)):
            a = items[place]
            for first in range(JOINED):
                _meet(
                    linker,
                    a,
                    items[place - 97 * (JOINED * turn + first + 1) % len(items)],
                    nearest,
                    distances,
                )
                between = nearest[a, first * (1 + turn % 3)]
                for second in range(JOINED):
                    _meet(linker, a, nearest[between, second * (1 + turn % 2)], nearest, distances)


@outlined
def _meet(linker: Linker, a: int, b: int, nearest: Array, distances: Array) -> None:
    if a != b and not _has(nearest[a], b):
        distance = _both(linker, a, b) + linker.alone[0, a] + linker.alone[0, b]
        _offer(nearest[a], distances[a], b, distance)
        if not _has(nearest[b], a):
            _offer(nearest[b], distances[b], a, distance)


@inlined
def _both(linker: Linker, a: int, b: int) -> float:
    return linker.link(0, a, b) + linker.link(0, b, a)


@inlined
def _has(row: Array, item: int) -> bool:
    count = 0
    for k in range(len(row)):
        count += row[k] == item
    return count > 0


@outlined
def _offer(row: Array, distances: Array, item: int, distance: float) -> None:
    place = len(row) - 1
    if distance < distances[place] or row[place] < 0:
        while place > 0 and (distances[place - 1] > distance or row[place - 1] < 0):
            row[place], distances[place] = row[place - 1], distances[place - 1]
            place -= 1
        row[place], distances[place] = item, distance
