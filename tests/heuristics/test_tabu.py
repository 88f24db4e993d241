import numpy as np
import pytest
from support.problems import plain

from heuristics import Binary, InputError, Subset, Tabu, solve


def test_a_step_takes_the_best_move_and_an_item_that_left_stays_out():
    """The items' costs are 0 to 59, so after the optimum each step takes the cheapest allowed."""
    seen = []
    problem = plain(Subset(60, 1), lambda x: seen.append(x[0]) or x[0])
    solve(problem, Tabu(tenure=10, candidates=60), start=[30], evaluations=1 + 59 * 14, seed=1)
    scans = np.reshape(seen[1:-1], (14, 59))
    visited = [(set(range(60)) - set(scan)).pop() for scan in scans]
    assert visited == [30, *range(12), 0]


def test_it_climbs_out_of_a_trap_that_stops_every_descent():
    def trap(x):
        return -1 if x[:3].all() and not x[3:].any() else 9 * x[3:].sum() + x[:3].sum()

    assert solve(plain(Binary(12), trap), "tabu", start=[0] * 12, evaluations=3000).value == -1


def test_a_large_neighbourhood_is_sampled():
    weights = np.random.default_rng(1).random(5000)
    result = solve(plain(Subset(5000, 50), lambda x: weights[x].sum()), "tabu", evaluations=9000)
    assert len({evaluations // 100 for evaluations, _, _ in result.history}) > 20
    assert result.value < 3  # a random choice costs 25, and one whole scan is 247,500 moves


@pytest.mark.parametrize(("name", "value"), [("tenure", 0), ("candidates", 1.5)])
def test_bad_settings_are_refused(name, value):
    with pytest.raises(InputError, match=name):
        Tabu(**{name: value})
