"""Starts for a circulant: colourings in which each kind of edge follows a wave round the ring.

The edge from v gets the colour `k * (t * v + phase) / n`, within all colours or a share of them.
Such a colouring looks nearly the same from every vertex, so a few pairs tell how good it is.
"""

from __future__ import annotations

import numpy as np

from combinatorial.rainbow.witnesses import WITHOUT, Finder
from heuristics.arrays import Array
from heuristics.native.entries import run_compiled
from heuristics.native.marks import compiled

SAMPLES = (24, 150, 1000)  # of pairs, in the rounds of the contest
KEPT = (12, 16, 16)  # one in so many goes on to the next round
FEWEST = 3
EFFORT = 150


def best_waves(finder: Finder, along: Array, count: int, rng: np.random.Generator) -> Array:
    """The best few of `count` random ones. `along[i, v]` is the class of step i's edge from v."""
    (kinds, n), k, pairs = along.shape, finder.pairs.colours, finder.pairs
    waves = np.zeros((count, kinds, 4), np.int64)  # t, phase, the first colour, and how many
    waves[..., 0], waves[..., 1] = rng.integers(n, size=(2, count, kinds))
    waves[..., 3] = k
    is_narrow = rng.random((count, kinds)) < 0.5
    waves[..., 3][is_narrow] = rng.integers(1, k + 1, is_narrow.sum())
    waves[:, 1::2, 2] = k - waves[:, 1::2, 3]
    is_split = rng.random(count) < 0.3
    waves[is_split, -1, 2] = waves[is_split, 0, 3] % k
    waves[is_split, -1, 3] = k - waves[is_split, -1, 2]
    is_alike = rng.random(count) < 0.2
    waves[is_alike, :, 0] = waves[is_alike, :1, 0]
    x, lengths = np.zeros(int(along.max()) + 1, np.int64), pairs.distance[pairs.root, pairs.start]
    for sample, share in zip(SAMPLES, KEPT, strict=True):
        chosen = rng.choice(len(lengths), sample, p=lengths / lengths.sum())
        scores = np.zeros(len(waves), np.int64)
        run_compiled(_score, finder, along, waves, chosen, x, scores)
        waves = waves[scores.argsort(kind="stable")[: len(waves) // share + FEWEST]]
    starts = np.zeros((len(waves), len(x)), np.int64)
    for wave, start in zip(waves, starts, strict=True):
        run_compiled(_score, finder, along, wave[None], chosen[:0], start, scores)
    return starts


@compiled
def _score(
    finder: Finder, along: Array, waves: Array, pairs: Array, x: Array, scores: Array
) -> None:
    n, least = along.shape[1], len(pairs)
    for k in range(len(waves)):
        for i in range(len(along)):
            angle, scale = waves[k, i, 1], waves[k, i, 3] / n
            for v in range(n):
                x[along[i, v]] = waves[k, i, 2] + int((angle + 0.5) * scale)
                angle += waves[k, i, 0] - (n if angle + waves[k, i, 0] >= n else 0)
        for pair in pairs:
            scores[k] += finder.find(x, pair, EFFORT) == WITHOUT
            if scores[k] > 2 * least + 4:
                scores[k] = len(pairs)
                break
        least = min(least, scores[k])
