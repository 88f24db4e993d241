"""Write a problem as a small class, and search it at compiled speed."""

from heuristics.bridges.deap_searchers import DeapGA, DeapNSGA2
from heuristics.bridges.problems import from_deap, from_pymoo, to_pymoo
from heuristics.bridges.pymoo_searchers import Pymoo, PymooGA, PymooMOEAD, PymooNSGA2, PymooNSGA3
from heuristics.checking import check
from heuristics.engine.budget import Budget
from heuristics.errors import AdapterError, InputError, StateshiftError
from heuristics.goals import Maximize, Minimize
from heuristics.native.marks import compiled
from heuristics.pareto.archive import Archive
from heuristics.pareto.front import Front
from heuristics.problem import Problem
from heuristics.progress import Progress
from heuristics.result import Result
from heuristics.searchers.annealing import Annealing
from heuristics.searchers.base import Searcher
from heuristics.searchers.dsta import DSTA
from heuristics.searchers.filled_function import FilledFunction
from heuristics.searchers.iterated import Iterated
from heuristics.searchers.pareto_local import ParetoLocal
from heuristics.searchers.pareto_sta import ParetoSTA
from heuristics.searchers.run import Run
from heuristics.searchers.scalarising import EpsilonConstraints, WeightedSums
from heuristics.searchers.tabu import Tabu
from heuristics.solving import solve
from heuristics.spaces import Binary, Integers, Move, Permutation, Reals, Space, Subset

__all__ = [
    "DSTA",
    "AdapterError",
    "Annealing",
    "Archive",
    "Binary",
    "Budget",
    "DeapGA",
    "DeapNSGA2",
    "EpsilonConstraints",
    "FilledFunction",
    "Front",
    "InputError",
    "Integers",
    "Iterated",
    "Maximize",
    "Minimize",
    "Move",
    "ParetoLocal",
    "ParetoSTA",
    "Permutation",
    "Problem",
    "Progress",
    "Pymoo",
    "PymooGA",
    "PymooMOEAD",
    "PymooNSGA2",
    "PymooNSGA3",
    "Reals",
    "Result",
    "Run",
    "Searcher",
    "Space",
    "StateshiftError",
    "Subset",
    "Tabu",
    "WeightedSums",
    "check",
    "compiled",
    "from_deap",
    "from_pymoo",
    "solve",
    "to_pymoo",
]
