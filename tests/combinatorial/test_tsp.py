import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import SEARCHERS, optimum
from support.routing import haversine, length, matrix, shortest_route

from combinatorial import TSP
from combinatorial.routing.moves import splice
from heuristics import InputError, Maximize, Permutation, check, compiled, solve

every_searcher = pytest.mark.parametrize("searcher", SEARCHERS)
SHAPES = [
    {},
    {"first": 1},
    {"open_path": True},
    {"open_path": True, "first": 1},
    {"open_path": True, "last": 0},
    {"open_path": True, "first": 1, "last": 0},
]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("n", [2, 3, 8])
def test_tours_and_paths_equal_enumeration(shape, symmetric, n):
    d = matrix(n, symmetric=symmetric)
    best = shortest_route(d, **shape)
    for searcher in SEARCHERS:
        result = solve(TSP(d, **shape), searcher, evaluations=30_000, seed=1)
        assert result.value == best == length(d, result.solution, "open_path" not in shape)
        assert result.solution[0] == shape.get("first", result.solution[0])
        assert result.solution[-1] == shape.get("last", result.solution[-1])


@given(
    st.integers(2, 8),
    st.sampled_from(SHAPES),
    st.booleans(),
    st.sampled_from([0, 0.3]),
    st.integers(0, 99),
)
def test_every_delta_equals_recomputation(n, shape, symmetric, missing, seed):
    problem = TSP(matrix(n, seed, symmetric=symmetric, missing=missing), **shape)
    assert check(problem, solutions=2, seed=seed) is None


@given(st.data())
def test_the_circle_move_is_the_splice_that_it_describes(data):
    i, cut, j = sorted(data.draw(st.tuples(*[st.integers(0, 8)] * 3)))
    behind = data.draw(st.sampled_from([k for k in range(-1, 9) if not i <= k < j]))
    flip, x = data.draw(st.booleans()), np.arange(9)
    segment = [*range(cut, j + 1), *range(i, cut)][:: -1 if flip else 1]
    rest = [k for k in range(9) if not i <= k <= j]
    splice(x, i, j, cut, behind, flip)
    assert x.tolist() == [k for k in rest if k <= behind] + segment + [
        k for k in rest if k > behind
    ]


@every_searcher
@pytest.mark.parametrize("points", [[[1, 1]], [[2, 3]] * 40, [[2, 3]] * 2000])
def test_identical_points_are_answered_at_once(searcher, points):
    result = solve(TSP.from_coordinates(points), searcher, evaluations=10**12)
    assert (result.value, result.status, result.stopped_by) == (0, "optimal", "finished")


@every_searcher
def test_tied_float_gains_neither_loop_nor_get_rounded(searcher):
    grid = [(x / 7, y / 7) for x in range(6) for y in range(6)]
    result = solve(TSP.from_coordinates(grid), searcher, evaluations=300_000, seed=1)
    assert result.value == pytest.approx(36 / 7, abs=1e-12)


@every_searcher
@pytest.mark.parametrize("missing", [np.inf, 2**63 - 1, 10**30, 1e308, 10**9])
def test_missing_edges_are_avoided_and_zero_is_an_edge(searcher, missing):
    d = matrix(8, 3, symmetric=False, missing=0.5)
    d[range(8), np.roll(range(8), 1)] = [0, 0, 0, 90, 90, 90, 90, 90]
    given = [[missing if value == np.inf else int(value) for value in row] for row in d]
    assert solve(TSP(given), searcher, evaluations=30_000, seed=1).value == shortest_route(d)


def test_a_graph_without_a_tour_has_no_feasible_answer():
    graph = nx.petersen_graph()
    nx.set_edge_attributes(graph, 1, "weight")
    result = solve(TSP.from_graph(graph), evaluations=20_000, seed=1)
    assert (result.feasible, result.status, result.violation) == (False, "unknown", 1)


def test_a_graphs_labels_and_own_weight_come_back():
    graph = nx.MultiDiGraph()
    nx.add_cycle(graph, ["Zürich", "007", "NA", ("a", 1)], minutes=2)
    nx.add_cycle(graph, ["Zürich", "007", "NA", ("a", 1)], minutes=9)
    result = solve(TSP.from_graph(graph, weight="minutes", first="NA"))
    assert (result.solution, result.value) == (["NA", ("a", 1), "Zürich", "007"], 8)
    with pytest.raises(InputError, match="edge from 'Zürich' to '007' has no attribute 'weight'"):
        TSP.from_graph(graph)


