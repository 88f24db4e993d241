"""Finds the elements that cut a permutation into lists which do not affect one another."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from heuristics.model.spaces.lists import split
from heuristics.support.arrays import Array
from heuristics.terms.folds import Fold
from heuristics.terms.list_pricing import COST, VIOLATION, Pricer, agree

SUM, MAXIMUM = range(2)
FEWEST_ITEMS = 3
PLAIN_WORK = 20_000  # candidates times the squared length, up to which a round is not compiled
LINES = 600_000  # of plain Python, for pricing as many short lists as there are elements


class Cut(NamedTuple):
    """How a flat solution falls into lists."""

    separators: Array
    items: Array  # the other elements
    folds: tuple[Fold | None, ...]  # for each measure; None if it is not one of the lists
    lead: tuple[int, ...] = ()  # in a closed tour, one more separator, which stays in front
    rows: int = 0  # on `Lists`, those of its `Pricer`
    has_pool: bool = False  # whether the last list holds what is left out, and has no measures

    @property
    def lists(self) -> int:
        return len(self.separators) + 1 - self.has_pool


def find_cut(pricer: Pricer, rng: np.random.Generator) -> Cut | None:
    """Separators and folds that give the measures of every sampled solution, if there are any."""
    for length in (1, 1, 2, 2, 3, 3, 4, 4):
        pricer.require_brief(
            rng.permutation(pricer.elements)[:length], max(LINES // pricer.size, 600)
        )
    fits = _screen(pricer, rng)
    for kinds in itertools.product((SUM, MAXIMUM), repeat=2):
        is_separator = fits[:, COST, kinds[COST]] & fits[:, VIOLATION, kinds[VIOLATION]]
        separators = np.flatnonzero(is_separator)
        items = np.setdiff1d(pricer.elements, separators)
        if len(separators) and len(items) >= FEWEST_ITEMS:
            folds = _folds(pricer, separators, items, kinds)
            cut = Cut(separators, items, tuple(folds), tuple(pricer.lead.tolist()))
            if all(
                _holds(pricer, folds, separators, x) for x in _solutions(separators, items, rng)
            ):
                return cut
    return None


def find_leads(pricer: Pricer, rng: np.random.Generator) -> Iterator[int]:
    """Elements that have twins, as the copies of a depot in a closed tour do.

    The elements on which the others are compared may be those copies, so a few sets are tried.
    """
    order, seen = rng.permutation(pricer.size), set[int]()
    for a, b, c in np.resize(order, (3 if pricer.size < 200 else 1, 3)).tolist():
        groups = [np.setdiff1d(order, [a, b, c]).tolist()]
        for context in ([a, b, c], [b], [c, a]):
            alike = defaultdict(list)
            for index, group in enumerate(groups):
                for element in group:
                    alike[index, pricer.plain([element, *context])].append(element)
            groups = [group for group in alike.values() if len(group) > 1]
        twins: list[int] = max(groups, key=len, default=[])
        if twins and len(twins) <= pricer.size // 2 and seen.isdisjoint(twins):
            seen.update(twins)
            yield twins[0]


def _screen(pricer: Pricer, rng: np.random.Generator) -> Array:
    """For each element, measure and kind of fold, whether the element may be a separator.

    Between any two lists, a separator gives their sum plus a constant, or else their maximum.
    Most elements fail that on short lists, so few are tried on long ones.
    """
    n = pricer.size
    fits, alive = np.ones((n, 2, 2), np.bool_), pricer.elements
    fits[pricer.lead] = False
    constants, first_sizes = np.zeros((n, 2)), np.zeros((n, 2))
    for turn, length in enumerate((2, 3, 4, 4, 12, n, n, 6, n, 8, 16, 24, 32, 64, 128, n, n)):
        pool = np.setdiff1d(pricer.elements, alive)
        if turn == 9 and not len(pool):
            break  # nothing has any effect on its neighbours
        if turn < 9 or len(pool) < FEWEST_ITEMS:  # later, lists without separators fill up
            pool = pricer.elements
        spare, *context = rng.permutation(pool)[: length + 1].tolist()
        is_small = turn < 2 or len(alive) * len(context) ** 2 <= PLAIN_WORK
        price = pricer.plain if is_small else pricer.compiled
        whole, left, right = _between(price, alive, np.array(context), spare)
        sizes = abs(whole) + abs(left) + abs(right)
        if turn == 0:
            constants[alive], first_sizes[alive] = whole - left - right, sizes
        expected = left + right + constants[alive]
        fits[alive, :, SUM] &= agree(whole, expected, sizes + first_sizes[alive])
        fits[alive, :, MAXIMUM] &= agree(whole, np.maximum(left, right), sizes)
        alive = np.flatnonzero(np.all(np.any(fits, axis=2), axis=1))
        if not len(alive):
            break
    return fits


def _between(price: Callable[[Any], Any], elements: Array, context: Array, spare: int) -> Array:
    """The measures with each element in the middle of `context`, and those of the two halves.

    No list has an element twice: `spare` takes its place in the context.
    """
    middle, rows = len(context) // 2, []
    joined = np.insert(context, middle, -1)
    places = {element: place for place, element in enumerate(joined.tolist())}
    halves = price(joined[:middle]), price(joined[middle + 1 :])
    for element in elements.tolist():
        own, (left, right) = joined.copy(), halves
        own[middle] = element
        if (place := places.get(element)) is not None:
            own[place] = spare
            if place < middle:
                left = price(own[:middle])
            else:
                right = price(own[middle + 1 :])
        rows.append((price(own), left, right))
    return np.array(rows).transpose(1, 0, 2)


def _folds(pricer: Pricer, separators: Array, items: Array, kinds: tuple[int, ...]) -> list[Fold]:
    """The constants, found without an empty array, which few methods expect."""
    a, b, separator = items[0], items[1], separators[0]
    lists = [a], [b], [a, separator], [a, separator, b], [separator]
    folds = []
    for kind, values in zip(kinds, np.array([*map(pricer.compiled, lists)]).T, strict=True):
        first, second, closed, both, bare = values.tolist()
        empty, step = second + closed - both, both - first - second
        empty, step = (0.0 if agree(v, 0, 1e-6 * abs(values).sum()) else v for v in (empty, step))
        is_sum = kind == SUM
        folds.append(
            Fold(step * len(separators), 1, 0, 0, empty) if is_sum else Fold(0, 0, 1, 0, bare)
        )
    return folds


def _solutions(separators: Array, items: Array, rng: np.random.Generator) -> Iterator[Array]:
    """Random solutions, and what chance seldom gives: lists that are even, empty or very long."""
    count, n = len(separators), len(items)
    even = np.arange(1, count + 1) * n // (count + 1)
    for _ in range(3):
        few = rng.choice(rng.integers(n + 1, size=3), count)
        for places in (even, few, rng.choice([0, n], count)):
            yield np.insert(rng.permutation(items), places, rng.permutation(separators))
        for _ in range(2 + 100 // n):
            yield rng.permutation(np.append(items, separators))


def _holds(pricer: Pricer, folds: list[Fold], separators: Array, x: Array) -> bool:
    empty = [fold.empty for fold in folds]
    parts = np.array([pricer.compiled(p) if len(p) else empty for p in split(x, separators)])
    for fold, whole, values in zip(folds, pricer.compiled(x), parts.T, strict=True):
        folded = values.max() if fold.most else values.sum() + fold.offset
        if not agree(whole, folded, abs(whole) + abs(fold.offset)):
            return False
    return True
