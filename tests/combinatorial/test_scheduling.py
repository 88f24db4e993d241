import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.fronts import brute_filter, points
from support.problems import SEARCHERS

from combinatorial import FlowShop, JobShop, Tardiness
from heuristics import InputError, Maximize, check, compiled, solve

seeds = st.integers(0, 10**6)
units = st.sampled_from([1, 0.1, 2**-0.5])  # whole, decimal, and on no grid


def times_of(rng, unit, *shape):
    return rng.choice([0, 0, 1, 2, 3, 5, 8], shape) * unit


def ends_of(times, order):
    ends = np.zeros((len(order) + 1, times.shape[1] + 1))
    for k, machine in np.ndindex(times.shape):
        ends[k + 1, machine + 1] = max(ends[k, machine + 1], ends[k + 1, machine])
        ends[k + 1, machine + 1] += times[order[k], machine]
    return ends[1:, -1]


def flow_values(times, due):
    ends = [(ends_of(times, x), list(x)) for x in itertools.permutations(range(len(times)))]
    return np.array([(e[-1], e.sum(), np.maximum(e - due[x], 0).sum()) for e, x in ends])


def least_makespan(jobs, done=None, ready=None, free=None):
    """Every way to interleave the jobs' operations."""
    done, ready, free = done or [0] * len(jobs), ready or [0] * len(jobs), free or {}
    spans = []
    for j in (j for j, route in enumerate(jobs) if done[j] < len(route)):
        machine, time = jobs[j][done[j]]
        end = max(ready[j], free.get(machine, 0)) + time
        after = [*done[:j], done[j] + 1, *done[j + 1 :]], [*ready[:j], end, *ready[j + 1 :]]
        spans.append(least_makespan(jobs, *after, {**free, machine: end}))
    return min(spans, default=max(ready))


def require_optimum(problem, best, searcher=None):
    result = solve(problem, searcher, evaluations=20_000, seed=1)
    assert result.value == pytest.approx(best, abs=1e-9)
    assert result.bound <= best + 1e-9


@given(seeds, st.integers(1, 7), units)
def test_tardiness_equals_enumeration(seed, n, unit):
    rng = np.random.default_rng(seed)
    processing, due, weight = (
        times_of(rng, unit, n),
        rng.integers(-2, 12, n),
        rng.integers(4, size=n),
    )
    orders = np.array(list(itertools.permutations(range(n))))
    costs = weight[orders] * np.maximum(processing[orders].cumsum(axis=1) - due[orders], 0)
    check(problem := Tardiness(processing, due, weight), solutions=1)
    require_optimum(problem, costs.sum(axis=1).min())
    assert max(problem.bound()) <= costs.sum(axis=1).min() + 1e-9


@given(seeds, st.integers(1, 6), st.integers(1, 4), units, st.integers(0, 2))
def test_the_flow_shop_equals_enumeration(seed, n, m, unit, goal):
    rng = np.random.default_rng(seed)
    times, due = times_of(rng, unit, n, m), rng.integers(20, size=n)
    problem = FlowShop(times, due=due, goals=["makespan", "flow time", "tardiness"][goal])
    check(problem, solutions=1)
    require_optimum(problem, best := flow_values(times, due)[:, goal].min())
    assert problem.bound() <= best + 1e-9


def test_the_flow_shops_front_equals_enumeration():
    rng = np.random.default_rng(5)
    times, due = rng.integers(1, 30, (6, 4)), rng.integers(40, 120, 6)
    check(problem := FlowShop(times, due=due, goals="makespan,flowtime,tardiness"), solutions=2)
    values = np.unique(flow_values(times, due), axis=0)
    exact = points(values[brute_filter(values, 1)])
    assert points(solve(problem, evaluations=20_000, seed=1).front.values) == exact
    assert len(exact) > 3


@given(seeds, st.integers(1, 3), st.integers(1, 3), units)
def test_the_job_shop_equals_enumeration(seed, n, m, unit):
    """Routes may differ in length, and come back to a machine."""
    rng = np.random.default_rng(seed)
    lengths = rng.integers(2, 4, n)
    jobs = [
        list(zip(rng.integers(m, size=k), times_of(rng, unit, k), strict=True)) for k in lengths
    ]
    check(problem := JobShop(jobs), solutions=1)
    require_optimum(problem, best := least_makespan(jobs))
    assert problem.bound() <= best + 1e-9


