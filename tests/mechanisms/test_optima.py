"""Spaces and optima against brute force on grids that are fine enough to hold an optimum."""

import itertools
import math
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from heuristics import InputError
from mechanisms import Circle, Euclidean, Finite, Game, Line, Network, Tree, optimum

SC, MC, SW = "social-cost", "max-cost", "social-welfare"


def random_graph(seed, extra):
    rng = np.random.default_rng(seed)
    graph = nx.random_labeled_tree(int(rng.integers(2, 6)), seed=seed)
    graph.add_edges_from(rng.permutation(len(graph))[:2].tolist() for _ in range(extra))
    nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 4)) for edge in graph.edges}, "weight")
    return graph


def subdivided(space, parts):
    """The network's points at multiples of 1 / parts, with their distances by Dijkstra."""
    graph = nx.Graph()
    for u, v, length in space.edges:
        stops = [space.along(u, v, F(k, parts)) for k in range(int(length * parts) + 1)]
        nx.add_path(graph, stops)
    return {
        a: {b: F(d, parts) for b, d in row.items()} for a, row in nx.shortest_path_length(graph)
    }


@st.composite
def instances(draw):
    """A space, reports at whole numbers, and the distances between all points at halves."""
    kind, seed = draw(st.sampled_from([Line, Circle, Tree, Network])), draw(st.integers(0, 999))
    if kind in (Line, Circle):
        space, halves = Line(0, 7) if kind is Line else Circle(8), [F(k, 2) for k in range(15)]
        halves += [F(15, 2)] * (kind is Circle)
        wrap = 8 if kind is Circle else 99
        table = {a: {b: min(abs(a - b), wrap - abs(a - b)) for b in halves} for a in halves}
        wholes = halves[::2]
    else:
        space = kind(random_graph(seed, 2 * (kind is Network)))
        table, wholes = subdivided(space, 2), list(subdivided(space, 1))
    return space, draw(st.lists(st.sampled_from(wholes), min_size=1, max_size=6)), table


def brute(table, reports, combine, size):
    rows = np.array([[float(row[report]) for report in reports] for row in table.values()])
    subsets = np.array(list(itertools.combinations(range(len(rows)), min(size, len(rows)))))
    return combine(rows[subsets].min(axis=1), axis=1)


@pytest.mark.parametrize("facilities", [1, 2, 3])
@pytest.mark.parametrize(("objective", "combine"), [(SC, np.sum), (MC, np.max)])
@given(instances())
def test_desirable_optima_equal_brute_force(objective, combine, facilities, instance):
    space, reports, table = instance
    best = optimum(space, reports, objective=objective, facilities=facilities)
    assert best.value == brute(table, reports, combine, facilities).min()
    assert best.proved
    assert len(best.facilities) <= facilities


@given(instances())
def test_obnoxious_optima_equal_brute_force(instance):
    space, reports, table = instance
    assert optimum(space, reports, objective=SW).value == brute(table, reports, np.sum, 1).max()


@given(instances(), st.sampled_from([F(1, 2), 2, 5]), st.sampled_from([None, 2]))
def test_optima_with_opening_costs_equal_brute_force(instance, price, most):
    space, reports, table = instance
    sites = {p: table[p] for p in table if p in reports or p in getattr(space, "vertices", ())}
    sizes = range(1, min(most or 6, len(sites)) + 1)
    least = min(size * price + brute(sites, reports, np.sum, size).min() for size in sizes)
    assert optimum(space, reports, facilities=most, game=Game(opening_cost=price)).value == least


@given(st.lists(st.integers(0, 10), min_size=1, max_size=4), st.integers(5, 10))
def test_optima_with_a_radius_equal_brute_force(tenths, radius):
    welfares = []
    for sites in itertools.combinations_with_replacement(range(11), 3):
        away = [min(abs(site - report) for site in sites) for report in tenths]
        welfares += [sum(away)] * (max(away) <= radius)
    game, reports = Game(obnoxious=True, radius=radius / 10), [F(k, 10) for k in tenths]
    assert optimum(Line(0, 1), reports, facilities=None, game=game).value == F(max(welfares), 10)


