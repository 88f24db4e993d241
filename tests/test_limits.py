"""What is past a limit of docs/limits.md is refused within 2.5 GB and a few seconds of work."""

import gzip
import sys

import pytest

HUGE = 10**12
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2500 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20,) * 2)
from experiments.cli import main
for line in sys.argv[1:]:
    sys.argv = ["stateshift", *line.split()]
    try:
        main()
    except SystemExit as end:
        print(end.code)
"""
ADAPTER = "from heuristics import *\nclass Wide(Problem):\n    space = Permutation(10**9)\n"
FILES = {
    "tsp": f"DIMENSION: {HUGE}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
    "matrix": "DIMENSION: 99999\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n",
    "windows": f"{HUGE}\n0 1\n",
    "graph": f"{HUGE} 1 1\n1 2 3\n",
    "sizes": f"{HUGE} {HUGE}\n0 1\n",
    "rows": "name,x,y\n" + "a,1,2\n" * 2_100_000,
    "cells": ("1," * 6000 + "1\n") * 6000,
    "bomb": gzip.compress(b" " * (1 << 24)) * 65,
    "wide.py": ADAPTER,
    "study.toml": f"[study]\nseeds = {HUGE}\n[[instances]]\nkind = 'camel'\n",
}
LIMITS = {
    "solve tsp tsp": "2,000,000",
    "solve gtsp tsp": "2,000,000",
    "solve tsp matrix": "15,000",
    "solve tsptw windows": "5,000",
    "solve pmedian graph": "100,000,000",
    "solve uflp sizes": "100,000,000",
    "solve jobshop sizes": "2,000,000",
    "solve flowshop sizes": "2,000,000",
    "solve tsp rows": "2,000,000 rows",
    "solve tsp cells": "30,000,000 cells",
    "solve tsp bomb": "1 GiB",
    "solve tsp sparse": "1 GiB",
    "solve wide.py": "10,000,000",
    f"solve levy --n {HUGE}": "10,000,000",
    f"solve batch --example 1 --events {HUGE}": "500",
    f"solve camel --workers {HUGE}": "1,024",
    f"rainbow {HUGE} 1 2": "20,000",
    f"mechanism audit median --agents {HUGE}": "1,000",
    f"mechanism audit coordinate-median --dimensions {HUGE}": "1,000",
    "run study.toml --out results": "10,000,000",
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_each_refusal_names_its_limit(run, write):
    for name, content in FILES.items():
        write(name, content)
    with write("sparse", "").open("wb") as file:
        file.truncate(3 << 30)
    done = run("python", "-c", CAPPED, *LIMITS, OPENBLAS_NUM_THREADS="1")
    assert done.stdout.split() == ["2"] * len(LIMITS), done.stderr
    messages = done.stderr.split("error: ")[1:]
    for (line, limit), message in zip(LIMITS.items(), messages, strict=True):
        assert limit in message, line
