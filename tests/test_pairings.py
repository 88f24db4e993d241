"""Every searcher on every built-in adapter: a verified answer, or a refusal that says what fits."""

import pytest
from support.adapters import NAMES, small, smallest

from heuristics import InputError, check, solve
from heuristics.model.hooks import Hooks
from heuristics.solving.own_solver import SelfSolving
from heuristics.solving.verification import appraise
from heuristics.support.registry import SEARCHERS
from mechanisms import Line, audit, design, mechanism

EVALUATIONS = 250


def answers(attempt):
    """What each searcher gives, unless it refuses."""
    found, named = {}, set()
    for searcher in (None, *SEARCHERS.names()):
        try:
            found[searcher] = attempt(searcher)
        except InputError as error:
            cause, _, others = str(error).partition("; these can: ")
            assert "cannot search a" in cause or "no searcher or start applies" in cause
            named.update(filter(None, others.split(", ")))
    assert named | {None} <= found.keys()
    return found.values()


def require_verified(problem, result):
    points = result.front if len(problem.goals) > 1 else [result]
    for point in points:
        values, objection = appraise(Hooks(problem), point.solution)
        assert values == pytest.approx(list(getattr(point, "values", None) or [point.value]))
        assert (objection is None) == result.feasible
    assert result.evaluations <= EVALUATIONS


@pytest.mark.parametrize("name", NAMES)
def test_every_searcher_on_an_adapter(name):
    problem = small(name)
    for result in answers(lambda own: solve(problem, own, evaluations=EVALUATIONS, seed=1)):
        require_verified(problem, result)


def test_every_searcher_proves_the_smallest_instances():
    for problem in smallest():
        for result in answers(lambda own, p=problem: solve(p, own, evaluations=EVALUATIONS)):
            require_verified(problem, result)
            assert result.status == "optimal", problem


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("role", ["violation", "inequalities", "equalities"])
def test_a_subclass_of_any_adapter_has_its_own_constraints(name, role):
    problem = small(name)
    problem.__class__ = type("Ruled", (type(problem),), {role: lambda self, x: 1})
    assert role in Hooks(problem).constraints


def test_every_searcher_audits_and_designs():
    limits = {"evaluations": EVALUATIONS, "seed": 1}
    for report in answers(lambda own: audit("median", Line(0, 1), searcher=own, **limits)):
        assert (report.manipulation, report.worst_ratio) == (None, 1)
    profiles = [[0, 1, 7], [2, 3, 4], [0, 5, 6]]
    for result in answers(lambda own: design(profiles, searcher=own, **limits)):
        assert all("strategy-proof" in mechanism(**own).incentive for own in result.front.solutions)


@pytest.mark.parametrize("name", NAMES)
def test_every_adapter_passes_the_check(name):
    if isinstance(problem := small(name), SelfSolving):
        with pytest.raises(InputError, match="has its own solver"):
            check(problem)
    else:
        assert check(problem, solutions=3) is None
