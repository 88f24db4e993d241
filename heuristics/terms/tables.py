"""A derivation's terms as flat arrays, which all the workers of a search share.

A *line* is one of the sums that are kept: each goal, the violation, and the violation with its
terms weighted. A *term* that can be blamed is numbered: the totals, the pairs, and then the turns.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from heuristics.support.arrays import Array
from heuristics.terms.derivation import Derivation
from heuristics.terms.nodes import Turns
from heuristics.terms.sorting import Sums
from heuristics.terms.totals import Domain, Singles, Totals, least_of, merged, reach, trim

MOST_LINKED = 1500  # variables, for a matrix of their pairs


class Cells(NamedTuple):
    """Totals. An entry adds its amount to one while a variable has a value: its *choice*."""

    base: Array
    line: Array
    group: Array  # of those of which the largest counts, or -1
    group_start: Array  # a group's totals follow one another
    group_stop: Array
    group_factor: Array
    first_piece: Array
    pieces: Array
    low: Array
    high: Array
    is_whole: Array
    limit: Array  # a total that is above this must fall to cost nothing; any other must rise
    first_entry: Array  # by choice
    cell: Array
    amount: Array
    choice: Array
    first_member: Array  # by total
    members: Array  # its entries


class Links(NamedTuple):
    """Terms of two variables. Each is listed under both, with the own value first in its table."""

    first_link: Array
    other: Array
    term: Array
    table: Array
    factor: Array
    line: Array
    tables: Array
    is_diagonal: Array
    between: Array  # the first link of two variables, or -1; empty if there are too many
    ends: Array  # by term: its variables, and a link


class Rows(NamedTuple):
    """Turns of loops that are left to compiled code."""

    first_turn: Array  # by variable
    turn: Array
    first_read: Array  # by turn
    read: Array
    function: Array
    argument: Array  # the loop's variable
    line: Array
    factor: Array


class Tables(NamedTuple):
    sign: int  # of the first goal
    low: int  # the least value, whose number is 0
    is_allowed: Array
    prices: Array  # by line, variable and value: the terms of one variable
    cells: Cells
    links: Links
    rows: Rows
    least_violation: float  # when all its terms are 0
    watched: int  # the line whose terms are blamed
    keeps_prices: bool  # whether the pairs' terms are kept up to date in the prices
    is_chain: bool  # whether all terms join neighbouring positions, by one symmetric table
    is_count: bool  # whether the one goal counts the totals that are in use
    is_whole: bool  # whether the violation's changes are exact
    has_violation: bool


def tabulate(derivation: Derivation, signs: list[int]) -> tuple[Tables, list[Turns]]:
    """And the loops whose turns the rows' functions are."""
    assert derivation.domain is not None and derivation.goals is not None
    values, is_allowed = derivation.domain
    sums = [*derivation.goals, *filter(None, [derivation.violation])]
    count, (length, width) = len(signs), is_allowed.shape
    prices, totals = np.zeros((count + 2, length, width)), list[tuple[int, Totals]]()
    least = 0.0 if derivation.violation is None else derivation.violation.constants[0]
    for line, own in enumerate(sums):
        singles = merged(own.singles, length, width)
        if line < count:
            np.add.at(prices[line], (singles.variable, singles.value), singles.amount)
            totals += [(line, part) for part in own.totals]
            continue
        for part in [
            *own.totals,
            *([_as_totals(singles, derivation.domain)] if len(singles.row) else []),
        ]:
            floor = least_of(part) * (not part.extreme)  # so that 0 is what each term should be
            totals.append((line, part._replace(pieces=part.pieces - floor[:, None] * [0, 1, 0, 0])))
            least += floor.sum()
    cells, links = _cells(totals, length, width), _links(sums, length, width)
    for pairs in derivation.violation.pairs if derivation.violation else ():
        least += (
            pairs.factor @ np.array([_without_constant(t)[2] for t in pairs.tables])[pairs.table]
        )
    turns = [(line, *pair) for line, own in enumerate(sums) for pair in own.turns]
    rows = _rows(turns, length)
    has_violation = (
        (cells.line == count).any() or (links.line == count).any() or (rows.line == count).any()
    )
    is_chain = _is_chain(links, length) and not (
        prices[:, 1:-1].any() or totals or turns or has_violation
    )
    degree = len(links.other) / length
    keeps_prices = not is_chain and (links.is_diagonal.all() or width <= max(degree * 1.1, 4))
    repels = (
        count == 1
        and len(links.ends) > 0
        and links.is_diagonal.all()
        and (signs[0] * links.factor > 0).all()
    )
    watched = count if has_violation else 0 if repels and signs[0] > 0 else -1
    is_count = count == 1 and not (prices.any() or 0 in links.line or 0 in rows.line)
    is_count = is_count and _counts(cells, signs[0]) and bool(has_violation)
    numbers = cells.pieces[:, 1:], cells.amount, cells.base, links.factor, links.tables
    is_whole = not turns and all(np.array_equal(a, np.rint(a)) for a in numbers)
    flags = map(bool, (keeps_prices, is_chain, is_count, is_whole, has_violation))
    tables = Tables(
        signs[0],
        int(values[0]),
        is_allowed,
        prices,
        cells,
        links,
        rows,
        float(least),
        watched,
        *flags,
    )
    return tables, [own for _, own, _ in turns]


