import numpy as np
import pytest
from support.problems import plain

from combinatorial import Camel
from experiments.benchmarks.functions import LANDSCAPES, PLANES, Landscape, Plane
from heuristics import (
    DIRECT,
    CutPeak,
    DaiLiao,
    InputError,
    Maximize,
    Minimize,
    Reals,
    ScipyLocal,
    solve,
)
from heuristics.searchers.choice import searchers_for
from heuristics.support.registry import SEARCHERS

LOCAL = ["dai-liao", "scipy-local"]
GLOBAL = [
    *("portfolio", "differential-evolution", "evolution-strategy", "cut-peak", "direct"),
    *("mars", "tlcs", "filter-ga"),
]
METHODS = ["L-BFGS-B", "SLSQP", "TNC", "trust-constr", "COBYLA", "COBYQA", "Nelder-Mead", "Powell"]
MIXED = Reals([-5, -5, 2, -3.5, 0], [5, 5, 2, 7.5, 1], integers=[1, 3])
SQUARE = Reals([-2, -2], [2, 2])
every_searcher = pytest.mark.parametrize("searcher", LOCAL + GLOBAL)


def bowl(x):
    return ((x - [0.3, 1.4, 0, 9, -1]) ** 2).sum()


def watching(space, objective, **members):
    seen = []
    return plain(space, lambda x: seen.append(x) or objective(x), **members), seen


@pytest.mark.parametrize(
    "searcher", [name for name in searchers_for(Reals) if not SEARCHERS.load(name).several_goals]
)
def test_whole_and_fixed_variables_stay_so(searcher):
    problem, seen = watching(MIXED, bowl)
    is_slow = searcher.startswith(("pymoo", "deap"))
    start = [4, 1, 2, 7, 1] if searcher in LOCAL else None
    result = solve(problem, searcher, evaluations=3000 if is_slow else 20_000, seed=1, start=start)
    seen = np.array(seen)
    assert (seen[:, [1, 3]] % 1 == 0).all()
    assert ((seen >= MIXED.low) & (seen <= MIXED.high)).all()
    assert result.x == pytest.approx([0.3, 1, 2, 7, 0], abs=0.1 if is_slow else 0.02)


@every_searcher
@pytest.mark.parametrize("limit", [1, 2, 7, 333])
def test_the_limit_is_kept_and_a_seed_repeats(searcher, limit):
    runs = [watching(MIXED, bowl, inequalities=lambda s, x: [x[0] + x[4]]) for _ in "ab"]
    results = [solve(problem, searcher, evaluations=limit, seed=1) for problem, _ in runs]
    assert np.array_equal(runs[0][1], runs[1][1])
    assert results[0].evaluations == len(runs[0][1]) - 1 <= limit


@every_searcher
@pytest.mark.parametrize(
    ("space", "objective"),
    [
        (SQUARE, lambda x: 0),
        (SQUARE, lambda x: np.inf),
        (SQUARE, lambda x: np.inf if x[0] > 0 else -1e308 * (x[1] > 0)),
        (Reals([0], [1e-200]), lambda x: x[0]),
        (Reals([-1e150, 5], [1e150, 5]), lambda x: abs(x[0])),
        (Reals([0] * 3, 9, integers=True), lambda x: x.sum()),
    ],
)
def test_odd_problems_are_searched_to_an_end(searcher, space, objective):
    for members in ({}, {"inequalities": lambda self, x: [np.inf if x[0] > 1 else -1]}):
        problem, seen = watching(space, objective, **members)
        result = solve(problem, searcher, evaluations=600, seed=1)
        assert result.value == objective(result.x)
        assert all(space.validate(x) is None for x in seen)


@every_searcher
@pytest.mark.parametrize(
    "members",
    [
        {"inequalities": lambda self, x: [1000 * (x @ x - 1)]},
        {"violation": lambda self, x: max(x @ x - 1, 0)},
    ],
    ids=["listed", "summed"],
)
def test_a_maximum_on_a_constraints_edge_is_reached(searcher, members):
    problem = plain(SQUARE, sum, goals=(Maximize(),), **members)
    result = solve(problem, searcher, evaluations=15_000, seed=1)
    assert result.x @ result.x <= 1
    assert result.value == pytest.approx(2**0.5, rel=1e-3)


@pytest.mark.parametrize("searcher", ["portfolio", "cut-peak", "differential-evolution", *LOCAL])
def test_an_equality_is_followed(searcher):
    problem = plain(SQUARE, sum, equalities=lambda self, x: x @ x - 1)
    result = solve(problem, searcher, evaluations=30_000, seed=1)
    assert (result.feasible, result.value) == (True, pytest.approx(-(2**0.5), rel=1e-3))


