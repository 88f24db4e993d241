import signal

import moocore
import numpy as np
import pytest
from support.fronts import brute_filter

from heuristics import Archive, Binary, Front, Minimize, Problem, solve
from heuristics.pareto import store, volume
from heuristics.pareto.indicators import scaled
from heuristics.pareto.rays import measure_along, random_rays


class Sums(Problem):
    space = Binary(40)

    def __init__(self, goals):
        self.goals = tuple(Minimize(f"g{k}") for k in range(goals))
        self.weights = np.random.default_rng(1).integers(-50, 50, (goals, 40))

    def objective(self, x):
        return tuple(self.weights @ x)


def sphere(count, goals):
    points = abs(np.random.default_rng(0).standard_normal((count, goals)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize(("goals", "count"), [(4, 3000), (6, 200), (8, 40), (12, 16), (16, 12)])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("margin", [0.1, 0.001])
def test_an_estimate_is_within_its_error_of_the_exact_volume(goals, count, sign, margin):
    costs = sign * sphere(count, goals) * np.arange(1, goals + 1)
    corner = costs.max(axis=0) + margin * np.ptp(costs, axis=0)
    value, error = volume.estimate(costs, corner, costs.min(axis=0), random_rays(1 << 14, goals))
    assert value == pytest.approx(moocore.hypervolume(costs, ref=corner), rel=4 * error)
    assert error < 0.012


def test_the_sieve_misses_no_point_along_a_ray():
    points, rays = sphere(5000, 2) - 1.1, random_rays(200, 2)
    lengths = (-points[:, None] / rays).min(axis=2).max(axis=0)
    assert measure_along(rays, points) == pytest.approx(np.pi / 4 * lengths**2)


def test_a_front_says_that_its_volume_is_an_estimate_which_repeats():
    """Goals in which all points agree only multiply the volume, so the exact one is known."""
    few = sphere(3000, 4)
    front, corner = Front(np.hstack([few, np.zeros((3000, 12))])), [1.1] * 4 + [2] * 12
    with pytest.warns(UserWarning, match="3,000 points with 16 goals is an estimate.*error of"):
        first, second = front.hypervolume(corner), front.hypervolume(corner)
    exact = Front(few).hypervolume(corner[:4])
    assert exact == moocore.hypervolume(few, ref=corner[:4])
    assert first == second == pytest.approx(2**12 * exact, rel=0.03)


@pytest.mark.parametrize("levels", [3, 12, 10**6])
@pytest.mark.parametrize("goals", [4, 16])
def test_the_sieve_keeps_what_brute_force_and_the_tree_keep(goals, levels):
    rng = np.random.default_rng(goals)
    costs = rng.integers(levels, size=(store.MANY_POINTS + 300, goals)) - levels // 2
    costs[:, 0] = rng.integers(3, size=len(costs)) - costs[:, 1:].sum(axis=1)
    costs[-100:] = costs[:100] + rng.integers(2, size=(100, 1))
    rows, _ = store.undominated(costs, np.arange(len(costs)))
    assert sorted(rows) == np.flatnonzero(brute_filter(costs, [1] * goals)).tolist()
    noisy = costs * (1 + 1e-15 * rng.integers(3, size=costs.shape))
    noisy[5, 1] = np.inf
    assert sorted(store.undominated(noisy)[0]) == sorted(store._by_tree(noisy, None)[0])


@pytest.mark.parametrize("goals", [4, 7])
def test_thinning_by_estimate_is_near_to_exact_greedy_choice(goals):
    points, corner = scaled(sphere(80, goals)), np.full(goals, 1.1)
    chosen = np.unique(points.argmin(axis=0)).tolist()
    while len(chosen) < 16:
        gains = [moocore.hypervolume(points[[*chosen, k]], ref=corner) for k in range(80)]
        chosen.append(np.argmax(gains))
    greedy = moocore.hypervolume(points[chosen], ref=corner)
    assert Front(points).thinned(16).hypervolume(corner) > 0.98 * greedy


@pytest.mark.parametrize(("goals", "size"), [(3, 100), (8, 100), (16, 100), (16, 1600)])
def test_a_bounded_archive_is_filled_and_repeats(goals, size):
    problem, archive = Sums(goals), Archive(size=size)
    first, second = (solve(problem, evaluations=5000, seed=1, archive=archive) for _ in range(2))
    assert first.front == second.front
    assert len(first.front) == size
    assert all(brute_filter(first.front.values, [1] * goals))
    assert first.front.values.tolist() == sorted((first.front.x @ problem.weights.T).tolist())


def test_ctrl_c_returns_a_front_of_16_goals():
    class Interrupted(Sums):
        calls = 0

        def objective(self, x):
            Interrupted.calls += 1
            if Interrupted.calls == 3000:
                signal.raise_signal(signal.SIGINT)
            return super().objective(x)

    result = solve(Interrupted(16), evaluations=10**6, seed=1, archive=Archive(size=100))
    assert (result.stopped_by, len(result.front)) == ("interrupt", 100)
