import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.fronts import brute_filter, points

from heuristics import Front, Maximize, Minimize
from heuristics.pareto.store import undominated


def goals_of(signs):
    return [(Minimize if sign > 0 else Maximize)(f"g{k}") for k, sign in enumerate(signs)]


@st.composite
def clouds(draw):
    """Whole numbers near a falling plane: many undominated, tied and repeated, and improving."""
    signs = draw(st.lists(st.sampled_from([1, -1]), min_size=2, max_size=5))
    rng, n = np.random.default_rng(draw(st.integers(0, 999))), draw(st.sampled_from([1, 9, 1500]))
    costs = rng.integers(draw(st.sampled_from([2, 10, 1000])), size=(n, len(signs)))
    costs[:, 0] += draw(st.sampled_from([0, 1])) * (rng.integers(3, size=n) - costs.sum(axis=1))
    costs -= (np.arange(n) // draw(st.sampled_from([100, 9999])))[:, None]
    return costs * signs, signs


@settings(max_examples=150)
@given(clouds())
def test_the_archive_equals_a_brute_force_filter(cloud):
    values, signs = cloud
    expected = values[brute_filter(values, signs)]
    assert points(Front(values, goals_of(signs)).values) == sorted(set(points(expected)))


@given(clouds())
def test_it_can_keep_every_solution_of_a_point_once(cloud):
    values, signs = cloud
    twice = np.tile(np.arange(len(values)), 2)
    rows, _ = undominated((values * signs)[twice], identities=twice)
    assert sorted(rows) == np.flatnonzero(brute_filter(values, signs)).tolist()


@pytest.mark.parametrize("order", ["rising", "falling", "inwards"])
def test_a_long_front_in_any_order_stays_whole(order):
    k = np.arange(20_000)
    k = {"rising": k, "falling": -k, "inwards": (20_000 - k) * (-1) ** k}[order]
    assert len(Front(np.column_stack([k, -k]))) == 20_000


def test_rounding_noise_does_not_split_a_point():
    assert len(Front([(0.1 + 0.2, 0.3), (0.3, 0.1 + 0.2)])) == 1
    assert len(Front([(9, -9), (0.1 + 0.2 - 0.3, 4), (0, 5)])) == 2
    assert len(Front([(1e-20, 2e-20), (2e-20, 1e-20)])) == 2
    assert len(Front([(10**14, 1), (10**14 + 1, 0)])) == 2


@pytest.mark.parametrize("goals", [2, 3, 4])
@pytest.mark.parametrize("by", ["hypervolume", "crowding"])
def test_thinning_keeps_the_ends_and_beats_chance(goals, by):
    rng = np.random.default_rng(1)
    front = Front(rng.dirichlet(np.ones(goals), 300))
    kept, corner = front.thinned(20, by), np.full(goals, 1.1)
    assert len(kept) == 20
    assert (kept.values.min(axis=0) == front.values.min(axis=0)).all()
    chance = [moocore.hypervolume(rng.choice(front.values, 20), ref=corner) for _ in range(9)]
    assert kept.hypervolume(corner) > np.median(chance)


def test_thinning_by_hypervolume_drops_the_least_contributor_each_time():
    x = np.sort(np.random.default_rng(2).random(40))
    left = np.column_stack([x, (1 - x) ** 2])
    thinned = Front(left).thinned(8)
    while len(left) > 8:
        left = np.delete(left, 1 + moocore.hv_contributions(left, ref=[9, 9])[1:-1].argmin(), 0)
    assert thinned.values.tolist() == left.tolist()
