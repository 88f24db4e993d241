import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from support.problems import CachedKnapsack, PlainTour, Tour, TourWithDelta, optimum, plain

from heuristics import AdapterError, InputError, Permutation, compiled, solve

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
    ours, clean = (solve(p, evaluations=10**6, workers=2, seed=1) for p in (Scribbling(), Tour(60)))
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
