import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.problems import SEARCHERS

from combinatorial import Rainbow, RainbowColouring
from heuristics import InputError, check, solve

seeds = st.integers(0, 10**6)


def random_graph(rng, n, extra):
    graph = nx.Graph((v, int(rng.integers(v))) for v in range(1, n))
    graph.add_edges_from(rng.choice(n, 2, replace=False).tolist() for _ in range(extra))
    return graph


def paths_of(graph, strong):
    find = nx.all_shortest_paths if strong else nx.all_simple_paths
    return {
        pair: [list(map(frozenset, itertools.pairwise(path))) for path in find(graph, *pair)]
        for pair in itertools.combinations(graph, 2)
    }


def failing(paths, colour):
    def is_rainbow(path):
        return len({colour[edge] for edge in path}) == len(path)

    return [set(pair) for pair, own in paths.items() if not any(map(is_rainbow, own))]


def by_edge(solution):
    return {frozenset((u, v)): colour for u, v, colour in solution}


def solved(problem, **limits):
    return solve(problem, **{"evaluations": 10**6, "seed": 1, **limits})


@settings(max_examples=120)
@given(seeds, st.booleans(), st.booleans())
def test_the_checker_equals_brute_force(seed, strong, is_circulant):
    rng = np.random.default_rng(seed)
    n, steps = int(rng.integers(3, 9)), [1, 1 + int(rng.integers(2))]
    graph = nx.circulant_graph(n, steps) if is_circulant else random_graph(rng, n, 4)
    problem = (
        Rainbow.circulant(n, *steps, strong=strong)
        if is_circulant
        else Rainbow(graph, strong=strong)
    )
    colouring = [[u, v, int(rng.integers(2 + seed % 5))] for u, v in graph.edges]
    paths = paths_of(graph, strong)
    expected, verdict = failing(paths, colour := by_edge(colouring)), problem.check(colouring)
    assert verdict.connected == (not expected)
    assert verdict.pair is None or set(verdict.pair) in expected
    for pair, own in paths.items():
        if (path := verdict.path(*pair)) is None:
            assert set(pair) in expected
        else:
            edges = list(map(frozenset, itertools.pairwise(path)))
            assert edges in own
            assert not failing({pair: [edges]}, colour)


def test_a_check_that_runs_out_of_time_does_not_guess(monkeypatch):
    """Every way across a large clique ends in two edges of one colour."""
    graph = nx.lollipop_graph(30, 2)
    colouring = {edge: 0 if max(edge) > 29 else k + 1 for k, edge in enumerate(graph.edges)}
    monkeypatch.setattr("combinatorial.rainbow.number.deadline", lambda seconds: lambda: True)
    graph = nx.Graph([*reversed(list(graph.edges))])
    undecided = Rainbow(graph).check(colouring)
    assert undecided.connected is None
    with pytest.raises(InputError, match="neither true nor false"):
        bool(undecided)


@given(seeds, st.booleans())
def test_the_number_equals_brute_force(seed, strong):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, int(rng.integers(2, 7)), 3)
    paths, edges = paths_of(graph, strong), list(map(frozenset, graph.edges))
    result = solved(Rainbow(graph, strong=strong))
    assert (result.status, failing(paths, by_edge(result.solution))) == ("optimal", [])
    assert len({colour for _, _, colour in result.solution}) == result.value == result.bound
    fewer = itertools.product(range(result.value - 1), repeat=len(edges) - 1)
    others = (dict(zip(edges, (0, *colours), strict=True)) for colours in fewer)
    assert result.value == 1 or all(failing(paths, colour) for colour in others)


@pytest.mark.parametrize(
    ("loop", "diameter", "number", "papers"),
    [
        *[((5, 1, 2), 1, 1, 2), ((9, 1, 2), 2, 3, 3), ((17, 1, 2), 4, 5, 5), ((19, 1, 2), 5, 5, 6)],
        *[
            ((9, 1, 3), 2, 2, 4),
            ((16, 1, 4), 3, 3, 6),
            ((25, 1, 5), 4, 4, 7),
            ((36, 1, 6), 5, 5, 9),
        ],
        *[
            ((18, 2, 3), 3, 3, 8),
            ((20, 2, 5), 3, 4, 7),
            ((28, 2, 7), 4, 5, 9),
            ((41, 1, 2), 10, 11, 11),
        ],
    ],
)
def test_known_double_loops_are_proved(loop, diameter, number, papers):
    result = solved(problem := Rainbow.circulant(*loop))
    assert (result.value, result.status, problem.verify(result.solution)) == (
        number,
        "optimal",
        number,
    )
    assert (result.details["diameter"], result.details["papers_bound"]) == (diameter, papers)


@pytest.mark.parametrize(
    ("graph", "strong", "number"),
    [
        (nx.petersen_graph(), False, 3),
        (nx.petersen_graph(), True, 4),
        (nx.complete_bipartite_graph(2, 10), False, 4),
        (nx.star_graph(80), False, 80),
        (nx.empty_graph(1), False, 0),
    ],
)
def test_known_graphs_are_proved(graph, strong, number):
    result = solved(Rainbow(graph, strong=strong))
    assert (result.value, result.status) == (number, "optimal")


