"""The published worked values and tight profiles of each rule."""

import itertools
import math
from collections import Counter
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heuristics import InputError
from heuristics.support.registry import MECHANISMS
from mechanisms import Circle, Euclidean, Finite, Line, Network, Tree, mechanism, run

SC, MC, SW = "social-cost", "max-cost", "social-welfare"
LINE, EIGHT, UNIT, CLOCK = Line(), Line(0, 8), Line(0, 1), Circle(12)
STAR = Tree(nx.star_graph(3))
FOUR = Finite([[0, 2, 1, 2], [2, 0, 1, 2], [1, 1, 0, 2], [2, 2, 2, 0]], "abmz")


def chances(placement):
    return {outcome.facilities: chance for outcome, chance in placement.lottery}


def ranged(kind, radius):
    return mechanism(f"bounded-range-{kind}", radius=radius)


TIGHT = [
    ("median", LINE, [0, 1], MC, 2),
    ("median", LINE, [0, 1, 5, 8], SC, 1),
    ("generalized-median", EIGHT, [0, 0, 0, 1], SC, 3),
    ("generalized-median", EIGHT, [0, 0, 0, 1], MC, 2),
    ("percentile", LINE, [0, 0, 0, 0, 1], SC, math.inf),
    (mechanism("percentile", percentiles=[0, 0.5, 1]), LINE, [0, 0, 0, 1, 2], SC, math.inf),
    ("tree-median", STAR, [1, 1, 2], MC, 2),
    ("tree-median", STAR, [1, 2, 3, 3], SC, 1),
    *(("dictator", LINE, [0] + [1] * (n - 1), SC, n - 1) for n in (2, 3, 5)),
    ("dictator", LINE, [0, 1, 1], MC, 2),
    *(("random-dictator", LINE, [0] * (n - 1) + [1], SC, 2 - F(2, n)) for n in (2, 3, 5)),
    ("random-dictator", LINE, [0, 0, 1], MC, 2),
    ("left-right-middle", LINE, [0, 1], MC, F(3, 2)),
    ("left-right-middle", LINE, [0, 0, 0, 0, 1], SC, F(5, 2)),
    ("circle-hybrid", CLOCK, [0, 1], MC, F(3, 2)),
    *(("tree-random-center", STAR, [1] * (n - 1) + [2], MC, 2 - F(2, n + 2)) for n in (2, 3, 4)),
    ("median-of-medians", LINE, [(0, 0, 1, 1), (1, 1, 1, 1)], SC, 3),
    ("weighted-random-median", LINE, [(0, 1), (1, 1, 1, 1)], SC, F(7, 3)),
    ("leftmost-center", LINE, [(0,), (0, 1)], MC, 2),
    ("left-right-middle-of-centers", LINE, [(0,), (0, 1)], MC, F(3, 2)),
    *(("two-extremes", LINE, [0] + [1] * (n - 2) + [2], SC, n - 2) for n in (3, 4, 5)),
    ("two-extremes", LINE, [0, 1, 2], MC, 2),
    ("two-random-max-cost", LINE, [0, 1, 2], MC, F(5, 3)),
    *(("two-random-social-cost", LINE, [0] * (n - 2) + [1, 2], SC, F(n, 2)) for n in (3, 4, 5)),
    ("two-random-social-cost", LINE, [0, 1, 2], MC, 2),
    ("circle-two-facility", CLOCK, [0, 1, 1, 11], SC, 3),
    (
        mechanism("winner-imposing-meyerson", opening_cost=3),
        Circle(8),
        [0, 0, 1, 7],
        SC,
        F(574, 405),
    ),
    ("line-partition", Line(0), [F(7, 8)] * 4 + [1], SC, F(52, 9)),
    ("equal-cost", LINE, [0, 1, 2], MC, 2),
    ("equal-cost", LINE, [0, 0, 0, 1, 2], SC, F(5, 2)),
    ("obnoxious-majority-path", EIGHT, [4, 8], SW, 3),
    ("obnoxious-majority-path", EIGHT, [4, 4, 8], SW, 2),
    ("obnoxious-majority-path", EIGHT, [4, 4, 4, 8, 8], SW, F(7, 3)),
    ("obnoxious-majority-tree", STAR, [2, 0], SW, 3),
    ("obnoxious-majority-circle", CLOCK, [3, 6], SW, 3),
    ("obnoxious-majority-network", FOUR, ["m", "b"], SW, 4),
    ("obnoxious-random-path", EIGHT, [4, 8], SW, F(3, 2)),
    ("obnoxious-random-path", EIGHT, [4, 4, 8], SW, F(13, 9)),
    ("obnoxious-random-path", EIGHT, [4, 4, 4, 8, 8], SW, F(37, 25)),
    *(("obnoxious-random-network", s, [s.poles[0]] * 3, SW, 2) for s in (EIGHT, CLOCK, STAR)),
    (ranged("majority", 0.6), UNIT, ["1/4", "1/2"], SW, F(19, 5)),
    (ranged("majority", 0.8), UNIT, ["1/2", "0.8"], SW, F(13, 3)),
    (ranged("random", 0.6), UNIT, [0, 0], SW, F(12, 5)),
    (ranged("random", 0.8), UNIT, ["0.2", "0.2"], SW, F(8, 3)),
]


