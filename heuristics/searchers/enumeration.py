"""Looking at every solution, which `solve` does in place of a search when there are very few."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from heuristics.engine.run import Run
from heuristics.engine.searcher import Searcher


@dataclass
class Enumeration(Searcher):
    solutions: Iterable[Any]
    is_complete: bool = False

    def search(self, run: Run) -> None:
        for x in self.solutions:
            run.evaluate(x)
        self.is_complete = True
