"""Stand-ins for pandas' indices and columns."""

from __future__ import annotations

import collections
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    elementwise,
    family,
    lazy,
    real,
    require,
)
from heuristics.native.library.sorting import order
from heuristics.native.library.times import Moment


@dataclass(frozen=True, eq=False)
class Labels:
    """A pandas index, whose `places` are None if it counts from 0, and "" if it was selected."""

    values: Any
    places: Any
    digest: Any  # which equal ones share, unless it is 0

    AS_ARRAY = "tolist", "shape", "size", "min", "max"

    def __len__(self) -> Any:
        return len(self.values)

    def __iter__(self) -> Any:
        return self.values

    def __array__(self) -> Any:
        return self.values

    def __getitem__(self, key: Any) -> Any:
        return self.values[key]

    def to_numpy(self) -> Any:
        return self.values

    def get_loc(self, key: Any) -> Any:
        """Positions for labels. A mask stays a mask."""
        if family(key) == "slice":
            start = None if key.start is None else self.get_loc(key.start)
            return slice(start, None if key.stop is None else self.get_loc(key.stop) + 1)
        if family(key) not in ("number", "text", "tuple") and not isinstance(key, Moment):
            keys = np.asarray(key)
            return self.align(key) if keys.dtype == np.bool_ else elementwise(self.get_loc, keys)
        if self.places is None:
            require(0 <= key < len(self.values))
            return key
        if family(self.places) != "text":
            return self.places[key]
        require(list(self.values).count(key) == 1, KeyError)
        return list(self.values).index(key)

    def align(self, other: Any) -> Any:
        """Its values. pandas would put a column's in the order of these labels."""
        if isinstance(other, Column):
            own = other.index
            require(0 != self.digest == own.digest or np.array_equal(self.values, own.values))
        return np.asarray(other)

    def select(self, rows: Any) -> Any:
        return Labels(self.values[rows], "", 0)


