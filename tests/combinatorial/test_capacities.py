import csv
import itertools
import json

import networkx as nx
import numpy as np
import pytest
from support.location import capacitated_mip, random_rules, within

from combinatorial import CFLP, UFLP, CapacitatedPMedian, PMedian
from combinatorial.location.capacitated import bounds
from combinatorial.location.capacitated.verifier import Deliveries, Supply
from heuristics import InputError, solve

MODELS = ["p-median", "single source", "split"]
COSTS = ",A,B,C\nc0,2,9,7\nc1,3,8,6\nc2,1,7,9\nc3,4,6,3\nc4,2,9,5\n"
DEMAND = "name,demand\nc0,4\nc1,5\nc2,3\nc3,2\nc4,6\n"
SITES = "name,fixed_cost,capacity\nA,10,8\nB,12,20\nC,14,12\n"
MEDIANS = " 1 99\n 4 2 6\n 1 0 0 5\n 2 1 1 4\n 3 3 0 1\n 4 9 0 2\n"


def instance(model, seed):
    """Small numbers, so that ties, zeros and full sites come up; in tenths every third time."""
    rng = np.random.default_rng(seed)
    n, m, unit = rng.integers(1, 9), rng.integers(2, 7), 0.1 if seed % 3 == 0 else 1
    distances = rng.integers(0, 12, (n, m)).astype(float)
    distances[rng.random((n, m)) < 0.2 * (seed % 2)] = np.inf
    demand, capacity = unit * rng.integers(0, 6, n), unit * rng.integers(0, 2 * n + 4, m)
    rules, weighted = random_rules(rng, m), bool(rng.integers(2))
    p, opening = (rng.integers(2, m + 1), 0) if model == MODELS[0] else (0, rng.integers(0, 20, m))
    costs = np.where(np.isinf(distances), 0, distances) * (demand[:, None] if weighted else 1)
    costs = within(np.where(np.isinf(distances), np.inf, costs), distances, rules)
    best = capacitated_mip(costs, demand, capacity, opening, p, model != "split", rules)
    terms = {"demand": demand, "weighted": weighted, **rules}
    if p:
        return best, lambda: CapacitatedPMedian(distances, p, capacity, **terms)
    return best, lambda: CFLP(distances, opening, capacity, single_source=model != "split", **terms)


def require_optimum(model, seed):
    best, build = instance(model, seed)
    try:
        problem = build()
    except InputError:
        assert best == np.inf
        return
    assert max(problem.bound()) <= best + 1e-5
    proved = solve(problem, evaluations=100, seed=1)
    assert proved.status == ("optimal" if best < np.inf else "infeasible")
    problem.bound, start = None, problem.space.sample(np.random.default_rng(seed))
    problem._relaxed = start
    for result in (proved, solve(problem, evaluations=20_000, seed=1)):
        assert result.feasible == (best < np.inf)
        rows = result.details["assignments"]
        assert sum(row["demand"] for row in rows) == pytest.approx(problem.demand.sum())
        if result.feasible:
            assert result.value == pytest.approx(best, abs=1e-5)
            assert sum(row["cost"] for row in rows) == pytest.approx(
                result.details["costs"]["service"]
            )
            assert all(own["load"] <= own["capacity"] + 1e-9 for own in result.details["loads"])


@pytest.mark.parametrize("model", MODELS)
def test_the_proof_and_the_search_alone_each_equal_a_mip(model):
    for seed in range(18):
        require_optimum(model, seed)


@pytest.mark.parametrize("single_source", [False, True])
def test_the_relaxation_alone_is_valid_and_close(monkeypatch, single_source):
    monkeypatch.setattr(bounds, "LARGEST_CORE", 0)
    rng = np.random.default_rng(1)
    distances, demand = rng.uniform(0, 9, (14, 6)), rng.uniform(1, 5, 14)
    opening, capacity, rules = (
        rng.uniform(20, 60, 6),
        rng.uniform(9, 18, 6),
        {"required": [0], "forbidden": [1]},
    )
    best = capacitated_mip(
        distances * demand[:, None], demand, capacity, opening, 0, single_source, rules
    )
    problem = CFLP(
        distances, opening, capacity, demand=demand, single_source=single_source, **rules
    )
    assert 0.95 * best < max(problem.bound()) <= best * (1 + 1e-9)


def test_every_assignment_is_judged_as_the_verifier_does():
    distances = [[1, 9, 2], [4, 0, np.inf], [3, 3, 8], [7, 2, 1]]
    problem = CapacitatedPMedian(
        distances, 2, [4, 5, 6], demand=[1, 2, 3, 2], required=[1], radius=8
    )
    for x in map(np.array, itertools.product(range(3), repeat=4)):
        if problem.violation(x):
            with pytest.raises(InputError):
                problem.verify(problem.decode(x))
        else:
            assert problem.verify(problem.decode(x)) == problem.objective(x)


