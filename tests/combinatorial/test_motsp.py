import numpy as np
import pytest
from support.fronts import exact_front, points

from combinatorial import MOTSP
from heuristics import InputError, check, solve


@pytest.mark.parametrize(
    ("n", "goals", "is_symmetric"), [(7, 2, True), (7, 2, False), (6, 3, True)]
)
def test_the_front_equals_enumeration(n, goals, is_symmetric):
    matrices = np.random.default_rng(n).integers(1, 99, (goals, n, n))
    problem = MOTSP(matrices + matrices.swapaxes(1, 2) if is_symmetric else matrices)
    check(problem, solutions=3)
    for searcher in ("pareto-local", "pareto-sta"):
        result = solve(problem, searcher, evaluations=40_000, seed=1)
        assert (points(result.front.values), result.evaluations) == (exact_front(problem), 40_000)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_smallest_tours(n):
    front = solve(MOTSP([np.ones((n, n)), np.full((n, n), 2)])).front
    assert front.values.tolist() == [[n, 2 * n] if n > 1 else [0, 0]]


def test_cities_are_matched_by_name_and_goals_named_by_file(write):
    km = write("km.csv", "name,x,y\na,0,0\nb,3,0\nc,3,4\n")
    problem = MOTSP.read(km, write("toll.csv", ",c,b,a\nc,0,1,2\nb,1,0,7\na,2,7,0\n"))
    assert [goal.name for goal in problem.goals] == ["km", "toll"]
    assert problem.distances[:, 0].tolist() == [[0, 3, 5], [0, 7, 2]]
    with pytest.raises(InputError, match=r"does not fit .*km.csv: there is no city 'a'"):
        MOTSP.read(km, write("other.csv", "name,x,y\nA,0,0\nb,3,0\nc,3,4\n"))


def test_the_ends_of_a_published_front_are_neared(data):
    problem = MOTSP.read(data / "tsplib/kroA100.tsp", data / "tsplib/kroB100.tsp")
    front = solve(problem, evaluations=20_000_000, seed=1).front
    assert front.values.min(axis=0) == pytest.approx([21282, 22141], rel=0.01)
    assert front.hypervolume([180_000, 180_000]) > 0.998 * 22_609_799_124
