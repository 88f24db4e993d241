"""Derived deltas, linear models and counts, against plain Python and enumeration."""

import itertools
import runpy

import numpy as np
import pytest
from support.objectives import random_adapter

from heuristics import (
    Binary,
    Integers,
    Maximize,
    Minimize,
    Permutation,
    Problem,
    Searcher,
    compiled,
    explain,
    solve,
)
from heuristics.engine import walk
from heuristics.model.hooks import Hooks
from heuristics.solving import deriving
from heuristics.terms.derivation import derive


@pytest.fixture
def adapter(write):
    return lambda seed: runpy.run_path(str(write(f"r{seed}.py", random_adapter(seed))))["Random"]()


def value_of(sums, x):
    """The terms added up, without the ledger."""
    at, total = x - sums.domain.values[0], sums.constants[0]
    for own in sums.singles:
        total += own.amount @ (at[own.variable] == own.value)
    for own in sums.pairs:
        total += own.factor @ own.tables[own.table, at[own.first], at[own.second]]
    for own in sums.totals:
        counted = own.singles.amount * (at[own.singles.variable] == own.singles.value)
        s = own.base + np.bincount(own.singles.row, counted, len(own.base))
        _, c0, c1, c2 = own.pieces[(s > own.pieces[..., 0]).sum(axis=0), np.arange(len(s))].T
        values = c0 + s * (c1 + s * c2)
        total += own.extreme * values.max() if own.extreme else values.sum()
    return total


def check_terms(problem):
    """Whether the objective was taken apart. If so, its terms add up to it."""
    found = derive(Hooks(problem))
    if found.goals is None or any(sums.turns for sums in found.goals):
        return found.goals is not None
    rng = np.random.default_rng(0)
    for x in (problem.space.sample(rng) for _ in range(20)):
        assert [value_of(sums, x) for sums in found.goals] == pytest.approx(
            np.ravel(problem.objective(x))
        )
        if hasattr(problem, "violation"):
            assert value_of(found.violation, x) == pytest.approx(problem.violation(x))
    return True


def test_the_terms_of_random_objectives_add_up_to_them(adapter):
    assert np.mean([check_terms(adapter(seed)) for seed in range(120)]) > 0.7


class Checking(Searcher):
    """Makes every move that it is offered, and holds its price against the plain methods."""

    several_goals = True

    def __init__(self):
        self.was_derived = None

    def search(self, run):
        problem, self.was_derived = run.problem, bool(run._walk.is_derived)
        signs = [goal.sign for goal in problem.goals]
        for turn in range(150):
            proposal = run.propose()
            run.accept(proposal)
            assert proposal.score.cost == pytest.approx(
                signs * np.ravel(problem.objective(run.x)), abs=1e-9
            )
            violation = problem.violation(run.x) if hasattr(problem, "violation") else 0
            assert proposal.score.violation == pytest.approx(violation, abs=1e-9)
            if turn % 40 == 0:
                run.jump(run.space.sample(run.rng))


@pytest.mark.filterwarnings("ignore:.*the search had")  # a subset is sorted, to which these object
@pytest.mark.parametrize("seed", range(12))
def test_moves_of_random_objectives_are_priced_as_plain_python_has_it(adapter, seed, monkeypatch):
    monkeypatch.setattr("heuristics.solving.solve.TINY", 0)
    problem, searcher = adapter(seed), Checking()
    solve(problem, searcher, evaluations=10**6, seed=seed)
    assert searcher.was_derived == (derive(Hooks(problem)).goals is not None)


RNG = np.random.default_rng(3)


class Knapsack(Problem):
    goals, space = (Maximize("profit"),), Binary(18)
    profit, weight = RNG.integers(1, 60, 18), RNG.integers(1, 30, (3, 18))

    @compiled
    def objective(self, x):
        return self.profit @ x

    @compiled
    def violation(self, x):
        return np.maximum(self.weight @ x - 120, 0).sum() + (x[0] and x[1])

    def best(self):
        xs = np.array(list(itertools.product((0, 1), repeat=18)))
        fits = (xs @ self.weight.T <= 120).all(axis=1) & (xs[:, 0] + xs[:, 1] < 2)
        return (xs @ self.profit)[fits].max()


class Machines(Problem):
    space, time = Integers([0] * 10, [2] * 10), RNG.integers(1, 30, (3, 10))

    @compiled
    def objective(self, x):
        load = [0] * 3
        for job, machine in enumerate(x):
            load[machine] += self.time[machine, job]
        return max(load) + abs(load[0] - 20)

    def best(self):
        xs = np.array(list(itertools.product(range(3), repeat=10)))
        loads = np.array([(xs == k) @ self.time[k] for k in range(3)])
        return (loads.max(axis=0) + abs(loads[0] - 20)).min()


class Matching(Problem):
    space, cost = Permutation(30), RNG.random((30, 30))

    @compiled
    def objective(self, x):
        return self.cost[np.arange(30), x].sum()

    def best(self):
        from scipy.optimize import linear_sum_assignment

        return self.cost[linear_sum_assignment(self.cost)].sum()


@pytest.mark.parametrize("problem", [Knapsack(), Machines(), Matching()])
def test_a_linear_model_is_proved_optimal(problem):
    result = solve(problem, evaluations=5_000_000, seed=1)
    assert (result.status, result.value) == ("optimal", pytest.approx(problem.best()))
    assert result.evaluations < 2_500_000


