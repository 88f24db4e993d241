import array
import random

import numpy as np
import pytest
from deap import base
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.algorithms.soo.nonconvex.sres import SRES
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from support.fronts import TwoKnapsack, exact_front, points
from support.problems import Knapsack, Median, Quadratic, Sphere, Tour, optimum, plain

from combinatorial import GTSP
from heuristics import (
    Binary,
    DeapGA,
    DeapNSGA2,
    InputError,
    Integers,
    Maximize,
    Permutation,
    PymooGA,
    PymooMOEAD,
    PymooNSGA2,
    PymooNSGA3,
    Subset,
    from_deap,
    from_pymoo,
    solve,
    to_pymoo,
)

CLASSES = [PymooGA, PymooNSGA2, PymooNSGA3, PymooMOEAD, DeapGA, DeapNSGA2]
each_library = pytest.mark.parametrize("kind", CLASSES)


@each_library
def test_each_finds_the_optimum_on_each_kind_of_space(kind):
    for problem in (Tour(6), Knapsack(8), Median(9, 3), Quadratic()):
        best = optimum(problem)
        result = solve(problem, kind(population=20), evaluations=1500, target=best, seed=2)
        assert (problem, result.value) == (problem, pytest.approx(best))
    assert solve(Sphere(), kind(population=20), evaluations=1500, target=2.3, seed=1).value <= 2.3


@each_library
def test_a_space_of_its_own_is_searched_by_its_moves(kind):
    problem = GTSP.from_coordinates(np.random.default_rng(1).random((12, 2)), [0, 1, 2, 3] * 3)
    best = solve(problem, evaluations=5000, seed=1).value
    result = solve(problem, kind(population=10), evaluations=900, target=best + 1e-9, seed=1)
    assert result.value == pytest.approx(best)


@each_library
def test_limits_and_seeds_are_ours(kind):
    before = random.getstate(), np.random.get_state()[1].tolist()
    first, again = (
        solve(TwoKnapsack(30), kind(population=12), evaluations=333, seed=1) for _ in "ab"
    )
    assert (first.front, first.evaluations) == (again.front, 333)
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


@each_library
@pytest.mark.parametrize("space", [Binary(6), Integers([0], [40]), Subset(40, 1)], ids=repr)
def test_a_space_that_is_used_up_is_no_fault(kind, space):
    problem = plain(space, lambda x: np.inf if x[0] == 1 else x.sum())
    assert solve(problem, kind(population=70), evaluations=400, seed=1).evaluations == 400


@pytest.mark.parametrize(
    "searcher",
    ["pymoo-nsga2", "deap-nsga2", SMSEMOA(pop_size=20), RVEA(np.linspace([0, 1], [1, 0], 30))],
)
def test_the_front_holds_all_that_was_evaluated(searcher):
    problem = TwoKnapsack(7)
    result = solve(problem, searcher, evaluations=1500, seed=1)
    assert points(result.front.values) == exact_front(problem)


def test_an_algorithm_for_real_numbers_runs_on_any_standard_space():
    result = solve(Tour(6), DE(pop_size=20), evaluations=1000, seed=1)
    assert (result.value, result.searcher) == (optimum(Tour(6)), "pymoo-de")
    assert len(solve(TwoKnapsack(), DE(pop_size=10), evaluations=500, seed=1).front) > 1


def test_a_pymoo_problem_runs_under_our_searchers():
    theirs = get_problem("bnh")
    front = solve(from_pymoo(theirs), evaluations=2000, seed=1).front
    assert front.igd_plus(theirs.pareto_front()) < 0.3
    values, constraints = theirs.evaluate(front.x)
    assert np.allclose(values, front.values)
    assert constraints.max() <= 0
    with pytest.raises(InputError, match="from_pymoo"):
        solve(theirs)


def test_a_deap_toolbox_runs_under_our_searchers():
    class Individual(array.array):
        fitness = type("Fitness", (base.Fitness,), {"weights": (1.0,)})()

        def __new__(cls, values):
            return super().__new__(cls, "i", values)

    toolbox = base.Toolbox()
    toolbox.register("individual", lambda: Individual(random.sample(range(6), 6)))
    toolbox.register("evaluate", lambda one: (sum(k * v for k, v in enumerate(one)),))
    problem = from_deap(toolbox, Permutation(6))
    assert problem.goals == [Maximize("f1")]
    assert solve(problem, "tabu", evaluations=500, seed=1).value == 55


@pytest.mark.parametrize("has_operators", [True, False])
def test_our_adapter_runs_under_pymoos_minimize(has_operators):
    ours = TwoKnapsack(7)
    theirs = to_pymoo(ours)
    algorithm = NSGA2(40, **(theirs.operators() if has_operators else {}))
    found = minimize(theirs, algorithm, ("n_gen", 25), seed=1)
    values = [ours.objective(theirs.solution(row)) for row in found.X]
    assert points(values) == points(found.F * [-1, 1])
    assert set(points(values)) <= set(exact_front(ours))


@pytest.mark.parametrize("algorithm", [PatternSearch(), SRES(n_offsprings=30)])
def test_parts_of_pymoo_that_draw_for_themselves_follow_the_seed(algorithm):
    problem = from_pymoo(get_problem("g1"))
    first, again, other = (
        solve(problem, algorithm, evaluations=300, seed=seed).x.tolist() for seed in (1, 1, 2)
    )
    assert first == again != other
