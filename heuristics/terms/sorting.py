"""Sorts a traced expression's terms: those of one variable, of two, and of a total."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from heuristics.support.arrays import Array
from heuristics.terms import nodes, outer
from heuristics.terms.lanes import MOST_LANES, require_settled
from heuristics.terms.nodes import Node, NotUnderstood, Turns, Value, op, spread, take
from heuristics.terms.totals import Domain, Singles, Totals, least_of, matches, merged, reach

MOST_IN_TABLES = 30_000_000


class Pairs(NamedTuple):
    """The terms `factor * tables[table, x[first], x[second]]`."""

    first: Array
    second: Array
    factor: Array
    table: Array
    tables: Array


@dataclass
class Sums:
    """The terms of one sum, or of several that hold only terms of one variable."""

    domain: Domain
    constants: Array
    is_inner: bool = False
    singles: list[Singles] = field(default_factory=list)
    pairs: list[Pairs] = field(default_factory=list)
    totals: list[Totals] = field(default_factory=list)
    turns: list[tuple[Turns, float]] = field(default_factory=list)

    def add(self, value: Value, rows: Array, factor: Value = 1.0, times: Value = 1) -> None:
        """Add `factor * times * value` for each lane. Only `times` may depend on x."""
        used = spread(
            nodes.support(factor) & nodes.support(value) & nodes.support(times), len(rows)
        )
        if not used.all():
            kept = np.flatnonzero(used)
            rows, value, factor, times = (take(v, kept) for v in (rows, value, factor, times))
        if not len(rows):
            return
        if not isinstance(value, Node) and not isinstance(times, Node):
            amounts = spread(np.multiply(factor, value) * times, len(rows))
            self.constants += np.bincount(rows, amounts, len(self.constants))
        elif not isinstance(value, Node):
            self.add(times, rows, factor * value)
        else:
            require_settled(value)
            try:
                self._add_node(value, rows, factor, times)
            except NotUnderstood as error:
                error.place = error.place or value.place
                raise

    def _add_node(self, node: Node, rows: Array, factor: Value, times: Value) -> None:
        add, name, parts = (
            functools.partial(self.add, rows=rows, times=times),
            node.name,
            node.parts,
        )
        is_open = [isinstance(part, Node) for part in parts]
        if name in ("add", "sub", "neg", "float"):
            signs = {"sub": (1, -1), "neg": (-1,)}.get(name, (1, 1))
            for part, sign in zip(parts, signs, strict=False):
                add(part, factor=sign * factor)
        elif name == "mul" and not all(is_open):
            add(parts[is_open.index(True)], factor=factor * parts[is_open.index(False)])
        elif name == "div" and not is_open[1]:
            add(parts[0], factor=factor / parts[1])
        elif name == "where" and not is_open[0]:
            add(parts[1], factor=np.where(parts[0], factor, 0))
            add(parts[2], factor=np.where(parts[0], 0, factor))
        elif (
            name == "where" and (_is_local(parts[0]) or not any(is_open[1:])) and _is_finite(parts)
        ):
            test = parts[0] if nodes.is_boolean(parts[0]) else op("ne", parts[0], 0)
            for part, holds in zip(parts[1:], (test, op("not", test)), strict=True):
                self.add(part, rows, factor, _product(times, holds))
        elif name == "mul" and any(map(_is_local, parts)):
            local, other = parts if _is_local(parts[0]) else parts[::-1]
            while local.name == "mul" and not isinstance(local.parts[0], Node):
                factor, local = factor * local.parts[0], local.parts[1]
            while local.name == "mul" and not isinstance(local.parts[1], Node):
                factor, local = factor * local.parts[1], local.parts[0]
            self.add(other, rows, factor, _product(times, local))
        elif name == "cell" and isinstance(node.source, Turns):
            if self.is_inner or isinstance(times, Node) or len(rows) > 1:
                raise NotUnderstood("the total of a loop that is not understood goes into more")
            self.turns.append((node.source, float(np.ravel(factor * times)[0])))
        elif name == "cell" and node.source.how == "add":
            for owners, term in node.source.parts:
                lane, own = matches(spread(parts[0], len(rows)), owners)
                term = term if np.array_equal(own, np.arange(len(owners))) else take(term, own)
                self.add(term, rows[lane], take(factor, lane), take(times, lane))
        else:
            self._add_term(_product(times, node), rows, spread(factor, len(rows)))

    def _add_term(self, node: Node, rows: Array, factor: Array) -> None:
        variables = nodes.variables_of(node)
        if _is_local(node) and len(variables) == 1:
            self._add_singles(node, variables[0], rows, factor)
        elif self.is_inner:
            raise NotUnderstood("a total of more than simple terms goes into a further function")
        elif _is_local(node) and len(variables) == 2:
            self._add_pairs(node, variables, factor)
        elif extremes := [
            n for n in nodes.leaves_of(node, "cell") if getattr(n.source, "how", "add") != "add"
        ]:
            self._add_extreme(node, extremes[0], factor)
        else:
            self.totals.append(self._totals(op("mul", factor, _as_count(node)), len(rows)))

    def _add_singles(self, node: Node, index: Value, rows: Array, factor: Array) -> None:
        (values, is_allowed), variable = self.domain, spread(index, len(rows))
        if node.name == "is":
            value = spread(node.parts[1], len(rows)) - values[0]
            self.singles.append(
                Singles(rows, variable, value, factor * is_allowed[variable, value])
            )
            return
        if len(rows) * len(values) > 2 * MOST_LANES:
            raise NotUnderstood("its variables have too many values")
        table = nodes.at_values(node, [index], [values[:, None]]) * factor
        table = np.where(is_allowed[variable].T, table, 0)
        if not np.isfinite(table).all():
            raise NotUnderstood("a term may be infinite")
        if len(values) == 2:  # so that only a 1 has an effect
            base = table[0] * is_allowed[variable, 1]
            self.constants += np.bincount(rows, base, len(self.constants))
            table = table - base
        value, lane = np.nonzero(table)
        self.singles.append(Singles(rows[lane], variable[lane], value, table[value, lane]))

    def _add_pairs(self, node: Node, indices: list[Value], factor: Array) -> None:
        values, count = self.domain.values, len(factor)
        first, second = (spread(index, count) for index in indices)
        if np.any(is_one := first == second):
            lanes = np.flatnonzero(is_one)
            self.add(take(node, lanes), np.zeros(len(lanes), np.int64), factor[lanes])
        _, samples, table = np.unique(_kinds(node, count), return_index=True, return_inverse=True)
        if len(samples) * max(len(values) ** 2, 1000) > MOST_IN_TABLES:
            raise NotUnderstood("its terms of two variables need too many tables")
        names = [-1 - np.arange(len(samples)), len(samples) + np.arange(len(samples))]
        own = _renamed(node, dict(zip(map(nodes.signature, indices), names, strict=True)), samples)
        tables = nodes.at_values(own, names, [values[:, None, None], values[None, :, None]])
        tables = np.broadcast_to(tables, (len(values), len(values), len(samples)))
        if not np.isfinite(tables).all():
            raise NotUnderstood("a term may be infinite")
        tables = np.ascontiguousarray(tables.transpose(2, 0, 1), float)
        kept = ~is_one
        self.pairs.append(Pairs(first[kept], second[kept], factor[kept], table[kept], tables))

    def _add_extreme(self, node: Node, extreme: Node, factor: Array) -> None:
        cells, how = extreme.source, extreme.source.how
        bounds = [part for part in node.parts if part is not extreme]
        if (
            cells.count > 1
            or len(factor) > 1
            or (node is not extreme and (node.name != how or isinstance(bounds[0], Node)))
        ):
            raise NotUnderstood("the largest or the least of many terms goes into more than a sum")
        (owners, term), sign = cells.parts[0], 1.0 if how == "max" else -1.0
        totals = self._totals(op("mul", sign, term), len(owners))
        if node is not extreme and np.any(sign * bounds[0] > least_of(totals).max()):
            raise NotUnderstood("the largest of many terms is limited by a constant")
        self.totals.append(totals._replace(extreme=sign * float(factor[0])))

    def _totals(self, function: Node, count: int) -> Totals:
        cores = {core.signature: core for core in _cores(function)}
        if len(cores) > 1:
            raise NotUnderstood("a term depends on more than two variables, or on two totals")
        inner = Sums(self.domain, np.zeros(count), is_inner=True)
        inner.add(next(iter(cores.values())), np.arange(count))
        singles = merged(inner.singles, *self.domain.is_allowed.shape)
        low, high = (inner.constants + reach for reach in reach(singles, self.domain, count))
        is_broken = np.bincount(singles.row, singles.amount != np.rint(singles.amount), count) > 0
        is_whole = ~is_broken & (inner.constants == np.rint(inner.constants))
        pieces = outer.pieces_of(function, next(iter(cores)), low, high, is_whole)
        return Totals(inner.constants, singles, pieces, low, high, is_whole)


def _is_local(value: Value) -> bool:
    return isinstance(value, Node) and not any(nodes.leaves_of(value, "cell"))


def _is_finite(parts: tuple[Value, ...]) -> bool:
    return all(isinstance(part, Node) or np.isfinite(part).all() for part in parts)


def _product(a: Value, b: Value) -> Value:
    if nodes.is_number(a, 1):
        return b
    return op("and" if nodes.is_boolean(a) and nodes.is_boolean(b) else "mul", a, b)


def _kinds(node: Value, count: int) -> Array:
    """Numbers the lanes, so that those of one number differ only in their variables."""
    kinds, pending, seen = np.zeros(count, np.int64), [node], set()
    while pending:
        own = pending.pop()
        if isinstance(own, Node) and id(own) not in seen:
            seen.add(id(own))
            pending += own.parts[own.name in ("x", "is") :]
        elif not isinstance(own, Node) and np.ndim(own) and (own != own[0]).any():
            codes = np.unique(own, return_inverse=True)[1]
            kinds = np.unique(kinds * (codes.max() + 1) + codes, return_inverse=True)[1]
    return kinds


def _renamed(node: Value, names: dict[int, Array], lanes: Array) -> Value:
    if not isinstance(node, Node):
        return take(node, lanes)
    parts = [_renamed(part, names, lanes) for part in node.parts]
    if node.name in ("x", "is"):
        parts[0] = names[nodes.signature(node.parts[0])]
    return Node(node.name, tuple(parts), node.source)


def _as_count(node: Node) -> Node:
    """`a or b or c` as a test on how many of them hold; and likewise `and`."""

    def members(own: Value) -> list[Value]:
        is_chain = isinstance(own, Node) and own.name == node.name
        return [m for part in own.parts for m in members(part)] if is_chain else [own]

    if node.name == "not":
        return Node("not", (_as_count(node.parts[0]),))
    if node.name not in ("and", "or") or not _is_local(node):
        return node
    tests = [op("ne", member, 0) for member in members(node)]
    count = functools.reduce(functools.partial(op, "add"), tests)
    return op("ge", count, len(tests) if node.name == "and" else 1)


def _is_linear(value: Value) -> bool:
    if not isinstance(value, Node) or value.name == "cell":
        return True
    if _is_local(value) and len(nodes.variables_of(value)) == 1:
        return True
    is_open = [isinstance(part, Node) for part in value.parts]
    is_scaled = (value.name == "mul" and not all(is_open)) or (value.name, is_open) == (
        "div",
        [True, False],
    )
    is_sum = value.name in ("add", "sub", "neg", "float") or (
        value.name == "where" and not is_open[0]
    )
    return (is_scaled or is_sum) and all(map(_is_linear, value.parts))


def _cores(node: Node) -> list[Node]:
    """The largest linear parts, without the constants that shift or scale them."""
    inner = [part for part in node.parts if isinstance(part, Node)]
    is_wrapper = node.name in ("add", "sub", "neg", "float", "mul", "div") and len(inner) == 1
    if _is_linear(node) and not (
        (is_wrapper and inner[0] is node.parts[0]) or (is_wrapper and node.name != "div")
    ):
        return [node]
    return [core for part in inner for core in _cores(part)]
