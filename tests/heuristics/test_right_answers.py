"""Inputs on which compiled code could answer otherwise than the method as it is written."""

import gc
import math
import sys
import weakref

import numpy as np
import pytest

from heuristics import (
    AdapterError,
    Binary,
    Integers,
    Maximize,
    Minimize,
    Permutation,
    Problem,
    Searcher,
    check,
    compiled,
    solve,
)
from heuristics.engine.binding import Binding
from heuristics.model.hooks import Hooks

COST = None


class Picks(Problem):
    space = Binary(4)

    def __init__(self, scale):
        self.scale = scale

    @compiled
    def objective(self, x):
        total = 0.0
        for i in range(4):
            total += self.scale * COST[0, i] * x[i]
        return total


@pytest.mark.parametrize("size", [4, 400])
def test_a_global_array_that_was_edited_and_reloaded_is_not_stale(monkeypatch, size):
    def load():
        table = np.ones((size, size))
        table[0, :4] = -1, 5, -2, 7
        monkeypatch.setattr(sys.modules[__name__], "COST", table)

    load()
    assert solve(Picks(1)).value == -3
    np.negative(COST, out=COST)
    load()
    assert [solve(Picks(scale)).value for scale in (1, 0.5)] == [-3, -1.5]


NAMESAKE = """
import sched
from heuristics import Binary, Problem, compiled, solve
class Count(Problem):
    space = Binary(4)
    @compiled
    def objective(self, x):
        return sched.WEIGHT * x[0] + sched.bonus()
print(solve(Count()).value)
"""


def test_a_users_module_may_have_a_standard_modules_name(run, write):
    def value(weight, bonus):
        write("sched.py", f"WEIGHT = {weight}\ndef bonus(): return {bonus}")
        return run("python", "-B", write("main.py", NAMESAKE)).stdout

    assert [value(1, 0), value(-1, 10)] == ["0\n", "9\n"]


class Balance(Problem):
    space, size = Integers([0] * 12, [2] * 12), np.arange(1.0, 13)

    def __init__(self, part):
        self.work = np.zeros((3, 3))
        self.load = self.work[part]
        self.seen = self.work.view()
        self.seen.flags.writeable = False

    @compiled
    def objective(self, x):
        self.work[:] = 0
        for i in range(len(x)):
            self.load[x[i]] += self.size[i]
        return self.seen.max()


@pytest.mark.parametrize("part", [np.s_[1], np.s_[::-1, 1]])
def test_views_of_one_array_stay_so_in_every_worker(part):
    assert solve(Balance(part), "annealing", evaluations=20_000, seed=1, workers=2).value == 26


def test_a_matrix_in_fortrans_order_is_not_copied():
    class Line(Problem):
        space, d = Permutation(5), np.arange(25.0).reshape(5, 5).T

        @compiled
        def objective(self, x):
            return self.d[1, x[0]]

    frame = Binding(Hooks(Line()), np.random.default_rng(0))._packer.constant(Line(), ["d"])
    assert frame.words[0] == Line.d.ctypes.data
    assert solve(Line()).value == 1


def test_a_mask_is_honoured():
    class Masked(Problem):
        space, cost = Binary(4), np.ma.masked_equal([-1.0, -999, -2, 7], -999)

        @compiled
        def objective(self, x):
            return (self.cost * x).sum() + 0.5 * x[1]

    with pytest.warns(UserWarning, match="cost is a masked array"):
        result = solve(Masked())
    assert (result.solution, result.value) == ([1, 0, 1, 0], -3)


class Product(Problem):
    goals, space = (Maximize("product"),), Binary(8)
    factors = np.arange(1, 9) * 1000 + 3

    @compiled
    def objective(self, x):
        total = 1
        for i in range(8):
            if x[i]:
                total *= self.factors[i]
        return total


class PlainProduct(Product):
    def objective(self, x):
        return Product.objective(self, x)


@pytest.mark.parametrize("problem", [Product(), PlainProduct()])
def test_an_overflow_is_reported_and_gives_no_wrong_optimum(problem):
    with pytest.warns(RuntimeWarning, match="objective overflows its integers"):
        result = solve(problem)
    assert result.value == pytest.approx(math.prod(problem.factors.tolist()))


def test_check_finds_an_overflow():
    with pytest.raises(AdapterError, match="objective overflows its integers"):
        check(Product())


@pytest.mark.filterwarnings("ignore:.*overflows its integers")
@pytest.mark.parametrize("limits", [{}, {"evaluations": 20, "start": [1, 3, 2, 0]}])
def test_unsigned_data_does_not_wrap_around(limits):
    class Lateness(Problem):
        space = Permutation(4)
        end, due = np.array([[10, 20, 30, 40], [45, 12, 33, 25]], np.uint16)

        @compiled
        def objective(self, x):
            total = 0
            for k in range(4):
                total += max(self.end[k] - self.due[x[k]], 0)
            return total

    result = solve(Lateness(), seed=1, **limits)
    assert (result.solution, result.value) == ([1, 3, 2, 0], 0)


class WritesTooFar(Problem):
    goals, space = (Maximize("count"),), Binary(400)

    @compiled
    def objective(self, x):
        chosen, count = np.empty(250, np.int64), 0
        for i in range(len(x)):
            if x[i]:
                chosen[count] = i
                count += 1
        return count


@pytest.mark.parametrize("call", [check, lambda p: solve(p, evaluations=10**5, checked=True)])
def test_an_index_that_only_good_solutions_reach_is_found(call):
    with pytest.raises(AdapterError, match="objective raised IndexError"):
        call(WritesTooFar())


class Fickle(Problem):
    """Its eight solutions and the start take nine calls. It answers `last` from then on."""

    space = Binary(3)

    def __init__(self, last):
        self.last, self.calls = last, 0

    def objective(self, x):
        self.calls += 1
        return x.sum() if self.calls <= 9 else self.last


def test_no_proof_survives_another_value_at_the_last_call():
    assert [solve(Fickle(last)).status for last in (0, 2)] == ["optimal", "feasible"]
    assert solve(Fickle(2)).bound is None


def test_infinity_at_the_last_call_does_not_replace_the_best_value():
    with pytest.warns(RuntimeWarning, match="which is kept"):
        result = solve(Fickle(math.inf))
    assert (result.value, result.status) == (0, "feasible")


@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize("goals", [[Minimize()], [Maximize()], [Minimize("a"), Minimize("b")]])
def test_nothing_is_known_of_an_objective_that_is_always_infinitely_bad(n, goals):
    problem = type("Hopeless", (Problem,), {"space": Binary(n), "goals": goals})()
    problem.objective = lambda x: [goal.sign * math.inf for goal in goals]
    result = solve(problem, evaluations=100, seed=1)
    assert (result.status, result.feasible) == ("unknown", False)


@pytest.mark.parametrize("inner", ["pareto-local", "pareto-sta", "weighted-sums"])
def test_an_archives_memory_is_freed_when_its_search_ends(inner):
    from heuristics.searchers.choice import as_searcher

    class Two(Problem):
        goals, space = (Minimize("a"), Minimize("b")), Binary(20)

        def objective(self, x):
            return x.sum(), -x[:10].sum()

    class Watching(Searcher):
        several_goals = True

        def search(self, run):
            seen.append(weakref.ref(run._front.store.x))
            as_searcher(inner).search(run)

    seen = []
    solve(Two(), Watching(), evaluations=300)  # the compiler collects garbage
    gc.disable()
    try:
        solve(Two(), Watching(), evaluations=300)
        assert seen[-1]() is None
    finally:
        gc.enable()
