import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from support.problems import CachedKnapsack, PlainTour, Tour, TourWithDelta, optimum, plain

from heuristics import AdapterError, InputError, Integers, Permutation, Problem, compiled, solve

SCRIPT = """
import os, sys
from heuristics import Permutation, Problem, solve

class Order(Problem):
    space = Permutation(9)
    def objective(self, x):
        if os.getpid() != PARENT and not self.__dict__.setdefault("said", False):
            self.said = True
            print("child", os.getpid(), flush=True)
        return abs(x - range(9)).sum()

PARENT = os.getpid()
result = solve(Order(), evaluations=int(sys.argv[1]), workers=2, seed=1)
print(result.value, result.stopped_by)
"""


@pytest.mark.parametrize("problem", [TourWithDelta(40), CachedKnapsack(40), PlainTour(40)])
def test_workers_share_the_evaluations_and_repeat_with_a_seed(problem):
    first, again = (solve(problem, evaluations=9001, workers=3, seed=1) for _ in range(2))
    assert (first.evaluations, first.stopped_by) == (9001, "evaluations")
    assert first.x.tolist() == again.x.tolist()
    alone = solve(problem, evaluations=3001, seed=1)  # the first worker's run
    assert problem.goals[0].sign * (first.value - alone.value) <= 0
    assert first.history[-1].value == first.value


@pytest.mark.parametrize("problem", [Tour(8), PlainTour(8)])
def test_one_worker_at_the_target_stops_all(problem):
    result = solve(problem, "iterated", evaluations=10**15, target=optimum(Tour(8)), workers=2)
    assert result.stopped_by == "target"


class Scribbling(Tour):
    def __init__(self):
        super().__init__(60)
        self.scratch = np.zeros(60, np.int64)

    @compiled
    def objective(self, x):
        for i in range(len(x)):
            self.scratch[i] = self.d[x[i - 1], x[i]]
        return self.scratch.sum()


def test_threads_do_not_share_an_adapters_scratch_arrays():
    plain = Tour(60)
    plain.derives_deltas = False
    ours, clean = (solve(p, evaluations=10**6, workers=2, seed=1) for p in (Scribbling(), plain))
    assert ours.x.tolist() == clean.x.tolist()


def test_a_class_in_a_script_without_a_main_guard_works(run, write):
    done = run("python", write("script.py", SCRIPT), 8000)
    assert done.stdout == "0 evaluations\n"
    assert done.stderr.startswith("child")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_its_parent(write, sent):
    command = [sys.executable, write("script.py", SCRIPT), str(10**15)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline().startswith(b"child")
        parent.send_signal(getattr(signal, sent))
        out, _ = parent.communicate(timeout=300)  # the pipes close only once the child has gone
    assert out.endswith(b"interrupt\n") == (sent == "SIGINT")


def test_an_adapter_that_cannot_travel_is_told_what_to_move():
    problem = PlainTour()
    problem.lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent to a worker process.*Move open files"):
        solve(problem, evaluations=100, workers=2)


@pytest.mark.parametrize(
    ("fail", "cause"),
    [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: os._exit(7), "exit status 7")],
)
def test_a_failure_in_a_worker_process_reaches_the_caller(fail, cause):
    parent = os.getpid()
    problem = plain(Permutation(9), lambda x: x[0] if os.getpid() == parent else fail())
    with pytest.raises(AdapterError, match=cause) as caught:
        solve(problem, evaluations=10**15, workers=2)
    assert caught.value.result.feasible


class Rows(Problem):
    """The least largest load is 26. A process that lost the views would find 0."""

    space = Integers([0] * 12, [2] * 12)

    def __init__(self):
        self.work = np.zeros((2, 3))
        self.loads = list(self.work.T)

    def objective(self, x):
        self.work[:] = 0
        for size, machine in enumerate(x, 1):
            self.loads[machine][1] += size
        return self.work.max()


def test_views_stay_views_in_a_worker_process():
    assert solve(Rows(), "annealing", evaluations=6000, seed=1, workers=2).value == 26


def test_a_worker_process_leaves_its_standard_input_to_the_adapter(capfd):
    """On Windows, a library that looks at it would hang while a thread reads orders from it."""
    parent = os.getpid()

    def objective(x):
        if os.getpid() != parent:
            print("child", os.path.samestat(os.fstat(0), Path(os.devnull).stat()), flush=True)
        return x[0]

    solve(plain(Permutation(9), objective), evaluations=2, workers=2)
    assert capfd.readouterr().err == "child True\n"


NAMESAKES = """
import os, sys
sys.path.insert(0, "own")
import colorsys, sched
del sys.path[0]
from heuristics import solve

class Order(sched.Order):
    def objective(self, x):
        if os.getpid() != PARENT:
            print("child", colorsys.double(super().objective(x)), flush=True)
        return x[0]

PARENT = os.getpid()
solve(Order(), evaluations=2, workers=2)
"""
ORDER = """
from heuristics import Permutation, Problem
class Order(Problem):
    space = Permutation(9)
    def objective(self, x):
        return 5
"""


def test_a_module_with_a_standard_modules_name_travels_with_its_code(run, write, tmp_path):
    (tmp_path / "own").mkdir()
    write("own/sched.py", ORDER)
    write("own/colorsys.py", "def double(value): return 2 * value")
    done = run("python", write("script.py", NAMESAKES))
    assert (done.stdout, done.stderr) == ("", "child 10\n")