def _starts(keys: Array, count: int) -> Array:
    return np.concatenate([[0], np.bincount(keys, minlength=count).cumsum()]).astype(np.int64)


def _joined(parts: list[Any], dtype: type) -> Array:
    return np.concatenate([np.zeros(0, dtype), *parts]).astype(dtype, copy=False)


def _as_totals(singles: Singles, domain: Domain) -> Totals:
    """A violation's terms of one variable, each as a total, so that it has a weight."""
    used, row = np.unique(singles.variable, return_inverse=True)
    low, high = reach(singles := singles._replace(row=row), domain, len(used))
    zero, one = np.zeros(len(used)), np.ones(len(used))
    pieces = np.stack([np.c_[low + 1e-12, low, zero, zero], np.c_[np.inf * one, zero, one, zero]])
    return Totals(zero, singles, pieces, low, high, zero > 0)


def _cells(totals: list[tuple[int, Totals]], length: int, width: int) -> Cells:
    sizes = [len(part.base) for _, part in totals]
    firsts = np.cumsum([0, *sizes])
    groups = [k for k, (_, part) in enumerate(totals) if part.extreme]
    group = [groups.index(k) if k in groups else -1 for k in range(len(totals))]
    cell = _joined([part.singles.row + firsts[k] for k, (_, part) in enumerate(totals)], np.int64)
    choice = _joined([p.singles.variable * width + p.singles.value for _, p in totals], np.int64)
    amount = _joined([part.singles.amount for _, part in totals], float)
    order = np.argsort(choice, kind="stable")
    members = np.empty_like(order)
    members[order] = np.arange(len(order))
    trimmed = [trim(part) for _, part in totals]
    owner = _joined([own + firsts[k] for k, (own, _) in enumerate(trimmed)], np.int64)
    pieces = np.concatenate([np.zeros((0, 4)), *(own for _, own in trimmed)])
    limit = np.full(firsts[-1], -np.inf)
    np.maximum.at(limit, owner, np.where(pieces[:, 1:].any(axis=1), -np.inf, pieces[:, 0]))
    return Cells(
        base=_joined([part.base for _, part in totals], float),
        line=np.repeat([line for line, _ in totals], sizes).astype(np.int64),
        group=np.repeat(group, sizes).astype(np.int64),
        group_start=firsts[groups].astype(np.int64),
        group_stop=firsts[1:][groups].astype(np.int64),
        group_factor=np.array([totals[k][1].extreme for k in groups], float),
        first_piece=_starts(owner, firsts[-1]),
        pieces=pieces,
        low=_joined([part.low for _, part in totals], float),
        high=_joined([part.high for _, part in totals], float),
        is_whole=_joined([part.is_whole for _, part in totals], bool),
        limit=limit,
        first_entry=_starts(choice, length * width),
        cell=cell[order],
        amount=amount[order],
        choice=choice[order],
        first_member=_starts(cell, firsts[-1]),
        members=members,
    )


def _counts(cells: Cells, sign: int) -> bool:
    own = np.flatnonzero(cells.line == 0)
    first = cells.first_piece[own]
    if (
        not len(own)
        or (cells.first_piece[own + 1] != first + 2).any()
        or (cells.group[own] >= 0).any()
    ):
        return False
    empty, used = cells.pieces[first], cells.pieces[first + 1]
    steps = sign * (used[:, 1] - empty[:, 1]) > 0
    amounts = cells.amount[cells.line[cells.cell] == 0]
    is_flat = not (empty[:, 2:].any() or used[:, 2:].any() or cells.base[own].any())
    return bool(is_flat and steps.all() and len(amounts) and amounts.min() > empty[:, 0].max())


