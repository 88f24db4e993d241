import math
import random
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pytest

from experiments.benchmarks.games import LIES, TIGHT
from heuristics import AdapterError, InputError
from heuristics.support.registry import MECHANISMS
from mechanisms import (
    Circle,
    Euclidean,
    Line,
    Lottery,
    Mechanism,
    Network,
    Outcome,
    Tree,
    audit,
    mechanism,
    run,
)
from mechanisms.catalogue import need

UNIT = Line(0, 1)
TRUTHFUL = [name for name in MECHANISMS.names() if mechanism(name).incentive != "manipulable"]
SPACES = [  # with lengths that floats cannot hold
    Line(0.1, 0.7),
    UNIT,
    Line(0),
    Circle(0.3),
    Tree(nx.Graph([(0, k, {"weight": k / 10}) for k in (1, 2, 3)])),
    Network(nx.Graph([(k, (k + 1) % 3, {"weight": 0.1 + k / 10}) for k in range(3)])),
    Euclidean(2, 0, 0.3),
]


def rule_of(place, **declared):
    members = {"place": lambda _, space, reports: place(reports), **declared}
    return type("Own", (Mechanism,), members)()


def require_witness(rule, space, report):
    witness, sign = report.manipulation, -1 if report.objective == "social-welfare" else 1
    honest = run(rule, space, witness.truth).costs
    lying = run(rule, space, witness.reports, truth=witness.truth).costs
    liars = tuple(k for k in range(report.agents) if witness.truth[k] != witness.reports[k])
    assert witness.liars == liars
    assert len(liars) <= report.coalition
    assert min(sign * (honest[k] - lying[k]) for k in liars) == pytest.approx(witness.gain)
    assert witness.gain > witness.error


@pytest.mark.parametrize(("rule", "space", "agents", "coalition"), LIES)
def test_known_manipulations_are_found(rule, space, agents, coalition):
    report = audit(rule, space, agents=agents, coalition=coalition, evaluations=12_000, seed=1)
    require_witness(rule, space, report)


@pytest.mark.parametrize(("rule", "space", "size", "objective", "tight"), TIGHT)
def test_tight_ratios_are_found(rule, space, size, objective, tight):
    who = {"agents": size} if isinstance(size, int) else {"agents": 2, "locations": size}
    evaluations = 12_000 if rule == "proportional" else 4000
    report = audit(rule, space, objective=objective, evaluations=evaluations, seed=1, **who)
    assert 0.99 * tight <= report.worst_ratio <= (report.ratio_bound or math.inf)
    assert report.manipulation is None
    again = run(rule, space, report.worst_profile, objective=objective).ratio
    assert float(again) == pytest.approx(float(report.worst_ratio))


@pytest.mark.parametrize("name", TRUTHFUL)
def test_no_truthful_rule_is_accused(name):
    rule = mechanism(name)
    coalition = 2 if rule.incentive.startswith("group") else 1
    for space in [space for space in SPACES if not need(rule, space, None, 3)][::2]:
        report = audit(rule, space, coalition=coalition, evaluations=1000, seed=2)
        assert report.manipulation is None
        assert report.worst_ratio <= (report.ratio_bound or math.inf)
    assert "no proof" in str(report)
    assert "profiles and lies by" in str(report)


def in_single_floats(reports):
    low, high = np.float32(min(reports)), np.float32(max(reports))
    return Lottery([([low], 0.25), ([high], 0.25), ([(low + high) / 2], 0.5)])


def equal_cost_in_floats(reports):
    """Truthful, but `first + length` rounds below the report that it should reach."""
    ordered = sorted(map(float, reports))
    length = min(max(ordered[k - 1] - ordered[0], ordered[-1] - ordered[k]) for k in (1, 2))
    first = ordered[0]
    second = next((x for x in ordered if x > first + length), first)
    return Lottery([([first, second + length], 0.5), ([first + length, second], 0.5)])


@pytest.mark.parametrize(
    ("place", "space", "facilities"),
    [
        (lambda r: [np.median(np.array(r, float))], Line(0.1, 0.7), 1),
        (lambda r: [np.exp(np.log(np.array(r)).min())], Line(1, 2), 1),
        (lambda r: [min(r) * 0.1 / 0.1], Line(1e9, 1e9 + 1), 1),
        (lambda r: Lottery((1 / 3, [x]) for x in r), Line(0, 1e-9), 1),
        (lambda r: [F(min(r).numerator, min(r).denominator)], UNIT, 1),
        (equal_cost_in_floats, Line(), 2),
        (in_single_floats, UNIT, 1),
        (in_single_floats, Line(1000, 1001), 1),
    ],
)
def test_rounding_in_a_users_truthful_rule_is_no_witness(place, space, facilities):
    report = audit(rule_of(place, facilities=facilities), space, evaluations=6000, seed=1)
    assert report.manipulation is None