@pytest.mark.parametrize(("rule", "space", "reports", "objective", "ratio"), TIGHT)
def test_tight_profiles_have_their_exact_ratio(rule, space, reports, objective, ratio):
    placement = run(rule, space, reports, objective=objective)
    assert placement.ratio == ratio
    assert placement.optimum.proved
    bound = placement._setting.rule.ratio_bound(objective, placement.reports)
    assert bound is None or ratio <= bound


@pytest.mark.parametrize(
    ("rule", "space", "reports", "objective", "ratio"),
    [
        ("coordinate-median", Euclidean(2), [(0, 1), (1, 0)], SC, 1.414),
        ("proportional", LINE, [0, *[1] * 8, 10**6], SC, 3.378),
        ("proportional", LINE, [0, *[1] * 48, 10**6], SC, 3.879),
        (
            mechanism("winner-imposing-proportional", facilities=3),
            LINE,
            [0, 1, 1, 8, 16],
            SC,
            2.301,
        ),
        ("inversely-proportional", LINE, [0, 1, 1000, 2000], SC, 1.998),
        ("inversely-proportional", LINE, [0, 1, 1000, 2000], MC, 3.996),
    ],
)
def test_nearly_tight_profiles(rule, space, reports, objective, ratio):
    assert round(float(run(rule, space, reports, objective=objective).ratio), 3) == ratio


@pytest.mark.parametrize(
    ("rule", "space", "reports", "value", "optimum"),
    [
        ("median", LINE, [0, 1], 1, 1),
        ("left-right-middle", LINE, [0, 1], F(3, 4), F(1, 2)),
        ("median-of-medians", LINE, [(0, 0, 1, 1), (1, 1, 1, 1)], 6, 2),
        ("two-random-max-cost", LINE, [0, 1, 2], F(5, 6), F(1, 2)),
        ("circle-two-facility", CLOCK, [0, 1, 1, 11], 3, 1),
        ("obnoxious-majority-path", EIGHT, [4, 8], 4, 12),
        ("obnoxious-majority-circle", CLOCK, [3, 6], 3, 9),
        ("obnoxious-majority-network", FOUR, ["m", "b"], 1, 4),
        ("obnoxious-random-path", EIGHT, [4, 8], 8, 12),
    ],
)
def test_worked_values_under_the_usual_objective(rule, space, reports, value, optimum):
    placement = run(rule, space, reports)
    assert (placement.value, placement.optimum.value) == (value, optimum)


