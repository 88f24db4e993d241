"""Hashes keys in Python exactly as `library.tables` does in compiled code."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from heuristics.native.library.foreign import VALUES, stand_in
from heuristics.native.library.forms import BUCKET_SHIFT, FRACTION, LARGEST_HASHED, MULTIPLIER
from heuristics.native.library.times import Member
from heuristics.support.arrays import Array

_WORD = 2**64


class Identities:
    """Numbers objects, so that equal ones have the same number."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}

    def __call__(self, value: object) -> int:
        key = (type(value), repr(value)) if type(value).__hash__ is None else value
        try:
            return self._numbers.setdefault(key, len(self._numbers))
        except TypeError:  # a frozen dataclass that holds a list
            return self._numbers.setdefault(repr(value), len(self._numbers))


def chains(keys: Sequence[Any], counts: Array, identity: Identities) -> tuple[Array, Array, Array]:
    """For tables of `counts` keys each: their numbers of buckets, their heads and their links.

    A head is the last entry in its bucket, and a link the entry before; -1 is none.
    """
    buckets = np.where(counts > 0, 2 ** np.ceil(np.log2(2 * counts + 1)), 0).astype(np.int64)
    table = np.repeat(np.arange(len(counts)), counts)
    entry = np.arange(len(keys)) - np.repeat(np.cumsum(counts) - counts, counts)
    codes = (_hashes(keys, identity) >> np.uint64(BUCKET_SHIFT)).astype(np.int64)
    bucket = (np.cumsum(buckets) - buckets)[table] + (codes & (buckets[table] - 1))
    order = np.argsort(bucket, kind="stable")
    heads, links = np.full(buckets.sum(), -1), np.full(len(keys), -1)
    np.maximum.at(heads, bucket, entry)
    follows = bucket[order[1:]] == bucket[order[:-1]]
    links[order[1:][follows]] = entry[order[:-1][follows]]
    return buckets, heads, links


def _hashes(keys: Sequence[Any], identity: Identities) -> Array:
    first = keys[0] if len(keys) else None
    if isinstance(first, int | np.integer) or (
        type(first) is tuple and len(set(map(_size, keys))) == 1
    ):
        try:
            whole = np.array(keys)
        except ValueError:
            whole = np.array([None])
        if whole.dtype.kind == "i" and whole.ndim <= 2:  # the usual keys, fifty times as fast
            codes, multiplier = np.zeros(len(keys), np.uint64), np.uint64(MULTIPLIER)
            for part in whole.astype(np.uint64).reshape(len(keys), -1).T:
                codes = (codes + part + np.uint64(1)) * multiplier
            return codes
    return np.array([_fold(0, key, identity) for key in keys], np.uint64)


def signed(code: int) -> int:
    return code - _WORD if code >= _WORD // 2 else code


def _size(key: Any) -> int:
    return len(key) if type(key) is tuple else -1


def _mix(code: int, value: int) -> int:
    return (code + value + 1) * MULTIPLIER % _WORD


def _fold(code: int, key: Any, identity: Identities) -> int:
    if convert := stand_in(key.__class__):
        key = convert(key)
        key = key.code if isinstance(key, Member) else key
        key = dataclasses.astuple(key) if isinstance(key, VALUES) else key
    if isinstance(key, str):
        return _mix(code, hash_text(key))
    if isinstance(key, tuple):
        return functools.reduce(lambda so_far, part: _fold(so_far, part, identity), key, code)
    if isinstance(key, frozenset):
        return _mix(code, functools.reduce(int.__xor__, (_fold(0, k, identity) for k in key), 0))
    if isinstance(key, float | np.floating):
        real = float(key)
        key = int(real) + int((real - int(real)) * FRACTION) if abs(real) < LARGEST_HASHED else 0
    if key is None or isinstance(key, int | np.integer | np.bool_):
        return _mix(code, int(key or 0))
    return _mix(code, identity(key))


@functools.lru_cache(maxsize=65536)
def hash_text(text: str) -> int:
    return functools.reduce(_mix, map(ord, text), 0)