def _links(sums: list[Sums], length: int, width: int) -> Links:
    numbers: dict[bytes, int] = {}
    tables: list[Array] = []

    def number(table: Array) -> int:
        if (found := numbers.setdefault(table.tobytes(), len(tables))) == len(tables):
            tables.append(table)
        return found

    columns: list[list[Array]] = [[], [], [], [], []]
    for line, own in enumerate(sums):
        for pairs in own.pairs:
            plain = [_without_constant(table) for table in pairs.tables]
            forth = np.array([number(table + 0.0) for table, _, _ in plain])[pairs.table]
            back = np.array([number(table.T + 0.0) for table, _, _ in plain])[pairs.table]
            signs = np.array([sign for _, sign, _ in plain])[pairs.table]
            low, high = np.minimum(pairs.first, pairs.second), np.maximum(pairs.first, pairs.second)
            parts = low, high, np.full(len(low), line), np.where(low == pairs.first, forth, back)
            for column, part in zip(columns, (*parts, signs * pairs.factor), strict=True):
                column.append(part)
    turned = np.array([number(table.T + 0.0) for table in list(tables)], np.int64)
    shape = length, length, len(sums), max(len(tables), 1)
    keys = np.ravel_multi_index([_joined(column, np.int64) for column in columns[:4]], shape)
    keys, place = np.unique(keys, return_inverse=True)
    factor = np.bincount(place, _joined(columns[4], float))
    first, second, line, table = np.unravel_index(keys[factor != 0], shape)
    own_end, other = np.concatenate([first, second]), np.concatenate([second, first])
    order = np.argsort(own_end * length + other)
    link_of = np.empty_like(order)
    link_of[order] = np.arange(len(order))
    term = np.tile(np.arange(len(first)), 2)[order]
    between = np.full(
        (length, length) if length <= MOST_LINKED and len(term) else (0, 0), -1, np.int32
    )
    if len(between):
        places, firsts = np.unique((own_end * length + other)[order], return_index=True)
        between.flat[places] = firsts
    return Links(
        first_link=_starts(own_end, length),
        other=other[order],
        term=term,
        table=np.concatenate([table, turned[table]])[order],
        factor=factor[factor != 0][term].astype(float),
        line=line[term],
        tables=np.array(tables, float).reshape(
            len(tables), width * bool(tables), width * bool(tables)
        ),
        is_diagonal=np.array(
            [np.count_nonzero(t) == np.count_nonzero(t.diagonal()) for t in tables], bool
        ),
        between=between,
        ends=np.column_stack([first, second, link_of[: len(first)]]),
    )


def _without_constant(table: Array) -> tuple[Array, float, float]:
    """`a != b` is `a == b` with the other sign, but for a constant, and that has fewer entries."""
    rest = table - table[0, -1]
    if np.count_nonzero(rest) > np.count_nonzero(rest.diagonal()):
        return table, 1.0, 0.0
    sign = -1.0 if rest.max() <= 0 else 1.0
    return sign * rest, sign, table[0, -1]


def _is_chain(links: Links, length: int) -> bool:
    first, second, _ = links.ends.T
    if len(links.tables) != 1 or not length - 1 <= len(first) <= length:
        return False
    are_alike = not (np.ptp(links.factor) or np.ptp(links.line))
    is_next = second == first + 1
    is_closing = (first == 0) & (second == length - 1)
    return (
        are_alike
        and length > 4
        and is_next.sum() == length - 1
        and bool((is_next | is_closing).all())
    )


def _rows(loops: list[tuple[int, Turns, float]], length: int) -> Rows:
    sizes = [len(turns.indices) for _, turns, _ in loops]
    firsts = np.cumsum([0, *sizes])
    turn = _joined([turns.reads[0] + firsts[k] for k, (_, turns, _) in enumerate(loops)], np.int64)
    read = _joined([turns.reads[1] for _, turns, _ in loops], np.int64)
    return Rows(
        first_turn=_starts(read, length),
        turn=turn[np.argsort(read, kind="stable")],
        first_read=_starts(turn, firsts[-1]),
        read=read,
        function=np.repeat(np.arange(len(loops)), sizes).astype(np.int64),
        argument=_joined([turns.indices for _, turns, _ in loops], np.int64),
        line=np.repeat([line for line, _, _ in loops], sizes).astype(np.int64),
        factor=np.repeat([factor for _, _, factor in loops], sizes).astype(float),
    )