@pytest.mark.parametrize("strong", [False, True])
def test_every_construction_is_rainbow_and_within_the_papers_bound(strong):
    """`solve` passes each construction through the checker."""
    loops = [(n, a, b) for n in range(3, 27) for a in (1, 2, 3) for b in range(a, n // 2 + 2)]
    loops += [(n, 1, 2) for n in range(500, 504)] + [(600, 1, 25), (602, 2, 7), (77, 3, 7, 20)]
    for n, *steps in (
        loop for loop in loops if math.gcd(*loop) == 1 and all(s % loop[0] for s in loop[1:])
    ):
        result = solve(Rainbow.circulant(n, *steps, strong=strong), target=10**6)
        assert result.value <= result.details.get("papers_bound", n)
        assert len(result.solution) == nx.circulant_graph(n, steps).number_of_edges()


@pytest.mark.parametrize("loop", [(100, 1, 10), (101, 1, 14), (127, 1, 5)])
def test_larger_double_loops_come_within_two_of_the_diameter(loop):
    diameter = nx.diameter(nx.circulant_graph(loop[0], loop[1:]))
    result = solved(problem := Rainbow.circulant(*loop), target=diameter + 2)
    assert problem.verify(result.solution) == result.value <= diameter + 2


@given(seeds, st.booleans())
def test_the_adapter_counts_the_pairs_without_a_path(seed, strong):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 7, 4)
    check(problem := RainbowColouring(graph, 1 + seed % 4, strong=strong), solutions=1)
    x = problem.space.sample(rng)
    assert problem.objective(x) == len(failing(paths_of(graph, strong), by_edge(problem.decode(x))))


@pytest.mark.parametrize("searcher", SEARCHERS)
def test_each_searcher_finds_a_periodic_colouring(searcher):
    problem = RainbowColouring.circulant(24, 1, 5, colours=5, period=6)
    result = solve(problem, searcher, evaluations=50_000, seed=1)
    assert (problem.space.n, result.value, result.status) == (12, 0, "optimal")
    assert Rainbow.circulant(24, 1, 5).check(result.solution)


def test_a_colouring_is_a_start_only_if_it_has_the_period():
    problem = RainbowColouring.circulant(8, 1, colours=4, period=4)
    ring = [[v, (v + 1) % 8, v % 4] for v in range(8)]
    assert problem.objective(problem.encode(ring)) == 0
    with pytest.raises(InputError, match="do not repeat"):
        problem.encode([[0, 1, 2], *ring[1:]])


GRAPHML = "\n".join(nx.generate_graphml(nx.cycle_graph("abcde")))


@pytest.mark.parametrize(
    "content",
    [
        "# a ring\n0 1\n1 2 {}\n2 3 0.5\n3 4\n4 0\n",
        "Source;Target;km\nNew York;007;1,5\n007;c;1\nc;d;1\nd;e;1\ne;New York;1\n",
        "a,b\nb,c\nc,d\nd,e\ne,a\n",
        "a a\tb\nb\tc\nc\td\nd\te\ne\ta a\n",
        "Dhc\n",
        ">>graph6<<Dhc",
        GRAPHML,
        GRAPHML.encode("utf-16"),
    ],
    ids=range(8),
)
def test_a_ring_of_five_in_each_format(write, tmp_path, content):
    result = solved(problem := Rainbow.read(write("graph", content)))
    assert (result.value, result.details["vertices"], result.details["edges"]) == (3, 5, 5)
    result.save(tmp_path / "colours.csv")
    assert problem.verify(problem.read_solution(tmp_path / "colours.csv")) == 3
    assert len(result.plot().axes[0].texts) == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b\nc d\n", "not connected: no path leads from 'a' to 'c'"),
        ("a b\nc\n", "line 2: an edge needs two vertices"),
        ("Dhc\nDhc\n", "more than one graph"),
        ("Dhcccc", "is not graph6"),
        ("<graphml><graph>", "is not readable GraphML"),
    ],
)
def test_a_bad_file_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        Rainbow.read(write("graph", content))


def test_a_disconnected_double_loop_gets_its_reason():
    with pytest.raises(InputError, match=r"G\(12; 2, 4\) is not connected: .* divisor 2"):
        Rainbow.circulant(12, 2, 4)


def test_two_spellings_of_a_vertex_are_pointed_out(write):
    with pytest.warns(UserWarning, match="'oslo' and 'Oslo' count as two vertices"):
        Rainbow.read(write("graph", "Oslo Bern\nBern oslo\n"))


@pytest.mark.parametrize(("strong", "most"), [(False, 2999), (True, 4500)])
def test_a_large_graph_gets_a_checked_colouring(strong, most):
    problem = Rainbow(nx.random_regular_graph(3, 3000, seed=1), strong=strong)
    result = solve(problem, target=most)
    assert result.bound < problem.verify(result.solution) == result.value == most
