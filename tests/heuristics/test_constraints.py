import itertools

import numpy as np
import pytest
from support.problems import plain

from heuristics import AdapterError, Binary, InputError, Problem, Reals, check, compiled, solve

SQUARE = Reals([-2, -2], [2, 2])


class Arc(Problem):
    """The least x + y on the unit circle, with x at least -0.6: at (-0.6, -0.8)."""

    space = SQUARE
    radius, least, top = 1.0, -0.6, 1.5

    @compiled
    def objective(self, x):
        return x[0] + x[1]

    @compiled
    def gradient(self, x):
        return 1, 1.0

    @compiled
    def inequalities(self, x):
        return self.least - x[0], -5

    @compiled
    def equalities(self, x):
        return x[0] ** 2 + x[1] ** 2 - self.radius

    @compiled
    def violation(self, x):
        return max(x[1] - self.top, 0)


def test_all_three_kinds_of_constraint_hold_together():
    check(Arc())
    result = solve(Arc(), evaluations=3000, seed=1)
    assert (result.feasible, result.x) == (True, pytest.approx([-0.6, -0.8], abs=1e-5))
    assert result.details == {
        "inequalities": list(Arc().inequalities(result.x)),
        "equalities": [pytest.approx(Arc().equalities(result.x), abs=1e-15)],
    }


def test_tolerances_say_what_is_feasible():
    def solved(**members):
        return solve(plain(SQUARE, sum, **members), evaluations=5000, seed=1).x

    limits = {"inequalities": lambda self, x: [-x[0]], "equalities": lambda self, x: [x[1]]}
    assert -1e-6 <= solved(**limits)[1] <= 0 <= solved(**limits)[0] < 1e-6
    loose = solved(**limits, inequality_tolerance=0.5, equality_tolerance=0.25)
    assert loose == pytest.approx([-0.5, -0.25])
    with pytest.raises(InputError, match="equality_tolerance must be at least 0"):
        solved(**limits, equality_tolerance=-1)


def test_listed_constraints_work_on_a_discrete_space():
    weights, profits = np.random.default_rng(1).integers(1, 30, (2, 12))
    problem = plain(
        Binary(12),
        lambda x: -x @ profits,
        inequalities=lambda self, x: x @ weights - 60,
        equalities=lambda self, x: x.sum() - 5,
    )
    every = np.array(list(itertools.product((0, 1), repeat=12)))
    allowed = every[(every @ weights <= 60) & (every.sum(axis=1) == 5)]
    assert solve(problem, evaluations=5000, seed=1).value == -(allowed @ profits).max()


def test_the_least_violating_point_comes_back_if_none_is_feasible():
    problem = plain(SQUARE, sum, inequalities=lambda self, x: [3 - x[0], 1 + x[1] ** 2])
    result = solve(problem, evaluations=5000, seed=1)
    assert (result.status, result.violation) == ("unknown", pytest.approx(2))


def test_a_subclass_loses_the_gradient_of_another_objective():
    class Turned(Arc):
        def objective(self, x):
            return -x[0] - x[1]

    check(Turned())
    assert solve(Turned(), "scipy-local", start=[1, 0]).value == pytest.approx(-(2**0.5))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"inequalities": lambda s, x: [x[0] <= 1, 0.0]}, "a number for each constraint"),
        ({"equalities": lambda s, x: None}, "equalities returned None"),
        ({"inequalities": lambda s, x: x[x > 0]}, "as many numbers for every x"),
        ({"inequalities": lambda s, x: [np.nan]}, "inequalities returned NaN"),
        ({"inequalities": lambda s, x: x[2]}, "inequalities raised IndexError"),
        ({"gradient": lambda s, x: [1.0]}, "2 numbers, one for each variable"),
    ],
)
def test_a_faulty_hook_is_named(members, message):
    with pytest.raises(AdapterError, match=message):
        solve(plain(SQUARE, sum, **members), evaluations=2000, seed=1)


def test_check_finds_a_wrong_gradient():
    check(plain(SQUARE, lambda x: 1e9 + x @ x, gradient=lambda self, x: 2 * x))
    with pytest.raises(AdapterError, match=r"gradient gives .* for variable 1, but the objective"):
        check(plain(SQUARE, lambda x: x @ x, gradient=lambda self, x: x * [2, 1.9]))
