"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983)."""

import math
from dataclasses import dataclass

import numpy as np

from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.support.arrays import Array, real_number
from heuristics.support.errors import InputError

HOT = 0.35  # the first temperature, as a share of the median change
COLD = 0.25  # the last, as a share of the change that one in a hundred stays below
PENALTY_RANGE = 50.0  # the logarithm of what a penalty can grow by in a whole run
BATCH = 32  # moves of one kind in a row, at one temperature
MEMORY = 0.98  # how much of a kind's record of success outlasts a batch


@dataclass(frozen=True, kw_only=True)
class Annealing(CompiledSearcher):
    """Simulated annealing, cooled geometrically over the budget. Runs on every space.

    A temperature that is left out comes from a sample of moves.
    """

    start_temperature: float | None = None
    end_temperature: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                real_number(name, value, least=1e-300)
        if (self.end_temperature or 0) > (self.start_temperature or math.inf):
            raise InputError("end_temperature must not be above start_temperature")

    def search(self, run: Run) -> None:
        anneal(run, np.array([self.start_temperature or 0, self.end_temperature or 0], float))


def anneal(run: Run, temperatures: Array) -> None:
    """From the first temperature to the second. One that is 0 is learnt, and filled in."""
    success = np.ones((2, len(run._binding.moves)))
    run._run_compiled(_anneal, temperatures, room_for_sample(), success[0], success[1])


@compiled
def _anneal(given: Array, changes: Array, success: Array, weights: Array, walk: Walk) -> None:
    count = sample_changes(walk, changes)
    hot = given[0] = given[0] or max(HOT * changes[count // 2], given[1])
    cold = given[1] = given[1] or min(COLD * changes[count // 100], hot / 20)
    while True:
        fraction = walk.budget.fraction()
        temperature = hot * (cold / hot) ** fraction
        _weigh(success, walk.shares, weights)
        kind = walk.draw_kind(weights)
        changed = _metropolis(walk, kind, temperature)
        success[kind] = MEMORY * success[kind] + (1 - MEMORY) * changed / BATCH
        batches = (walk.budget.used - walk.budget.base + 1) / BATCH / max(fraction, 1e-3)
        walk.adapt_penalty(1 + min(PENALTY_RANGE / batches, 0.03))


@compiled
def _weigh(success: Array, shares: Array, weights: Array) -> None:
    """Favour the kinds of move that lately changed the score, but give up on none."""
    highest = 1e-300
    for kind in range(len(success)):
        highest = max(highest, success[kind])
    for kind in range(len(success)):
        weights[kind] = shares[kind] * (0.1 + success[kind] / highest)


@compiled
def _metropolis(walk: Walk, kind: int, temperature: float) -> int:
    """Try a batch of moves, and count the accepted ones that changed the score."""
    changed = 0
    for _ in range(BATCH):
        step, score = walk.draw(kind), walk.score()
        rise = (step.score - score) / temperature
        if step.score <= score or (rise < 16 and _is_lucky(walk.budget.random(), rise)):
            changed += step.score != score
            walk.make(step)
    return changed


@compiled
def _is_lucky(chance: float, rise: float) -> bool:
    """Whether chance < exp(-rise). The series' first terms settle most cases without exp."""
    return chance * (1 + rise + rise * rise / 2) < 1 and chance < math.exp(-rise)
