import numpy as np
import pytest
from support.problems import (
    CachedKnapsack,
    Median,
    Sphere,
    Tour,
    TourWithDelta,
    optimum,
    plain,
)

from heuristics import (
    AdapterError,
    Binary,
    Maximize,
    Minimize,
    Permutation,
    Problem,
    Subset,
    check,
    compiled,
    solve,
)


class TwoGoals(Problem):
    space, goals = Binary(6), (Minimize("ones"), Maximize("half of the first"))

    @compiled
    def objective(self, x):
        return x.sum(), x[0] / 2

    @compiled
    def flip_delta(self, x, i):
        return 1 - 2 * x[i], (0.5 - x[0]) * (i == 0)


class PartlyPlain(CachedKnapsack):
    def flip_update(self, x, i, cache):
        cache.weight += (1 - 2 * x[i]) * self.weights[i]


@pytest.mark.parametrize(
    "problem", [TourWithDelta(), CachedKnapsack(), PartlyPlain(), Median(), Sphere(), TwoGoals()]
)
def test_a_sound_adapter_passes(problem):
    assert check(problem) is None


def test_plain_and_compiled_hooks_share_one_cache():
    assert solve(PartlyPlain(), evaluations=20_000, seed=1).value == optimum(PartlyPlain())


class ForgetsTheWholeRing(Tour):
    def reverse_delta(self, x, i, j):
        d, a, b = self.d, x[i - 1], x[(j + 1) % len(x)]
        return d[a, x[j]] + d[x[i], b] - d[a, x[i]] - d[x[j], b]


class WrongUpdate(CachedKnapsack):
    @compiled
    def flip_update(self, x, i, cache):
        cache.weight += self.weights[i]


class WrongSecondGoal(TwoGoals):
    def flip_delta(self, x, i):
        return 1 - 2 * x[i], 0


class LosesFractions(CachedKnapsack):
    @compiled
    def fill_cache(self, x, cache):
        cache.weight = (self.weights * x).sum() + 0.5


class Overflows(Problem):
    space, small = Binary(9), np.full(9, 100, np.uint8)

    @compiled
    def objective(self, x):
        total = 0
        for i in range(9):
            total += self.small[i]
        return total


def test_a_small_type_that_compiled_code_widens_is_no_fault():
    assert check(Overflows()) is None
    assert solve(Overflows(), evaluations=9).value == 900


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (ForgetsTheWholeRing(), r"reverse_delta\(x, 0, 11\) gives -\d+, but .* by 0, from"),
        (WrongUpdate(), "flip_violation_delta.*an update before it may be at fault"),
        (WrongSecondGoal(), r"flip_delta\(x, 0\) gives 0, but the move changes the value by -?0.5"),
        (LosesFractions(), "weight began as int64"),
        (plain(Permutation(9), lambda x: x.sort() or 0), "objective changed its input"),
        (plain(Binary(9), sum, flip_delta=lambda self, x, i: x.fill(7) or 0), "changed its input"),
        (plain(Subset(9, 4), lambda x: x[0]), "for the same solution"),
        (plain(Binary(9), sum, verify=lambda self, solution: -1), "but verify gives -1"),
        (plain(Binary(9), sum, bound=lambda self: 8), "bound is 8"),
        (plain(Binary(9), sum, initial_solution=lambda self, rng: [2] * 9), "outside the space"),
        (plain(Binary(9), sum, local_search=lambda self, x, budget: x.fill(2)), "x.0. is 2"),
        (plain(Binary(9), sum, flip_delta=lambda self, x, i, cache: 0), "needs new_cache"),
    ],
)
def test_a_fault_is_named_with_both_values(problem, cause):
    with pytest.raises(AdapterError, match=cause):
        check(problem)