def test_a_term_that_is_nearly_linear_gives_no_proof():
    class Bent(Knapsack):
        @compiled
        def objective(self, x):
            return self.profit @ x + 500 * (x.sum() == 2)

    result = solve(Bent(), evaluations=300_000, seed=1)
    assert (result.status, result.bound) == ("feasible", None)


class Colours(Problem):
    """Five colours are planted, and a clique needs as many."""

    space = Integers([0] * 60, [19] * 60)
    edges = [  # noqa: RUF012
        (i, j) for i in range(60) for j in range(i) if (i - j) % 5 and (i < 5 or RNG.random() < 0.4)
    ]

    @compiled
    def objective(self, x):
        return len(set(x))

    @compiled
    def violation(self, x):
        return sum(x[u] == x[v] for u, v in self.edges)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_count_is_lowered_as_a_bound_and_a_seed_repeats(workers):
    first, second = (solve(Colours(), evaluations=10**6, seed=2, workers=workers) for _ in range(2))
    assert (first.value, first.searcher, first.feasible) == (5, "adaptive", True)
    assert first.solution == second.solution


@pytest.mark.parametrize("searcher", ["annealing", "dsta", "tabu", "filled-function", "iterated"])
def test_every_searcher_runs_on_derived_terms(searcher):
    result = solve(Knapsack(), searcher, evaluations=100_000, seed=1)
    assert result.feasible and result.value >= 0.98 * Knapsack().best()


@pytest.mark.parametrize("searcher", ["pareto-local", "pareto-sta"])
def test_a_front_on_derived_terms_is_the_enumerated_one(searcher):
    class Two(Problem):
        goals, space = (Maximize("profit"), Minimize("weight")), Binary(12)
        profit, weight = Knapsack.profit[:12], Knapsack.weight[:, :12]

        @compiled
        def objective(self, x):
            return self.profit @ x, self.weight[0] @ x

        @compiled
        def violation(self, x):
            return max(self.weight[1] @ x - 90, 0)

    exact = sorted(solve(Two()).front.values.tolist())
    assert (
        sorted(solve(Two(), searcher, evaluations=200_000, seed=1).front.values.tolist()) == exact
    )


class Rows(Problem):
    space, wish = Integers([0] * 40, [2] * 40), RNG.integers(9, size=(5, 8, 3))

    @compiled
    def objective(self, x):
        total = 0
        for i, row in enumerate(x.reshape(5, 8)):
            run = 0
            for day, shift in enumerate(row):
                run = run + 1 if shift else 0
                total += self.wish[i, day, shift] + 5 * (run > 2)
        return total


def test_rows_whose_code_is_not_understood_are_terms():
    problem, best = Rows(), 0
    rows = np.array(list(itertools.product(range(3), repeat=8)))
    runs = 5 * ((rows[:, 2:] > 0) & (rows[:, 1:-1] > 0) & (rows[:, :-2] > 0)).sum(axis=1)
    for wish in problem.wish:
        best += (wish[np.arange(8), rows].sum(axis=1) + runs).min()
    assert solve(problem, evaluations=200_000, seed=1).value == best
    assert "5 turns of a loop" in (report := explain(problem)) and "5 * (run > 2)" in report


class Leaks(Problem):
    """Its rows look independent, but pass something on through an array."""

    space = Binary(40)

    @compiled
    def objective(self, x):
        total, seen = 0, np.zeros(2)
        for i in range(10):
            seen[x[4 * i]] = 2 * seen[0] % 7 + x[4 * i + 1]
            total += seen[0] - seen[1]
        return total


def test_deltas_that_fail_their_trial_are_not_used():
    assert "differ from its own values" in explain(Leaks())
    result = solve(Leaks(), "annealing", evaluations=30_000, seed=1)
    assert result.value == Leaks().objective(result.x)


def test_deltas_that_go_wrong_later_are_dropped(monkeypatch):
    class Watching(Searcher):
        def search(self, run):
            while run._walk.moves_made <= walk.MOVES_BETWEEN_RECOMPUTATIONS:
                run.accept(run.propose())
            seen.append(bool(run._walk.was_misled))

    seen = []
    monkeypatch.setattr(deriving, "_agree", lambda *_: True)
    result = solve(Leaks(), Watching(), evaluations=10**6, seed=1)
    assert seen == [True] and result.value == Leaks().objective(result.x)


def test_a_users_own_deltas_win():
    class Own(Knapsack):
        @compiled
        def flip_delta(self, x, i):
            return (1 - 2 * x[i]) * self.profit[i]

    assert "has deltas of its own" in explain(Own())


def test_a_plain_adapter_is_raced_too_and_a_short_run_says_that_it_was_short():
    class Plain(Problem):
        space, place = Permutation(300), RNG.random(300)

        def objective(self, x):
            return np.abs(np.diff(self.place[x])).sum()

    short = solve(Plain(), "iterated", evaluations=2000, seed=1)
    assert short.still_improving and "still_improving" in repr(short)
    assert solve(Plain(), evaluations=30_000, seed=1).value < 0.7 * short.value
    assert not solve(Knapsack(), "annealing", evaluations=100_000, seed=1).still_improving