@pytest.mark.parametrize(
    ("rule", "space", "reports", "lottery"),
    [
        ("median", LINE, [4, 1, 3, 2], {(2,): 1}),
        ("circle-hybrid", CLOCK, [0, 5, 8], {(8.5,): F(5, 12), (0.5,): F(1, 4), (4,): F(1, 3)}),
        ("circle-hybrid", CLOCK, [8, 2], {(2,): 0.25, (5,): 0.5, (8,): 0.25}),
        ("circle-hybrid", CLOCK, [11, 1], {(11,): 0.25, (0,): 0.5, (1,): 0.25}),
        ("circle-hybrid", CLOCK, [3, 3], {(3,): 1}),
        ("circle-two-facility", CLOCK, [0, 1, 1, 11], {(0, 2): 1}),
        ("proportional", LINE, [0, 1, 3], {(0, 1): F(7, 36), (0, 3): F(9, 20), (1, 3): F(16, 45)}),
        ("proportional", LINE, [2, 2], {(2,): 1}),
        (
            "inversely-proportional",
            LINE,
            [0, 1, 3],
            {(1, 3): F(2, 5), (0, 3): F(2, 5), (0, 1): F(1, 5)},
        ),
        ("equal-cost", LINE, [0, 1, 2], {(0, 3): 0.5, (1, 2): 0.5}),
        ("equal-cost", Line(0, 2), [0, 1, 2], {(0, 2): 0.5, (1,): 0.5}),
        ("obnoxious-random-path", EIGHT, [5, 8], {(0,): 1}),
        ("obnoxious-random-path", EIGHT, [1, 2, 7, 8], {(0,): 0.5, (8,): 0.5}),
        ("optimal-two-median", LINE, [0, 3, 3, 5, 5], {(3, 5): 1}),
        (
            "tree-median",
            Tree(nx.path_graph(4), root=3),
            [0, (1, 2, "1/3")],
            {((1, 2, F(1, 3)),): 1},
        ),
    ],
)
def test_worked_lotteries(rule, space, reports, lottery):
    assert chances(run(rule, space, reports)) == lottery


@pytest.mark.parametrize(
    ("rule", "space", "truth", "reports", "changes"),
    [
        ("mean", LINE, [0, 1], [0, 2], {1: (F(1, 2), 0)}),
        ("midpoint", LINE, [0, 1], [0, 2], {1: (F(1, 2), 0)}),
        ("optimal-two-median", LINE, [0, 3, 3, 5, 5], [-2, 3, 3, 5, 5], {0: (3, 2)}),
        ("optimal-obnoxious", EIGHT, [3, 7], [0, 7], {0: (3, 5)}),
        ("random-dictator", STAR, [1, 2, 3], [0, 0, 0], dict.fromkeys(range(3), (F(4, 3), 1))),
        ("tree-random-center", STAR, [1, 2, 3], [0, 0, 0], dict.fromkeys(range(3), (F(6, 5), 1))),
        (
            "circle-hybrid",
            CLOCK,
            [0, 5, 8],
            [1, 4, 8],
            dict.fromkeys([0, 1], (F(35, 12), F(11, 4))),
        ),
        ("coordinate-median", Euclidean(2), [(0, 2), (2, 0)], [(1, 1)] * 2, {0: (2, math.sqrt(2))}),
        (
            "weighted-random-median",
            LINE,
            [2, (0, 1)],
            [1, (1, 1)],
            {0: (F(4, 3), 1), 1: (F(5, 3), 1)},
        ),
    ],
)
def test_worked_lies(rule, space, truth, reports, changes):
    honest, lying = run(rule, space, truth).costs, run(rule, space, reports, truth=truth).costs
    assert {agent: (honest[agent], lying[agent]) for agent in changes} == changes


def test_the_exponential_mechanism_rewards_a_small_lie_within_its_bounds():
    truth = [0, 0, "3/4", 1]
    honest, lying = (
        run("exponential", UNIT, truth),
        run("exponential", UNIT, [0, 0, 1, 1], truth=truth),
    )
    assert (round(honest.costs[2], 5), round(lying.costs[2], 5)) == (0.35463, 0.35)
    assert all(
        1 / math.e <= p / chances(lying)[key] <= math.e for key, p in chances(honest).items()
    )
    assert honest.value <= honest.optimum.value + 2 * math.log(5)