def test_geographic_distances_are_great_circles_in_km():
    places = [(51.5, -0.1), (-33.9, 151.2), (64.1, -179.0)]
    expected = [[haversine(a, b) for b in places] for a in places]
    assert TSP.from_coordinates(places, geographic=True).distances == pytest.approx(
        np.array(expected)
    )


def test_many_points_need_no_matrix():
    solve(TSP.from_coordinates(np.random.default_rng(0).random((1600, 2))), evaluations=10)
    points = np.random.default_rng(0).random((30_000, 2))
    tracemalloc.start()
    problem = TSP.from_coordinates(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    result = solve(problem, evaluations=1_000_000, seed=1)
    assert peak < 50e6
    assert result.value < 1.15 * 0.7124 * 30_000**0.5  # the constant of random tours in a square
    with pytest.raises(InputError, match="too many for a matrix"):
        _ = problem.distances


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TSP([[0, 1, 2], [1, 0, 3]]), "square matrix"),
        (lambda: TSP([[0, 1], [1]]), "rows of one length"),
        (lambda: TSP([]), "square matrix"),
        (lambda: TSP([[0, np.nan], [1, 0]]), "row 0, column 1 is nan"),
        (lambda: TSP(matrix(3), labels="aab"), "'a' is given more than once"),
        (lambda: TSP(matrix(3), labels="ab"), "3 labels"),
        (lambda: TSP(matrix(3), first=3), "no city 3"),
        (lambda: TSP(matrix(3), last=1), "Only an open path"),
        (lambda: TSP(matrix(3), open_path=True, first=1, last=1), "begin and end"),
        (lambda: TSP.from_coordinates([[0, np.inf]]), "coordinate inf"),
        (lambda: TSP.from_coordinates([[120, 30]], geographic=True), "latitude is first"),
    ],
)
def test_bad_data_is_refused_with_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


class Latency(TSP):
    @compiled
    def objective(self, x):
        total = 0.0
        for i in range(1, len(x)):
            total += (len(x) - i) * self.distances[x[i - 1], x[i]]
        return total


class StartsAtThree(TSP):
    def objective(self, x):
        return super().objective(x) + 1000 * (x[0] != 3)


class InOrder(TSP):
    def violation(self, x):
        return (np.diff(x[x < 4]) < 0).sum()


class Longest(TSP):
    goals = (Maximize("length"),)


@pytest.mark.parametrize("subclass", [Latency, StartsAtThree, InOrder, Longest])
def test_a_subclass_is_searched_on_its_own_model(subclass):
    problem = subclass(matrix(7, symmetric=False))
    assert problem.space == Permutation(7)
    best = optimum(problem)
    for searcher in [None, *SEARCHERS]:
        assert solve(problem, searcher, evaluations=10_000, seed=1).value == best


def test_a_subclass_reads_files_and_may_replace_the_distances(write):
    class Doubled(TSP):
        def __init__(self, distances):
            super().__init__(distances)
            self.distances = 2 * self.distances

    result = solve(Doubled.read(write("c.csv", "name,x,y\na,0,0\nb,3,0\nc,0,4\n")))
    assert (result.value, sorted(result.solution)) == (24, ["a", "b", "c"])


@pytest.mark.parametrize(
    ("name", "best"), [("berlin52.tsp", 7542), ("gr96.tsp", 55209), ("ftv47.atsp", 1776)]
)
def test_the_default_reaches_published_optima(data, name, best):
    problem = TSP.read(data / "tsplib" / name)
    assert solve(problem, evaluations=50_000_000, target=best, seed=1).value == best


def test_a_subclasss_own_constraint_does_not_make_missing_edges_free():
    class Pinned(TSP):
        def violation(self, x):
            return int(x[0] != 0)

    ring = [[0, 1, np.inf, 1], [1, 0, 1, np.inf], [np.inf, 1, 0, 1], [1, np.inf, 1, 0]]
    assert solve(Pinned(ring)).value == 4


def test_a_subclasss_constructor_gets_something_like_a_matrix():
    class Doubled(TSP):
        def __init__(self, distances):
            super().__init__(distances * 2)
            self.n, self.labels = len(distances), "own"

    problem = Doubled.from_coordinates([(0, 0), (3, 4)])
    assert (problem.n, solve(problem).value) == (2, 20)


def test_new_distances_keep_a_path_open():
    problem = TSP(np.ones((5, 5)), open_path=True)
    problem.distances = np.ones((3, 3))
    assert solve(problem).value == 2
