import functools
import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.routing import length, matrix

from combinatorial import TSPTW
from experiments.benchmarks.instances import best_known
from heuristics import InputError, solve

SEEDS = st.integers(0, 10**6)


def case(n, seed, *, is_feasible=True):
    """Windows around a random tour. The other terms come and go with the seed."""
    rng = np.random.default_rng(seed)
    has = rng.random(6) < 0.5
    d = matrix(n, seed, symmetric=has[0], missing=0.2 * has[1]) / (7 if has[2] else 1)
    times = matrix(n, seed + 1, symmetric=False) / 3 if has[3] else None
    service, speed = rng.integers(0, 30, n) * has[4], 2 if has[5] and not has[3] else None
    tour, arrivals = rng.permutation(n), np.zeros(n)
    time = (opens := rng.integers(20)) + service[tour[0]]
    for a, b in itertools.pairwise([*tour, tour[0]]):
        if d[a, b] == math.inf:
            d[a, b] = d[b, a] = 50
        arrivals[b] = time = time + (d[a, b] / (speed or 1) if times is None else times[a, b])
        time += service[b]
    before, after = rng.integers(0, rng.choice([1, 60, 250]), (2, n))
    ready, due = np.maximum(arrivals - before, 0), arrivals + after
    if not is_feasible:
        due = np.maximum(ready, due - rng.integers(0, 60, n))
    ready[tour[0]] = opens
    due[rng.random(n) < 0.15] = math.inf
    terms = {"service": service, "times": times, "speed": speed, "first": int(tour[0])}
    return SimpleNamespace(distances=d, ready=ready, due=due, **terms)


def optimum(c):
    """By trying every order that is on time so far."""
    travel = c.distances / (c.speed or 1) if c.times is None else c.times

    def shortest(tour, time, left):
        best = math.inf
        for stop in left or [c.first]:
            arrival = time + travel[tour[-1], stop]
            if arrival <= c.due[stop] + 1e-10 and c.distances[tour[-1], stop] < math.inf:
                if not left:
                    return length(c.distances, tour)
                leaves = max(arrival, c.ready[stop]) + c.service[stop]
                best = min(best, shortest([*tour, stop], leaves, left - {stop}))
        return best

    others = set(range(len(travel))) - {c.first}
    return shortest([c.first], c.ready[c.first] + c.service[c.first], others)


def plain_budget(seed, evaluations):
    rng, left = np.random.default_rng(seed), [evaluations]

    def spend(count):
        left[0] -= count
        return left[0] >= 0

    return SimpleNamespace(spend=spend, random=rng.random, integer=lambda n: int(rng.integers(n)))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_equals_enumeration(seed):
    c = case(9, seed)  # the evaluations are too few to try all tours
    result = solve(TSPTW(**vars(c)), evaluations=5000, seed=1)
    assert result.feasible
    assert result.value == pytest.approx(optimum(c))


def test_no_bound_passes_the_optimum_and_no_refusal_is_wrong():
    refused = proved = 0
    for seed in range(400):
        best = optimum(c := case(2 + seed % 6, seed, is_feasible=seed % 5 < 2))
        try:
            bound = max(TSPTW(**vars(c)).bound())
        except InputError:
            refused, bound = refused + 1, math.inf
        else:
            proved += bound == math.inf
        assert bound <= best
    assert min(refused, proved) > 5


@given(st.integers(3, 12), SEEDS)
def test_deltas_equal_recomputation_and_the_verifier_agrees(n, seed):
    problem, rng = TSPTW(**vars(case(n, seed))), np.random.default_rng(seed)
    x, cache = problem.initial_solution(rng), problem.new_cache()
    for move in ("swap", "shift", "reverse") * 4:
        i, j = rng.choice(n - 1, 2, replace=False).tolist()
        i, j = (i, j) if move == "shift" else sorted((i, j))
        y = x.copy()
        if move == "swap":
            y[[i, j]] = x[[j, i]]
        elif move == "shift":
            y = np.insert(np.delete(x, i), j, x[i])
        else:
            y[i : j + 1] = x[i : j + 1][::-1]
        problem.fill_cache(x, cache)
        longer = getattr(problem, f"{move}_delta")(x, i, j)
        later = getattr(problem, f"{move}_violation_delta")(x, i, j, cache)
        assert problem.objective(x) + longer == pytest.approx(problem.objective(y))
        assert problem.violation(x) + later == pytest.approx(problem.violation(y), abs=1e-9)
        details = problem.details(x := y)
        faults = sum(details["late"].values()) + len(details.get("missing_edges", ()))
        assert problem.violation(x) == pytest.approx(faults)
        assert dict(enumerate(problem.arrivals(x))) == pytest.approx(details["arrivals"])
        assert problem.tour(x).tolist() == problem.decode(x)


