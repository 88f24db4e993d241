"""Linear systems, by Gaussian elimination with partial pivoting."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    apart,
    cheap,
    copied,
    lazy,
    real,
    refuse,
    replaces,
    require,
)


@apart
def _eliminate(rows: Any) -> Any:
    """Solve for the columns beyond the square, in place. Gives the determinant."""
    count, width = rows.shape
    determinant = 1.0
    for k in range(count):
        pivot = k
        for i in range(k + 1, count):
            pivot = i if abs(rows[i, k]) > abs(rows[pivot, k]) else pivot
        if rows[pivot, k] == 0:
            return 0.0, True
        for j in range(k, width):
            rows[k, j], rows[pivot, j] = rows[pivot, j], rows[k, j]
        determinant *= rows[k, k] if pivot == k else -rows[k, k]
        for i in range(k + 1, count):
            factor = rows[i, k] / rows[k, k]
            for j in range(k, width):
                rows[i, j] -= factor * rows[k, j]
    for k in range(count - 1, -1, -1):
        for j in range(count, width):
            for i in range(k + 1, count):
                rows[k, j] -= rows[k, i] * rows[i, j]
            rows[k, j] /= rows[k, k]
    return determinant, False


def _beside(a: Any, b: Any) -> Any:
    square, right = np.asarray(a), np.asarray(b)
    if square.ndim != 2 or not isinstance(square.dtype.type(0) + right.dtype.type(0) + 0.0, float):
        refuse("only a real matrix is taken")
    count = len(square)
    require(square.shape[1] == count == len(right))

    def element(i: Any, j: Any) -> Any:
        return float(square[i, j] if j < count else right[i, j - count])

    return real(lazy((count, count + right.shape[1]), element))


@replaces(np.linalg.solve)
def _solve(a: Any, b: Any) -> Any:
    right = np.asarray(b)
    rows = _beside(a, right[:, None] if right.ndim == 1 else right)
    require(not _eliminate(rows)[1], np.linalg.LinAlgError)
    return copied(rows[:, -1] if right.ndim == 1 else rows[:, len(rows) :])


@replaces(np.linalg.inv)
def _inverse(a: Any) -> Any:
    return _solve(a, np.eye(len(a)))


@replaces(np.linalg.det)
def _determinant(a: Any) -> Any:
    return _eliminate(_beside(a, np.asarray(a)[:, :0]))[0]


@replaces(np.trapezoid)
def _trapezoid(y: Any, x: Any = None, dx: Any = 1.0) -> Any:
    heights = cheap(y)
    return ((heights[..., 1:] + heights[..., :-1]) * (dx if x is None else np.diff(x))).sum(-1) / 2
