"""What lists of one and of two items tell: which items are near, and the cost of a chain."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from heuristics.native.entries import run_compiled
from heuristics.native.marks import Unusable, call, compiled
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import COST, Pricer, agree
from heuristics.terms.separators import Cut

NEAREST = 64


class Pairs(NamedTuple):
    """Tables by element. A chain costs an empty list, its items' `alone`, and its `links`.

    On a route, a link is the negated saving of Clarke and Wright (1964).
    """

    alone: Array  # what an item adds to an empty list
    links: Array  # what [a, b] costs more than [a] and [b] apart
    backlinks: Array  # the same, transposed
    nearest: Array  # other items, the nearest first


def price_pairs(pricer: Pricer, cut: Cut, rng: np.random.Generator) -> Pairs:
    n, items = pricer.size, cut.items
    links = np.zeros((n, n))
    run_compiled(_price_pairs, pricer.slots, pricer.buffer, pricer.out, items, links)
    if not np.isfinite(links).all():
        raise Unusable
    links *= pricer.sign
    links -= cut.cost.empty
    alone = links.diagonal().copy()
    links -= alone[:, None]
    links -= alone
    backlinks = np.ascontiguousarray(links.T)

    shuffled = rng.permutation(items)  # so that ties go by chance
    count = min(NEAREST, len(items) - 1)
    nearest = np.zeros((n, count), np.int64)
    for place, item in enumerate(shuffled.tolist()):
        # If the costs are those of round trips, this is twice the distance, less a constant.
        row = (links[item] + backlinks[item] + alone)[shuffled]
        row[place] = math.inf
        close = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
        nearest[item] = shuffled[close[np.argsort(row[close], kind="stable")[:count]]]
    return Pairs(alone, links, backlinks, nearest)


def is_chain(pricer: Pricer, cut: Cut, pairs: Pairs, samples: list[Array]) -> bool:
    """Whether the tables give the cost of each of these lists."""
    for items in samples:
        terms = np.concatenate([pairs.alone[items], pairs.links[items[:-1], items[1:]]])
        cost = pricer.compiled(items)[COST]
        if not agree(cost, cut.cost.empty + terms.sum(), abs(cost) + abs(terms).max()):
            return False
    return True


@compiled
def _price_pairs(slots: Array, buffer: Array, out: Array, items: Array, values: Array) -> None:
    """The objective of every list [a, b], and on the diagonal that of [a]."""
    for a in items:
        for b in items:
            buffer[0], buffer[1] = a, b
            call(slots, COST, 1 if a == b else 2)
            values[a, b] = out[0]