@given(st.lists(st.integers(0, 60), min_size=8, max_size=14), st.integers(2, 5))
def test_longer_lines_equal_the_best_split(reports, most):
    ordered, best = sorted(reports), [math.inf, math.inf]
    for cuts in itertools.combinations(range(1, len(ordered)), most - 1):
        blocks = [ordered[a:b] for a, b in itertools.pairwise([0, *cuts, None])]
        total = sum(abs(point - block[len(block) // 2]) for block in blocks for point in block)
        best = [min(best[0], total), min(best[1], max(F(b[-1] - b[0], 2) for b in blocks))]
    assert [optimum(Line(), reports, objective=o, facilities=most).value for o in (SC, MC)] == best


@given(st.integers(0, 999), st.integers(0, 3))
def test_a_networks_distances_and_poles_equal_those_of_its_subdivision(seed, extra):
    space = Network(random_graph(seed, extra))
    table = subdivided(space, 4)
    pairs = itertools.product(list(table)[::3], list(table)[::2])
    assert all(space.distance(a, b) == table[a][b] for a, b in pairs)
    assert space.diameter == max(max(row.values()) for row in table.values())
    assert space._rough.diameter == space.diameter


@given(st.integers(0, 999), st.data())
def test_a_trees_median_is_the_optimum_nearest_its_root(seed, data):
    tree = Tree(random_graph(seed, 0), root=1)
    table = subdivided(tree, 2)
    reports = data.draw(st.lists(st.sampled_from(list(table)), min_size=1, max_size=6))
    assert tree.median(reports) == min(
        table, key=lambda p: (sum(map(table[p].get, reports)), table[p][1])
    )
    pairs = itertools.combinations(tree.vertices, 2)
    assert tree.poles == max(pairs, key=lambda pair: table[pair[0]][pair[1]])


@pytest.mark.parametrize(("objective", "combine"), [(SC, np.sum), (MC, np.max)])
def test_a_euclidean_optimum_is_searched_for_and_not_called_proved(objective, combine):
    points = np.random.default_rng(3).random((9, 2))
    best = optimum(Euclidean(2), points, objective=objective)
    peer = minimize(
        lambda y: combine(np.hypot(*(points - y).T)), [0.5, 0.5], method="Nelder-Mead", tol=1e-12
    )
    assert best.value == pytest.approx(peer.fun, rel=1e-6)
    assert not best.proved
    apart = optimum(Euclidean(2), [*points, *(points + 50)], objective=objective, facilities=2)
    assert apart.value == pytest.approx(peer.fun * (2 if objective == SC else 1), rel=1e-5)


@pytest.mark.parametrize("objective", [SC, MC])
def test_too_many_choices_go_to_the_searchers(objective):
    path = Network(nx.path_graph(40))
    reports = np.random.default_rng(1).integers(40, size=25).tolist()
    best = optimum(path, reports, objective=objective, facilities=5)
    assert best.value == optimum(Line(), reports, objective=objective, facilities=5).value
    assert objective == SC or not best.proved


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Line(1, 0), "low must be below high"),
        (lambda: Line(0, math.nan), "high is not a number"),
        (lambda: Circle(0), "above 0"),
        (lambda: Tree(nx.cycle_graph(3)), "has a cycle"),
        (lambda: Network(nx.empty_graph(2)), "connected"),
        (lambda: Network(nx.MultiGraph([(0, 1), (0, 1)])), "put a vertex on it"),
        (lambda: Network(nx.Graph([(0, 1, {"weight": 0})])), "from 0 to 1 must be above 0"),
        (lambda: Finite([[0, 1, 3], [1, 0, 1], [3, 1, 0]]), "shorter by way of 1"),
        (lambda: optimum(Line(), [0], objective=SW), "needs a bounded space"),
    ],
)
def test_what_is_no_space_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
