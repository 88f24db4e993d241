"""Write a problem as a small class, and search it at compiled speed."""

from heuristics.bridges.deap_searchers import DeapGA, DeapNSGA2
from heuristics.bridges.problems import from_deap, from_pymoo, to_pymoo
from heuristics.bridges.pymoo_searchers import Pymoo, PymooGA, PymooMOEAD, PymooNSGA2, PymooNSGA3
from heuristics.engine.run import Run
from heuristics.engine.searcher import Searcher
from heuristics.model.budget import Budget
from heuristics.model.goals import Maximize, Minimize
from heuristics.model.problem import Problem
from heuristics.model.spaces import (
    Binary,
    Choice,
    Integer,
    Integers,
    Lists,
    Mixed,
    Move,
    Permutation,
    Real,
    Reals,
    Space,
    Subset,
)
from heuristics.native.marks import compiled
from heuristics.pareto.archive import Archive
from heuristics.results.front import Front
from heuristics.results.result import Result
from heuristics.searchers.adaptive import Adaptive
from heuristics.searchers.annealing import Annealing
from heuristics.searchers.destroy_repair import DestroyRepair
from heuristics.searchers.dsta import DSTA
from heuristics.searchers.filled_function import FilledFunction
from heuristics.searchers.iterated import Iterated
from heuristics.searchers.memetic import Memetic
from heuristics.searchers.pareto_local import ParetoLocal
from heuristics.searchers.pareto_sta import ParetoSTA
from heuristics.searchers.reals.cut_peak import CutPeak
from heuristics.searchers.reals.dai_liao import DaiLiao
from heuristics.searchers.reals.differential import DifferentialEvolution
from heuristics.searchers.reals.direct import DIRECT
from heuristics.searchers.reals.filter_ga import FilterGA
from heuristics.searchers.reals.mars import MARS
from heuristics.searchers.reals.portfolio import Portfolio
from heuristics.searchers.reals.scipy_local import ScipyLocal
from heuristics.searchers.reals.strategy import EvolutionStrategy
from heuristics.searchers.reals.tlcs import TLCS
from heuristics.searchers.scalarising import EpsilonConstraints, WeightedSums
from heuristics.searchers.tabu import Tabu
from heuristics.solving.check import check
from heuristics.solving.explain import explain
from heuristics.solving.progress import Progress
from heuristics.solving.solve import solve
from heuristics.support.errors import AdapterError, InputError, StateshiftError

__all__ = [
    "DIRECT",
    "DSTA",
    "MARS",
    "TLCS",
    "AdapterError",
    "Adaptive",
    "Annealing",
    "Archive",
    "Binary",
    "Budget",
    "Choice",
    "CutPeak",
    "DaiLiao",
    "DeapGA",
    "DeapNSGA2",
    "DestroyRepair",
    "DifferentialEvolution",
    "EpsilonConstraints",
    "EvolutionStrategy",
    "FilledFunction",
    "FilterGA",
    "Front",
    "InputError",
    "Integer",
    "Integers",
    "Iterated",
    "Lists",
    "Maximize",
    "Memetic",
    "Minimize",
    "Mixed",
    "Move",
    "ParetoLocal",
    "ParetoSTA",
    "Permutation",
    "Portfolio",
    "Problem",
    "Progress",
    "Pymoo",
    "PymooGA",
    "PymooMOEAD",
    "PymooNSGA2",
    "PymooNSGA3",
    "Real",
    "Reals",
    "Result",
    "Run",
    "ScipyLocal",
    "Searcher",
    "Space",
    "StateshiftError",
    "Subset",
    "Tabu",
    "WeightedSums",
    "check",
    "compiled",
    "explain",
    "from_deap",
    "from_pymoo",
    "solve",
    "to_pymoo",
]
