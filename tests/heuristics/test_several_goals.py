import pickle

import numpy as np
import pytest
from support.fronts import FastTwoKnapsack, TwoKnapsack, exact_front, points
from support.problems import SEARCHERS, Knapsack, optimum, plain

from heuristics import (
    AdapterError,
    Archive,
    Binary,
    EpsilonConstraints,
    InputError,
    Integers,
    Maximize,
    Minimize,
    Permutation,
    Reals,
    Searcher,
    Subset,
    WeightedSums,
    check,
    solve,
)

NATIVE = ["pareto-sta", "pareto-local"]
TWO = (Minimize("a"), Maximize("b"))


def linear(space, length, goals=TWO):
    factors = np.random.default_rng(3).integers(-9, 10, (len(goals), length))
    if isinstance(space, Subset):
        return plain(space, lambda x: tuple(factors[:, x].sum(axis=1)), goals=goals)
    return plain(space, lambda x: tuple(factors @ x), goals=goals)


@pytest.mark.parametrize("searcher", NATIVE)
@pytest.mark.parametrize(
    "problem",
    [
        TwoKnapsack(),
        FastTwoKnapsack(),
        linear(Permutation(6), 6),
        linear(Subset(11, 4), 11, (*TWO, Minimize("c"))),
        linear(Integers([0, -2, 1], [9, 2, 9]), 3),
    ],
    ids=range(5),
)
def test_the_front_is_the_one_that_enumeration_finds(searcher, problem):
    result = solve(problem, searcher, evaluations=30_000, seed=1)
    assert points(result.front.values) == exact_front(problem)
    assert points([problem.objective(x) for x in result.front.x]) == points(result.front.values)
    assert (result.status, result.evaluations, result.searcher) == ("feasible", 30_000, searcher)


@pytest.mark.parametrize("searcher", [*SEARCHERS, "weighted-sums", EpsilonConstraints("tabu")])
def test_a_searcher_for_one_goal_serves_several(searcher):
    check(problem := FastTwoKnapsack(9), solutions=2)
    found = solve(problem, searcher, evaluations=30_000, seed=1).front
    assert (
        len(set(points(found.values)) & set(exact_front(problem))) >= len(exact_front(problem)) - 1
    )
    assert points([problem.objective(x) for x in found.x]) == points(found.values)


def test_given_weights_are_aimed_at():
    problem = linear(Binary(60), 60)
    front = solve(
        problem, WeightedSums("iterated", weights=[(1, 2)]), evaluations=9000, seed=1
    ).front
    columns = np.array([problem.objective(x) for x in np.eye(60)]) @ [1, -2]
    assert np.dot(front.best([1, 2]).values, [1, -2]) == columns[columns < 0].sum()


@pytest.mark.parametrize("searcher", ["pareto-sta", "epsilon-constraints"])
def test_a_hollow_front_on_reals_is_covered(searcher):
    def zdt2(x):
        g = 1 + 3 * x[1:].sum()
        return x[0], g * (1 - (x[0] / g) ** 2)

    problem = plain(Reals([0] * 4, [1] * 4), zdt2, goals=(Minimize("a"), Minimize("b")))
    front = solve(problem, searcher, evaluations=20_000, seed=1).front
    assert 0.97 / 3 < front.hypervolume([1, 1]) < 1 / 3


@pytest.mark.parametrize("searcher", NATIVE)
def test_a_searcher_for_several_goals_serves_one(searcher):
    assert solve(Knapsack(), searcher, evaluations=30_000, seed=1).value == optimum(Knapsack())


@pytest.mark.parametrize("searcher", [*NATIVE, "annealing", "tabu"])
@pytest.mark.parametrize("limit", [1, 2, 50, 1500])
def test_the_limit_is_exact_and_nothing_seen_is_lost(searcher, limit):
    seen, inner = [], linear(Permutation(9), 9)
    problem = plain(inner.space, lambda x: seen.append(inner.objective(x)) or seen[-1], goals=TWO)
    result = solve(problem, searcher, evaluations=limit, seed=1)
    assert result.evaluations == len(seen) == limit
    assert all(
        (result.front.values * [1, -1] <= np.multiply(v, [1, -1])).all(1).any() for v in seen
    )


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("problem", [FastTwoKnapsack(60), linear(Binary(40), 40)], ids=range(2))
def test_a_seed_repeats_a_front(problem, workers):
    first, again = (solve(problem, evaluations=9000, seed=4, workers=workers) for _ in range(2))
    assert first.front == again.front
    assert len(first.front) > 5


