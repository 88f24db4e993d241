"""Equality, order and hashes of strings, tuples, lists and sets."""

from __future__ import annotations

import functools
from typing import Any

from heuristics.native.library.forms import (
    FRACTION,
    LARGEST_HASHED,
    apart,
    code_point,
    each_of,
    family,
    is_display,
    known_hash,
    mix,
    present,
    refuse,
    replaces,
)
from heuristics.native.library.times import Member


def are_equal(a: Any, b: Any) -> Any:
    if family(a) == family(b) == "text":
        first, second = known_hash(a), known_hash(b)
        return (first == second or first == 0 or second == 0) and _is_same_text(a, b)
    if isinstance(a, Member) and isinstance(b, Member):
        return a.code == b.code
    if family(a) in ("set", "dict") and family(b) in ("set", "dict"):
        if family(a) == "dict":
            return len(a) == len(b) and all(key in b and b[key] == a[key] for key in a)
        return len(a) == len(b) and all(key in b for key in a)
    if family(a) not in _SEQUENCES or family(b) not in _SEQUENCES:
        return False
    if family(a) == "object" and not is_display(a):
        return a.identity_ == b.identity_
    if is_display(a) and is_display(b):
        return len(a) == len(b) and _all_hold(each_of(lambda u, v: u == v, a, b))
    return len(a) == len(b) and all(u == v for u, v in zip(a, b))


_SEQUENCES = "list", "tuple", "object"


def _all_hold(tests: Any) -> Any:
    return len(tests) == 0 or (tests[0] and _all_hold(tests[1:]))


def are_equal_or_none(a: Any, b: Any) -> Any:
    if a is None or b is None:
        return a is None and b is None
    return present(a) == present(b)


@apart
def _is_same_text(a: Any, b: Any) -> Any:
    if len(a) != len(b):
        return False
    return all(code_point(a, i) == code_point(b, i) for i in range(len(a)))


def is_among(items: Any, wanted: Any) -> Any:
    if is_display(items):
        return len(items) > 0 and (items[0] == wanted or is_among(items[1:], wanted))
    return any(item == wanted for item in (items.flat if family(items) == "array" else items))


@replaces(list="__lt__")
def precedes(a: Any, b: Any) -> Any:
    if family(a) == "object" and not is_display(a):
        refuse("objects are compared by size", "Compare their fields, or give key=")
    if is_display(a) and is_display(b):
        if len(a) == 0 or len(b) == 0:
            return len(a) < len(b)
        if family(a[0]) == "object" and not is_display(a[0]):  # a last resort, if all else ties
            return a[0].identity_ < b[0].identity_
        return a[0] < b[0] or (a[0] == b[0] and precedes(a[1:], b[1:]))
    for u, v in zip(a, b):
        if u != v:
            return u < v
    return len(a) < len(b)


@replaces(list="__gt__")
def _follows(a: Any, b: Any) -> Any:
    return precedes(b, a)


@replaces(list="__le__")
def _does_not_follow(a: Any, b: Any) -> Any:
    return not precedes(b, a)


@replaces(list="__ge__")
def _does_not_precede(a: Any, b: Any) -> Any:
    return not precedes(a, b)


def hashed(code: Any, key: Any) -> Any:
    """`native.hashing` gives the same."""
    if key is None:
        return mix(code, 0)
    if family(key) == "text":
        return mix(code, known_hash(key) or _hash_text(present(key)))
    if isinstance(present(key), Member):
        return mix(code, key.code)
    if family(key) == "set":
        every = 0
        for item in key:
            every ^= hashed(0, item)
        return mix(code, every)
    if is_display(key):
        return hashed(hashed(code, key[0]), key[1:]) if len(key) else code
    if family(key) == "object":
        return mix(code, key.identity_)
    if family(key) != "number":
        return functools.reduce(hashed, key, code)
    number = present(key)
    if isinstance(number, float):
        is_small = abs(number) < LARGEST_HASHED
        return mix(code, int(number) + int((number - int(number)) * FRACTION) if is_small else 0)
    return mix(code, int(number))


@apart
def _hash_text(text: Any) -> Any:
    code = 0
    for i in range(len(text)):
        code = mix(code, code_point(text, i))
    return code
