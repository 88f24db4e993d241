"""A study of built-in problems and searchers that are given as objects."""

import numpy as np

from combinatorial import GTSP, TSP, UFLP, FlowShop, JobShop, PMedian, Tardiness
from experiments import Study
from heuristics import Annealing

apart = abs(np.subtract.outer(np.arange(7.0) ** 2, np.arange(7.0) ** 2))
problems = [
    TSP(apart),
    GTSP(apart, [0, 0, 1, 1, 2, 3, 4]),
    PMedian(apart, 2),
    UFLP(apart, 9),
    Tardiness(apart[0] + 1, apart[3]),
    FlowShop(apart),
    JobShop([[("saw", k), ("lathe", 5 - k)] for k in range(1, 5)]),
]
study = Study(instances=problems, searchers=Annealing(start_temperature=5), seeds=1, evaluations=9)