def test_a_witness_is_exact_and_in_small_numbers():
    rule = rule_of(lambda reports: [sum(reports) / len(reports)])
    report = audit(
        rule, UNIT, agents=14, coalition=2, evaluations=500, seed=1
    )  # too many for a grid
    require_witness(rule, UNIT, report)
    witness = report.manipulation
    assert (witness.error, type(witness.gain), len(witness.liars)) == (0, F, 1)
    assert max(point.denominator for point in witness.truth + witness.reports) <= 4


@pytest.mark.parametrize(
    "is_caught",
    [
        lambda r: abs(r[1] - F(31415, 10**5)) < 1e-7,
        lambda r: 0.7312 < r[0] < 0.7313 and 0.2117 < r[2] < 0.2118,
        lambda r: 0.618 < float(r[0]) < 0.6181,
        lambda r: math.isclose(r[0], 0.618, abs_tol=1e-7),
        lambda r: 618_033 < r[0] * 10**6 < 618_034,
        lambda r: round(r[0], 5) == F("0.61803"),
        lambda r: all(0.618 < float(x) < 0.628 for x in r),
        lambda r: 1.618 < sum(r) < 1.6181,
        lambda r: 0.37121 < max(r) - min(r) < 0.37122,
    ],
)
def test_narrow_regions_are_found_from_the_rules_own_constants(is_caught):
    rule = rule_of(lambda r: [sum(r) / 3 if is_caught(r) else sorted(r)[1]])
    require_witness(rule, UNIT, audit(rule, UNIT, evaluations=10_000, seed=1))


def test_users_games_are_audited():
    far = rule_of(lambda r: [0 if 2 * sum(r) > len(r) else 1], game="obnoxious")
    require_witness(far, UNIT, audit(far, UNIT, evaluations=500, seed=1))
    pooled = rule_of(lambda r: [sorted(sum(r, ()))[len(sum(r, ())) // 2]], game="several-locations")
    require_witness(
        pooled, UNIT, audit(pooled, UNIT, agents=2, locations=[3, 2], evaluations=2000, seed=1)
    )


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_small_grids_are_enumerated_in_every_space(space):
    assert "every profile and lie" in audit("dictator", space, evaluations=500, seed=1).searched


def test_a_seed_repeats_an_audit_within_its_evaluations():
    first, second = (
        audit("proportional", UNIT, agents=7, evaluations=1500, seed=4, searcher="tabu")
        for _ in "ab"
    )
    assert (first.evaluations, first.stopped_by) == (1500, "evaluations")
    assert (first.worst_profile, first.searched) == (second.worst_profile, second.searched)


def test_an_interrupt_keeps_the_findings():
    calls = iter(range(10**6))

    def place(reports):
        if next(calls) == 1500:
            raise KeyboardInterrupt
        return [sum(reports) / 3]

    report = audit(rule_of(place), UNIT, evaluations=50_000, seed=1)
    assert report.stopped_by == "interrupt"
    assert report.manipulation is not None


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (lambda r: [random.Random().choice(r)], "two answers.*return a Lottery"),
        (lambda r: r[0], "must be a list of facilities"),
        (lambda r: [r[0] + 1], "which is outside the interval"),
        (lambda r: [0, 1], "built 2, but facilities is 1"),
        (lambda r: [], "built nothing"),
        (lambda r: Lottery([([0], 0.5)]), "must sum to 1"),
        (lambda r: Outcome([0], {0: 0}), "its game is not imposing"),
        (lambda r: [0 if r[0] != r[1] else 1 / 0], "raised ZeroDivisionError.*for the reports"),
        (lambda r: [0 if int(r[0] * 97) != 60 else 1 / 0], r"^Own\.place raised ZeroDivisionError"),
    ],
)
def test_a_faulty_rule_is_named_with_its_reports(place, message):
    with pytest.raises(AdapterError, match=message):
        audit(rule_of(place), UNIT, evaluations=3000, seed=1)


def test_a_lottery_that_is_only_sampled_cannot_be_audited():
    with pytest.raises(InputError, match="fewer than 9 agents"):
        audit("winner-imposing-meyerson", UNIT, agents=9, evaluations=10)