@dataclass(frozen=True, eq=False)
class Column:
    """A pandas column, which does as an array does but keeps its labels."""

    values: Any
    index: Any

    AS_ARRAY = "any", "all", "tolist", "item", "shape", "size", "ndim", "dtype"
    # numpy's functions of these names call the method.
    CLAIMS = "sum", "mean", "min", "max", "prod", "cumsum", "cumprod", "argsort", "argmax", "argmin"

    def __len__(self) -> Any:
        return len(self.values)

    def __iter__(self) -> Any:
        return self.values

    def __array__(self) -> Any:
        return self.values

    def __array_wrap__(self, result: Any, *others: Any) -> Any:
        for other in others:
            self.index.align(other)
        return Column(result, self.index)

    def __getitem__(self, key: Any) -> Any:
        return self.take(key if family(key) == "slice" else self.index.get_loc(key))

    def __contains__(self, key: Any) -> Any:
        return key in self.index.values

    @property
    def loc(self) -> Any:
        return Locator(lambda key: self.take(self.index.get_loc(key)))

    @property
    def iloc(self) -> Any:
        return Locator(self.take)

    at, iat = loc, iloc

    def take(self, rows: Any) -> Any:
        if rows is None or family(rows) == "number":
            return self if rows is None else self.values[rows]
        return Column(self.values[rows], self.index.select(rows))

    def to_numpy(self, dtype: Any = None) -> Any:
        return np.asarray(self.values, dtype)

    def to_list(self) -> Any:
        return self.values.tolist()

    def items(self) -> Any:
        return zip(self.index.values, self.values)

    def numbers(self) -> Any:
        """pandas leaves NaN out of its sums and their like."""
        return (
            self.values[self.values == self.values] if self.values.dtype == float else self.values
        )

    def sum(self) -> Any:
        return self.numbers().sum()

    def mean(self) -> Any:
        return self.numbers().mean()

    def min(self) -> Any:
        return min(self.numbers(), default=math.nan)

    def max(self) -> Any:
        return max(self.numbers(), default=math.nan)

    def var(self, ddof: Any = 1) -> Any:
        return self.numbers().var(ddof=ddof)

    def std(self, ddof: Any = 1) -> Any:
        return self.numbers().std(ddof=ddof)

    def argmax(self) -> Any:
        return np.where(self.values == self.values, self.values, -math.inf).argmax()

    def argmin(self) -> Any:
        return np.where(self.values == self.values, self.values, math.inf).argmin()

    def prod(self) -> Any:
        return self.numbers().prod()

    def copy(self) -> Any:
        return Column(self.values.copy(), self.index)

    def round(self, decimals: Any = 0) -> Any:
        return np.round(self, decimals)

    def dot(self, other: Any) -> Any:
        return self.values @ self.index.align(other)

    def __matmul__(self, other: Any) -> Any:
        return self.dot(other)

    def sort_values(self, ascending: Any = True) -> Any:
        return self.take(order(real(self.values.copy()), not ascending))

    def idxmax(self) -> Any:
        return self.index.values[self.argmax()]

    def idxmin(self) -> Any:
        return self.index.values[self.argmin()]

    def nunique(self) -> Any:
        return len(set(self.numbers()))

    def unique(self) -> Any:
        return np.array(list(set(self.values)))

    def cumsum(self) -> Any:
        sums = np.where(self.values == self.values, self.values, 0).cumsum()
        return Column(sums + 0 * self.values, self.index)

    def abs(self) -> Any:
        return np.abs(self)

    def clip(self, lower: Any = None, upper: Any = None) -> Any:
        return np.clip(self, lower, upper)

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default

    def count(self) -> Any:
        return len(self.numbers())

    def median(self) -> Any:
        return np.median(self.numbers())

    def map(self, how: Any) -> Any:
        return elementwise(how if family(how) == "function" else lambda key: how[key], self)

    def apply(self, function: Any) -> Any:
        return elementwise(function, self)

    def astype(self, dtype: Any) -> Any:
        return Column(self.values.astype(dtype), self.index)

    def fillna(self, value: Any) -> Any:
        return elementwise(lambda own: own if own == own else value, self)

    def shift(self, periods: Any = 1) -> Any:
        count, values = len(self), self.values
        moved = lazy(count, lambda k: values[k - periods] if 0 <= k - periods < count else math.nan)
        return Column(moved, self.index)

    def diff(self) -> Any:
        return Column(self.values - self.shift().values, self.index)

    def groupby(self, by: Any) -> Any:
        return Groups(self, self.index.align(by))

    def value_counts(self) -> Any:
        counts = real(collections.Counter(self.numbers()).most_common())
        labels = Labels(np.array([label for label, _ in counts]), "", 0)
        return Column(np.array([count for _, count in counts]), labels)

    def isin(self, others: Any) -> Any:
        return Column(np.isin(self.values, list(others)), self.index)


@dataclass(frozen=True, eq=False)
class Locator:
    """A pandas indexer, which only takes a subscript."""

    find: Any

    def __getitem__(self, key: Any) -> Any:
        return self.find(key)


@dataclass(frozen=True, eq=False)
class Groups:
    """The groups of a pandas table, or of one of its columns."""

    source: Any
    keys: Any

    def __getitem__(self, key: Any) -> Any:
        return Groups(self.source[key], self.keys)

    def __getattr__(self, name: Any) -> Any:
        if name in ("sum", "mean", "min", "max", "std", "var", "nunique", "count", "size"):
            return lambda: self.agg(name)
        return self[name]

    def __iter__(self) -> Any:
        return [(key, self.source.take(np.array(rows))) for key, rows in self.members()]

    def members(self) -> Any:
        rows = collections.defaultdict(list)
        for k, key in enumerate(self.keys):
            if key == key:
                rows[key].append(k)
        return sorted(rows.items(), key=lambda pair: pair[0])

    def agg(self, name: Any) -> Any:
        groups = real(self.members())
        labels = Labels(np.array([key for key, _ in groups]), "", 0)
        if name == "size":
            return Column(np.array([len(rows) for _, rows in groups]), labels)
        results = [getattr(self.source.take(np.array(rows)), name)() for _, rows in groups]
        if isinstance(self.source, Column):
            return Column(np.array(results), labels)
        return self.source.like(labels, np.array([own.values for own in results]))