@given(seeds)
def test_the_job_shops_walk_makes_no_cycle_among_times_of_zero(seed):
    rng = np.random.default_rng(seed)
    jobs = [list(zip(rng.integers(4, size=6), times_of(rng, 1, 6), strict=True)) for _ in range(6)]
    problem = JobShop(jobs)
    cache, x = problem.new_cache(), problem.space.sample(rng)
    problem.fill_cache(x, cache)
    steps = iter(range(25))

    class Budget:
        random, integer = rng.random, staticmethod(lambda n: rng.integers(n))

        def spend(self, _):
            assert cache.span() == problem.objective(cache.order)
            return next(steps, None) is not None

    problem.local_search(x, Budget(), cache)


@pytest.mark.parametrize("searcher", SEARCHERS)
def test_every_general_searcher_runs_on_them(searcher):
    rng = np.random.default_rng(3)
    times, due = rng.integers(1, 30, (6, 3)), rng.integers(60, size=6)
    jobs = [list(zip(rng.permutation(3), row, strict=True)) for row in times[:3]]
    require_optimum(JobShop(jobs), least_makespan(jobs), searcher)
    require_optimum(FlowShop(times), flow_values(times, due)[:, 0].min(), searcher)
    require_optimum(
        Tardiness(times[:, 0], due), flow_values(times[:, :1], due)[:, 2].min(), searcher
    )


def test_a_subclass_of_the_flow_shop_has_its_own_objective():
    class FirstJob(FlowShop):
        @compiled
        def objective(self, x):
            return self.processing[x[0]].sum()

    assert solve(FirstJob(np.arange(18)[::-1].reshape(6, 3)), evaluations=500).value == 3


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ([[0, 2], [0, 3]], "job 0 starts on machine 'b' at 2, before it is ready"),
        ([[0, 3], [1, 5]], "jobs 1 and 0 overlap on machine 'b', at 3"),
        ([[-1, 4], [0, 4]], "at -1, before it is ready"),
        ([[0, 4]], "for each job, the start of each operation"),
    ],
)
def test_the_job_shops_verifier_names_a_fault(starts, message):
    problem = JobShop([[("a", 3), ("b", 2)], [("b", 4), ("a", 1)]])
    assert problem.verify([[0, 4], [0, 9]]) == 10
    with pytest.raises(InputError, match=message):
        problem.verify(starts)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Tardiness([1, -2], [0, 0], labels="ab"), "time of job 'b' is -2"),
        (lambda: FlowShop([[1, 2], [3]]), "rows of one length"),
        (lambda: FlowShop([[1, -2]]), "time on machine 1 of job 0 is -2"),
        (lambda: FlowShop([[1]], goals="tardiness"), "needs a due time"),
        (lambda: FlowShop([[1]], goals="makespam"), "did you mean makespan"),
        (lambda: JobShop([[("saw", -1)]]), "job 0 on machine 'saw' must be at least 0"),
        (lambda: JobShop([[]]), "needs a list of operations"),
    ],
)
def test_bad_data_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("kind", "file", "options", "best"),
    [
        (Tardiness, "wt/wt100.txt", {"instance": 1}, 5988),
        (FlowShop, "flowshop/ta001", {}, 1278),
        (FlowShop, "flowshop/tai20_5.txt", {"instance": 2}, 1359),
        (JobShop, "jobshop/ft06", {}, 55),
        (JobShop, "jobshop/orb07", {}, 397),
    ],
)
def test_published_optima_are_reached(data, kind, file, options, best):
    result = solve(kind.read(data / file, **options), evaluations=10**8, target=best, seed=1)
    assert result.bound <= result.value == best


def test_rounding_makes_no_job_late():
    result = solve(Tardiness(np.array([35, 30, 15]) / 60, np.array([35, 65, 80]) / 60))
    assert (result.value, result.details["late_jobs"]) == (0, 0)
    assert solve(Tardiness([1.4, 2.3], [1.4, 3.7])).value == 0


def test_a_subclass_keeps_its_goal_and_prepared_data_cannot_change():
    class Throughput(FlowShop):
        goals = (Maximize("throughput"),)

        def objective(self, x):
            return 14 / super().objective(x)

    problem = Throughput([[1, 5], [5, 1]])
    assert solve(problem).value == 2
    with pytest.raises(AttributeError, match="processing cannot be changed"):
        problem.processing = 2 * problem.processing
