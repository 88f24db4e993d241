"""The built-in problem adapters."""

from combinatorial.functions.integer import IntegerChain, IntegerRosenbrock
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
from combinatorial.scheduling.batch import BatchPlant
from combinatorial.scheduling.flowshop import FlowShop
from combinatorial.scheduling.jobshop import JobShop
from combinatorial.scheduling.joinery import Joinery
from combinatorial.scheduling.tardiness import Tardiness

__all__ = [
    "GTSP",
    "MOTSP",
    "TSP",
    "UFLP",
    "BatchPlant",
    "FlowShop",
    "IntegerChain",
    "IntegerRosenbrock",
    "JobShop",
    "Joinery",
    "PMedian",
    "Rainbow",
    "RainbowColouring",
    "ReliablePMedian",
    "RobustUFLP",
    "Tardiness",
    "TwoStageUFLP",
]
