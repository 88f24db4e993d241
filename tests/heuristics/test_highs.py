import importlib.util
import itertools
import math
import threading

import numpy as np
import pytest
from scipy import sparse

from heuristics import InputError
from heuristics.support import highs


def knapsack(items, rows, seed=0):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1000, (rows, items))
    costs = -(weights.mean(axis=0) + rng.integers(1, 500, items)).round()
    room = weights.sum(axis=1) // 2
    return highs.Model(sparse.csc_matrix(weights), -math.inf, room, costs, high=1, is_whole=True)


HARD = knapsack(100, 20)


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_that_of_enumeration_and_is_announced(seed):
    model, found, bounds = knapsack(12, 3, seed), [], []
    every = np.array(list(itertools.product((0, 1), repeat=12)))
    least = (every[(model.row_high >= model.matrix.dot(every.T).T).all(axis=1)] @ model.costs).min()
    outcome = highs.solve(model, on_incumbent=found.append, on_bound=bounds.append)
    assert outcome.status == "optimal"
    assert [outcome.cost, outcome.bound, found[-1].cost, bounds[-1]] == pytest.approx([least] * 4)
    assert all(a.cost > b.cost for a, b in itertools.pairwise(found))
    assert [own.x @ model.costs for own in found] == pytest.approx([own.cost for own in found])
    assert highs.solve(model._replace(is_whole=False)).bound < least


@pytest.mark.parametrize("is_whole", [False, True])
def test_a_model_without_an_optimum_says_why(is_whole):
    model = highs.Model(sparse.csr_matrix([[1, 1]]), 3, math.inf, -1, high=1, is_whole=is_whole)
    assert highs.solve(model)[:4] == ("infeasible", None, math.inf, math.inf)
    outcome = highs.solve(model._replace(high=math.inf))
    assert "unbounded" in outcome.status
    assert outcome.bound == -math.inf


def test_a_limit_on_nodes_repeats_and_a_start_is_kept():
    model = knapsack(30, 5)
    first, second = (highs.solve(model, nodes=1) for _ in range(2))
    assert (first.status, first.nodes) == ("nodes", 1)
    assert first.bound < first.cost
    assert np.array_equal(first.x, second.x)
    started = highs.solve(model, start=first.x, should_stop=lambda: True)
    assert (started.status, started.cost) == ("stopped", pytest.approx(first.cost))
    assert highs.solve(model, nodes=1, start=np.ones(30)).cost < 0  # which is not feasible


def test_no_time_gives_no_claim():
    assert highs.solve(HARD, seconds=0)[:4] == ("seconds", None, math.inf, -math.inf)


def test_a_stop_keeps_the_incumbent():
    found = []
    outcome = highs.solve(
        HARD, nodes=1000, on_incumbent=found.append, should_stop=lambda: len(found) > 1
    )
    assert outcome.status == "stopped"
    assert outcome.bound < outcome.cost == pytest.approx(found[-1].cost)


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit, ValueError])
def test_no_thread_outlives_an_exception(error):
    def fail(_):
        raise error

    threads = set(threading.enumerate())
    with pytest.raises(error):
        highs.solve(HARD, nodes=1000, on_incumbent=fail)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize("change", [{"costs": math.inf}, {"high": math.nan}, {"low": [0, 0]}])
def test_a_faulty_model_is_refused(change):
    with pytest.raises(InputError, match="A linear model needs"):
        highs.solve(HARD._replace(**change))


@pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="ortools is not installed")
@pytest.mark.parametrize("order", ["ours(), theirs(), ours()", "theirs(), ours(), theirs()"])
def test_ortools_and_its_own_highs_work_in_the_same_process(run, order):
    script = """if True:
        def ours():
            from scipy import sparse
            from heuristics.support import highs
            model = highs.Model(sparse.csr_matrix([[2]]), 0, 7, -1, is_whole=True)
            return highs.solve(model).x[0]

        def theirs():
            from ortools.linear_solver import pywraplp
            solver = pywraplp.Solver.CreateSolver("HIGHS")
            solver.Maximize(x := solver.IntVar(0, 3.5, "x"))
            solver.Solve()
            return x.solution_value()
    """
    done = run("python", "-c", f"{script}\nassert ({order}) == (3, 3, 3)")
    assert done.returncode == 0, done.stderr