def test_every_lie_loses_under_the_imposing_exponential_mechanism():
    rule, grid = mechanism("imposing-exponential", epsilon=0.005, steps=4), UNIT.grid(4)
    losses = []
    for others in itertools.combinations_with_replacement(grid, 3):
        for home in grid:
            costs = {r: run(rule, UNIT, [r, *others], truth=[home, *others]).costs[0] for r in grid}
            losses += [cost - costs[home] for report, cost in costs.items() if report != home]
    assert min(losses) >= 0.005
    with pytest.raises(InputError, match=r"is 0\.3, but imposing-exponential takes 0, 0\.25"):
        run(rule, UNIT, [0.3, 1])


def test_a_third_round_rewards_a_lie_among_a_million_unless_it_binds():
    def cost(ones, far, bound):
        reports = [0] * 10**6 + [1] * ones + [100001] * far + [100101]
        total = 0
        for outcome, chance in mechanism("proportional-three").place(LINE, reports):
            wins = F(bound and 100001 in outcome.facilities, far)  # one of those who report it
            total += chance * (
                wins * 100000 + (1 - wins) * min(abs(1 - y) for y in outcome.facilities)
            )
        return float(total)

    assert round(cost(50, 4, False), 6) == 0.711040
    assert round(cost(49, 5, False), 6) == 0.711016
    assert round(cost(49, 5, True)) == 19702


def test_a_winner_is_bound_by_agent_and_not_by_location():
    placement = run("winner-imposing-proportional", LINE, [0, 9, 9], truth=[0, 1, 9])
    assert {tuple(o.bindings): p for o, p in placement.lottery} == {(0, 1): 0.5, (0, 2): 0.5}
    assert placement.costs == [0, F(8 + 1, 2), 0]


def test_unweighted_medians_would_have_no_constant_ratio():
    assert run("median-of-medians", LINE, [(0, 1), (1, 1, 1, 1)]).ratio == 1
    assert run("median-of-medians", LINE, [0, 0, [1] * 10]).facilities == (1,)


profiles = st.lists(st.integers(0, 24).map(lambda k: F(k, 3)), min_size=1, max_size=7)


@given(profiles, st.data())
def test_phantoms_at_infinity_pick_an_order_statistic(reports, data):
    above = data.draw(st.integers(0, len(reports) - 1))
    phantoms = ["inf"] * above + [-math.inf] * (len(reports) - 1 - above)
    rule = mechanism("generalized-median", phantoms=phantoms)
    assert run(rule, LINE, reports).facilities == (sorted(reports)[above],)


@given(profiles, st.integers(1, 3), st.sampled_from([LINE, EIGHT]))
def test_equal_cost_gives_everyone_the_least_max_cost(reports, facilities, space):
    placement = run(mechanism("equal-cost", facilities=facilities), space, reports)
    assert set(placement.costs) == {placement.optimum.value}


@given(profiles)
def test_the_reach_is_twice_the_least_max_cost(reports):
    placement = run("two-random-social-cost", LINE, reports, objective=MC)
    reach = 2 * placement.optimum.value
    assert tuple(sorted({min(reports) + reach, max(reports) - reach})) in chances(placement)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("proportional-three", "proportional.MOST_LISTED"),
        ("winner-imposing-proportional", "proportional.MOST_LISTED"),
        ("winner-imposing-meyerson", "proportional.MOST_ORDERED"),
        ("inversely-proportional", "many_facilities.MOST_LISTED"),
    ],
)
def test_a_lottery_too_large_to_list_is_drawn_with_the_same_chances(name, limit, monkeypatch):
    reports = [0, F(1, 4), F(3, 4), 2]
    listed = dict(iter(run(name, LINE, reports).lottery))
    monkeypatch.setattr(f"mechanisms.rules.{limit}", 0)
    placement = run(name, LINE, reports, seed=5)
    assert not placement.is_expected
    assert placement.outcome == placement.lottery.sample(5)
    with pytest.raises(InputError, match="only be sampled"):
        list(placement.lottery)
    drawn = Counter(map(placement.lottery.sample, range(2000)))
    assert set(drawn) <= set(listed)
    assert max(abs(drawn[outcome] / 2000 - p) for outcome, p in listed.items()) < 0.04


