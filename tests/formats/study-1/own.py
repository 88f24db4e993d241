"""A user's adapter and searcher, as they were when the stores beside them were written."""

from heuristics import Binary, Problem, Searcher

WEIGHTS = [3, 5, 8, 13, 21, 34, 55, 89]


class Split(Problem):
    space = Binary(len(WEIGHTS))
    names = frozenset({"left", "right"})

    def objective(self, x):
        return abs(x @ WEIGHTS - 100)


class Guessing(Searcher):
    def __init__(self, tries=1):
        self.tries = tries

    def search(self, run):
        while True:
            run.evaluate([run.space.sample(run.rng) for _ in range(self.tries)][-1])
