"""A subclass keeps its parent's operators as proposals, and is judged on its own model."""

import itertools

import networkx as nx
import numpy as np
import pytest

from combinatorial import GTSP, TSP, FlowShop, JobShop, PMedian, RainbowColouring, Tardiness
from heuristics import Maximize, Permutation, Problem, compiled, explain, solve
from heuristics.model.hooks import PROPOSALS, Hooks

RNG = np.random.default_rng(3)
PLACES = RNG.integers(100, size=(40, 2))


class Tolled(TSP):
    @compiled
    def objective(self, x):
        return 2 * super().objective(x) + 30 * sum((x[i - 1] + x[i]) % 2 for i in range(len(x)))


class Dear(PMedian):
    @compiled
    def objective(self, x):
        return super().objective(x) + sum(40 * (site % 3) for site in x)

    @compiled
    def violation(self, x):
        return sum(site % 5 == 0 for site in x)


class Backwards(TSP):
    goals = (Maximize("length"),)


class OwnSpace(Tolled):
    def __init__(self, *data, **keywords):
        super().__init__(*data, **keywords)
        self.space = Permutation(self.space.n - 1)

    def objective(self, x):
        return x[0]


def test_proposals_carry_over_and_proofs_do_not():
    hooks = Hooks(Tolled.from_coordinates(PLACES))
    assert all(map(hooks.inherited, ("moves", "initial_solution", "local_search", "crossover")))
    assert not any(map(hooks.find, (*PROPOSALS, "bound", "verify", "details")))


@pytest.mark.parametrize("subclass", [Backwards, OwnSpace])
def test_another_sense_or_space_gets_no_proposals(subclass):
    hooks = Hooks(subclass(np.ones((6, 6))))
    assert not any(map(hooks.offer, PROPOSALS))


@pytest.mark.parametrize(("searcher", "workers"), [(None, 1), (None, 2), ("annealing", 1)])
def test_a_toll_is_searched_as_if_it_were_in_the_distances(searcher, workers):
    problem, (a, b) = Tolled.from_coordinates(PLACES[:16]), np.indices((16, 16))
    twin = solve(TSP(2 * problem.distances + 30 * ((a + b) % 2)), evaluations=200_000, seed=1)
    result = solve(problem, searcher, evaluations=400_000, workers=workers, seed=1)
    assert (result.value, result.bound, result.status) == (
        pytest.approx(twin.value),
        None,
        "feasible",
    )


@pytest.mark.parametrize("searcher", [None, "annealing", "tabu"])
def test_a_parents_deltas_and_derived_terms_add_up(searcher):
    problem = Dear.from_coordinates(PLACES[:20], p=3)
    allowed = itertools.combinations([site for site in range(20) if site % 5], 3)
    best = min(problem.objective(np.array(x)) for x in allowed)
    result = solve(problem, searcher, evaluations=30_000, seed=1)
    assert (result.value, result.violation) == (pytest.approx(best), 0)
    assert "parent" in str(explain(problem))


def test_a_view_that_cannot_be_taken_apart_is_priced_in_full():
    class Even(PMedian):
        @compiled
        def violation(self, x):
            return np.maximum(np.bincount(self.sites(x)) - 7, 0).sum()

    problem = Even.from_coordinates(PLACES[:20], p=3)
    result = solve(problem, "annealing", evaluations=30_000, seed=1)
    assert np.bincount(problem.sites(result.x)).max() == 7


class Sorted(Problem):
    space = Permutation(9)

    def objective(self, x):
        return int((x != np.arange(9)).sum())

    def local_search(self, x, budget):
        x.sort()


class Reversed(Sorted):
    def objective(self, x):
        return int(abs(x[::-1] - np.arange(9)).sum())


@pytest.mark.parametrize("searcher", [None, "iterated", "memetic", "destroy-repair"])
def test_a_proposal_that_only_does_harm_does_not_hold_the_search_back(searcher):
    assert solve(Reversed(), searcher, evaluations=8000, target=0, seed=1).value == 0


def test_the_views_agree_with_the_results():
    apart = np.linalg.norm(PLACES[:7, None] - PLACES[:7], axis=2)
    for problem in (
        TSP(apart),
        TSP(apart, open_path=True, first=3),
        GTSP(apart, [0, 0, 1, 1, 2, 2, 3]),
    ):
        x = problem.space.sample(RNG)
        tour, stated = problem.tour(x).tolist(), problem.decode(x)
        assert sorted(tour) == sorted(stated)
        assert problem.verify(tour) == pytest.approx(problem.objective(x))
    for problem in (
        Tardiness([3, 1, 2], 2),
        FlowShop(apart),
        FlowShop(apart, release=apart[0]),
        JobShop([[("a", 2), ("b", 3)], [("b", 1), ("a", 4)]]),
    ):
        x = problem.space.sample(RNG)
        ends = {span["job"]: span["end"] for span in problem.details(x)["jobs"]}
        assert dict(enumerate(problem.ends(x))) == pytest.approx(ends)
    x = np.array([5, 1])
    assert PMedian(apart, 2).sites(x).tolist() == x[apart[:, x].argmin(axis=1)].tolist()
    problem = RainbowColouring(nx.path_graph(3), 2)
    assert problem.colouring(np.array([1, 0])).tolist() == [[0, 1, 1], [1, 2, 0]]
