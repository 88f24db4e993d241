import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinatorial import GTSP, TSP
from combinatorial.geometry import Distances
from combinatorial.routing.candidates import candidates
from combinatorial.routing.edge_counts import MEMORY, EdgeCounts
from combinatorial.routing.relaxations import reduced
from combinatorial.routing.segments import Segments
from experiments.benchmarks.instances import best_known
from heuristics import solve

VARIANTS = [
    {},
    {"first": 2},
    {"open_path": True},
    {"open_path": True, "first": 1},
    {"open_path": True, "first": 1, "last": 0},
]


def shortest(matrix, open_path=False, first=None, last=None):
    """By dynamic programming over subsets, from every start that is allowed."""
    n, best = len(matrix), np.inf
    for start in range(n) if open_path and first is None else [first or 0]:
        table = np.full((1 << n, n), np.inf)
        table[1 << start, start] = 0
        for seen in range(1, 1 << n):
            for city in (city for city in range(n) if not seen >> city & 1):
                table[seen | 1 << city, city] = (table[seen] + matrix[:, city]).min()
        ends = table[-1] + (0 if open_path else matrix[:, start])
        best = min(best, ends.min() if last is None else ends[last])
    return best


@given(st.integers(4, 300), st.integers(0, 10**6))
def test_segments_reverse_as_a_list_does(n, seed):
    rng, tour = np.random.default_rng(seed), Segments(n)
    tour.order[:] = plain = rng.permutation(n).tolist()
    tour.load()
    for first, count in rng.integers([0, 1], [n, n], (40, 2)).tolist():
        plain = plain[first:] + plain[:first]
        tour.reverse(plain[0], plain[count - 1])
        plain[:count] = plain[count - 1 :: -1]
        assert [tour.beside(node, True) for node in plain] == plain[1:] + plain[:1]
        assert [tour.ahead(node, tour.rank(plain[-1]), False) for node in plain[::-1]] == list(
            range(n)
        )
    tour.unload()
    assert np.roll(tour.order, -tour.order.tolist().index(plain[0])).tolist() == plain


@pytest.mark.parametrize("options", VARIANTS, ids=str)
@pytest.mark.parametrize("is_symmetric", [True, False])
@pytest.mark.parametrize("n", [6, 10])
def test_the_default_and_the_bound_enclose_the_optimum(options, is_symmetric, n):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        matrix = rng.integers(-5, 60, (n, n)) + rng.choice([0, np.inf], (n, n), p=[0.95, 0.05]) * 1
        matrix = np.triu(matrix) + np.triu(matrix).T if is_symmetric else matrix
        np.fill_diagonal(matrix, 0)
        result = solve(TSP(matrix, held_karp=True, **options), evaluations=30_000, seed=seed)
        assert result.bound <= result.value == shortest(matrix, **options)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
@pytest.mark.parametrize("is_symmetric", [True, False])
def test_a_child_is_a_tour_and_no_longer_than_its_parent(options, is_symmetric):
    rng = np.random.default_rng(1)
    matrix = rng.random((40, 40))
    problem = TSP(matrix + matrix.T * is_symmetric, **options)
    assembly, gains = problem.new_cache().assembly.live(), 0
    budget = type("Free", (), {"spend": lambda *_: True, "integer": lambda _, n: rng.integers(n)})()
    for _ in range(40):
        parent, other = (problem.space.sample(rng) for _ in "ab")
        assembly.cross(child := parent.copy(), other, budget)
        problem.space.validate(child)
        assert problem.objective(child) <= problem.objective(parent) + 1e-12
        gains += problem.objective(child) < problem.objective(parent) - 1e-12
    assert gains >= 20


@pytest.mark.parametrize("tours", [30, 1190])  # the second is just past a rescaling
def test_edge_counts_are_fading_sums_over_the_tours(tours):
    rng, edges, plain = np.random.default_rng(1), EdgeCounts(7), np.zeros((7, 7))
    for _ in range(tours):
        edges.note(tour := rng.permutation(7))
        plain /= 1 + 1 / MEMORY
        plain[tour, np.roll(tour, 1)] += 1
    pairs = list(itertools.permutations(range(7), 2))
    shifts = [edges.log_count(a, b) - np.log(plain[a, b] + plain[b, a] + 0.5) for a, b in pairs]
    assert np.ptp(shifts) < 1e-5


def test_reduced_costs_are_not_negative_and_shift_every_tour_alike():
    matrix = np.random.default_rng(1).integers(100, size=(6, 6)).astype(float)
    rest, cost = reduced(matrix)
    assert rest.min() == 0
    for tour in map(np.array, itertools.permutations(range(6))):
        assert rest[tour, np.roll(tour, 1)].sum() + cost == matrix[tour, np.roll(tour, 1)].sum()


@pytest.mark.parametrize("n", [60, 400])
def test_candidates_lead_out_of_clusters_even_on_a_line_with_twins(n):
    points = np.c_[np.arange(n) // 2 + 1e4 * (np.arange(n) >= n // 2), np.zeros(n)]
    distances = Distances.from_points(points)
    rows = candidates(distances, distances.nearest(10))
    assert (rows[: n // 2] >= n // 2).any()
    assert all(len(set(row[row >= 0]) - {k}) == (row >= 0).sum() for k, row in enumerate(rows))


@pytest.mark.parametrize("name", ["pcb442.tsp", "fl417.tsp", "ftv70.atsp", "rbg443.atsp"])
def test_the_default_reaches_published_optima(data, name):
    stem, kind = name.split(".")
    best = best_known(kind)[stem]
    result = solve(TSP.read(data / "tsplib" / name), evaluations=10**8, target=best, seed=1)
    assert result.value == best


def test_the_gtsps_default_reaches_a_published_optimum(data):
    problem = GTSP.read(data / "gtsplib" / "89pcb442.gtsp")
    assert solve(problem, evaluations=10**8, target=21657, seed=1).value == 21657


def test_held_karp_has_the_published_value(data):
    problem = TSP.read(data / "tsplib" / "kroA100.tsp", held_karp=True)
    assert solve(problem, evaluations=10, seed=1).bound == 20937  # 20936.5, rounded up


def test_workers_that_share_a_population_repeat_with_a_seed():
    problem = TSP.from_coordinates(np.random.default_rng(1).random((300, 2)))
    first, second = (solve(problem, evaluations=3_000_001, seed=1, workers=3) for _ in "ab")
    assert (first.x.tolist(), first.evaluations) == (second.x.tolist(), 3_000_001)
