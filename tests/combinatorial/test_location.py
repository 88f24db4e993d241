import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.location import (
    choices,
    cost_of,
    mip,
    planar,
    random_rules,
    reliable_cost_of,
    subsets,
    within,
)
from support.problems import SEARCHERS

from combinatorial import UFLP, PMedian, ReliablePMedian, RobustUFLP, TwoStageUFLP
from combinatorial.location import costs as costs_module
from heuristics import InputError, check, compiled, solve

seeds = st.integers(0, 10**6)


def instance(seed, gaps=0.0):
    """Small whole numbers, so that ties, zeros and free sites come up."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 10), rng.integers(2, 10)
    distances = rng.integers(0, 12, (n, m)).astype(float)
    demand = rng.integers(0, 4, n)
    costs = distances * demand[:, None]
    is_gap = rng.random((n, m)) < gaps
    is_gap[np.arange(n), rng.integers(m, size=n)] = False
    distances[is_gap] = costs[is_gap] = np.inf
    return rng, distances, demand, costs, rng.integers(0, 15, m)


def require_optimum(problem, best):
    check(problem, solutions=2)
    result = solve(problem, evaluations=5000, seed=1)
    assert result.feasible == (best < np.inf)
    if result.feasible:
        assert result.bound <= best * (1 + 1e-12)
        assert result.value == pytest.approx(best)
        assert sum(result.details["costs"].values()) == pytest.approx(best)
    return result


@given(seeds, st.sampled_from([0, 0.6]))
def test_the_p_median_equals_enumeration(seed, gaps):
    rng, distances, demand, costs, opening = instance(seed, gaps)
    p = rng.integers(1, len(opening) + 1)
    best = min(cost_of(sites, costs) for sites in subsets(len(opening), [p]))
    require_optimum(PMedian(distances, p, demand=demand), best)


@given(seeds, st.sampled_from([0, 0.6]))
def test_the_uflp_equals_enumeration(seed, gaps):
    _, distances, demand, costs, opening = instance(seed, gaps)
    best = min(cost_of(sites, costs, opening) for sites in subsets(len(opening)))
    require_optimum(UFLP(distances, opening, demand=demand), best)


@given(seeds, st.sampled_from([0, 0.6]))
def test_penalties_and_outliers_equal_enumeration(seed, gaps):
    rng, distances, demand, costs, opening = instance(seed, gaps)
    penalty, q = rng.choice([0, 3, 9, np.inf], len(demand)), rng.integers(len(demand) + 1)
    best = min(cost_of(sites, costs, opening, penalty, q) for sites in subsets(len(opening)))
    problem = RobustUFLP(distances, opening, demand=demand, penalty=penalty, outliers=q)
    assert len(require_optimum(problem, best).details["outliers"]) == q


@given(seeds)
def test_the_reliable_p_median_equals_enumeration(seed):
    rng, distances, demand, _, setup = instance(seed)
    m, budget = len(setup), rng.integers(30)
    p, failure, unit = rng.integers(2, min(m, 5) + 1), rng.integers(5, size=m) / 4, 8
    terms = distances, demand, failure, setup + unit * failure, budget
    best = min(reliable_cost_of(sites, *terms) for sites in subsets(m, [p]))
    problem = ReliablePMedian(
        distances, p, demand=demand, failure=failure, setup_cost=setup, unit_cost=8, budget=budget
    )
    assert require_optimum(problem, best).details["fortification_cost"] <= budget


def ruled_instance(kind, seed):
    """The optimum by enumeration, and a way to build the problem."""
    rng, distances, demand, costs, opening = instance(seed, 0.3 * (seed % 2 and kind != "reliable"))
    m, n = len(opening), len(demand)
    rules, p = random_rules(rng, m), rng.integers(2, min(m, 4) + 1)
    penalty, q, later = (
        rng.choice([3, 9, np.inf], n),
        rng.integers(min(n, 3)),
        rng.integers(9, size=m),
    )
    failure, costs = rng.integers(5, size=m) / 4, within(costs, distances, rules)
    cls, terms, price = {
        "pmedian": (PMedian, {"p": p}, lambda s: cost_of(s, costs)),
        "reliable": (
            ReliablePMedian,
            {"p": p, "failure": failure, "setup_cost": opening, "budget": 9},
            lambda s: reliable_cost_of(s, distances, demand, failure, opening, 9),
        ),
        "uflp": (UFLP, {"opening_cost": opening}, lambda s: cost_of(s, costs, opening)),
        "robust": (
            RobustUFLP,
            {"opening_cost": opening, "penalty": penalty, "outliers": q},
            lambda s: cost_of(s, costs, opening, penalty, q),
        ),
        "two-stage": (
            TwoStageUFLP,
            {"opening_cost": opening, "later_cost": later},
            lambda s: cost_of(s, costs, np.minimum(opening, later)),
        ),
    }[kind]
    if kind == "reliable":
        del rules["radius"]
    best = min(map(price, choices(m, rules, terms.get("p"))), default=np.inf)
    return best, lambda: cls(distances, demand=demand, **terms, **rules)


def require_ruled_optimum(kind, seed):
    best, build = ruled_instance(kind, seed)
    try:
        problem = build()
    except InputError:
        assert best == np.inf
        return
    require_optimum(problem, best)
    problem.bound, start = None, problem.space.sample(np.random.default_rng(seed))
    result = solve(problem, evaluations=5000, seed=1, start=start)
    assert (result.value if result.feasible else np.inf) == pytest.approx(best)


@pytest.mark.parametrize("kind", ["pmedian", "reliable", "uflp", "robust", "two-stage"])
def test_required_and_forbidden_sites_and_a_radius_equal_enumeration(kind):
    for seed in range(16):
        require_ruled_optimum(kind, seed)


def test_a_radius_that_p_sites_cannot_cover_is_proved_so():
    problem = PMedian.from_coordinates([(0, 0), (5, 0), (10, 0)], p=2, radius=4)
    result = solve(problem, evaluations=100, seed=1)
    assert (result.status, len(result.details["unserved"])) == ("infeasible", 1)


def test_rules_hold_without_a_matrix(monkeypatch):
    monkeypatch.setattr(costs_module, "DENSE", 100)
    monkeypatch.setattr(costs_module, "LISTED", 200)
    customers, sites, distances = planar(np.random.default_rng(6), 40, 12)
    rules = {"required": [0], "forbidden": [3]}
    cheapest = min(choices(12, rules, 5), key=lambda sites: cost_of(sites, distances))
    rules["radius"] = 0.99 * distances[:, cheapest].min(axis=1).max()
    best = min(cost_of(s, within(distances, distances, rules)) for s in choices(12, rules, 5))
    assert cost_of(cheapest, distances) < best < np.inf
    require_optimum(PMedian.from_coordinates(customers, sites, p=5, **rules), best)


@pytest.mark.parametrize("unit_cost", [0, 3000])
def test_fortification_is_exact_for_many_sites(unit_cost):
    """`solve` holds the branch and bound against the verifier's dynamic programme."""
    rng = np.random.default_rng(1)
    terms = {"failure": rng.uniform(0, 0.05, 300), "setup_cost": 30, "unit_cost": unit_cost}
    problem = ReliablePMedian.from_coordinates(rng.random((300, 2)), p=60, budget=1000, **terms)
    assert 5 < len(solve(problem, evaluations=300, seed=1).details["fortified"]) < 34


