"""Lowers a count, such as of colours or bins, as a bound: close one, and search for feasibility."""

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import REOPEN, TIGHTEN, Walk
from heuristics.native.marks import call, compiled, copy
from heuristics.support.arrays import Array


class Tightening(CompiledSearcher):
    """Only moves that are no worse are made. Where none is better, violated terms gain weight."""

    def __init__(self, patience: int = 256, growth: float = 1.05) -> None:
        self.patience, self.growth = patience, growth

    def search(self, run: Run) -> None:
        names = [move.name for move in run._binding.moves]
        weights = np.array([{"mend": 1.0, "exchange": 1.0}.get(name, 0.1) for name in names])
        try:
            run._run_compiled(_tighten, self.patience, self.growth, weights * run._walk.shares)
        finally:
            run._run_compiled(_reopen)


@compiled
def _tighten(patience: int, growth: float, weights: Array, walk: Walk) -> None:
    walk.penalty, failures = 1.0, 0
    while True:
        if walk.violation == 0:
            if not call(walk.slots, TIGHTEN, walk.budget.integer(1 << 30)):
                walk.jump(walk.best_x, walk.best_cost, walk.best_violation)
                return
            copy(walk.x, walk.candidate)
            walk.settle(*walk.evaluate())
        step = walk.draw(walk.draw_kind(weights))
        rise = step.score - step.cost - (walk.score() - walk.cost)
        failures = 0 if rise < -1e-9 * walk.penalty else failures + 1
        if rise <= 1e-9 * walk.penalty:
            walk.make(step)
        if failures >= patience:
            walk.adapt_penalty(growth)
            walk.penalty, failures = 1.0, 0


@compiled
def _reopen(walk: Walk) -> None:
    call(walk.slots, TIGHTEN, REOPEN)