@pytest.mark.parametrize("n", [2, 3, 4, 7, 20, 130])
def test_operators_keep_every_stop_wherever_their_budget_ends(n):
    """As plain Python, where numpy checks each index."""
    for seed, evaluations in enumerate([0, 3, 15, 100, 800]):
        problem, rng = TSPTW(**vars(case(n, seed))), np.random.default_rng(seed)
        x, other = problem.initial_solution(rng), rng.permutation(n - 1)
        cache = problem.new_cache()
        for operator in (
            functools.partial(problem.rebuild, x, min(n - 1, 8)),
            functools.partial(problem.local_search, x),
            functools.partial(problem.crossover, x, other),
        ):
            operator(plain_budget(seed, evaluations), cache)
            assert sorted(x) == list(range(n - 1))


def test_an_early_arrival_waits_and_the_wait_is_not_in_the_length():
    d = [[0, 2, 3], [2, 0, 4], [3, 4, 0]]
    problem = TSPTW(d, {"a": 10, "home": 1}, [None, 30, 5], service=2, labels=["home", "a", "b"])
    result = solve(problem, evaluations=99)
    assert (result.solution, result.value, result.status) == (["home", "b", "a"], 9, "optimal")
    arrivals = {"b": 4, "a": 10, "home": 14}
    assert result.details == {"departure": 1, "arrivals": arrivals, "waiting": 0, "late": {}}
    assert TSPTW(d, [0, 9, 0], None).details(np.arange(2))["waiting"] == 7
    with pytest.raises(InputError, match="'b' is reached at 16, 11 late"):
        problem.verify(["home", "a", "b"])
    with pytest.raises(InputError, match="must begin at 'home'"):
        problem.verify(["b", "a", "home"])


def test_an_error_of_rounding_is_not_lateness():
    problem = TSPTW([[0, 0.1, 9], [9, 0, 0.2], [1, 9, 0]], 0, [None, 0.1, 0.3])
    assert solve(problem, evaluations=99).status == "optimal"


LINE = abs(np.subtract.outer([0, 10, -10], [0, 10, -10]))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"due": [99, 8, 7]}, "window of 'a': it closes at 8, .* is 10. The same goes for 'b'"),
        ({"due": [25, 99, 99], "ready": [0, 0, 20]}, "serve 'b' and be back at 'D' by 25: .* 30"),
        ({"due": 5, "service": {"D": 6}}, "window of 'D': its service ends at 6"),
        ({"due": [99, 20, 99], "ready": {"a": 21}}, "of 'a' closes at 20, before it opens at 21"),
        ({"times": [[0, 1, math.inf]] * 3}, "No way leads from 'D' to 'b' and back"),
        ({"times": -LINE}, "time from 'D' to 'a' is -10"),
        ({"times": [[0]]}, "have the shape"),
        ({"times": LINE, "speed": 2}, "give one"),
        ({"speed": 0}, "speed must be"),
        ({"due": [1, 2]}, "each of the 3 stops, not 2"),
        ({"due": {"c": 2}}, "no city 'c'"),
        ({"service": [0, -1, 0]}, "service of 'a' is -1"),
        ({"due": ["17:00", 9, None]}, "due of 'a' is a number, but other windows are clock times"),
    ],
)
def test_a_refusal_names_the_cause(terms, message):
    with pytest.raises(InputError, match=message):
        TSPTW(LINE, **{"ready": 0, "due": None, **terms}, labels="Dab")


def test_two_windows_that_clash_are_named():
    result = solve(TSPTW(LINE, 0, [99, 12, 12], labels="Dab"), evaluations=99)
    assert (result.status, result.violation) == ("infeasible", 18)
    assert result.details["clashing_windows"] == ["a", "b"]


def test_a_huge_time_for_no_way_does_not_mislead_the_search():
    c = case(60, 3)
    barred = c.ready[:, None] > c.due
    times = np.where(barred, 1e9, TSPTW(**vars(c)).times)
    problem = TSPTW(**{**vars(c), "times": times, "speed": None})
    assert solve(problem, evaluations=100_000, seed=1).feasible


def test_the_public_instances_are_within_three_in_a_thousand(data):
    for name, best in best_known("tsptw").items():
        problem = TSPTW.read(next((data / "tsptw").glob(f"{name}.t*")))
        result = solve(problem, evaluations=2_000_000, target=1.003 * best, seed=1)
        assert result.feasible
        assert result.bound <= best - 0.005 <= result.value <= 1.003 * best
