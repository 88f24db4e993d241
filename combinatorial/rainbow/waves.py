"""Starts for a circulant: colourings in which each kind of edge follows a wave round the ring.

The edge from v gets the colour `k * (t * v + phase) / n`, within all colours or a share of them.
Such a colouring looks nearly the same from every vertex, so a few pairs tell how good it is.
"""

from __future__ import annotations

import numpy as np

from combinatorial.rainbow.witnesses import WITHOUT, Finder
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled
from heuristics.solving.own_solver import Allowance
from heuristics.support.arrays import Array

TURNS, PHASE, FIRST, WIDTH = range(4)  # of a wave: t, its phase, and the colours that it takes
SHAPES, PHASES = 16, 12  # how many go to the last round, and with how many phases each
EFFORT = 150
BATCH = 256  # waves between looks at the clock


def best_waves(
    finder: Finder, along: Array, steps: tuple[int, ...], count: int, allowance: Allowance
) -> list[Array]:
    """The best few of `count` random ones. `along[i, v]` is the class of step i's edge from v."""
    rng, n, jury = allowance.rng, along.shape[1], _Jury(finder, along, allowance)
    waves = _random_waves(rng, count, steps, n, finder.pairs.colours)
    waves = jury.ranked(waves, 20)[: count // 16 + SHAPES]
    waves = _of_different_shapes(jury.ranked(waves, 150), n)[:SHAPES]
    variants = np.repeat(waves, PHASES - 1, axis=0)
    variants[..., PHASE] = rng.integers(n, size=variants.shape[:2])
    waves = jury.ranked(np.concatenate([waves, variants]), 1000)
    return [jury.colouring(wave) for wave in _of_different_shapes(waves, n)]


def _random_waves(
    rng: np.random.Generator, count: int, steps: tuple[int, ...], n: int, k: int
) -> Array:
    """Most take all colours, as the best do on compact networks. Long, thin ones need the rest."""
    kinds = len(steps)
    waves = np.zeros((count, kinds, 4), np.int64)
    waves[..., TURNS], waves[..., PHASE] = rng.integers(n, size=(2, count, kinds))
    style = rng.random(count)
    for i, step in enumerate(steps):
        is_guided = (style >= 0.4) & (rng.random(count) < 0.85)
        waves[is_guided, i, TURNS] = rng.choice(n, is_guided.sum(), p=_promise(step, n, k))
    is_narrow = (style < 0.4)[:, None] & (rng.random((count, kinds)) < 0.6)
    waves[..., WIDTH] = np.where(is_narrow, rng.integers(1, k + 1, (count, kinds)), k)
    waves[:, 1::2, FIRST] = k - waves[:, 1::2, WIDTH]
    is_split = style < 0.15
    waves[is_split, -1, FIRST] = waves[is_split, 0, WIDTH] % k
    waves[is_split, -1, WIDTH] = k - waves[is_split, -1, FIRST]
    is_alike = rng.random(count) < 0.08
    waves[is_alike, :, TURNS] = waves[is_alike, :1, TURNS]
    return waves


def _promise(step: int, n: int, k: int) -> Array:
    """A chance for each t: higher the more colours a straight run of k steps has."""
    angles = np.arange(n)[:, None, None] * step * np.arange(k) % n / n + np.arange(4)[:, None] / (
        4 * k
    )
    colours = np.sort((angles * k).astype(int) % k)
    variety = np.count_nonzero(np.diff(colours), axis=2).mean(axis=1)
    chances = np.exp(12 * (variety - variety.max()) / k)
    return chances / chances.sum()


def _of_different_shapes(waves: Array, n: int) -> Array:
    """The first of those that differ only in phase or direction, and so share a basin."""
    shapes = np.hstack([np.minimum(waves[..., TURNS], n - waves[..., TURNS]), waves[..., WIDTH]])
    return waves[np.sort(np.unique(shapes, axis=0, return_index=True)[1])]


class _Jury:
    def __init__(self, finder: Finder, along: Array, allowance: Allowance) -> None:
        pairs = finder.pairs
        self._allowance, self._lengths = allowance, pairs.distance[pairs.root, pairs.start]
        self._x, self._scores = np.zeros(int(along.max()) + 1, np.int64), np.zeros(BATCH, np.int64)
        self._waves, self._pairs = (
            np.zeros((BATCH, len(along), 4), np.int64),
            np.zeros(1000, np.int64),
        )
        self._counts = np.zeros(3, np.int64)  # of waves, of pairs, and the fewest failures so far
        given = finder, along, self._waves, self._pairs, self._counts, self._x, self._scores
        self._score = prepare(_score, *given)

    def ranked(self, waves: Array, sample: int) -> Array:
        """From the fewest failures among a sample of pairs, in which far ones are likelier."""
        chances, scores = self._lengths / self._lengths.sum(), []
        self._pairs[:sample] = self._allowance.rng.choice(len(chances), sample, p=chances)
        self._counts[1:] = sample
        for batch in np.array_split(waves, len(waves) * max(sample // 100, 1) // BATCH + 1):
            self._allowance.seconds()
            self._waves[: len(batch)], self._counts[0] = batch, len(batch)
            self._score(0)
            scores.append(self._scores[: len(batch)].copy())
        return waves[np.concatenate(scores).argsort(kind="stable")]

    def colouring(self, wave: Array) -> Array:
        self._waves[0], self._counts[:2] = wave, (1, 0)
        self._score(0)
        return self._x.copy()


@compiled
def _score(
    finder: Finder, along: Array, waves: Array, pairs: Array, counts: Array, x: Array, scores: Array
) -> None:
    n = along.shape[1]
    for k in range(counts[0]):
        for i in range(len(along)):
            turns, angle, first, width = waves[k, i]
            for v in range(n):
                x[along[i, v]] = first + int((angle + 0.5) * (width / n))
                angle += turns - (n if angle + turns >= n else 0)
        scores[k] = 0
        for tried in range(counts[1]):
            scores[k] += finder.find(x, pairs[tried], EFFORT) == WITHOUT
            if scores[k] > 2 * counts[2] + 2:  # far behind the best: the sooner, the worse
                scores[k] = 2 * counts[1] - tried
                break
        counts[2] = min(counts[2], scores[k])
