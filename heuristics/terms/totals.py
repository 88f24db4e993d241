"""Totals of terms of one variable each, and piecewise functions of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from heuristics.support.arrays import Array
from heuristics.terms.lanes import MOST_LANES
from heuristics.terms.nodes import NotUnderstood


class Domain(NamedTuple):
    """The `values` that some variable can take, and by variable and value, whether that one can."""

    values: Array
    is_allowed: Array


class Singles(NamedTuple):
    """`amount` goes to the sum `row` while `variable` has the value of this number."""

    row: Array
    variable: Array
    value: Array
    amount: Array


class Totals(NamedTuple):
    """Functions of totals. They are added up, or with an `extreme`, the largest counts so often."""

    base: Array
    singles: Singles
    pieces: Array
    low: Array
    high: Array
    is_whole: Array
    extreme: float = 0.0


def merged(parts: list[Singles], length: int, width: int) -> Singles:
    """In the order of their rows, variables and values, with no two alike in those."""
    if not parts:
        return Singles(none := np.zeros(0, np.int64), none, none, np.zeros(0))
    row, variable, value, amount = map(np.concatenate, zip(*parts, strict=True))
    keys, place = np.unique((row * length + variable) * width + value, return_inverse=True)
    amount = np.bincount(place, amount)
    keys, amount = keys[amount != 0], amount[amount != 0]
    return Singles(keys // (length * width), keys // width % length, keys % width, amount)


def reach(singles: Singles, domain: Domain, count: int) -> tuple[Array, Array]:
    """The least and the most that variables can add to each total."""
    if not len(singles.row):
        return np.zeros(count), np.zeros(count)
    keys = singles.row * len(domain.is_allowed) + singles.variable
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    can_miss = (
        np.diff(starts, append=len(keys)) < domain.is_allowed.sum(axis=1)[singles.variable[starts]]
    )
    low, high = (
        np.where(
            can_miss, f(f.reduceat(singles.amount, starts), 0), f.reduceat(singles.amount, starts)
        )
        for f in (np.minimum, np.maximum)
    )
    return np.bincount(singles.row[starts], low, count), np.bincount(
        singles.row[starts], high, count
    )


def trim(totals: Totals) -> tuple[Array, Array]:
    """The pieces that can be reached, with like neighbours joined; and whose each is."""
    pieces = totals.pieces.transpose(1, 0, 2)
    ends = pieces[..., 0]
    starts = np.hstack([np.full((len(ends), 1), -np.inf), ends[:, :-1]])
    is_reached = (ends >= totals.low[:, None]) & (starts < totals.high[:, None]) & (ends > starts)
    owner, at = np.nonzero(is_reached)
    kept, only = pieces[owner, at], np.ceil(np.maximum(starts[owner, at], totals.low[owner]))
    is_point = totals.is_whole[owner] & (np.minimum(kept[:, 0], totals.high[owner]) < only + 1)
    value = kept[:, 1] + only * (kept[:, 2] + only * kept[:, 3])
    kept[is_point, 1:] = value[is_point, None] * [1, 0, 0]  # one whole number needs no slope
    is_last = np.diff(owner, append=-1) != 0
    kept[is_last, 0] = np.inf
    differs = is_last | (kept[:, 1:] != np.roll(kept[:, 1:], -1, axis=0)).any(axis=1)
    return owner[differs], kept[differs]


def spans(pieces: Array, low: Array, high: Array, is_whole: Array) -> tuple[Array, Array, Array]:
    """Of trimmed pieces, given their totals' facts: the first and last total, the least value."""
    end, constant, slope, curve = pieces.T
    start = np.roll(end, 1)
    first, last = np.maximum(np.where(np.isinf(start), -np.inf, start), low), np.minimum(end, high)
    first, last = (
        np.where(is_whole, np.ceil(first), first),
        np.where(is_whole, np.floor(last), last),
    )
    middle = np.where(curve != 0, -slope / (2 * np.where(curve != 0, curve, 1)), first)
    middle = np.clip(np.where(is_whole, np.rint(middle), middle), first, last)
    return (
        first,
        last,
        np.min([constant + s * (slope + s * curve) for s in (first, middle, last)], axis=0),
    )


def least_of(totals: Totals) -> Array:
    owner, pieces = trim(totals)
    least = np.full(len(totals.base), np.inf)
    np.minimum.at(
        least,
        owner,
        spans(pieces, totals.low[owner], totals.high[owner], totals.is_whole[owner])[2],
    )
    return least


def matches(left: Array, right: Array) -> tuple[Array, Array]:
    """Every pair of places at which the two hold the same number, in the order of the right."""
    order, counts = np.argsort(left, kind="stable"), np.bincount(left, minlength=right.max() + 1)
    firsts, repeats = (np.cumsum(counts) - counts)[right], counts[right]
    if repeats.sum() > MOST_LANES:
        raise NotUnderstood("it has too many terms")
    own = np.repeat(np.arange(len(right)), repeats)
    return order[firsts[own] + np.arange(len(own)) - (np.cumsum(repeats) - repeats)[own]], own
