"""A searcher of your own: late acceptance hill climbing (Burke and Bykov 2017).

python examples/plugin/late_acceptance.py
stateshift solve tsp cities.csv --searcher examples/plugin/late_acceptance.py:LateAcceptance
"""

import itertools
from dataclasses import dataclass

import numpy as np

from combinatorial import TSP
from heuristics import Run, Searcher, solve


@dataclass
class LateAcceptance(Searcher):
    """Accept a move that is no worse than now, or better than `memory` steps ago."""

    memory: int = 100

    def search(self, run: Run) -> None:
        past = [run.score] * self.memory
        for step in itertools.cycle(range(self.memory)):  # the run ends the loop at its limit
            proposal = run.propose()
            if proposal.score <= run.score or proposal.score < past[step]:
                run.accept(proposal)
            past[step] = run.score


if __name__ == "__main__":
    cities = TSP.from_coordinates(np.random.default_rng(1).random((40, 2)))
    result = solve(cities, LateAcceptance(), evaluations=50_000, seed=1)
    print(result.value, result.solution)