@pytest.mark.parametrize("method", METHODS)
def test_each_of_scipys_methods_can_be_the_local_phase(method):
    problem = plain(SQUARE, lambda x: (x - 1) @ (x - 1), inequalities=lambda s, x: x[0] - 0.5)
    result = solve(problem, CutPeak(local=method.lower()), evaluations=6000, seed=1, target=0.251)
    assert result.stopped_by == "target"


@pytest.mark.parametrize("searcher", ["cut-peak", "direct", "mars", "portfolio"])
def test_the_classic_functions_of_two_variables_are_solved(searcher):
    for name in PLANES:
        result = solve(Plane(name), searcher, evaluations=100_000, target=1e-4, seed=1)
        assert (name, result.stopped_by) == (name, "target")


@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize("name", LANDSCAPES)
def test_the_default_solves_shifted_and_rotated_functions(name, rotated):
    problem = Landscape(name, 10, rotated=rotated, seed=1)
    result = solve(problem, evaluations=2_000_000, target=1e-6, seed=1)
    assert (result.searcher, result.stopped_by) == ("portfolio", "target")


def test_the_strategy_learns_the_scales_of_many_variables():
    scales = np.logspace(0, 4, 120)
    problem = plain(Reals([-1] * 120, 2), lambda x: scales @ x**2)
    assert solve(problem, "evolution-strategy", evaluations=40_000, seed=1).value < 1e-3


@pytest.mark.parametrize("name", ["branin", "himmelblau", "goldstein-price", "camel", "sphere"])
def test_direct_takes_the_same_course_for_a_scaled_objective(name):
    own = {"camel": Camel(), "sphere": plain(Reals([-1] * 3, 2), lambda x: x @ x)}
    base = own.get(name) or Plane(name)
    first = watching(base.space, base.objective)
    second = watching(base.space, lambda x: 4 * base.objective(x) + 1000)
    for problem, _ in (first, second):
        solve(problem, "direct", evaluations=1500, seed=1)
    assert np.array_equal(first[1][:-1], second[1][:-1])


def test_direct_begins_like_scipys():
    from scipy.optimize import direct

    branin, theirs = Plane("branin"), []
    problem, ours = watching(branin.space, branin.objective)
    solve(problem, DIRECT(epsilon=0), evaluations=400)
    bounds = list(zip(*PLANES["branin"], strict=True))
    spied = lambda x: theirs.append(x) or branin.objective(x)  # noqa: E731
    direct(spied, bounds, eps=0, maxfun=100, locally_biased=False)
    assert set(map(tuple, np.round(theirs, 9))) <= set(map(tuple, np.round(ours, 9)))


def test_the_default_uses_an_adapters_own_local_search_or_moves():
    def to_the_needle(self, x, budget):
        x[:] = 0.123

    needle = lambda x: -float((x == 0.123).all())  # noqa: E731
    assert solve(plain(SQUARE, needle, local_search=to_the_needle), evaluations=50).value == -1
    moving = plain(SQUARE, sum, moves=lambda self: self.space.moves()[:1])
    assert solve(moving, evaluations=50).searcher == "annealing"


def test_a_front_is_found_by_weighted_sums_of_the_default():
    goals = (Minimize("a"), Minimize("b"))
    problem = plain(SQUARE, lambda x: (x @ x, (x - 1) @ (x - 1)), goals=goals)
    front = solve(problem, "weighted-sums", evaluations=5000, seed=1).front
    assert np.median(np.sqrt(front.values).sum(axis=1)) == pytest.approx(2**0.5, rel=0.01)


def test_workers_search_side_by_side():
    problem = Landscape("rastrigin", 5, rotated=False, seed=1)
    first, second = (solve(problem, evaluations=60_000, seed=1, workers=2) for _ in "ab")
    assert first.value == second.value < 1e-6


def test_a_space_with_rules_of_its_own_is_left_to_its_moves():
    class Ordered(Reals):
        def validate(self, x):
            pass

    with pytest.raises(InputError, match="mars cannot search a Ordered space"):
        solve(plain(Ordered([0], [1]), sum), "mars")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: DaiLiao(rule="azsh"), "did you mean azhs"),
        (lambda: ScipyLocal("BFGS"), "keeps to bounds"),
        (lambda: CutPeak(local="tabu"), "local must be"),
    ],
)
def test_wrong_settings_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
