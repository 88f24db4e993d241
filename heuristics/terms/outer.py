"""Writes a function of a total as polynomials of degree 2 at most, between breakpoints.

The breakpoints come from the comparisons in its expression, so nothing is fitted to samples.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.support.arrays import Array
from heuristics.terms import nodes
from heuristics.terms.nodes import Node, NotUnderstood, Value

BAND = 1e-11  # of a float total's range: so near a breakpoint, it counts as on it
MOST_ROUNDS = 6

Polynomial = tuple[Any, Any, Any]


def pieces_of(function: Value, total: int, low: Array, high: Array, is_whole: Array) -> Array:
    """By piece and lane: the total up to which the piece holds, and its three coefficients.

    `total` is the signature of the part of the function that ranges from `low` to `high`.
    """
    roots = np.zeros((0, len(low)))
    band = np.where(is_whole, 0.0, BAND * (abs(low) + abs(high)) + 1e-300)
    for _ in range(MOST_ROUNDS):
        ends, probes = _cut(roots, low, high, is_whole, band)
        switches: list[Array] = []
        polynomial = _polynomial(function, total, probes, switches, {})
        starts = np.vstack([low - 1, ends[:-1]])
        found = [np.where((starts < root) & (root <= ends), root, np.nan) for root in switches]
        known = _distinct(np.vstack([roots, *found]), low - band, high + band)
        if known.shape == roots.shape and np.array_equal(known, roots, equal_nan=True):
            break
        roots = known
    else:
        raise NotUnderstood("a function of a total has too many pieces", function.place)
    pieces = np.stack([ends, *np.broadcast_arrays(*polynomial, ends)[:3]], axis=-1)
    is_point = ~is_whole & (ends - starts < 3 * band)
    value = pieces[..., 1] + probes * (pieces[..., 2] + probes * pieces[..., 3])
    pieces[is_point, 1:] = value[is_point, None] * [1, 0, 0]
    if not np.isfinite(pieces[..., 1:]).all():
        raise NotUnderstood("a term may be infinite", function.place)
    return pieces


def _distinct(roots: Array, low: Array, high: Array) -> Array:
    roots = np.sort(np.where((low <= roots) & (roots <= high), roots, np.nan), axis=0)
    roots[1:][np.isclose(roots[1:], roots[:-1], rtol=1e-14, atol=0)] = np.nan
    roots = np.sort(roots, axis=0)
    return roots[~np.isnan(roots).all(axis=1)]


def _cut(
    roots: Array, low: Array, high: Array, is_whole: Array, band: Array
) -> tuple[Array, Array]:
    """Where pieces end, and a total within each. A root has a piece of its own."""
    near = np.where(abs(roots - np.rint(roots)) < 1e-9, np.rint(roots), roots)
    before = np.where(is_whole, np.ceil(near) - 0.5, roots - band)
    after = np.where(is_whole, np.floor(near) + 0.5, roots + band)
    ends = np.sort(np.vstack([before, after, np.full_like(low, np.nan)]), axis=0)
    ends = np.where(np.isnan(ends), np.inf, ends)
    starts = np.vstack([np.full_like(low, -np.inf), ends[:-1]])
    first, last = np.clip(starts, low, high), np.clip(ends, low, high)
    probes = np.where(is_whole, (np.ceil(first) + np.floor(last)) // 2, (first + last) / 2)
    for root in roots:
        probes = np.where(~is_whole & (starts < root) & (root <= ends), root, probes)
    return ends, probes


def _polynomial(
    node: Value, total: int, probes: Array, switches: list[Array], done: dict[int, Polynomial]
) -> Polynomial:
    if not isinstance(node, Node):
        return np.asarray(node, float), 0.0, 0.0
    if node.signature == total:
        return 0.0, 1.0, 0.0
    if id(node) not in done:
        parts = [_polynomial(part, total, probes, switches, done) for part in node.parts]
        done[id(node)] = _combine(node, parts, probes, switches)
    return done[id(node)]


def _combine(
    node: Node, parts: list[Polynomial], probes: Array, switches: list[Array]
) -> Polynomial:
    def sign(a: Polynomial, b: Polynomial = (0.0, 0.0, 0.0)) -> Array:
        constant, slope, curve = (np.subtract(u, v) for u, v in zip(a, b, strict=True))
        if np.any(curve):
            raise NotUnderstood("a square is compared", node.place)
        switches.append(root := np.broadcast_to(-constant / slope, probes.shape))
        is_on = np.isclose(root, probes, rtol=1e-14, atol=0)
        return np.where(is_on, 0, np.sign(constant + slope * probes))

    def either(test: Array, a: Polynomial, b: Polynomial) -> Polynomial:
        return np.where(test, a[0], b[0]), np.where(test, a[1], b[1]), np.where(test, a[2], b[2])

    name, (a, *others) = node.name, parts
    b = others[0] if others else a
    if name == "pow" and nodes.is_number(node.parts[1], 2):
        name, b = "mul", a
    if name in ("add", "sub"):
        own = nodes.OPERATIONS[name]
        return own(a[0], b[0]), own(a[1], b[1]), own(a[2], b[2])
    if name in ("neg", "float"):
        return (-a[0], -a[1], -a[2]) if name == "neg" else a
    if name == "mul" and not (np.any(a[1] * b[2]) or np.any(a[2] * b[1]) or np.any(a[2] * b[2])):
        return a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[0] * b[2] + a[1] * b[1] + a[2] * b[0]
    if name == "div" and not (np.any(b[1]) or np.any(b[2])):
        return a[0] / b[0], a[1] / b[0], a[2] / b[0]
    if name in ("max", "min"):
        return either((sign(a, b) > 0) == (name == "max"), a, b)
    if name == "where":
        return either(sign(a) != 0, b, others[1])
    if name in nodes.COMPARISONS:
        return nodes.OPERATIONS[name](sign(a, b), 0) * 1.0, 0.0, 0.0
    if name in ("not", "and", "or"):
        return nodes.OPERATIONS[name](*map(sign, parts)) * 1.0, 0.0, 0.0
    if not any(np.any(part[1]) or np.any(part[2]) for part in parts) and name == "apply":
        return node.source(*(part[0] for part in parts)) * 1.0, 0.0, 0.0
    raise NotUnderstood("a total goes into more than sums, squares, limits and tests", node.place)
