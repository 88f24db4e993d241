"""Derived deltas beside full evaluation and beside deltas written by hand, and their set-up."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from experiments.benchmarks.instances import folder
from experiments.benchmarks.plain_adapters import Colours, Cover, Cut
from heuristics import Integers, Problem, Run, compiled, solve
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import Walk
from heuristics.model.hooks import Hooks
from heuristics.solving.deriving import trusted_terms
from heuristics.support.arrays import Array
from heuristics.support.stopwatch import stopwatch

ROUNDS = 3


class Clashes(Problem):
    def __init__(self, edges: Array, colours: int) -> None:
        self.edges, self.shape = edges, (int(edges.max()) + 1, colours)
        self.space = Integers([0] * self.shape[0], [colours - 1] * self.shape[0])
        ends = np.r_[edges, edges[:, ::-1]].T
        self.graph = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)))

    @compiled
    def objective(self, x: Array) -> Any:
        return (x[self.edges[:, 0]] == x[self.edges[:, 1]]).sum()


class HandClashes(Clashes):
    def new_cache(self) -> Array:
        return np.zeros(self.shape, np.int64)

    @compiled
    def fill_cache(self, x: Array, cache: Array) -> None:
        cache.fill(0)
        np.add.at(cache, (self.edges[:, 0], x[self.edges[:, 1]]), 1)
        np.add.at(cache, (self.edges[:, 1], x[self.edges[:, 0]]), 1)

    @compiled
    def change_delta(self, x: Array, i: int, value: int, cache: Array) -> Any:
        return cache[i, value] - cache[i, x[i]]


class HandCut(Cut):
    def __init__(self, nodes: int, edges: Array) -> None:
        super().__init__(nodes, edges)
        ends = np.r_[edges[:, :2], edges[:, 1::-1]].T
        self.graph = sparse.csr_array((np.tile(edges[:, 2], 2), tuple(ends)))

    @compiled
    def flip_delta(self, x: Array, i: int) -> int:
        graph = self.graph
        own = slice(graph.indptr[i], graph.indptr[i + 1])
        return graph.data[own] @ (1 - 2 * (x[graph.indices[own]] ^ x[i]))


class HandCover(Cover):
    def __init__(self, prices: Array, matrix: Array) -> None:
        super().__init__(prices, matrix)
        self.rows = [np.flatnonzero(column) for column in matrix.T]

    def new_cache(self) -> Array:
        return np.zeros(len(self.matrix), np.int64)

    @compiled
    def fill_cache(self, x: Array, cache: Array) -> None:
        cache[:] = self.matrix @ x

    @compiled
    def flip_delta(self, x: Array, i: int) -> int:
        return -self.prices[i] if x[i] else self.prices[i]

    @compiled
    def flip_violation_delta(self, x: Array, i: int, cache: Array) -> Any:
        alone = np.count_nonzero(cache[self.rows[i]] == x[i])
        return alone if x[i] else -alone


class _Pricing(CompiledSearcher):
    """Prices the space's simplest moves, and makes none."""

    def search(self, run: Run) -> None:
        run._run_compiled(_price, [move.essential for move in run._binding.moves].index(True))


@compiled
def _price(kind: int, walk: Walk) -> None:
    while True:
        walk.draw(kind)


def report() -> Iterator[str]:
    edges = Colours.read(folder() / "colouring" / "DSJC250.5.col").edges
    cut, cover = folder() / "maxcut" / "G22.txt", folder() / "setcover" / "scpa1.txt"
    pairs: dict[str, tuple[Any, Any]] = {
        "Max-cut, G22": (Cut.read(cut), HandCut.read(cut)),
        "Clashes, DSJC250.5": (Clashes(edges, 29), HandClashes(edges, 29)),
        "Set cover, scpa1": (Cover.read(cover), HandCover.read(cover)),
    }
    yield "| Moves priced a second | In full | Derived | By hand |"
    yield "|---|---|---|---|"
    for title, (plain, by_hand) in pairs.items():
        start = solve(plain, "annealing", seconds=0.5, seed=1).x
        rates = [
            [_rate(plain, start, False), _rate(plain, start, True), _rate(by_hand, start, True)]
            for _ in range(ROUNDS)
        ]
        yield f"| {title} | {' | '.join(f'{rate:,.0f}' for rate in np.median(rates, axis=0))} |"
    yield ""
    yield "| Terms | Set-up | Memory at its peak |"
    yield "|---|---|---|"
    for count in (250_000, 1_000_000):
        yield f"| {count:,} | {_set_up(count)} |"


def _rate(problem: Problem, start: Array, derives: bool) -> float:
    problem.derives_deltas = derives
    began = [0.0, 0.0]

    def note(now: Any) -> None:
        began[:] = began if began[0] else (now.evaluations, now.seconds)

    result = solve(problem, _Pricing(), seconds=1, start=start, seed=1, callback=note)
    return (result.evaluations - began[0]) / (result.seconds - began[1])


def _set_up(count: int) -> str:
    """Of a cut with so many edges, the trial included."""
    ends = np.random.default_rng(1).integers(count // 10, size=(count, 2))
    hooks = Hooks(Cut(count // 10, np.c_[ends, np.ones(count, np.int64)]))
    began = time.perf_counter() - stopwatch.seconds
    assert trusted_terms(hooks).terms
    seconds = time.perf_counter() - stopwatch.seconds - began
    tracemalloc.start()
    trusted_terms(hooks)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return f"{seconds:.2f} s | {peak / 1e6:,.0f} MB"
