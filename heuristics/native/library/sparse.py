"""A stand-in for scipy's sparse matrices, whose products cost their non-zeros."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    cheap,
    family,
    lazy,
    position,
    real,
    refuse,
    require,
)


@dataclass(frozen=True, eq=False)
class Compressed:
    """A sparse matrix's entries, row after row."""

    indptr: Any
    indices: Any
    data: Any

    def entries(self, row: Any) -> Any:
        return range(self.indptr[row], self.indptr[row + 1])

    def times(self, values: Any) -> Any:
        def element(row: Any, *rest: Any) -> Any:
            return sum(self.data[k] * values[(self.indices[k], *rest)] for k in self.entries(row))

        return lazy((len(self.indptr) - 1, *values.shape[1:]), element, True)


@dataclass(frozen=True, eq=False)
class Sparse:
    """A sparse matrix, by rows and by columns."""

    rows: Any
    columns: Any
    shape: Any
    format: Any
    is_matrix: Any  # "yes" for scipy's older classes, whose * is @ and whose sums stay matrices

    @property
    def indptr(self) -> Any:
        return self.own().indptr

    @property
    def indices(self) -> Any:
        return self.own().indices

    @property
    def data(self) -> Any:
        return self.own().data

    @property
    def nnz(self) -> Any:
        return len(self.rows.data)

    @property
    def T(self) -> Any:
        other = "csr" if self.format == "csc" else "csc" if self.format == "csr" else self.format
        return Sparse(self.columns, self.rows, self.shape[::-1], other, self.is_matrix)

    def own(self) -> Any:
        if self.format != "csr" and self.format != "csc":
            refuse("this format's own arrays are used", "Convert it by tocsr() in __init__")
        return self.rows if self.format == "csr" else self.columns

    def __matmul__(self, other: Any) -> Any:
        values = cheap(other)
        require(len(values) == self.shape[1])
        return self.rows.times(values)

    def __rmatmul__(self, other: Any) -> Any:
        return np.transpose(self.T @ np.transpose(other))

    def __mul__(self, other: Any) -> Any:
        if not self.is_matrix or family(other) == "number":
            refuse("* is used on a sparse matrix", "Use @, or loop over its entries")
        return self @ other

    def __getitem__(self, key: Any) -> Any:
        row, column = key if family(key) == "tuple" else (key, slice(None))
        if family(row) == "number" and family(column) == "number":
            entries = self.rows.entries(position(row, self.shape[0]))
            wanted = position(column, self.shape[1])
            return sum(self.rows.data[k] for k in entries if self.rows.indices[k] == wanted)
        if _is_all(column):
            return self.select(row)
        return self.T.select(column).T if _is_all(row) else self[row][:, column]

    def select(self, rows: Any) -> Any:
        """A copy of some rows, at the cost of their entries."""
        picked = real(np.atleast_1d(np.arange(self.shape[0])[rows]))
        entries = real([(i, k) for i, row in enumerate(picked) for k in self.rows.entries(row)])
        own = np.array([i for i, _ in entries], int)
        others = real(np.array([self.rows.indices[k] for _, k in entries], int))
        data = real(np.array([self.rows.data[k] for _, k in entries], self.rows.data.dtype))
        order = np.argsort(others)
        by_rows = Compressed(_starts(own, len(picked)), others, data)
        by_columns = Compressed(_starts(others, self.shape[1]), own[order], data[order])
        return Sparse(
            by_rows, by_columns, (len(picked), self.shape[1]), self.format, self.is_matrix
        )

    def getrow(self, row: Any) -> Any:
        return self.select(row)

    def dot(self, other: Any) -> Any:
        return self @ other

    def transpose(self) -> Any:
        return self.T

    def sum(self, axis: Any = None) -> Any:
        if axis is None:
            return self.rows.data.sum()
        sums = (self.T if axis == 0 else self) @ np.ones(self.shape[axis], int)
        return (sums[None] if axis == 0 else sums[:, None]) if self.is_matrix else sums

    def nonzero(self) -> Any:
        rows, is_set = (
            np.arange(self.shape[0]).repeat(np.diff(self.rows.indptr)),
            self.rows.data != 0,
        )
        return rows[is_set], self.rows.indices[is_set]

    def toarray(self) -> Any:
        dense = np.zeros(self.shape, self.rows.data.dtype)
        for row in range(self.shape[0]):
            for k in self.rows.entries(row):
                dense[row, self.rows.indices[k]] += self.rows.data[k]
        return dense


def _is_all(key: Any) -> Any:
    return family(key) == "slice" and key.start is None and key.stop is None and key.step is None


def _starts(groups: Any, count: Any) -> Any:
    return real(np.r_[0, np.bincount(groups, minlength=count).cumsum()])
