import numpy as np
import pytest
from pymoo.problems import get_problem

import combinatorial as c
from experiments.benchmarks.constrained import PROBLEMS, target_of
from heuristics import DaiLiao, FilterGA, check, solve

RULES = ["fuzzy", "azhs", "hager-zhang"]


def named(value):
    return type(value).__name__ if hasattr(value, "space") else None


def is_feasible(problem, result):
    return max(problem.inequalities(result.x)) <= 0 and (result.x >= problem.space.low).all()


@pytest.mark.parametrize(
    ("problem", "x", "value"),
    [
        (c.Camel(), [0.089842, -0.712656], -1.031628),
        (c.Shubert(1), [-1.42513, -0.80032], -186.730909),
        (c.Shubert(1), [-7.0809, 4.8556], -122.7247),
        (c.Crescent(), [2.24683, 2.38191], 13.59084),
        (c.WeldedBeam(), [0.205730, 3.470489, 9.036624, 0.205730], 1.724852),
        (c.Spring(), [0.05159855, 0.3545443, 11.41753], 0.0126654),
        (c.PressureVessel(), [13, 7, 42.09845, 176.6366], 6059.7143),
        (c.HeatConduction(), [4.8521, 6.0545, 6.4042, 8.1383], 1.9631e-7),
        (c.Levy(4), [0, 0, 0, 1], -1),
        (c.Powell(4), [3, -1, 0, 1], -216),
        (c.WeightedSphere(4), [1, 1, 1, 1], -11),
        (c.Pinter(4), [0, 0, 0, 0], -1),
    ],
    ids=named,
)
def test_the_papers_points_have_their_values(problem, x, value):
    assert problem.objective(np.array(x, float)) == pytest.approx(value, rel=3e-5)


def test_the_beams_constraints_are_the_papers():
    values = c.WeldedBeam().inequalities(np.array([0.2088, 3.4205, 8.9975, 0.21]))
    printed = [-0.337812, -353.902604, -0.0012, -3.411865, -0.0838, -0.235649, -363.23238]
    assert values == pytest.approx(printed, rel=1e-4)


@pytest.mark.parametrize(("problem", "name"), [(c.G01(), "g1"), (c.G06(), "g6"), (c.G09(), "g9")])
def test_the_constrained_problems_equal_pymoos(problem, name):
    rng, theirs = np.random.default_rng(1), get_problem(name)
    for x in (problem.space.sample(rng) for _ in range(20)):
        values, constraints = theirs.evaluate(x)
        assert problem.objective(x) == pytest.approx(values[0])
        assert np.sign(problem.inequalities(x)).tolist() == np.sign(constraints).tolist()


@pytest.mark.parametrize("problem", [c.HeatConduction(), c.ExtendedRosenbrock(6)], ids=named)
def test_the_gradients_pass_the_check(problem):
    assert check(problem, solutions=5) is None


@pytest.mark.parametrize(
    ("problem", "start", "best"),
    [
        (c.Camel(), [1, 1], -1.031628),
        (c.Shubert(), [2, 2], -186.730909),
        (c.Shubert(0.5), [2, 2], -186.730909),
        (c.Shubert(1), [4, 4], -186.730909),
    ],
)
def test_cut_peak_solves_its_papers_problems(problem, start, best):
    result = solve(problem, "cut-peak", start=start, evaluations=100_000, seed=1)
    assert result.value == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize(("problem", "best"), PROBLEMS, ids=named)
def test_the_default_reaches_each_constrained_optimum(problem, best):
    for seed in range(5):
        result = solve(problem, evaluations=300_000, target=target_of(best), seed=seed)
        assert result.value == pytest.approx(best, rel=1e-5)
        assert is_feasible(problem, result)


@pytest.mark.parametrize(
    ("problem", "best", "mean"),
    [
        (c.WeldedBeam(), 1.724852, 1.724884),
        (c.Spring(), 0.0126654, 0.0126822),
        (c.PressureVessel(), 6059.7143, 6088.5879),
    ],
    ids=named,
)
def test_tlcs_has_its_papers_figures(problem, best, mean):
    results = [solve(problem, "tlcs", evaluations=35_020, seed=seed) for seed in range(1, 31)]
    values = [result.value for result in results]
    assert f"{min(values):.5g}" == f"{best:.5g}"
    assert np.mean(values) == pytest.approx(mean, rel=0.005)
    assert all(is_feasible(problem, result) for result in results)


@pytest.mark.parametrize(
    ("case", "population", "generations", "mutation"),
    [(0, 20, 300, 0.05), (1, 20, 300, 0.01), (2, 70, 3000, 0.01), (3, 130, 5000, 0.01)],
)
def test_filter_ga_has_its_papers_figures(case, population, generations, mutation):
    problem, best = PROBLEMS[case]
    searcher = FilterGA(population=population, generations=generations, mutation=mutation)
    result = solve(problem, searcher, evaluations=population * generations, seed=1)
    assert result.value == pytest.approx(best, rel=1e-3)
    assert is_feasible(problem, result)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("problem", [c.HeatConduction(), c.ExtendedRosenbrock(10_000)], ids=named)
def test_dai_liao_ends_where_the_gradient_vanishes(problem, rule):
    result = solve(problem, DaiLiao(rule=rule), evaluations=50_000, seed=1)
    assert (result.stopped_by, result.value < 1e-11) == ("finished", True)
    assert np.linalg.norm(problem.gradient(result.x)) <= 1e-6


def test_mars_climbs_its_papers_bowl():
    assert solve(c.WeightedSphere(), "mars", evaluations=200_000, seed=1).value > -1.0001
