import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import SEARCHERS
from support.routing import length, matrix, shortest_through_clusters

from combinatorial import GTSP
from heuristics import InputError, check, solve

CLUSTERS = list("abcdefabcdeabc")


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("missing", [0, 0.4])
@pytest.mark.parametrize("clusters", [CLUSTERS, list("ab" * 7), list("abc" * 5)])
def test_each_searcher_equals_enumeration(symmetric, missing, clusters):
    d = matrix(len(clusters), symmetric=symmetric, missing=missing)
    best = shortest_through_clusters(d, clusters)
    for searcher in SEARCHERS:
        result = solve(GTSP(d, clusters), searcher, evaluations=30_000, seed=1)
        assert result.value == best == length(d, result.solution)
        assert sorted(result.details["clusters"]) == sorted(set(clusters))


@given(st.lists(st.integers(0, 7), min_size=1, max_size=16), st.booleans())
def test_every_move_keeps_one_city_of_each_cluster(clusters, symmetric):
    assert check(GTSP(matrix(len(clusters), symmetric=symmetric), clusters), solutions=1) is None


@given(st.integers(0, 999))
def test_cluster_optimisation_finds_the_best_cities_for_the_order(seed):
    d = matrix(len(CLUSTERS), seed, symmetric=False)
    problem = GTSP(d, CLUSTERS)
    x, move = problem.space.sample(np.random.default_rng(seed)), problem.moves()[-2]
    layers = [[k for k, c in enumerate(CLUSTERS) if c == CLUSTERS[city]] for city in x]
    move.apply(x, *move.pick(x, 0))
    assert length(d, x) == min(length(d, tour) for tour in itertools.product(*layers))
    assert all(city in layer for city, layer in zip(x, layers, strict=True))


@pytest.mark.parametrize("searcher", SEARCHERS)
@pytest.mark.parametrize(
    "problem",
    [GTSP(matrix(50), [1] * 50), GTSP.from_coordinates([[1, 1]] * 50, list(range(10)) * 5)],
)
def test_one_cluster_or_one_place_is_answered_at_once(searcher, problem):
    result = solve(problem, searcher, evaluations=10**12)
    assert (result.value, result.status, result.stopped_by) == (0, "optimal", "finished")


def test_a_subclass_keeps_the_space_but_not_the_operators():
    class Tolls(GTSP):
        def objective(self, x):
            return super().objective(x) + 1000 * x.sum()

    d = matrix(len(CLUSTERS))
    result = solve(Tolls(d, CLUSTERS), "dsta", evaluations=10_000, seed=1)
    assert result.value == shortest_through_clusters(d[:6, :6], CLUSTERS[:6]) + 15_000


def test_a_graph_gives_clusters_by_a_node_attribute():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a1", "b", 5), ("a2", "b", 1), ("a2", "c", 1), ("b", "c", 1)])
    with pytest.raises(InputError, match="node 'a1' has no attribute 'cluster'"):
        GTSP.from_graph(graph)
    nx.set_node_attributes(graph, {node: node[0] for node in graph}, "cluster")
    assert sorted(solve(GTSP.from_graph(graph)).solution) == ["a2", "b", "c"]


@pytest.mark.parametrize("clusters", [[0, 1], [[0], [1], [2]]])
def test_clusters_must_label_each_city(clusters):
    with pytest.raises(InputError, match="a label for each of the 3 cities"):
        GTSP(matrix(3), clusters)


@pytest.mark.parametrize("searcher", ["dsta", None])
@pytest.mark.parametrize(("name", "best"), [("39rat195", 854), ("11ft53", 2648)])
def test_published_optima_are_reached(data, searcher, name, best):
    problem = GTSP.read(data / "gtsplib" / f"{name}.gtsp")
    assert solve(problem, searcher, evaluations=10_000_000, target=best, seed=1).value == best
