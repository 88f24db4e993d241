"""What the violation of long lists tells: how bulky each item is, and what each list can hold."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import VIOLATION, Pricer, agree


class Loads(NamedTuple):
    bulk: Array  # by element, what it adds to a full list's violation: a demand, say
    capacity: Array  # by list, if the violation is the bulk above it; otherwise empty


def shortest_violating(
    pricer: Pricer, items: Array, k: int, rng: np.random.Generator
) -> Array | None:
    """Random items, half again as many as violate in list k; None if all together do not."""
    order, length = rng.permutation(items), 1
    while not pricer.compiled(order[:length], k)[VIOLATION] > 0:
        if length >= len(order):
            return None
        length += 1 + length // 4
    return order[: length + 1 + length // 2]


def find_loads(
    pricer: Pricer, items: Array, twin: Array, samples: list[Array], rng: np.random.Generator
) -> Loads:
    bulk, models = np.zeros(pricer.size), np.unique(twin, return_index=True)[1].tolist()
    fulls = [shortest_violating(pricer, items, k, rng) for k in models]
    found = next(
        ((k, full) for k, full in zip(models, fulls, strict=True) if full is not None), None
    )
    if found is None:
        return Loads(bulk, np.zeros(0))
    _fill(bulk, pricer, items, *found)
    capacity = np.array(
        [
            math.inf if full is None else bulk[full].sum() - pricer.compiled(full, k)[VIOLATION]
            for k, full in zip(models, fulls, strict=True)
        ]
    )[twin]
    for turn, sample in enumerate([*samples, *items[:200, None]]):
        load, k = bulk[sample].sum(), models[turn % len(models)]
        if not agree(pricer.compiled(sample, k)[VIOLATION], max(load - capacity[k], 0), abs(load)):
            return Loads(bulk, np.zeros(0))
    return Loads(bulk, capacity)


def _fill(bulk: Array, pricer: Pricer, items: Array, k: int, full: Array) -> None:
    """What each item adds to the violation at the end of a list that has some already."""
    before, longer = pricer.compiled(full, k)[VIOLATION], np.append(full, 0)
    for item in (others := np.setdiff1d(items, full)).tolist():
        longer[-1] = item
        bulk[item] = pricer.compiled(longer, k)[VIOLATION] - before
    padding = others[np.argsort(-bulk[others])[:3]]
    for item in full.tolist():
        rest = np.append(padding, full[full != item])
        after = pricer.compiled(np.append(rest, item), k)[VIOLATION]
        bulk[item] = after - pricer.compiled(rest, k)[VIOLATION]
