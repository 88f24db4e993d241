"""A time limit is for searching: the first search of a process does not pay for its imports."""

import subprocess
import sys

SCRIPT = """
import sys
import numpy as np
from combinatorial import TSP
from heuristics import solve
from heuristics.support.stopwatch import stopwatch

rng, charged = np.random.default_rng(1), set()
points, one_way = TSP.from_coordinates(rng.random((1600, 2))), TSP(rng.integers(99, size=(30, 30)))

def note(event, arguments):
    if event == "import" and not stopwatch.is_running:
        charged.add(arguments[0])

sys.addaudithook(note)
for problem in (points, one_way):
    solve(problem, "memetic", evaluations=200, seed=1)
print(sorted(charged), "scipy.spatial" in sys.modules, "scipy.optimize" in sys.modules)
"""


def test_imports_are_off_the_clock():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout == "[] True True\n", done.stderr
