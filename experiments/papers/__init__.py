"""A script for each paper, which sets its figures beside ours.

A script has `report`, which yields tables and remarks, and `CORRECTIONS`. If `report` takes
`seeds` or `data`, the command's flags of those names go to it.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import NamedTuple

from heuristics.support.errors import InputError, suggestion


class Paper(NamedTuple):
    authors: str
    title: str


PAPERS = {
    "annealing-adaptive-search": Paper(
        "Hu and Zhou", "On the Implementation of a Class of Stochastic Search Algorithms"
    ),
    "batch-plant": Paper(
        "Zhou, Gao and Yang", "Model Modification in Scheduling of Batch Chemical Processes"
    ),
    "cut-peak": Paper(
        "Sun and Wang", "A Modified Cut-Peak Function Method for Global Optimization"
    ),
    "dai-liao-azhs": Paper(
        "Jaradat, Masmali, Alhawarat, Sabra, Ismail and Al-Jawarneh",
        "Modified Parameter of the Dai-Liao Conjugacy Condition of the Conjugate Gradient Method "
        "with Some Applications",
    ),
    "dai-liao-fuzzy": Paper(
        "Stanimirović, Ivanov, Stanujkić, Kazakovtsev, Krutikov and Karabasevic",
        "Fuzzy Adaptive Parameter in the Dai-Liao Optimization Method Based on Neutrosophy",
    ),
    "distributionally-robust-location": Paper(
        "Wu, Du and Xu",
        "An Approximation Algorithm for the Two-Stage Distributionally Robust Facility Location "
        "Problem",
    ),
    "dsta-gtsp": Paper(
        "Tang, Yang, Zhou and Gui",
        "A Discrete State Transition Algorithm for Generalized Traveling Salesman Problem",
    ),
    "exact-penalty": Paper(
        "Zheng and Zhang", "Constrained Global Optimization Using a New Exact Penalty Function"
    ),
    "facility-games": Paper(
        "Cheng and Zhou",
        "A Survey on Approximation Mechanism Design Without Money for Facility Games",
    ),
    "filled-function": Paper(
        "Shang, Sun and Jiang", "Modified Filled Function Method for Global Discrete Optimization"
    ),
    "filter-ga": Paper(
        "Tang and Wang", "A Filter-Genetic Algorithm for Constrained Optimization Problems"
    ),
    "modified-direct": Paper(
        "Liu, Zhang and Chen", "Modified DIRECT Algorithm for Scaled Global Optimization Problems"
    ),
    "multiobjective-sta": Paper(
        "Zhou, Hanoun, Gao and Nahavandi",
        "A Multiobjective State Transition Algorithm for Single Machine Scheduling",
    ),
    "rainbow-double-loop": Paper(
        "Sun", "Rainbow Connection Numbers for Undirected Double-Loop Networks"
    ),
    "robust-location-penalties": Paper(
        "Wang, Xu and Wu",
        "Approximation Algorithms for the Robust Facility Location Problem with Penalties",
    ),
    "tabu-reliable-p-median": Paper(
        "Li and Savachkin", "A Fast Tabu Search Algorithm for the Reliable P-Median Problem"
    ),
    "teaching-learning-cuckoo": Paper(
        "Huang, Gao and Li",
        "A Teaching-Learning-Based Cuckoo Search for Constrained Engineering Design Problems",
    ),
}


def script(name: str) -> ModuleType:
    if name not in PAPERS:
        raise InputError(f"There is no paper {name!r}; {suggestion(name, PAPERS)}")
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
