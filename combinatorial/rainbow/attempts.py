"""One try at colouring with k colours, by the shared searchers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from combinatorial.rainbow.checker import failing_pairs
from combinatorial.rainbow.colouring import RainbowColouring, is_within_reach
from combinatorial.rainbow.network import Network
from combinatorial.rainbow.waves import best_waves
from combinatorial.rainbow.witnesses import EFFORT, MOST_COLOURS, Finder
from heuristics import Result, compiled, solve
from heuristics.native.entries import run_compiled
from heuristics.solving.own_solver import Allowance
from heuristics.support.arrays import Array

FIRST_MOVES = 300
WAVES = 8000
MOST_FAILING = 2500
MISSED = 6  # pairs whose paths the adapter's bounded search may have missed


def attempt(
    network: Network, k: int, is_strong: bool, turn: int, allowance: Allowance
) -> Array | None:
    """A colouring that the checker has passed, or None. Each `turn` tries anew, for longer."""
    allowance.seconds()
    allowance.evaluations()
    allowance.spend(1)
    periods = _periods(network, k) if k <= MOST_COLOURS else []
    if periods:
        hopes = _search(network, k, is_strong, periods[turn % len(periods)], turn, allowance)
    else:
        hopes = iter([allowance.rng.integers(k, size=len(network.edges))])
    slices = itertools.count()  # a colouring that is hard to check is given up

    def is_over() -> bool:
        allowance.spend(100)
        allowance.evaluations()
        return allowance.is_over() or next(slices) > 20 * (turn + 1) + network.n // 10

    return next((c for c in hopes if failing_pairs(network, c, is_strong, is_over) == []), None)


def _periods(network: Network, k: int) -> list[int | None]:
    """None is the whole ring. A short period leaves few colours to choose and pairs to check."""
    n, kinds = network.n, len(network.steps)
    whole: list[int | None] = [None] * is_within_reach(network, n, len(network.edges))
    short = [t for t in range(k // 2, min(n // 2, 12 * k) + 1) if kinds and t and n % t == 0]
    short = [t for t in short if is_within_reach(network, t, kinds * t)]
    return [period for t in short[::-1] for period in (*whole, t)] or whole


def _search(
    network: Network, k: int, is_strong: bool, period: int | None, turn: int, allowance: Allowance
) -> Iterator[Array]:
    """Several starts get a short search each, and the best third goes on for longer."""
    problem, rng = RainbowColouring(network, k, strong=is_strong, period=period), allowance.rng
    starts = [problem.space.sample(rng)]
    if network.steps:
        along = problem._classes[network.along][:, :period].copy()
        count = min(WAVES * min(1 + turn, 4), 10 * along.shape[1] ** 2)
        starts = best_waves(problem._finder, along, network.steps, count, allowance)[
            : 12 if turn else 3
        ]
    starts = [start for start in starts if _is_hopeful(problem, start)]
    moves = FIRST_MOVES * (6 if len(starts) == 1 else 1) * (1 + turn // 6)
    while starts:
        results = []
        for start in starts:
            results.append(result := _anneal(problem, start, moves, allowance))
            if result.value <= MISSED:
                yield result.x[problem._classes]
        results.sort(key=lambda result: result.value)
        starts, moves = [result.x for result in results[: len(results) // 3]], 3 * moves


def _is_hopeful(problem: RainbowColouring, x: Array) -> bool:
    """With many pairs to mend, a single move takes long, and a search would not end in time."""
    stride, count = len(problem._pairs.root) // 500 + 1, np.zeros(1, np.int64)
    run_compiled(_count, problem._finder, x, stride, count)
    return bool(count[0] * stride <= MOST_FAILING)


@compiled
def _count(finder: Finder, x: Array, stride: int, count: Array) -> None:
    count[0] = finder.count(x, stride, MOST_FAILING // stride, EFFORT)


def _anneal(problem: RainbowColouring, start: Array, moves: int, allowance: Allowance) -> Result:
    seconds = allowance.seconds()
    result = solve(
        problem,
        seconds=seconds if seconds < np.inf else None,
        evaluations=min(moves, allowance.evaluations() or moves),
        seed=int(allowance.rng.integers(2**31)),
        start=start,
        callback=lambda _: allowance.is_over(),
    )
    allowance.spend(result.evaluations)
    return result