def test_the_best_sites_depend_on_the_budget():
    line = [(3, 0), (5, 0), (9, 0), (10, 0)]
    terms = {"p": 2, "demand": [10, 2, 5, 5], "failure": [0.4, 0.2, 0.4, 0.2], "setup_cost": 1}
    without, with_one = (
        solve(ReliablePMedian.from_coordinates(line, labels=[3, 5, 9, 10], budget=b, **terms))
        for b in (0, 1)
    )
    assert (without.value, without.solution) == (pytest.approx(45), [5, 10])
    assert (with_one.value, with_one.solution) == (pytest.approx(21), [3, 10])
    assert with_one.details["fortified"] == [3]
    row = with_one.details["assignments"][2]
    assert (row["customer"], row["primary"], row["backup"]) == (9, 10, 3)


def test_two_stages_take_each_site_at_its_lower_price():
    distances, now, later = [[0, 50, 9], [50, 0, 9]], [1, 7, 40], [5, 2, 30]
    result = solve(TwoStageUFLP(distances, now, later, site_labels="abc"))
    assert (result.value, result.status) == (3, "optimal")
    assert (result.details["open_now"], result.details["open_later"]) == (["a"], ["b"])


@pytest.mark.parametrize("searcher", SEARCHERS)
def test_each_searcher_meets_the_mip(searcher):
    rng = np.random.default_rng(2)
    distances, opening = rng.integers(100, 200, (25, 16)), rng.integers(20, 90, 16)
    for problem, best in (
        (PMedian(distances, 4), mip(distances, 0, p=4)),
        (UFLP(distances, opening), mip(distances, opening)),
        (RobustUFLP(distances, opening, outliers=3), mip(distances, opening, outliers=3)),
    ):
        start = problem.space.sample(rng)
        result = solve(problem, searcher, evaluations=30_000, seed=1, start=start)
        assert result.value == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_nears_the_linear_relaxation(seed):
    rng = np.random.default_rng(seed)
    distances, opening = rng.uniform(100, 200, (30, 20)), rng.uniform(50, 90, 20)
    for problem, linear in (
        (PMedian(distances, 4), mip(distances, 0, p=4, relaxed=True)),
        (UFLP(distances, opening), mip(distances, opening, relaxed=True)),
    ):
        result = solve(problem, evaluations=20_000, seed=1)
        assert linear * 0.999 < result.bound <= linear * (1 + 1e-9)
        assert result.gap == pytest.approx(1 - result.bound / result.value, abs=1e-11)


def test_the_bound_proves_an_optimum_in_floats():
    _, _, distances = planar(np.random.default_rng(0), 60, 25)
    result = solve(PMedian(distances, 5), evaluations=10**6, seed=1)
    assert (result.status, result.stopped_by, result.gap) == ("optimal", "finished", 0)
    assert result.value == pytest.approx(mip(distances, 0, p=5))


