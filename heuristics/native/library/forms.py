"""What the library is written with: how it claims a function, and the forms that are built in."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

REPLACEMENTS: dict[Any, Callable[..., Any]] = {}
METHODS: dict[tuple[str, str], Callable[..., Any]] = {}  # by the type's family, and by name
SPREAD: dict[Any, Callable[..., Any]] = {}  # for `f(*items)`, where their number is not known

ITERATORS = "enumerate", "zip", "reversed", "pairwise", "iter"  # which read a list as they go

MULTIPLIER, BUCKET_SHIFT = 0x9E3779B97F4A7C15, 32  # Fibonacci hashing
FRACTION, LARGEST_HASHED = 2.0**20, 1e18  # so that 2.0 has the hash of 2
REMOVED = -2  # the link of an entry that was removed

MISSING: Any = object()  # an argument that was not given


class HashTable(NamedTuple):
    """A dict or a set, with its entries in the order in which they came.

    `heads` has each bucket's last entry, and `links` each entry's predecessor. A table that can
    change has one more head, which counts the removed entries.
    """

    keys_: Any
    values_: Any
    heads: Any
    links: Any


def is_library(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).startswith("heuristics.native.library.")


def replaces(*originals: Any, **methods: str) -> Callable[[Function], Function]:
    """Stand in for functions or their dotted names, and for methods, as in `list="pop clear"`."""

    def register(function: Function) -> Function:
        REPLACEMENTS.update(dict.fromkeys(originals, function))
        for family, names in methods.items():
            METHODS.update({(family, name): function for name in names.split()})
        return function

    return register


def spreads(*originals: Any) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        SPREAD.update(dict.fromkeys(originals, function))
        return function

    return register


def apart(function: Function) -> Function:
    """Mark a function to be compiled once for each type, and not wherever it is called."""
    function.__dict__["_is_apart"] = True
    return function


def beforehand(function: Function) -> Function:
    """Mark a function of constants, which is simply called as the code is rewritten."""
    function.__dict__["_is_beforehand"] = True
    return function


def _form(name: str) -> Any:
    def form(*_: object) -> None:
        raise NotImplementedError(f"only rewritten code can call {name}")

    form.__name__ = form.__qualname__ = name
    return form


# These remain in rewritten code; `native.intrinsics` has them.
new_list = _form("new_list")  # (the type of its items)
blank = _form("blank")  # (type): all zeros
cast = _form("cast")  # (value, a wider type)
present = _form("present")  # (a value that may be None, but is not)
zeros = _form("zeros")  # (shape, type)
empty = _form("empty")  # (shape, type)
require = _form("require")  # (test[, an error, or its name]): raises unless it holds
position = _form("position")  # (index, length): the index, counted from the start
clamp = _form("clamp")  # (a slice's bound, length): the same, and within the length
natural = _form("natural")  # (number): only in code that is analysed, which it must be from 0
plus = _form("plus")  # (total, term), in a sum whose order is free
mix = _form("mix")  # (hash, number): a hash of both
code_point = _form("code_point")  # (text, index)
known_hash = _form("known_hash")  # (text): its hash if that came with it, or else 0
call_python = _form("call_python")  # (description, arrays): see `native.callbacks`
text_length = _form("text_length")  # (text)

# These the rewriter carries out; `rewriting.natives` has them.
lazy = _form("lazy")  # (shape, function of the indices[, is_costly]): an array
series = _form("series")  # (length, function of the index, *what it reads as it goes): a list
listed = _form("listed")  # (items): a new list of them, as late as may be
indexed = _form("indexed")  # (items): a sequence of them, which may be the same one
stacked = _form("stacked")  # (items): an array of them
masked = _form("masked")  # (values): an array that may still be under a mask
copied = _form("copied")  # (values): a new array, as late as may be
cheap = _form("cheap")  # (values): an array whose elements may be read many times
detached = _form("detached")  # (values, target): a copy, if writing to the target may change them
real = _form("real")  # (value): computed now
reshaped = _form("reshaped")  # (values, shape)
astype = _form("astype")  # (values, dtype)
coerced = _form("coerced")  # (value, a wider kind)
elementwise = _form("elementwise")  # (function, *operands), with broadcasting
along = _form("along")  # (values, axis, function of an array[, keepdims])
each_of = _form("each_of")  # (function, *tuples): a tuple of its results
operation = _form("operation")  # (symbol, left, right)
later = _form("later")  # (): a start for a variable, of whatever type that is given later
family = _form("family")  # (value): "number", "text", "array", "list", "tuple", "set", "dict"...
is_analysed = _form("is_analysed")  # (): whether plain sums and extremes serve better than speed
holds_numbers = _form("holds_numbers")  # (items)
is_constant = _form("is_constant")  # (value)
is_indexed = _form("is_indexed")  # (items): whether they have positions, and cannot grow
is_display = _form("is_display")  # (items): whether their number is known, and small
is_own = _form("is_own")  # (list or table): whether it was made here, and so can change
append = _form("append")  # (list, item)
resize = _form("resize")  # (list, "pop" or "clear", *arguments)
new_table = _form("new_table")  # (has_values[, what makes a missing value])
table_of = _form("table_of")  # (dict or set): its `HashTable`
factory_of = _form("factory_of")  # (table): what makes a missing value, that in a tuple, or None
pairs_of = _form("pairs_of")  # (dict): its keys and values if it is a display, else None
spelt_out = _form("spelt_out")  # (dict, key): (is it there, its value) if it is a field, else None
refuse = _form("refuse")  # (cause[, advice])
