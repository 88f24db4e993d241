"""Write a problem as a small class, and search it at compiled speed."""

from heuristics.checking import check
from heuristics.engine.budget import Budget
from heuristics.errors import AdapterError, InputError, StateshiftError
from heuristics.goals import Maximize, Minimize
from heuristics.native.marks import compiled
from heuristics.problem import Problem
from heuristics.progress import Progress
from heuristics.result import Result
from heuristics.searchers.annealing import Annealing
from heuristics.searchers.base import Searcher
from heuristics.searchers.dsta import DSTA
from heuristics.searchers.filled_function import FilledFunction
from heuristics.searchers.iterated import Iterated
from heuristics.searchers.run import Run
from heuristics.searchers.tabu import Tabu
from heuristics.solving import solve
from heuristics.spaces import Binary, Integers, Move, Permutation, Reals, Space, Subset

__all__ = [
    "DSTA",
    "AdapterError",
    "Annealing",
    "Binary",
    "Budget",
    "FilledFunction",
    "InputError",
    "Integers",
    "Iterated",
    "Maximize",
    "Minimize",
    "Move",
    "Permutation",
    "Problem",
    "Progress",
    "Reals",
    "Result",
    "Run",
    "Searcher",
    "Space",
    "StateshiftError",
    "Subset",
    "Tabu",
    "check",
    "compiled",
    "solve",
]
