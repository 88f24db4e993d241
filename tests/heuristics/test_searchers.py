import random

import numpy as np
import pytest
from support.problems import (
    SEARCHERS,
    CachedKnapsack,
    Knapsack,
    Median,
    PlainTour,
    Quadratic,
    Sphere,
    Tour,
    TourWithDelta,
    optimum,
    plain,
)

from heuristics import (
    DSTA,
    AdapterError,
    Annealing,
    Binary,
    InputError,
    Integers,
    Iterated,
    Move,
    Permutation,
    Problem,
    Reals,
    Searcher,
    Space,
    Subset,
    solve,
)

every_searcher = pytest.mark.parametrize("searcher", SEARCHERS)


@pytest.mark.parametrize(
    "problem",
    [Tour(8), TourWithDelta(8), PlainTour(7), Knapsack(), CachedKnapsack(), Median(), Quadratic()],
    ids=lambda problem: type(problem).__name__,
)
def test_each_searcher_finds_what_enumeration_finds(problem):
    best = optimum(problem)
    for searcher in SEARCHERS:
        result = solve(problem, searcher, evaluations=20_000, seed=1)
        assert (searcher, result.value) == (searcher, pytest.approx(best))
        assert result.value == problem.objective(result.x)
        assert (result.status, result.stopped_by) == ("feasible", "evaluations")


def test_annealing_converges_on_reals_and_reaches_bounds():
    result = solve(Sphere(), "annealing", evaluations=30_000, seed=1)
    assert result.x == pytest.approx([1, 1, 2, 0], abs=1e-4)
    assert (result.searcher, result.x.dtype) == ("annealing", np.float64)


def test_annealing_follows_a_constraint_on_reals():
    disc = plain(Reals([-2, -2], [2, 2]), sum, violation=lambda self, x: max(x @ x - 1, 0))
    result = solve(disc, "annealing", evaluations=40_000, seed=1)
    assert result.feasible
    assert result.value == pytest.approx(-(2**0.5), abs=1e-3)


@pytest.mark.parametrize("searcher", ["dsta", "iterated"])
def test_a_refusal_names_the_searchers_that_fit(searcher):
    with pytest.raises(InputError, match=r"cannot search a Reals space; these can: .*annealing"):
        solve(Sphere(), searcher)


@every_searcher
@pytest.mark.parametrize("limit", [1, 2, 7, 333, 2000])
def test_the_evaluation_limit_is_exact_and_the_best_seen_is_kept(searcher, limit):
    seen, tour = [], PlainTour()
    counting = plain(tour.space, lambda x: seen.append(tour.objective(x)) or seen[-1])
    result = solve(counting, searcher, evaluations=limit, seed=1)
    assert result.evaluations == limit == len(seen) - 1  # one more checks the answer
    assert result.value == min(seen)


@every_searcher
def test_a_seed_repeats_a_run_and_leaves_global_generators_alone(searcher):
    before = random.getstate(), np.random.get_state()[1].tolist()
    first = solve(TourWithDelta(60), searcher, evaluations=300_000)
    again = solve(TourWithDelta(60), searcher, evaluations=300_000, seconds=3600, seed=first.seed)
    other = solve(TourWithDelta(60), searcher, evaluations=300_000, seed=first.seed + 1)
    assert first.x.tolist() == again.x.tolist() != other.x.tolist()
    assert [row[::2] for row in first.history] == [row[::2] for row in again.history]
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


@every_searcher
def test_plain_and_compiled_adapters_take_the_same_course(searcher):
    plainly, fast = (
        solve(p, searcher, evaluations=3000, seed=5) for p in (PlainTour(30), Tour(30))
    )
    assert plainly.x.tolist() == fast.x.tolist()


@every_searcher
@pytest.mark.parametrize(
    "space",
    [
        *(Permutation(n) for n in (1, 2, 3)),
        *(Subset(5, size) for size in (0, 1, 5)),
        Binary(1),
        Integers([4, 4], [4, 4]),
    ],
    ids=repr,
)
def test_the_smallest_spaces_are_answered_at_once_with_a_proof(searcher, space):
    problem = plain(space, lambda x: -(x * np.arange(1, len(x) + 1)).sum())
    result = solve(problem, searcher, evaluations=10**12)
    assert (result.status, result.stopped_by) == ("optimal", "finished")
    assert result.value == result.bound == optimum(problem)


@every_searcher
@pytest.mark.parametrize("value", [0, -3.5, np.inf])
def test_a_constant_objective_is_searched_to_the_limit(searcher, value):
    result = solve(plain(Permutation(8), lambda x: value), searcher, evaluations=500)
    assert (result.value, result.evaluations) == (value, 500)


@every_searcher
def test_infinity_can_stand_for_a_forbidden_solution(searcher):
    tour = PlainTour(7)
    walled = plain(tour.space, lambda x: tour.objective(x) if x[0] == 3 else np.inf)
    assert solve(walled, searcher, evaluations=20_000, seed=1).value == optimum(tour)


@every_searcher
def test_the_scale_of_the_objective_does_not_matter(searcher):
    tour = PlainTour(25)
    small, large = (
        solve(
            plain(tour.space, lambda x, k=k: k * tour.objective(x)),
            searcher,
            evaluations=4000,
            seed=1,
        )
        for k in (2.0**-40, 2.0**40)
    )
    assert small.x.tolist() == large.x.tolist()


