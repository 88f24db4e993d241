"""What a worker process gets must behave as what was sent."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from heuristics.solving.workers.pickling import dumps, loads
from heuristics.support.arrays import read_only

PARTS = {
    "row": lambda a: a[1],
    "column": lambda a: a[::-1, 2],
    "transpose": lambda a: a.T,
    "cell": lambda a: a[2, 1, ...],
    "read-only": read_only,
    "broadcast": lambda a: np.broadcast_to(a[1], (5, 4)),
    "windows": lambda a: sliding_window_view(a[1], 2),
}


@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
@pytest.mark.parametrize(("dtype", "order"), [(float, "C"), (np.int8, "F"), (object, "F")])
def test_a_view_follows_its_array(part, dtype, order):
    sent = np.arange(12).reshape(3, 4).astype(dtype, order=order)
    (view,), held, again = loads(dumps(([part(sent)], {"whole": sent}, sent)))
    held["whole"] += 50
    assert held["whole"] is again
    assert view.tolist() == part(sent + 50).tolist()
    assert (view.dtype, view.flags.writeable) == (dtype, part(sent).flags.writeable)


def test_views_overlap_without_their_base_and_leave_the_rest_of_it_behind():
    base = np.zeros(100_000)
    data = dumps([base.view(np.uint8)[3:20], base[1:4], base[3:6], base[-2:]])
    octets, left, right, apart = loads(data)
    left[:] = 1
    assert (right.tolist(), apart.tolist()) == ([1, 0, 0], [0, 0])
    assert (octets.any(), left.flags.aligned, len(data) < 2000) == (True, True, True)


def test_masked_and_record_arrays_follow_their_data():
    data, table = np.zeros(3), np.zeros(2, [("due", int), ("name", "U3")])
    masked = np.ma.MaskedArray(data, [0, 1, 0], fill_value=7)
    sent = data, masked, masked[1:], table["due"], table.view(np.recarray)
    data, masked, tail, due, records = loads(dumps(sent))
    data[:], due[:], masked[2] = 4, 5, np.ma.masked
    assert (masked.filled().tolist(), tail.count(), records.due.tolist()) == ([4, 7, 7], 0, [5, 5])


def test_sets_keep_their_identity_their_class_and_their_circles():
    class Tools(set):
        pass

    class Job:
        pass

    job, tools = Job(), Tools({"saw"})
    job.peers, tools.owner = {job, "other"}, "Ann"
    peers, job, tools = loads(dumps((job.peers, job, tools)))
    assert peers is job.peers
    assert (peers, type(tools), tools, tools.owner) == ({job, "other"}, Tools, {"saw"}, "Ann")


ORDERS = """
import os
from heuristics import Permutation, Problem, solve

class Names(Problem):
    space = Permutation(9)
    sets = [kind(f"tool{j * k}" for k in range(9)) for j in range(9) for kind in (set, frozenset)]
    def objective(self, x):
        if os.getpid() != PARENT:
            print(list(map(list, self.sets)), flush=True)
        return x[0]

PARENT = os.getpid()
solve(Names(), evaluations=2, workers=2)
"""


def test_a_worker_process_has_sets_in_one_order_whatever_its_parents(run, write):
    script = write("script.py", ORDERS)
    first, again = (run("python", script, PYTHONHASHSEED="random").stderr for _ in range(2))
    assert first == again
    assert first.startswith("[['tool0']")