@pytest.mark.parametrize("whole", [False, True])
def test_many_reports_take_the_fast_path_to_the_same_answer(whole):
    reports = np.random.default_rng(1).normal(0, 1000, 20_000).astype(int if whole else float)
    ordered = np.sort(reports)
    for given_as in (reports, reports.tolist()):
        median = run("median", LINE, given_as)
        assert median.facilities == (ordered[9999],)
        assert median.value == pytest.approx(abs(reports - ordered[9999]).sum())
        assert isinstance(median.value, float) != whole
        assert run("two-extremes", LINE, given_as).facilities == (ordered[0], ordered[-1])
    with pytest.raises(InputError, match=r"nan \(number 20,001\) is not a number"):
        run("median", LINE, [*reports.tolist(), math.nan])


def test_labels_and_the_weight_attribute_of_a_network_come_back():
    graph = nx.Graph([("Zürich", "007", {"km": 0.1}), ("007", "<b>", {"km": 0.2})])
    placement = run("tree-random-center", Tree(graph, "km"), ["Zürich", "<b>"])
    assert chances(placement)[("007", "<b>", F(1, 20)),] == 0.5
    with pytest.raises(InputError, match="has no attribute 'weight'"):
        Network(graph)


@pytest.mark.parametrize("name", MECHANISMS.names())
def test_each_rule_declares_its_setting_guarantee_and_source(name):
    rule = mechanism(name)
    assert rule.name == name
    assert rule.guarantee.startswith(("group strategy-proof", "strategy-proof", "manipulable"))
    assert rule.source
    assert "facilit" in rule.setting


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("median", CLOCK, [1]), {}, "median needs a line, not the circle.*circle-hybrid"),
        (("median", UNIT, [0, 2]), {}, r"2 \(number 2\) is outside the interval.*two-extremes"),
        (("median", UNIT, [0]), {"objective": SW}, "not social-welfare.*obnoxious-majority-path"),
        (("median", LINE, [(0, 1), (2,)]), {}, "is not a number.*median-of-medians"),
        (("leftmost-center", LINE, [(0, 1)]), {"objective": SC}, "needs the objective max-cost"),
        (("obnoxious-random-path", LINE, [0]), {}, "needs a bounded space"),
        (("tree-median", Network(nx.cycle_graph(3)), [0]), {}, "needs a tree.*random-dictator"),
        (("inversely-proportional", LINE, [0]), {}, "at least 2 agents"),
        (("tree-median", STAR, [(0, 1, 2)]), {}, "outside its edge"),
        (("tree-median", STAR, [(1, 2, 0.5)]), {}, "neither a vertex"),
        (("medain", LINE, [0]), {}, "did you mean median"),
        (("tree-all-but-one", STAR, [0]), {}, "There is no mechanism"),
        (("median", LINE, []), {}, "must hold 1 to"),
        (("median", (0, 1), [0]), {}, r"A space must be one such as Line\(0, 1\)"),
        (("median", LINE, [0]), {"objective": "maxcost"}, "did you mean max-cost"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_rules_that_fit(arguments, options, message):
    with pytest.raises(InputError, match=message):
        run(*arguments, **options)


@pytest.mark.parametrize(
    ("name", "reports"), [("circle-two-facility", [0.5, 0.2]), ("circle-hybrid", [0.4, 0.4])]
)
def test_rounding_makes_no_infinite_ratio(name, reports):
    assert run(name, Circle(1), reports).ratio == 1