class Turn(Move):
    name = "turn"

    def __init__(self, n):
        self.size = 2 * n

    def pick(self, x, index):
        return index // 2, 90 if index % 2 else -90

    def apply(self, x, i, angle):
        x[i] = (x[i] + angle) % 360


class Headings(Space):
    def sample(self, rng):
        return 90 * rng.integers(4, size=10)

    def moves(self):
        return [Turn(10)]


@every_searcher
def test_a_users_space_and_move_work_with_a_delta(searcher):
    def turn_delta(self, x, i, angle):
        return abs((x[i] + angle) % 360 - 180) - abs(x[i] - 180)

    problem = plain(Headings(), lambda x: abs(x - 180).sum(), turn_delta=turn_delta)
    assert solve(problem, searcher, evaluations=3000, seed=1).x.tolist() == [180] * 10


@every_searcher
@pytest.mark.parametrize("size", [0, 5])
def test_a_neighbourhood_without_any_move_ends(searcher, size):
    stuck = Turn(1)
    stuck.size, stuck.pick = size, lambda x, index: None
    result = solve(plain(Headings(), sum, moves=lambda self: [stuck]), searcher, evaluations=20)
    assert result.stopped_by == ("evaluations" if size else "finished")


class Sorting(Problem):
    space = Permutation(30)

    def objective(self, x):
        return abs(x - np.arange(30)).sum()

    def local_search(self, x, budget):
        for i in range(30):
            if budget.spend(2):
                x[x == i], x[i] = x[i], i


def test_the_default_uses_the_adapters_local_search_within_the_limit():
    result = solve(Sorting(), evaluations=62, seed=1)
    assert (result.searcher, result.value, result.evaluations) == ("iterated", 0, 62)
    cut_short = solve(Sorting(), evaluations=22, seed=1)
    assert cut_short.x[:10].tolist() == list(range(10))
    assert (cut_short.value > 0, cut_short.evaluations) == (True, 22)


@pytest.mark.parametrize(
    "searcher",
    [DSTA(candidates=5, risk=0.1, restore=0.01), Annealing(start_temperature=30), Iterated(kick=3)],
)
def test_configured_searchers_run_under_their_names(searcher):
    result = solve(Tour(8), searcher, evaluations=20_000, seed=1)
    assert (result.value, result.searcher) == (optimum(Tour(8)), type(searcher).__name__.lower())


@pytest.mark.parametrize(
    "make",
    [
        lambda: DSTA(risk=2),
        lambda: DSTA(candidates=0),
        lambda: Iterated(kick=0.5),
        lambda: Annealing(start_temperature=0),
        lambda: Annealing(start_temperature=1, end_temperature=2),
    ],
)
def test_bad_settings_are_refused(make):
    with pytest.raises(InputError, match="must"):
        make()


class Sampling(Searcher):
    def search(self, run):
        while True:
            try:
                run.evaluate(run.space.sample(run.rng))
            except Exception:  # must not swallow the end of the run
                continue


class Climbing(Searcher):
    def search(self, run):
        while run.fraction < 0.5:
            proposal = run.propose()
            if proposal.score <= run.score:
                run.accept(proposal)
        assert run.score == run.best_score == run.evaluate(run.x) == run.jump(run.best_x)


def test_a_plain_searcher_gets_limits_signs_and_history():
    result = solve(Knapsack(8), Sampling(), evaluations=3000, seed=1)
    assert (result.value, result.evaluations) == (optimum(Knapsack(8)), 3000)
    assert (result.searcher, result.history[-1].value) == ("Sampling", result.value)


def test_a_plain_searcher_uses_deltas_and_may_finish():
    result = solve(CachedKnapsack(), Climbing(), evaluations=1000, seed=1)
    assert (result.stopped_by, result.evaluations, result.feasible) == ("finished", 502, True)


@pytest.mark.parametrize(
    ("search", "cause"),
    [
        (lambda run: run.evaluate([99] * 12), "outside the space: x.0. is 99"),
        (lambda run: [run.accept(p) for p in [run.propose(), run.propose()]], "proposed before"),
    ],
)
def test_a_searchers_mistake_never_reaches_compiled_code(search, cause):
    careless = type("Careless", (Searcher,), {"search": lambda self, run: search(run)})
    with pytest.raises(InputError, match=cause):
        solve(Tour(), careless(), evaluations=100)


@pytest.mark.parametrize(
    ("searcher", "hook"), [("memetic", "crossover"), ("destroy-repair", "rebuild")]
)
def test_an_adapters_own_operator_is_used_and_checked(searcher, hook):
    def to_the_needle(self, x, _, budget):
        x[:] = np.arange(30)[::-1]

    def spoil(self, x, _, budget):
        x[0] = x[1]

    def problem(operator):
        needle = lambda x: -int((np.diff(x) == -1).all())  # noqa: E731
        return plain(Permutation(30), needle, local_search=lambda *_: None, **{hook: operator})

    assert solve(problem(to_the_needle), searcher, evaluations=1000, seed=1).value == -1
    with pytest.raises(AdapterError, match=f"{hook} raised .*more than once"):
        solve(problem(spoil), searcher, evaluations=1000, seed=1)
