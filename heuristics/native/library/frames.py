"""A stand-in for pandas' tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    each_of,
    family,
    is_display,
    pairs_of,
    real,
    refuse,
    require,
    spelt_out,
)
from heuristics.native.library.series import Column, Groups, Labels, Locator
from heuristics.native.library.sorting import order

_PREPARE = "Keep the columns that you need as arrays, made by to_numpy() in __init__"


@dataclass(frozen=True, eq=False)
class Frame:
    """A pandas table, or the `rows` of one: a number, several, or None for all."""

    data: Any  # a dict of the columns' arrays
    labels: Any
    names: Any
    matrix: Any  # all its numbers, if it holds nothing else
    rows: Any
    added: Any  # the names and the values of further columns

    CLAIMS = "mean", "cumsum", "prod", "std", "var", "sum"

    def __len__(self) -> Any:
        return len(self.index)

    def __getitem__(self, key: Any) -> Any:
        if family(key) in ("text", "number"):
            for name, values in self.added[::-1]:
                if name == key:
                    return Column(values, self.labels).take(self.rows)
            values = (
                self.matrix[:, self.names.get_loc(key)] if self.data is None else self.data[key]
            )
            return Column(values, self.labels).take(self.rows)
        if is_display(key):
            matrix = np.column_stack(each_of(lambda name: self[name].values, key))
            return Frame(None, self.index, Labels(np.array(key), "", 0), matrix, None, ())
        return self.take(key if family(key) == "slice" else self.index.align(key))

    def __getattr__(self, name: Any) -> Any:
        if name == "Index":
            return self.labels.values[self.rows]
        for column in self.added:
            if column[0] == name:
                return self[name]
        if spelt_out(self.data, name) is None or not spelt_out(self.data, name)[0]:
            refuse("this method of a pandas table cannot be compiled", _PREPARE)
        return self[name]

    def __array__(self) -> Any:
        if self.matrix is None:
            refuse("a table that holds more than numbers is used as an array", _PREPARE)
        return self.matrix if self.rows is None else self.matrix[self.rows]

    @property
    def index(self) -> Any:
        return self.labels if self.rows is None else self.labels.select(self.rows)

    @property
    def columns(self) -> Any:
        if len(self.added):
            refuse("all the columns of a table that got more are asked for", _PREPARE)
        return self.names

    @property
    def values(self) -> Any:
        return self.__array__()

    @property
    def shape(self) -> Any:
        return len(self), len(self.columns)

    @property
    def loc(self) -> Any:
        def find(key: Any) -> Any:
            if family(key) != "tuple":
                return self.take(self.index.get_loc(key))
            part = self.take(self.index.get_loc(key[0]))
            if family(key[1]) in ("text", "number") or is_display(key[1]):
                return part[key[1]]
            return part.narrow(self.names.get_loc(key[1]))

        return Locator(find)

    @property
    def iloc(self) -> Any:
        return Locator(
            lambda k: self.take(k[0]).narrow(k[1]) if family(k) == "tuple" else self.take(k)
        )

    @property
    def at(self) -> Any:
        return self.loc

    @property
    def iat(self) -> Any:
        return self.iloc

    def take(self, rows: Any) -> Any:
        own = rows if self.rows is None else np.arange(len(self.labels))[self.rows][rows]
        return Frame(self.data, self.labels, self.names, self.matrix, own, self.added)

    def assign(self, **columns: Any) -> Any:
        def whole(values: Any) -> Any:
            given = self.index.align(values)
            if self.rows is None:
                return given
            spread = np.zeros(len(self.labels), given.dtype)
            spread[self.rows] = given
            require(np.array_equal(spread[self.rows], given))  # a row may be there twice
            return spread

        added = each_of(lambda pair: (pair[0], whole(pair[1])), pairs_of(columns))
        return Frame(self.data, self.labels, self.names, None, self.rows, self.added + added)

    def groupby(self, by: Any) -> Any:
        if is_display(by):
            refuse("a table is grouped by several columns", "Use a dict whose keys are tuples")
        return Groups(self, self.index.align(self[by] if family(by) == "text" else by))

    def like(self, labels: Any, matrix: Any) -> Any:
        return Frame(None, labels, self.names, matrix, None, ())

    def sort_values(self, by: Any, ascending: Any = True) -> Any:
        return self.take(order(real(self[by].values.copy()), not ascending))

    def dot(self, other: Any) -> Any:
        return Column(self.__array__() @ self.names.align(other), self.index)

    def __matmul__(self, other: Any) -> Any:
        return self.dot(other)

    def narrow(self, columns: Any) -> Any:
        if family(columns) == "number":
            return Column(self.matrix[:, columns], self.labels).take(self.rows)
        matrix = self.matrix[:, columns]
        return Frame(None, self.labels, self.names.select(columns), matrix, self.rows, ())

    def to_numpy(self, dtype: Any = None) -> Any:
        return np.asarray(self.__array__(), dtype)

    def sum(self, axis: Any = 0) -> Any:
        return self.reduce(np.nansum, axis)

    def min(self, axis: Any = 0) -> Any:
        return self.reduce(np.nanmin, axis)

    def max(self, axis: Any = 0) -> Any:
        return self.reduce(np.nanmax, axis)

    def mean(self, axis: Any = 0) -> Any:
        return self.reduce(np.nanmean, axis)

    def reduce(self, function: Any, axis: Any) -> Any:
        if family(self.rows) == "number":
            return function(self.__array__())
        return Column(function(self.__array__(), axis), self.names if axis == 0 else self.index)

    def itertuples(self, index: Any = True) -> Any:
        return (self.take(k) for k in range(len(self)))

    def iterrows(self) -> Any:
        return ((row.Index, row) for row in self.itertuples())
