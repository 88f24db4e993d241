"""How the measures of a solution come from those of its lists."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from heuristics.model.spaces import Lists
from heuristics.model.spaces.splices import GAP
from heuristics.native.entries import prepare
from heuristics.native.marks import Unusable, compiled
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import Quotes, agree

SOLUTIONS = 36
# The terms that a fold may have, the simplest first. Each has the constant too.
SUM, MOST, LEAST = range(1, 4)
FORMS = (), (SUM,), (MOST,), (LEAST,), (SUM, MOST), (MOST, LEAST), (SUM, LEAST), (SUM, MOST, LEAST)


class Fold(NamedTuple):
    """A constant, and the factors of the lists' sum, of the greatest and of the least."""

    offset: float
    total: float
    most: float
    least: float
    empty: float  # an empty list's measure


@compiled
def folded(fold: Array, values: Array, line: int, count: int) -> float:
    """The measure of the first `count` lists together."""
    total, most, least = 0.0, -math.inf, math.inf
    for k in range(count):
        value = values[k, line]
        total, most, least = total + value, max(most, value), min(least, value)
    return fold[0] + fold[SUM] * total + fold[MOST] * most + fold[LEAST] * least


def fit(wholes: Array, parts: Array, empty: float) -> Fold | None:
    """The simplest fold that gives each whole from its row of parts, if there is one."""
    terms = np.c_[np.ones(len(parts)), parts.sum(axis=1), parts.max(axis=1), parts.min(axis=1)]
    size = abs(wholes) + abs(parts - empty).max(axis=1)
    for form in FORMS[1:] if parts.any() or np.ptp(wholes) else FORMS[:1]:
        for is_plain in (True, False)[len(form) != 1 :]:
            factors, chosen = np.zeros(4), terms[:, form]
            centred = chosen - chosen.mean(axis=0), wholes - wholes.mean()
            factors[list(form)] = 1.0 if is_plain else np.linalg.lstsq(*centred)[0]
            factors[:] = [float(f"{factor:.9g}") for factor in factors]
            factors[0] = np.median(wholes - terms @ factors)
            factors[0] *= not agree(factors[0], 0, size.min())
            if agree(wholes, terms @ factors, size).all():
                return Fold(*factors.tolist(), empty)  # type: ignore[call-arg]
    return None


def samples(space: Lists, rng: np.random.Generator) -> Iterator[Array]:
    """Flat solutions whose lists are even or uneven, and many or few."""
    n, m = space.items, space.lists
    for turn in range(SOLUTIONS if n + m < 5000 else SOLUTIONS // 3):
        used = rng.permutation(m)[: m if turn % 3 else int(m ** rng.random())]
        shares = rng.dirichlet(np.full(len(used), 1.0 if turn % 2 else 50.0))
        homes = used[np.arange(n) % len(used)] if turn == 1 else rng.choice(used, n, p=shares)
        if space.optional:
            homes[rng.random(n) < rng.random()] = m
        ends = np.bincount(homes, minlength=m + space.optional).cumsum()[:-1]
        yield np.insert(rng.permutation(n), ends, GAP)


def measure_lists(quotes: object, x: Array, count: int, lines: int) -> Array:
    """The measures of the first `count` lists of a flat solution."""
    values = np.zeros((count, lines))
    if prepare(_measure_lists, quotes, x, values)(0) is None:
        raise Unusable
    return values


@compiled
def _measure_lists(quotes: Quotes, x: Array, values: Array) -> None:
    end = 0
    for k in range(len(values)):
        length = 0
        while end < len(x) and x[end] != GAP:
            quotes.buffer[length], length, end = x[end], length + 1, end + 1
        quotes.measure(k, length, values[k])
        end += 1
    if quotes.has_failed:
        raise Unusable
