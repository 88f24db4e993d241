"""Releases, deadlines, set-ups, alternative machines and goals, against enumeration."""

import itertools
import math
from datetime import date, datetime, time

import numpy as np
import pandas as pd
import pytest

from combinatorial import FlowShop, JobShop, Tardiness
from heuristics import InputError, check, compiled, solve

TERMS = ("release", "deadline", "setup", "matrix", "families", "alternatives")
MIXES = [(term,) for term in TERMS] + [TERMS[:4], TERMS[1:], ("release", "setup", "alternatives")]


def random_terms(rng, terms, jobs, horizon, scale):
    found = {"due": scale * rng.integers(horizon, size=jobs)}
    if "release" in terms:
        found["release"] = scale * rng.integers(8, size=jobs)
    if "deadline" in terms:
        limits = scale * rng.integers(horizon // 2, horizon + 4, size=jobs)
        found["deadline"] = np.where(rng.random(jobs) < 0.6, limits, math.inf)
    if "families" in terms:
        found["families"] = rng.integers(2, size=jobs).tolist()
    if "matrix" in terms or "families" in terms:
        size = 2 if "families" in terms else jobs
        found["setup_matrix"] = scale * rng.choice([0, 0, 1, 2, 6], (size, size))
    return found


def random_shop(seed, terms, jobs=3, steps=2, machines=2):
    rng = np.random.default_rng(seed)
    scale = [1, 0.1, 1 / 3, math.pi][seed % 4]
    routes = [
        [
            [
                (m, scale * rng.integers(6), scale * rng.integers(3) * ("setup" in terms))
                for m in rng.permutation(machines)[
                    : 1 + ("alternatives" in terms) * rng.integers(2)
                ].tolist()
            ]
            for _ in range(steps)
        ]
        for _ in range(jobs)
    ]
    return routes, random_terms(rng, terms, jobs, 7 * steps, scale)


def simulated(steps, jobs, given):
    """The time past deadlines and the goals, for (job, machine, time, set-up) in this order."""
    release = given.get("release", np.zeros(jobs))
    family = given.get("families", range(jobs))
    ends, free, last = list(release), {}, {}
    for job, machine, length, setup in steps:
        if machine in last and "setup_matrix" in given:
            setup += given["setup_matrix"][family[last[machine]], family[job]]
        ends[job] = free[machine] = max(ends[job], free.get(machine, 0) + setup) + length
        last[machine] = job
    ends = np.array(ends)
    return round(np.maximum(ends - given.get("deadline", math.inf), 0).sum(), 9), {
        "makespan": ends.max(),
        "flowtime": (ends - release).sum(),
        "tardiness": (given.get("weight", 1) * np.maximum(ends - given["due"], 0)).sum(),
    }


def all_schedules(routes, given):
    jobs = [job for job, route in enumerate(routes) for _ in route]
    for order in set(itertools.permutations(jobs)):
        steps = list(map(iter, routes))
        options = [[(job, *way) for way in next(steps[job])] for job in order]
        for chosen in itertools.product(*options):
            yield simulated(chosen, len(routes), given)


def require_best(problem, goal, outcomes, evaluations):
    overdue, best = min((overdue, values[goal]) for overdue, values in outcomes)
    result, bound = solve(problem, evaluations=evaluations, seed=1), problem.bound()
    assert result.violation == pytest.approx(overdue, abs=1e-8)
    if overdue:
        assert sum(result.details["past_deadline"].values()) == pytest.approx(overdue)
        with pytest.raises(InputError, match=r"job \d ends [\d.]+ after its deadline"):
            problem.verify(result.solution)
    else:
        assert result.value == pytest.approx(best, abs=1e-8)
        assert max(bound if np.iterable(bound) else [bound]) <= best + 1e-9
        assert problem.verify(result.solution) == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize("terms", MIXES, ids="+".join)
def test_a_job_shop_equals_enumeration(terms):
    for seed in range(8):
        routes, given = random_shop(seed, terms)
        given["weight"] = np.array([1, 2.5, 3])
        outcomes = list(all_schedules(routes, given))
        for goal in ("makespan", "flowtime", "tardiness"):
            own = {k: v for k, v in given.items() if k != "weight" or goal == "tardiness"}
            require_best(JobShop(routes, goals=goal, **own), goal, outcomes, 6000)


@pytest.mark.parametrize("terms", [m for m in MIXES if m != ("alternatives",)], ids="+".join)
def test_one_machine_and_a_flow_shop_equal_enumeration(terms):
    for seed, machines in itertools.product(range(4), (1, 2)):
        rng, scale = np.random.default_rng(seed), [1, 0.1, 1 / 3, math.pi][seed]
        times, setups = scale * rng.integers(6, size=(2, 5, machines))
        setups, given = setups * ("setup" in terms), random_terms(rng, terms, 5, 24, scale)
        given |= {"weight": rng.integers(4, size=5)} if machines == 1 else {}
        outcomes = [
            simulated(
                [(j, m, times[j, m], setups[j, m]) for j in order for m in range(machines)],
                5,
                given,
            )
            for order in itertools.permutations(range(5))
        ]
        if machines == 1:
            require_best(
                Tardiness(times[:, 0], setup=setups[:, 0], **given), "tardiness", outcomes, 3000
            )
            continue
        for goal in ("makespan", "flowtime", "tardiness"):
            require_best(FlowShop(times, goals=goal, setup=setups, **given), goal, outcomes, 3000)


def test_a_job_shops_front_is_the_true_one():
    routes, given = random_shop(4, ("release", "setup", "matrix", "alternatives"))
    points = {(v["makespan"], v["tardiness"]) for _, v in all_schedules(routes, given)}
    front = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    problem = JobShop(routes, goals="makespan,tardiness", **given)
    assert set(map(tuple, solve(problem, evaluations=20_000, seed=1).front.values)) == front


@pytest.mark.parametrize("seed", range(8))
def test_larger_shops_keep_their_order_through_walks_files_and_starts(seed, tmp_path):
    """Times of zero make ties, in which a careless move closes a cycle."""
    routes, given = random_shop(seed, [t for t in TERMS if t != "deadline"], 7, 4, 3)
    problem = JobShop(routes, **given)
    result = solve(problem, "iterated", evaluations=30_000, seed=seed)
    assert problem.verify(result.solution) == pytest.approx(result.value)
    problem.write_solution(result.solution, tmp_path / "a.csv")
    assert problem.verify(problem.read_solution(tmp_path / "a.csv")) == pytest.approx(result.value)
    assert problem.objective(problem.encode(result.solution)) == pytest.approx(result.value)


@pytest.mark.parametrize("seed", range(8))
def test_a_flow_shops_insertion_finds_the_best_place(seed):
    rng = np.random.default_rng(seed)
    times, setups = rng.integers(9, size=(2, 7, 3))
    given = {"release": rng.integers(50, size=7), "setup_matrix": rng.integers(9, size=(7, 7))}
    problem, x = FlowShop(times, setup=setups, **given), rng.permutation(7)
    problem.fill_cache(x, cache := problem.new_cache())
    for i in range(7):
        best = min(problem.verify(np.insert(np.delete(x, i), j, x[i])) for j in range(7))
        cache.reinsert(x, i)
        assert cache.heads[-1, -1] == problem.verify(x) == best


def test_the_moves_and_operators_pass_the_check():
    routes, given = random_shop(0, TERMS, 5, 3, 3)
    for problem in (JobShop(routes, **given), FlowShop(np.arange(15).reshape(5, 3), **given)):
        assert check(problem) is None


def test_the_verifier_names_what_is_wrong():
    problem = JobShop(
        [[{"saw": 2, "mill": 3}], [("saw", 2, 1)]],
        labels="AB",
        release=[1, 0],
        deadline=[None, 9],
        setup_matrix={("A", "B"): 2},
    )
    assert problem.verify([[["saw", 1]], [["saw", 6]]]) == 8
    for solution, message in [
        ([[["saw", 0]], [["saw", 6]]], "'A' starts on machine 'saw' at 0, before it is ready"),
        ([[["saw", 1]], [["saw", 5]]], "'B' starts .* no room for a set-up of 3"),
        ([[["mill", 1]], [["saw", 0]]], "no room for a set-up of 1"),
        ([[["saw", 1]], [["saw", 2]]], "overlap on machine 'saw'"),
        ([[["saw", 1]], [["saw", 8]]], "job 'B' ends 1 after its deadline"),
        ([[["saw", 1]], [["mill", 6]]], "'B' cannot be on machine 'mill'"),
        ([[1], [6]], r"in place of \[machine, start\]"),
    ]:
        with pytest.raises(InputError, match=message):
            problem.verify(solution)


def test_a_deadline_that_cannot_be_met_is_proved_so():
    problem = JobShop([[("saw", 4)]] * 12, deadline=[7, 7] + [None] * 10)
    result = solve(problem, evaluations=5000, seed=1)
    assert (result.status, list(result.details["past_deadline"].values())) == ("infeasible", [1])


@pytest.mark.parametrize(
    ("jobs", "keywords", "message"),
    [
        ([[("a", 1), []]], {}, "Operation 2 of job 0 has no machine"),
        ([[([], 1)]], {}, "Operation 1 of job 0 has no machine"),
        ([[[("a", 1), ("a", 2)]]], {}, "lists machine 'a' twice"),
        ([[("a", 1, -1)]], {}, "set-up time of job 0"),
        ([[("a", 1)]], {"release": [1, 2]}, "release must be a number for each"),
        ([[("a", 1)]], {"goals": "tardiness"}, "needs a due time"),
        ([[("a", 1)]], {"families": ["x"]}, "need a setup_matrix"),
        ([[("a", 1)]], {"setup_matrix": np.ones((2, 2))}, "must be 1 by 1"),
        ([[("a", 1)]], {"setup_matrix": [[1]], "families": ["x"]}, "families are its rows"),
        ([[("a", 1)]], {"setup_matrix": {"y": {"y": 1}}, "families": ["x"]}, "'x' is not in"),
        ([[("a", 1)]], {"setup_matrix": {("x", "X"): 1}, "families": "x"}, "spell them alike"),
        ([[("a", 1)]], {"deadline": "2026-03-01"}, "needs a start"),
        ([[("a", 1)]], {"release": "3/4/2026"}, "day or the month first"),
        ([[("a", 1)]], {"release": "2026-03-01", "deadline": "17:00"}, "all must be dates"),
        ([[("a", 1)]], {"unit": "fortnight"}, "no unit 'fortnight'"),
    ],
)
def test_bad_data_is_refused_by_name(jobs, keywords, message):
    with pytest.raises(InputError, match=message):
        JobShop(jobs, **keywords)


def test_a_named_matrix_goes_by_its_names():
    times = pd.DataFrame([[0, 9], [1, 0]], index=["red", "white"], columns=["red", "white"])
    for matrix in (times, times.iloc[::-1], {"red": {"white": 9}, "white": {"red": 1}}):
        problem = Tardiness([1, 1], 0, setup_matrix=matrix, families=["white", "red"])
        assert (problem.verify([0, 1]), problem.verify([1, 0])) == (4, 12)


@pytest.mark.parametrize(
    "release",
    [
        [datetime(2026, 3, 1, 22), date(2026, 3, 2)],
        ["2026-03-01T22:00", "2 March 2026"],
        pd.Series(pd.to_datetime(["2026-03-01 22:00", "2026-03-02 00:00"])),
        np.array(["2026-03-01T22", "2026-03-02"], "datetime64[ns]"),
    ],
)
def test_dates_count_from_the_earliest_release_and_come_back(release):
    problem = Tardiness([30, 20], "2026-03-02 00:05", release=release, unit="min")
    result = solve(problem, evaluations=100, seed=1)
    assert result.value == 15
    assert result.details["jobs"][1] == {
        "job": 1,
        "start": "2026-03-02 00:00",
        "end": "2026-03-02 00:20",
        "late": 15,
    }


def test_clock_times_count_from_a_stated_start():
    problem = FlowShop([[1, 0.5]], release=[time(9, 30)], start="8:00")
    result = solve(problem, evaluations=10, seed=1)
    assert (result.value, result.details["end"]) == (3, "11:00")


class Rush(JobShop):
    @compiled
    def objective(self, x):
        return super().objective(x) + 10 * self.ends(x)[0]


def test_a_subclass_that_would_drop_the_deadlines_is_told():
    class Careless(Tardiness):
        def violation(self, x):
            return int(x[0] == 0)

    class Careful(Tardiness):
        def violation(self, x):
            return int(x[0] == 0) + super().violation(x)

    with pytest.warns(UserWarning, match="the deadlines are not kept to"):
        solve(Careless([1, 2], 0, deadline=[1, 9]), evaluations=9)
    assert solve(Careful([1, 2], 0, deadline=[1, 9]), evaluations=9).status == "infeasible"


@pytest.mark.parametrize(
    ("parent", "data"), [(FlowShop, [[1, 5], [5, 1]]), (JobShop, [[("a", 1)], [("a", 2)]])]
)
def test_a_mixins_rule_holds_though_it_is_listed_last(parent, data):
    class Rule:
        def violation(self, x):
            return int(x[0] == 0)

    class Ruled(parent, Rule):
        pass

    assert solve(Ruled(data), evaluations=50, seed=1).x.tolist() == [1, 0]


def test_a_clock_time_that_may_mean_the_next_day_gets_a_warning():
    with pytest.warns(UserWarning, match="due at 01:00, long before it can start"):
        Tardiness([1], "1:00", release="22:00")


def test_a_subclass_sees_the_conditions():
    problem = Rush([[{"a": 2, "b": 3}], [("a", 4, 1)], [("b", 1)]], release=[1, 0, 0])
    assert solve(problem, evaluations=3000, seed=1).value == 8 + 10 * 3
