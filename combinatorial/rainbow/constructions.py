"""Colourings that are rainbow by construction, and the bounds of Sun's paper."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.rainbow.network import Network
from heuristics.support.arrays import Array


def papers_bound(network: Network) -> int | None:
    """Theorems 3.5 to 3.7, where one of them applies."""
    n, steps, bounds = network.n, sorted(network.steps), []
    if steps == [1, 2]:
        bounds.append(n // 4 + (0, 1, 1, 2)[n % 4])
    if len(steps) == 2 and steps[0] == 1 and n % (s := steps[1]) == 0 and min(s, n // s) >= 3:
        bounds += [-(-n // s // 2) + s, s // 2 + n // s]
    if len(steps) == 2 and steps[0] == 2 and (s := steps[1]) % 2 and n % (2 * s) == 0:
        bounds.append(-(-n // 4) + n // (2 * s))
    return min(bounds, default=None)


def constructed(network: Network, is_strong: bool) -> Array:
    """The construction with the fewest colours."""
    if network.diameter <= 1:
        return np.zeros(len(network.edges), np.int64)
    if not network.steps:
        return np.arange(len(network.edges)) if is_strong else _by_tree(network)
    found = [_by_windows(network, _radii(network, is_strong)), *_by_slots(network)]
    if is_strong and network.n % 4 == 3:  # there, the slots need a way round that is not shortest
        found = found[:1]
    return min(found, key=lambda colours: len(np.unique(colours)))


def _by_tree(network: Network) -> Array:
    """An edge has the colour of its end that is farther from a centre: n - 1 colours."""
    distance = network.distances([int(network.eccentricities.argmin())])[0]
    edges = network.edges
    return edges[np.arange(len(edges)), distance[edges].argmax(axis=1)]


def _by_slots(network: Network) -> list[Array]:
    """For G(n; 1, 2) and its multiples: both edges from the vertices 2i and 2i + 1 share a colour.

    Long steps, then one short step if need be, pass through consecutive slots. So two rounds of
    colours do, with one more colour for a slot that is left over. This is Lemma 3.1 for n = 4k,
    and gives k + 1 colours for the other n.
    """
    n, found = network.n, []
    for short, long in (network.steps, network.steps[::-1]) if len(network.steps) == 2 else ():
        if math.gcd(short, n) == 1 and long in (2 * short % n, -2 * short % n):
            slots = np.arange(n) * pow(short, -1, n) % n // 2
            per_round = (n + 1) // 4
            of_vertex = np.where(slots < 2 * per_round, slots % per_round, per_round)
            colours = np.zeros(len(network.edges), np.int64)
            for step, edges in zip(network.steps, network.along, strict=True):
                is_backwards = step == long and long != 2 * short % n
                colours[edges] = np.roll(of_vertex, -step if is_backwards else 0)
            found.append(colours)
    return found


def _by_windows(network: Network, radii: list[int]) -> Array:
    """Each step has its own colours, of which none repeats within `radius` edges of its cycles.

    If that many of each step reach every vertex, straight runs are rainbow paths. For the paper's
    G(ks; 1, s) it takes at most ceil(k/2) + ceil(s/2) colours, within both types of Theorem 3.6,
    and for G(2ks; 2, s) at most ceil(ks/2) + 1, within Theorem 3.7.
    """
    n, colours, base = network.n, np.zeros(len(network.edges), np.int64), 0
    for step, radius, edges in zip(network.steps, radii, network.along, strict=True):
        if radius:
            cycles = _cycles(n, step)
            places = np.arange(length := cycles.shape[1])
            blocks = length // radius if length > 2 else length
            colours[edges[cycles]] = (
                base + places - -(-(places * blocks // length) * length // blocks)
            )
            base += _palette(length, radius)
    return colours


def _cycles(n: int, step: int) -> Array:
    count = math.gcd(n, step)
    return (np.arange(count)[:, None] + step * np.arange(n // count)) % n


def _palette(length: int, radius: int) -> int:
    return -(-length // (length // radius)) if radius else 0


def _radii(network: Network, is_strong: bool) -> list[int]:
    """How many of each step a path may need."""
    n, steps = network.n, network.steps
    lengths = [n // math.gcd(n, step) for step in steps]
    if is_strong or len(steps) != 2:
        return _of_shortest_paths(network)
    cycles, is_reached = _cycles(n, steps[0]), np.zeros(n, bool)
    best, fewest = [0, 0], math.inf
    for radius in range(lengths[1] // 2 + 1):
        if radius >= fewest:
            break
        is_reached[[radius * steps[1] % n, -radius * steps[1] % n]] = True
        marks = is_reached[cycles]
        if marks.any(axis=1).all():
            rows, places = np.nonzero(np.tile(marks, 2))
            other = int(np.diff(places)[np.diff(rows) == 0].max()) // 2
            if (count := _palette(lengths[0], other) + _palette(lengths[1], radius)) < fewest:
                best, fewest = [other, radius], count
    return best


def _of_shortest_paths(network: Network) -> list[int]:
    """The most of each step on one shortest path to each vertex, with the steps kept level."""
    n, distance = network.n, network.distances([0])[0]
    counts = np.zeros((n, len(network.steps)), np.int64)
    moves = [(i, sign * step) for i, step in enumerate(network.steps) for sign in (1, -1)]
    for v in distance.argsort(kind="stable")[1:].tolist():
        ways = [(i, (v + step) % n) for i, step in moves if distance[(v + step) % n] < distance[v]]
        i, before = min(ways, key=lambda way: counts[way[1], way[0]])
        counts[v] = counts[before]
        counts[v, i] += 1
    return counts.max(axis=0).tolist()