@pytest.mark.parametrize("name", ["value", "x", "solution"])
def test_there_is_no_single_answer(name):
    result = pickle.loads(pickle.dumps(solve(TwoKnapsack(), evaluations=100, seed=1)))
    with pytest.raises(InputError, match=r"result\.front"):
        getattr(result, name)
    assert "Front of" in repr(result)


def test_a_small_space_gives_the_proved_front_with_its_ties():
    problem = plain(Binary(4), lambda x: (x.sum(), x.sum()), goals=TWO)
    result = solve(problem, archive=Archive(keep_ties=True))
    assert (len(result.front), result.status) == (16, "optimal")
    assert solve(problem).front.values.tolist() == [[k, k] for k in range(5)]
    assert solve(problem, archive=Archive(size=3)).status == "feasible"


@pytest.mark.parametrize("by", ["hypervolume", "crowding"])
def test_a_bounded_archive_stays_spread(by):
    problem = plain(Integers([0], [5000]), lambda x: (x[0], x[0]), goals=TWO)
    result = solve(problem, "pareto-sta", evaluations=9000, seed=1, archive=Archive(size=11, by=by))
    assert result.front.values[[0, -1], 0] == pytest.approx([0, 5000], abs=9)
    assert (len(result.front), np.diff(result.front.values[:, 0]).max() < 1000) == (11, True)


@pytest.mark.parametrize("searcher", [*NATIVE, "dsta"])
def test_a_constant_goal_and_an_infinite_one(searcher):
    problem = plain(Binary(9), lambda x: (-3, x.sum() if x[0] == 0 else -np.inf), goals=TWO)
    assert solve(problem, searcher, evaluations=3000, seed=1).front.values.tolist() == [[-3, 8]]


@pytest.mark.parametrize("searcher", [*NATIVE, "annealing"])
def test_if_nothing_is_feasible_the_least_violating_is_returned(searcher):
    problem = plain(
        Binary(9), lambda x: (x[0], x[1]), goals=TWO, violation=lambda _, x: 1 + x.sum()
    )
    result = solve(problem, searcher, evaluations=3000, seed=1)
    assert (result.feasible, result.status, result.violation) == (False, "unknown", 1)
    assert result.front.x.tolist() == [[0] * 9]


def test_a_failing_objective_leaves_the_front_so_far():
    problem = plain(Binary(30), lambda x: (x.sum(), x.sum() if x.sum() > 5 else np.nan), goals=TWO)
    with pytest.raises(AdapterError, match="NaN") as caught:
        solve(problem, evaluations=10**6, seed=1)
    assert len(caught.value.result.front) > 3


def test_a_callback_sees_a_point_and_stops_the_search():
    seen = []
    result = solve(TwoKnapsack(), seed=1, seconds=60, callback=lambda p: seen.append(p) or p.points)
    assert result.stopped_by == "callback"
    assert seen[-1].value == pytest.approx(TwoKnapsack().objective(seen[-1].x))


def test_a_users_searcher_gets_tuples_and_the_archive():
    class Semo(Searcher):
        several_goals = True

        def search(self, run):
            while True:
                solutions, _ = run.archive
                if len(solutions):
                    run.jump(run.rng.choice(solutions))
                run.evaluate(run.mutate(run.mutate(run.x)))
                if not run.score.dominates((proposal := run.propose()).score):
                    run.accept(proposal)
                    assert run.score == proposal.score

    problem = FastTwoKnapsack(8)
    assert points(solve(problem, Semo(), evaluations=9000, seed=1).front.values) == exact_front(
        problem
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(TwoKnapsack(), target=3), "needs one goal"),
        (lambda: solve(Knapsack(), archive=Archive()), "must have several goals"),
        (lambda: Archive(by="crowd"), "did you mean crowding"),
        (lambda: WeightedSums("pareto-sta"), "several goals as it is"),
        (lambda: solve(TwoKnapsack(), WeightedSums(weights=[(1, -1)])), "none below 0"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