@settings(max_examples=30)
@given(seeds)
def test_primal_dual_is_within_three_times_the_optimum(seed):
    rng = np.random.default_rng(seed)
    _, _, distances = planar(rng, 14, 7)
    opening = rng.choice([0, 10, 10, 60, 400], 7) * rng.choice([0.1, 1, 10])
    penalty, q = rng.uniform(5, rng.choice([40, 4000]), 14), rng.integers(6)
    problem = RobustUFLP(distances, opening, penalty=penalty, outliers=q)
    plain, augmented = (
        cost_of(np.flatnonzero(problem.primal_dual(augment=a)), distances, opening, penalty, q)
        for a in (False, True)
    )
    best = mip(distances, opening, penalty, q)
    assert best - 1e-6 <= augmented <= plain <= 3 * best + 1e-6


def test_primal_dual_opens_one_of_two_sites_that_share_their_payers():
    problem = RobustUFLP([[1, 1, 90], [1, 1, 90], [90, 90, 0]], [4, 4, 5])
    assert problem.primal_dual(augment=False).tolist() == [1, 0, 1]


@pytest.mark.parametrize("listed", [200, 700])
@pytest.mark.parametrize("as_points", [False, True])
def test_short_lists_and_no_matrix_give_the_same_optimum(monkeypatch, listed, as_points):
    monkeypatch.setattr(costs_module, "DENSE", 100)
    monkeypatch.setattr(costs_module, "LISTED", listed)
    customers, sites, distances = planar(np.random.default_rng(3), 40, 25)
    for kind, terms, best in (
        (PMedian, {"p": 6}, mip(distances, 0, p=6)),
        (UFLP, {"opening_cost": 40}, mip(distances, 40)),
    ):
        problem = kind(distances, **terms)
        problem = kind.from_coordinates(customers, sites, **terms) if as_points else problem
        check(problem, solutions=2)
        start = problem.space.sample(np.random.default_rng(0))
        assert solve(problem, evaluations=50_000, seed=1, start=start).value == pytest.approx(best)


def test_tens_of_thousands_of_points_make_no_matrix():
    problem = PMedian.from_coordinates(np.random.default_rng(1).random((30_000, 2)), p=200)
    assert problem._costs.matrix.size == 0
    assert problem.verify(list(range(200))) < 30_000 * 0.05


def test_a_graph_is_served_along_its_shortest_paths():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(
        [("a", "b", 9), ("a", "b", 2), ("b", "c", 0), ("c", "a", 7)], "km"
    )
    nx.set_node_attributes(graph, {"a": 1, "b": 1, "c": 3}, "people")
    result = solve(PMedian.from_graph(graph, weight="km", p=1, demand="people", sites="ac"))
    assert (result.solution, result.value) == (["a"], 8)
    with pytest.raises(InputError, match="no attribute 'weight'"):
        PMedian.from_graph(graph, p=1)
    graph.add_node("island")
    with pytest.raises(InputError, match="No site can reach customer 'island'"):
        PMedian.from_graph(graph, weight="km", p=1, sites="abc")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda d: PMedian(d, 4), "p is 4, which is more than the 3 sites"),
        (lambda d: PMedian(d, 1, demand=[1, -2, 1], labels="abc"), "demand of customer 'b' is -2"),
        (lambda d: PMedian(d, 1, demand=[1, 2]), "one for each of the 3 customers"),
        (lambda d: PMedian(d - 1, 1), "is -1.0, but must be at least 0"),
        (lambda d: UFLP(d, np.nan), "opening_cost is nan"),
        (lambda d: RobustUFLP(d, 1, outliers=4), "more than the 3 customers"),
        (lambda d: ReliablePMedian(d, 1, failure=0.1), "needs a backup"),
        (lambda d: ReliablePMedian(d, 2, failure=[0, 1.5, 0]), "site 1 is 1.5, but must be from"),
        (lambda d: ReliablePMedian(d, 2, failure=0.1, budget=3), "needs setup_cost"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build(np.eye(3))


def test_a_subclass_is_searched_on_its_own_objective():
    class Centre(PMedian):
        @compiled
        def objective(self, x):
            worst = 0.0
            for row in self.distances:
                worst = max(worst, row[x].min())
            return worst

    _, _, distances = planar(np.random.default_rng(1), 20, 10)
    result = solve(Centre(distances, 3), evaluations=3000, seed=1)
    assert result.value == min(distances[:, s].min(axis=1).max() for s in subsets(10, [3]))
    assert (result.bound, result.details) == (None, {})


@pytest.mark.parametrize(
    ("kind", "file", "value"),
    [(PMedian, "pmed/pmed1.txt", 5819), (PMedian, "pmed/pmed10.txt", 1255)]
    + [(UFLP, f"uflp/{n}.txt", v) for n, v in (("cap71", 932615.75), ("capa", 17156454.478))],
)
def test_published_optima_are_found_and_proved(data, kind, file, value):
    result = solve(kind.read(data / file), evaluations=3_000_000, seed=1)
    assert (result.value, result.status) == (pytest.approx(value, abs=1e-3), "optimal")
