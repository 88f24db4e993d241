"""Whether searchers differ: Friedman's test, then Wilcoxon's with Holm's correction."""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from heuristics.support.arrays import Array

FEWEST_INSTANCES = 6  # with fewer, Wilcoxon's test cannot reach 5%
MOST_PAIRED = 10  # searchers; of more, each is compared with the best alone
MOST_EXACT = 500  # blocks that are no ties: the work grows with their cube
DIGITS = 12  # beyond which losses tie


class Pair(NamedTuple):
    """`effect` is the rank-biserial correlation: 1 if the first is better in every block."""

    first: int
    second: int
    wins: int
    ties: int
    losses: int
    effect: float
    p: float
    holm: float


class Comparison:
    """A block is an instance, with its mean over the seeds; or, with few instances, each seed."""

    def __init__(self, losses: Array) -> None:
        from scipy import stats

        is_complete: Any = ~np.isnan(losses).any(axis=1)
        self.by_instance = bool(is_complete.any(axis=1).sum() >= FEWEST_INSTANCES)
        by_seed = [own.T[kept] for own, kept in zip(losses, is_complete, strict=True)]
        if self.by_instance:
            by_seed = [own.mean(axis=0, keepdims=True) for own in by_seed if len(own)]
        self.blocks = blocks = np.concatenate(by_seed)
        count, searchers = blocks.shape
        self.ranks, self.friedman = np.full(searchers, np.nan), None
        self.pairs: list[Pair] = []
        if count:
            self.ranks = stats.rankdata(blocks.round(DIGITS), axis=1).mean(axis=0)
        if count < 2 or searchers < 2:
            return
        if searchers > 2:
            statistic, p = 0.0, 1.0
            if np.ptp(blocks.round(DIGITS), axis=1).any():
                statistic, p = stats.friedmanchisquare(*blocks.round(DIGITS).T)
            self.friedman = statistic, p, statistic / (count * (searchers - 1))  # and Kendall's W
        order = self.ranks.argsort(kind="stable").tolist()
        pairs = itertools.combinations(order, 2)
        chosen = list(itertools.islice(pairs, None if searchers <= MOST_PAIRED else searchers - 1))
        tested = [self._wilcoxon(*pair) for pair in chosen]
        corrected = holm([pair.p for pair in tested])
        self.pairs = [own._replace(holm=p) for own, p in zip(tested, corrected, strict=True)]

    def _wilcoxon(self, first: int, second: int) -> Pair:
        from scipy import stats

        leads = (self.blocks[:, second] - self.blocks[:, first]).round(DIGITS)
        counts = (int(own.sum()) for own in (leads > 0, leads == 0, leads < 0))
        wins, ties, losses = counts
        if ties == len(leads):
            return Pair(first, second, wins, ties, losses, 0.0, 1.0, 1.0)
        ranks = stats.rankdata(abs(leads[leads != 0]))
        effect = float(ranks @ np.sign(leads[leads != 0]) / ranks.sum())
        p = signed_rank_p(ranks, leads[leads != 0] > 0)
        return Pair(first, second, wins, ties, losses, effect, p, p)


def signed_rank_p(ranks: Array, is_positive: Array) -> float:
    """Wilcoxon's two-sided p: the share of all choices of signs that are at least as lopsided.

    Tied ranks are means, so twice a rank is whole, and the sums can be counted one rank at a time.
    """
    steps = np.rint(2 * ranks).astype(np.int64)
    steps //= np.gcd.reduce(steps)
    tail = int(min(steps[is_positive].sum(), steps[~is_positive].sum()))
    if len(steps) > MOST_EXACT:  # the normal limit, corrected for ties and continuity
        shortfall = steps.sum() / 2 - tail - 0.5
        return min(math.erfc(shortfall / math.sqrt(np.square(steps, dtype=float).sum() / 2)), 1.0)
    ways, reach = np.zeros(tail + 1), 0  # to each sum; 2 ** MOST_EXACT fits a float
    ways[0] = 1
    for step in np.sort(steps[steps <= tail]).tolist():
        reach = min(reach + step, tail)
        ways[step : reach + 1] += ways[: reach + 1 - step]
    return min(math.ldexp(ways.sum(), 1 - len(steps)), 1.0)


def holm(ps: list[float]) -> list[float]:
    order, corrected = np.argsort(ps), np.zeros(len(ps))
    corrected[order] = np.maximum.accumulate(np.array(ps)[order] * np.arange(len(ps), 0, -1))
    return np.minimum(corrected, 1).tolist()
