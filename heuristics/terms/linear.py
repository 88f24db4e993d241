"""Writes derived terms as a linear model, where that is exactly what they are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from heuristics.model.spaces import Binary, Integers, Permutation, Space
from heuristics.support import highs
from heuristics.support.arrays import Array
from heuristics.terms.derivation import Derivation
from heuristics.terms.tables import Cells, Tables
from heuristics.terms.totals import matches, spans

MOST_COLUMNS = 500_000


@dataclass
class Linear:
    """A column for each variable, or if `has_choices` for each of its values; then further ones.

    Its cost, plus `offset`, is the objective's times the goal's sign.
    """

    model: highs.Model
    offset: float
    variable: Array  # of each of the first columns
    value: Array  # for which it stands, or from which it counts
    has_choices: bool
    is_whole: bool  # whether every cost is a whole number

    def columns(self, x: Array) -> Array:
        own = x[self.variable] - self.value
        return own == 0 if self.has_choices else own

    def solution(self, columns: Array) -> Array:
        own = np.rint(columns[: len(self.variable)]).astype(np.int64)
        return self.value[own == 1] if self.has_choices else self.value + own


def linear_of(derivation: Derivation, tables: Tables, space: Space, sign: int) -> Linear | None:
    cells, (length, width) = tables.cells, tables.is_allowed.shape
    if derivation.goals is None or derivation.violation is None or len(derivation.goals) > 1:
        return None
    is_too_large = tables.is_allowed.sum() > MOST_COLUMNS
    if (
        (tables.links.line == 0).any()
        or len(tables.rows.argument)
        or is_too_large
        or (cells.group[cells.line == 1] >= 0).any()
    ):
        return None
    if not isinstance(space, Binary | Integers | Permutation) or getattr(space, "_repeats", False):
        return None
    entries = sparse.csr_array(
        (cells.amount, (cells.cell, cells.choice)), (len(cells.base), length * width)
    )
    every = sparse.vstack(
        [sparse.csr_array(sign * tables.prices[0].reshape(1, -1)), entries], format="csr"
    )
    matrix, start, variable, value, has_choices = _columns(
        every, tables, isinstance(space, Permutation) or (width > 2 and len(tables.links.ends) > 0)
    )
    parts = _Parts(matrix[1:], cells.base + start[1:], matrix[[0]].toarray()[0])
    try:
        parts.add_constraints(cells, tables.least_violation)
        parts.add_costs(cells, sign)
        parts.add_conflicts(tables, variable, value - tables.low, has_choices)
    except _NotLinear:
        return None
    for keys in [variable, *[value - value.min()] * isinstance(space, Permutation)] * has_choices:
        parts.add_rows(
            sparse.csr_array((np.ones(len(keys)), (keys, np.arange(len(keys))))), 1.0, 1.0
        )
    tops = np.ones(len(variable)) if has_choices else tables.is_allowed.sum(axis=1) - 1.0
    offset = sign * derivation.goals[0].constants[0] + start[0] + parts.offset
    numbers = [tables.prices[0], offset, cells.group_factor]
    if (cells.line == 0).any():
        numbers += [cells.pieces[:, 1:], cells.amount, cells.base]
    is_whole = all(np.array_equal(own, np.rint(own)) for own in numbers)
    return Linear(parts.model(tops), float(offset), variable, value, has_choices, is_whole)


class _NotLinear(Exception):
    pass


def _columns(
    every: sparse.csr_array, tables: Tables, needs_choices: bool
) -> tuple[sparse.csr_array, Array, Array, Array, bool]:
    """The sums by column, their values where all columns are 0, and what the columns stand for."""
    (length, width), allowed = tables.is_allowed.shape, np.flatnonzero(tables.is_allowed)
    first, count = tables.is_allowed.argmax(axis=1), tables.is_allowed.sum(axis=1)
    variable, value, every = allowed // width, allowed % width, every.tocsc()
    at_first = every[:, np.arange(length) * width + first]
    slopes = every[:, np.arange(length) * width + first + (count > 1)] - at_first
    if (
        not needs_choices
        and (slopes.nnz + at_first.nnz) * width <= 4 * every.nnz + 4 * width * length
    ):
        steps = sparse.diags_array((value - first[variable]).astype(float))
        error = at_first[:, variable] + slopes[:, variable] @ steps - every[:, allowed]
        if not (abs(error) > 1e-13 * abs(every[:, allowed])).nnz:
            return (
                slopes.tocsr(),
                at_first.sum(axis=1),
                np.arange(length),
                first + tables.low,
                False,
            )
    return every[:, allowed].tocsr(), np.zeros(every.shape[0]), variable, value + tables.low, True


class _Parts:
    def __init__(self, totals: sparse.csr_array, base: Array, costs: Array) -> None:
        self.totals, self.base, self.costs, self.offset = totals, base, costs, 0.0
        self.rows: list[tuple[sparse.csr_array, Array, Array]] = []

    def add_rows(self, matrix: sparse.csr_array, low: Array | float, high: Array | float) -> None:
        count = matrix.shape[0]
        self.rows.append((matrix, np.broadcast_to(low, count), np.broadcast_to(high, count)))

    def add_constraints(self, cells: Cells, constant: float) -> None:
        """Each term must be 0 on one interval, and above 0 elsewhere."""
        owner, pieces = _pieces(cells, 1)
        first, last, least = spans(
            pieces, cells.low[owner], cells.high[owner], cells.is_whole[owner]
        )
        is_zero = ~pieces[:, 1:].any(axis=1)
        own = np.flatnonzero(cells.line == 1)
        if constant != 0 or (least[~is_zero] <= 0).any() or not np.array_equal(owner[is_zero], own):
            raise _NotLinear
        lower = np.where(first <= cells.low[owner], -np.inf, first)[is_zero]
        upper = np.where(last >= cells.high[owner], np.inf, last)[is_zero]
        self.add_rows(self.totals[own], lower - self.base[own], upper - self.base[own])

    def add_costs(self, cells: Cells, sign: int) -> None:
        """A convex term is the largest of its pieces, and so a column that is above each."""
        owner, pieces = _pieces(cells, 0)
        end, c0, c1, c2 = pieces.T
        if not len(owner):
            return
        is_grouped = cells.group[owner] >= 0
        turn = np.where(is_grouped, 1, sign)
        c0, c1, inner = c0 * turn, c1 * turn, np.flatnonzero(np.isfinite(end))
        slack = np.where(cells.is_whole[owner[inner]], 0.5, 1e-9 * (abs(end[inner]) + 1))
        left, right = end[inner] - slack, end[inner] + slack
        gap, bend = c0[inner + 1] - c0[inner], c1[inner + 1] - c1[inner]
        is_convex = (bend >= 0) & (gap + bend * left <= 1e-12) & (gap + bend * right >= -1e-12)
        if c2.any() or not is_convex.all() or (sign * cells.group_factor < 0).any():
            raise _NotLinear
        keys, column = np.unique(
            np.where(is_grouped, -1 - cells.group[owner], owner), return_inverse=True
        )
        weights = np.ones(len(keys))
        weights[keys < 0] = sign * cells.group_factor[-1 - keys[keys < 0]]
        above = sparse.csr_array((np.ones(len(owner)), (np.arange(len(owner)), column)))
        rows = sparse.hstack([-sparse.diags_array(c1) @ self.totals[owner], above], format="csr")
        self.add_rows(rows, c0 + c1 * self.base[owner], np.inf)
        self.costs = np.concatenate([self.costs, weights])

    def add_conflicts(
        self, tables: Tables, variable: Array, value: Array, has_choices: bool
    ) -> None:
        """Two values whose term is above 0 exclude each other."""
        links = tables.links
        if not len(links.ends):
            return
        first, second, link = links.ends.T
        kind, a, b = np.argwhere(links.tables).T
        if np.bincount(kind, minlength=1).max() * len(link) > MOST_COLUMNS or not len(kind):
            raise _NotLinear
        term, entry = matches(links.table[link], kind)
        if (links.factor[link[term]] * links.tables[kind, a, b][entry] < 0).any():
            raise _NotLinear
        column = np.zeros(tables.is_allowed.shape, np.int64)
        column[(variable, value) if has_choices else variable] = np.arange(len(variable)).reshape(
            -1, *[1] * (not has_choices)
        )
        owners, values = np.stack([first[term], second[term]]), np.stack([a[entry], b[entry]])
        can_meet = tables.is_allowed[owners, values].all(axis=0)
        owners, values = owners[:, can_meet], values[:, can_meet]
        is_set: Array = np.ones(values.shape, bool) if has_choices else values > value[owners]
        rows = np.tile(np.arange(is_set.shape[1]), 2)
        signs, shape = np.where(is_set, 1.0, -1.0).ravel(), (is_set.shape[1], len(variable))
        self.add_rows(
            sparse.csr_array((signs, (rows, column[owners, values].ravel())), shape),
            -np.inf,
            is_set.sum(axis=0) - 1.0,
        )

    def model(self, tops: Array) -> highs.Model:
        count, further = len(self.costs), len(self.costs) - len(tops)
        for matrix, _, _ in self.rows:
            matrix.resize((matrix.shape[0], count))
        matrices, lows, highest = zip(*self.rows, strict=True)
        return highs.Model(
            matrix=sparse.vstack(matrices, format="csr"),
            row_low=np.concatenate(lows),
            row_high=np.concatenate(highest),
            costs=self.costs,
            low=np.r_[np.zeros(len(tops)), np.full(further, -np.inf)],
            high=np.r_[tops, np.full(further, np.inf)],
            is_whole=np.arange(count) < len(tops),
        )


def _pieces(cells: Cells, line: int) -> tuple[Array, Array]:
    owner = np.repeat(np.arange(len(cells.base)), np.diff(cells.first_piece))
    return owner[cells.line[owner] == line], cells.pieces[cells.line[owner] == line]
