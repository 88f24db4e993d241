"""Lists, shapes, repeats and mixed spaces, through all that users do with a space."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.structured import (
    Cars,
    Design,
    Metal,
    Plan,
    Rota,
    Table,
    Teams,
    TimedPlan,
    TwoGoals,
    Vans,
)

from heuristics import (
    AdapterError,
    Binary,
    Choice,
    Front,
    InputError,
    Integer,
    Integers,
    Lists,
    Mixed,
    Permutation,
    Problem,
    Real,
    Reals,
    Searcher,
    Subset,
    check,
    from_pymoo,
    solve,
    to_pymoo,
)
from heuristics.model.hooks import Hooks
from heuristics.model.spaces.base import as_solution, draw
from heuristics.solving.verification import appraise
from heuristics.support.registry import SEARCHERS

DISCRETE = [
    *(
        Lists(3, m, optional=o, ordered=r)
        for m in (1, 2)
        for o in (False, True)
        for r in (False, True)
    ),
    Binary((2, 3)),
    Integers(0, [[1], [2]], shape=(2, 2)),
    Permutation(3, repeats=[2, 0, 3]),
    Mixed(a=Choice(["x", "y", "z"]), b=Integer(-1, 1), c=Subset(3, 2), d=Lists(2, 2)),
]
PROBLEMS = [
    Vans(9, 2, optional=True),
    Teams(9, 3),
    Rota(),
    Table(),
    Cars(),
    Design(),
    Plan(),
    TimedPlan(),
]


def named(problem):
    return type(problem).__name__


def neighbours(space, x):
    for move in space.moves():
        for number in range(move.size):
            if (arguments := move.pick(x, number)) is not None:
                move.apply(y := x.copy(), *arguments)
                yield as_solution(space, y)


@pytest.mark.parametrize("space", DISCRETE, ids=repr)
def test_the_moves_reach_just_the_listed_solutions(space):
    def key(x):
        return repr(space._plain(space._normalized(as_solution(space, x))))

    listed = [*map(key, space.list_all(10**6))]
    assert len(set(listed)) == len(listed) and space.list_all(len(listed) - 1) is None
    waiting = [draw(space, np.random.default_rng(0))]
    seen = {key(waiting[0])}
    while waiting:
        for y in neighbours(space, waiting.pop()):
            waiting += [y] * (key(y) not in seen)
            seen.add(key(y))
    assert seen == set(listed)


@given(st.integers(1, 12), st.integers(1, 5), st.booleans(), st.integers(0, 2**32))
def test_a_splice_changes_at_most_two_lists(items, lists, optional, seed):
    space, rng = Lists(items, lists, optional=optional), np.random.default_rng(seed)
    x = draw(space, rng)
    for move in space.moves():
        for number in rng.integers(move.size, size=20).tolist():
            if (arguments := move.pick(x, number)) is not None:
                before = space._plain(x)
                move.apply(x, *arguments)
                assert sum(map(list.__ne__, before, space._plain(as_solution(space, x)))) <= 2


@pytest.mark.parametrize("problem", PROBLEMS, ids=named)
def test_a_solution_goes_through_check_json_and_start(problem):
    check(problem, solutions=2)
    result = solve(problem, "annealing", evaluations=300, seed=1)
    assert problem.objective(result.x) == pytest.approx(result.value)
    stored = json.loads(json.dumps(result.to_dict()))["solution"]
    assert appraise(Hooks(problem), stored)[0] == pytest.approx([result.value])
    for start in (result.x, result.solution, stored):
        again = solve(problem, "annealing", evaluations=1, start=start)
        assert again.value == pytest.approx(result.value)
    assert repr(pickle.loads(pickle.dumps(problem.space))) == repr(problem.space)


@pytest.mark.parametrize("problem", PROBLEMS, ids=named)
def test_every_searcher_works_or_refuses_by_name(problem):
    for name in (None, *SEARCHERS.names()):
        try:
            result = solve(problem, name, evaluations=300, seed=1)
        except InputError as error:
            assert str(error).startswith(f"{name} cannot search a") and "annealing" in str(error)
        else:
            assert problem.objective(result.x) == pytest.approx(result.value), name


def test_what_users_get():
    result = solve(Vans(9, 2), "annealing", evaluations=99)
    assert sorted(itertools.chain(*result.solution)) == list(range(9)) and len(result.solution) == 2
    assert type(result.solution[0]) is list and result.x[0].dtype == np.int64
    result = solve(Rota(), "annealing", evaluations=99)
    assert result.x.shape == (3, 4) and result.solution == result.x.tolist()
    result = solve(Design(), evaluations=20_000, seed=1)
    assert result.value == pytest.approx(1) and result.x.layers == 4
    expected = {"kind": "adam", "rate": pytest.approx(1e-3, 0.01), "layers": 4}
    assert result.solution == expected | {
        "metal": Metal("zinc", 1.0),
        "knots": pytest.approx([0.5] * 2, 0.01),
    }
    assert solve(TimedPlan(), evaluations=20_000, seed=1).value == pytest.approx(0, abs=1e-9)
    assert (solve(Plan(), evaluations=5000, seed=1).value, solve(Cars()).status) == (0, "optimal")


def test_a_log_scale_gives_each_decade_its_share():
    rng, space = (
        np.random.default_rng(0),
        Mixed(a=Real(1e-4, 1, log=True), b=Integer(1, 1000, log=True)),
    )
    samples = [space.sample(rng) for _ in range(1000)]
    counts = np.bincount([int(-math.log10(x.a)) for x in samples])
    assert len(counts) == 4 and counts.min() > 200
    assert 15 < np.median([x.b for x in samples]) < 35 and type(samples[0].b) is int


def test_rows_have_derived_deltas_that_prove_an_optimum():
    problem = Rota(4, 9)
    rows = [x for x in itertools.product((0, 1), repeat=9) if "1, 1" not in str(x)]
    result = solve(problem, evaluations=3_000_000, seed=1)
    assert (result.value, result.status) == (
        (problem.wish @ np.transpose(rows)).max(axis=1).sum(),
        "optimal",
    )


def test_a_front_of_lists_is_whole_and_loads_again(tmp_path):
    problem = TwoGoals(5, 2)
    whole = Front(
        [problem.objective(x) for x in every(problem) if not problem.violation(x)], problem.goals
    )
    front = solve(problem, evaluations=100_000, seed=1).front
    assert np.array_equal(front.values, whole.values)
    assert [problem.objective(point.x) for point in front] == [point.values for point in front]
    for name in ("front.json", "front.csv", "front.xlsx"):
        front.save(tmp_path / name)
        loaded = Front.load(tmp_path / name, problem)
        assert loaded == front and problem.objective(loaded.x[0]) == front[0].values


def every(problem):
    space = problem.space
    return (space._view(as_solution(space, x)) for x in space.list_all(10**6))


def test_plain_hooks_and_searchers_get_the_same_x():
    class Plain(Vans):
        def objective(self, x):
            return Vans.objective(self, x)

        def local_search(self, x, budget):
            x[0], x[1] = x[0][:0], np.sort(np.concatenate(x))

    class Climb(Searcher):
        def search(self, run):
            while len(run.x) == len(run.best_x) == 2:
                run.jump(min(run.x, run.mutate(run.x), key=run.evaluate))

    seen = []
    result = solve(Plain(9, 2), Climb(), evaluations=200, callback=seen.append)
    assert result.evaluations == 200 and [own.tolist() for own in seen[-1].x] == result.solution
    assert solve(Plain(9, 2), "iterated", evaluations=50, workers=2).evaluations == 50


def test_a_fault_shows_the_lists():
    class Faulty(Problem):
        space = Lists(9, 2)

        def objective(self, x):
            return x[0][0]

    with pytest.raises(AdapterError, match=r"IndexError.*x = \[\[\], \[0, 1, 2") as caught:
        solve(Faulty(), evaluations=9, start=[[], range(9)])
    assert len(caught.value.x) == 2


def test_check_sees_an_order_that_should_not_matter():
    problem = Vans(9, 2)
    problem.space = Lists(9, 2, ordered=False)
    with pytest.raises(AdapterError, match="Unordered lists come in any order"):
        check(problem)


@pytest.mark.parametrize(
    ("space", "start", "message"),
    [
        (Lists(3, 2), [[0, 1], []], "item 2 is in no list"),
        (Lists(3, 2), [[0, 1], [1, 2]], "1 occurs more than once"),
        (Lists(3, 2), [[0, 1, 2]], "has 2 lists, empty ones too, not 1"),
        (Lists(3, 2, optional=True), [[3], []], "there is no item 3"),
        (Lists(3, 2), [0, 1, 2], "2 lists of whole numbers"),
        (Binary((2, 3)), np.zeros((3, 2)), r"the shape \(2, 3\), not \(3, 2\)"),
        (Binary((2, 2)), [[0, 0], [2, 0]], r"x\[1, 0\] is 2"),
        (Permutation(2, repeats=2), [0, 0, 0, 1], "0 occurs 3 times, not 2"),
        (Mixed(rate=Real(0, 1)), {"rat": 0}, "no part 'rat'; did you mean rate"),
        (Mixed(rate=Real(0, 1)), {"rate": 2}, "rate: it must be at most 1"),
        (Mixed(a=Choice([1, 2]), b=Integer(0, 1)), {"a": 1}, "b is missing"),
        (Mixed(a=Choice([1, 2])), {"a": "1"}, r"a: it must be one of \[1, 2\]"),
    ],
)
def test_a_bad_start_is_named(space, start, message):
    with pytest.raises(InputError, match=message):
        as_solution(space, start)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Lists(3, 0), "lists must be at least 1"),
        (lambda: Lists(3, 1, ordered="no"), "True or False"),
        (lambda: Integers(0, [1, 2, 3], shape=(3, 2)), "fit the shape"),
        (lambda: Reals(0, 1), "unless shape is given"),
        (lambda: Permutation(3, repeats=[1, 2]), "2 counts, but there are 3"),
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: Integer(2, 1), "crossed"),
        (lambda: Choice("abc"), "a list of options"),
        (lambda: Mixed(), "needs parts"),
        (lambda: Mixed(a=(0, 1)), "a must be a Real"),
    ],
)
def test_a_bad_space_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_pymoos_mixed_variables_cross_over():
    from pymoo.core import variable
    from pymoo.core.problem import ElementwiseProblem

    class Theirs(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = (x["z 1"] - 1.5) ** 2 + abs(x["y"] - 2) + (x["kind"] != "b") + x["flag"]
            out["G"] = 2 - x["z 1"]

    own = {"flag": variable.Binary(), "kind": variable.Choice(options=["a", "b", "c"])}
    own |= {"y": variable.Integer(bounds=(0, 9)), "z 1": variable.Real(bounds=(0, 5))}
    result = solve(from_pymoo(Theirs(vars=own, n_ieq_constr=1)), evaluations=2000, seed=1)
    assert result.solution == {"flag": False, "kind": "b", "y": 2, "z 1": pytest.approx(2, 1e-3)}
    assert to_pymoo(Rota()).solution(np.ones(12)).shape == (3, 4)
