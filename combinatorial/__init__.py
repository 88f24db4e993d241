"""The built-in problem adapters."""

from combinatorial.functions.boxed import Camel, Shubert
from combinatorial.functions.constrained import G01, G06, G09, Crescent
from combinatorial.functions.engineering import PressureVessel, Spring, WeldedBeam
from combinatorial.functions.integer import IntegerChain, IntegerRosenbrock
from combinatorial.functions.scalable import Levy, Pinter, Powell, WeightedSphere
from combinatorial.functions.smooth import ExtendedRosenbrock, HeatConduction
from combinatorial.location.capacitated.cflp import CFLP
from combinatorial.location.capacitated.pmedian import CapacitatedPMedian
from combinatorial.location.pmedian import PMedian
from combinatorial.location.reliable import ReliablePMedian
from combinatorial.location.robust import RobustUFLP
from combinatorial.location.two_stage import TwoStageUFLP
from combinatorial.location.uflp import UFLP
from combinatorial.rainbow.colouring import RainbowColouring
from combinatorial.rainbow.number import Rainbow
from combinatorial.routing.gtsp import GTSP
from combinatorial.routing.motsp import MOTSP
from combinatorial.routing.tsp import TSP
from combinatorial.routing.windows.tsptw import TSPTW
from combinatorial.scheduling.batch import BatchPlant
from combinatorial.scheduling.flowshop import FlowShop
from combinatorial.scheduling.jobshop import JobShop
from combinatorial.scheduling.joinery import Joinery
from combinatorial.scheduling.tardiness import Tardiness

__all__ = [
    "CFLP",
    "G01",
    "G06",
    "G09",
    "GTSP",
    "MOTSP",
    "TSP",
    "TSPTW",
    "UFLP",
    "BatchPlant",
    "Camel",
    "CapacitatedPMedian",
    "Crescent",
    "ExtendedRosenbrock",
    "FlowShop",
    "HeatConduction",
    "IntegerChain",
    "IntegerRosenbrock",
    "JobShop",
    "Joinery",
    "Levy",
    "PMedian",
    "Pinter",
    "Powell",
    "PressureVessel",
    "Rainbow",
    "RainbowColouring",
    "ReliablePMedian",
    "RobustUFLP",
    "Shubert",
    "Spring",
    "Tardiness",
    "TwoStageUFLP",
    "WeightedSphere",
    "WeldedBeam",
]
