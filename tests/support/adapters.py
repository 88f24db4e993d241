"""A small instance of every built-in adapter, and the smallest ones."""

import shlex

import networkx as nx
import numpy as np

import combinatorial as c
from experiments.kinds import Kind
from heuristics.support.registry import PROBLEMS
from support.manual import FILES

FROM_FILES = {
    "batch": ["plant.toml"],
    "capacitated-pmedian": ["towns.csv"],
    "cflp": ["customers.csv", "sites.csv"],
    "flowshop": ["line.csv"],
    "gtsp": ["regions.gtsp"],
    "jobshop": ["operations.csv"],
    "joinery": ["jobs.csv", "savings.csv"],
    "motsp": ["km.csv", "toll.csv"],
    "pmedian": ["towns.csv"],
    "rainbow": ["roads.csv"],
    "reliable-pmedian": ["towns.csv"],
    "robust-uflp": ["towns.csv"],
    "tardiness": ["orders.csv"],
    "tsp": ["cities.csv"],
    "tsptw": ["visits.csv"],
    "two-stage-uflp": ["towns.csv"],
    "uflp": ["customers.csv", "sites.csv"],
}
OPTIONS = {
    "capacitated-pmedian": {"p": 3, "capacity": 50},
    "cflp": {"capacity": 35},
    "pmedian": {"p": 3},
    "reliable-pmedian": {"p": 3, "budget": 60},
    "tsptw": {"speed": 50},
}
NAMES = [*PROBLEMS.names(), "rainbow-colouring"]


def small(name):
    if name == "rainbow-colouring":
        return c.RainbowColouring(nx.petersen_graph(), 3)
    kind, files = Kind(name), [str(FILES / file) for file in FROM_FILES.get(name, [])]
    return kind.build(files, OPTIONS.get(name, {"n": 4} if "n" in kind.options else {}))


def smallest():
    """One, two and three elements, apart and all at one point; p = 1 and p = n; one cluster."""
    for n in (1, 2, 3):
        for scale in (1.5, 0.0):
            apart, times = scale * abs(np.subtract.outer(range(n), range(n))), [scale] * n
            yield c.TSP(apart)
            yield c.TSP(apart, open_path=True, first=0)
            yield from (c.GTSP(apart, clusters) for clusters in (range(n), [0] * n))
            yield c.TSPTW(apart, times, 9, service=scale / 3)
            yield c.MOTSP([apart, apart**2])
            yield from (c.PMedian(apart, p) for p in (1, n))
            yield from (c.ReliablePMedian(apart, p, failure=0.1) for p in range(2, n + 1))
            yield c.UFLP(apart, 1)
            yield c.RobustUFLP(apart, 1, penalty=2, outliers=n - 1)
            yield c.TwoStageUFLP(apart, 1, 2)
            yield c.CapacitatedPMedian(apart, 1, n)
            yield from (c.CFLP(apart, 1, 1, single_source=own) for own in (False, True))
            yield c.Tardiness(times, times)
            yield c.FlowShop(apart)
            yield c.JobShop([[("saw", time)] for time in times])
            yield c.Joinery(times, times, apart)
        yield c.RainbowColouring(nx.path_graph(n + 1), n)


def command_line(kind):
    """The KIND, its example files and its flags."""
    flags = [f"--{name}={value}" for name, value in OPTIONS.get(kind, {}).items()]
    return shlex.join([kind, *(str(FILES / file) for file in FROM_FILES[kind]), *flags])