def test_the_verifier_refuses_deliveries_that_are_not_the_cheapest():
    problem = CFLP([[1, 2]], 0, 5, demand=4)
    dearer = Deliveries(np.array([0]), np.array([1]), np.ones(1), np.zeros(2))
    with pytest.raises(InputError, match="cost 8, but may be had for 4"):
        Supply(
            problem._region, problem._terms, problem._site_rules, np.arange(2), dearer
        ).verified()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda d: CFLP(d, 1, 2, demand=3),
            "the demand is 9, but all sites together hold at most 4",
        ),
        (lambda d: CFLP(d, 1, [9, 2], forbidden=[0]), "the allowed sites hold at most 2"),
        (lambda d: CapacitatedPMedian(d, 1, 2), "the demand is 3, but p = 1 sites hold at most 2"),
        (lambda d: CapacitatedPMedian(d, 2, 4, demand=[5, 1, 1]), "Customer 0 has the demand 5"),
        (
            lambda d: CFLP(d, 1, [1, 9], radius=2),
            "for customer 0, 1: the demand is 2, but only site 0",
        ),
        (lambda d: CFLP(d, 1, 9, radius=0.5), "No site is within the radius 0.5 of customer 0"),
        (lambda d: CFLP(d, 1, -1), "capacity is -1"),
        (lambda d: CFLP(d, 1, 9, single_source="no"), "single_source must be True or False"),
    ],
)
def test_what_cannot_be_met_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build([[1, 5], [2, 5], [5, 1]])


def test_a_split_customer_has_a_row_for_each_share(tmp_path):
    points = [(0, 0), (4, 0)]
    problem = CFLP.from_coordinates(points, opening_cost=1, capacity=[6, np.inf], demand=[8, 1])
    result = solve(problem, evaluations=100)
    assert (result.solution, result.value) == ([0, 1], 10)
    assert [list(row.values()) for row in result.details["assignments"]] == [
        [0, 0, None, 0, 0, 6, 0.75],
        [0, 1, None, 4, 8, 2, 0.25],
        [1, 1, None, 0, 0, 1, 1],
    ]
    result.save(path := tmp_path / "plan.csv")
    assert sum(float(row["cost"]) for row in csv.DictReader(path.read_text().splitlines())) == 10
    axes = result.plot().axes[0]
    assert [text.get_text() for text in axes.texts] == ["0 (6/6)", "1 (3/inf)"]
    assert "lesser share" in [text.get_text() for text in axes.get_legend().get_texts()]


def test_single_sources_are_read_back_and_checked(stateshift, write):
    files = " ".join(str(write(f"{k}.csv", text)) for k, text in enumerate((COSTS, SITES, DEMAND)))
    kind = f"cflp {files} --single-source"
    done = stateshift(f"solve {kind} --evaluations 100 --json --out plan.csv")
    assert (json.loads(done.out)["value"], json.loads(done.out)["status"]) == (106, "optimal")
    assert "106, feasible" in stateshift(f"verify {kind} --solution plan.csv").out
    write("all.csv", "customer,site\n" + "".join(f"c{u},A\n" for u in range(5)))
    done = stateshift(f"verify {kind} --solution all.csv")
    assert (done.status, "site 'A' supplies 20, but its capacity is 8" in done.out) == (1, True)
    write("some.json", '{"solution": {"B": ["c0"]}}')
    assert "customer 'c1' is at no site" in stateshift(f"verify {kind} --solution some.json").err


def test_a_graph_gives_its_capacities_by_name():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 3, 1: 1, 2: 1}, "room")
    nx.set_edge_attributes(graph, 1, "weight")
    result = solve(CapacitatedPMedian.from_graph(graph, p=1, capacity="room"), evaluations=100)
    assert result.solution == {0: [0, 1, 2]}


def test_or_librarys_costs_are_not_weighted(write):
    result = solve(CapacitatedPMedian.read(write("m", MEDIANS)), evaluations=100)
    assert (result.value, result.status) == (11, "optimal")
    several = write("s", "2\n" + MEDIANS + MEDIANS.replace("2 6", "2 7"))
    assert CapacitatedPMedian.read(several, instance=2).capacity[0] == 7
    with pytest.raises(InputError, match="line 5: place 3 is due"):
        CapacitatedPMedian.read(write("m", MEDIANS.replace("3 3 0 1", "3 3 0 -1")))
    warehouses = write("w", "2 2\ncapacity 7\ncapacity 9\n10\n1 20\n30\n21 1\n")
    with pytest.raises(InputError, match="capacity is not stated; give --capacity"):
        CFLP.read(warehouses)
    assert CFLP.read(warehouses, capacity=24).verify([1, 2]) == pytest.approx(
        16 + 1 + 0.2 * 21 + 0.8
    )


@pytest.mark.parametrize(
    "contents",
    [[COSTS, SITES], [COSTS + "capacity,8,20,12\n"], [MEDIANS], ["2 1\n3 1\n3 1\n5 1 2\n"]],
    ids=range(4),
)
def test_kinds_without_capacities_name_the_kind_with_them(write, contents):
    paths = [write(f"file{k}", content) for k, content in enumerate(contents)]
    with pytest.warns(UserWarning, match="capacity is ignored.* capacitated-pmedian keeps"):
        PMedian.read(*paths, p=1)
    with pytest.warns(UserWarning, match="capacity is ignored.* cflp keeps"):
        UFLP.read(*paths, opening_cost=1)
    assert CFLP.read(*paths, opening_cost=1).capacity[0] in (8, 6, 3)


def test_published_optima_are_proved(data):
    for problem, best in (
        (CFLP.read(data / "cflp" / "cap41.txt"), 1040444.375),
        (CapacitatedPMedian.read(data / "pmedcap" / "pmedcap04.txt"), 651),
    ):
        result = solve(problem, evaluations=1000, seed=1)
        assert (result.value, result.status) == (pytest.approx(best, rel=1e-12), "optimal")
