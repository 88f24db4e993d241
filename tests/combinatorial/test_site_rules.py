"""Required and forbidden sites, and the radius. `test_location` searches under them too."""

import numpy as np
import pytest

from combinatorial import UFLP, PMedian, ReliablePMedian, RobustUFLP
from heuristics import InputError

DISTANCES = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]
CUSTOMERS = "name,x,y\na,0,0\nb,9,0\n"
COSTS = ",S,T,U\na,0,4,9\nb,9,5,0\n"


def sites(header, *cells):
    rows = (f"{name},{x},0,{cell}\n" for name, x, cell in zip("STU", (0, 4, 9), cells, strict=True))
    return f"name,x,y,{header}\n{''.join(rows)}"


def locks(problem):
    rules = problem._site_rules
    return ["".join(problem._region.sites.of(own)) for own in (rules.required, rules.forbidden)]


@pytest.mark.parametrize(
    "contents",
    [
        [CUSTOMERS, sites("Status", "Required", "", "forbidden")],
        [sites("status", "required", "candidate", "excluded"), CUSTOMERS],
        [CUSTOMERS, sites("required,forbidden", "yes,no", "no,", "FALSE,x")],
        [sites("must open,excluded", "1,0", "0,0", "0,1")],
        [COSTS + "required,1,,0\nforbidden,0,0,1\n"],
        [",a,b,required,forbidden\nS,0,9,1,\nT,4,5,,\nU,9,0,,1\n"],
        [COSTS, "name,status\nU,forbidden\nS,required\n"],
    ],
    ids=range(7),
)
def test_every_layout_gives_the_same_rules(write, contents):
    paths = [write(f"file{k}", content) for k, content in enumerate(contents)]
    assert locks(PMedian.read(*paths, p=2)) == ["S", "U"]
    assert locks(PMedian.read(*paths, p=2, required="T, U", forbidden="S")) == ["TU", "S"]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ([sites("status", "required", "maybe", "")], "line 3: status is 'maybe', not required"),
        ([sites("required", "yes", "no", "2")], "line 4: required is '2', not yes or no"),
        ([sites("required,forbidden", "1,1", ",", ",")], "line 2: this site is both"),
        ([COSTS + "required,2,0,0\n"], "required must be 1, 0 or empty"),
        ([COSTS, "name,required\nS,no\nV,yes\n"], "line 3: there is no site 'V'"),
    ],
)
def test_a_faulty_column_is_named(write, contents, message):
    with pytest.raises(InputError, match=message):
        PMedian.read(*(write(f"file{k}", content) for k, content in enumerate(contents)), p=1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (sites("status", "existing", "new", "new"), "the status 'existing' is ignored"),
        (sites("radius", 1, 2, 3), "the column radius is ignored"),
        (sites("role,required", "site,", "customer,yes", "both,"), "line 3: required is ignored"),
    ],
)
def test_what_is_not_taken_for_a_rule_is_pointed_out(write, content, message):
    with pytest.warns(UserWarning) as caught:
        assert locks(PMedian.read(write("towns.csv", content), p=1)) == ["", ""]
    assert message in str(caught[0].message)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"required": "a,b,c"}, "3 sites are required, which is more than p = 2: 'a', 'b', 'c'"),
        ({"forbidden": ["a", "b"]}, "p is 2, but only 1 of the 3 sites are not forbidden"),
        ({"required": "a", "forbidden": [True, False, False]}, "'a' is both required and"),
        ({"required": ["z"]}, "Among the required sites, there is no site 'z'"),
        ({"required": [True]}, "a truth value for each of the 3"),
        ({"required": ["a", "a"]}, "'a' is required more than once"),
        ({"radius": -1}, "radius must be at least 0"),
        ({"forbidden": "c", "radius": 4}, "No allowed site is .* 4 of customer 'c'.* 'b', at 5"),
        ({"required": "a,b", "radius": 4}, "The required sites use up p = 2, and none is within"),
    ],
)
def test_rules_that_cannot_be_met_are_named(terms, message):
    with pytest.raises(InputError, match=message):
        PMedian(DISTANCES, 2, labels="abc", **terms)


def test_the_verifier_names_the_rule_that_is_broken():
    problem = UFLP(DISTANCES, 1, labels="abc", required="a", forbidden="b", radius=4)
    assert (problem.verify(["a", "c"]), problem.opening_cost.tolist()) == (6, [1, 1, 1])
    for solution, message in (
        ("c", "site 'a' is required, but not open"),
        ("abc", "site 'b' is forbidden, but open"),
        ("a", "no open site reaches customer 'c' within the radius 4"),
    ):
        with pytest.raises(InputError, match=message):
            problem.verify(list(solution))
        assert problem.violation(problem.encode(list(solution))) > 0


def test_a_radius_allows_for_rounding_and_for_penalties(write):
    assert UFLP([[0.1 + 0.2]], 0, radius=0.3).verify([0]) == pytest.approx(0.3)
    assert RobustUFLP([[5]], 1, penalty=7, radius=4).verify([0]) == 8
    with pytest.raises(InputError, match="Every site is forbidden"):
        UFLP([[5]], 1, forbidden=[0])
    with pytest.raises(InputError, match="has no radius"):
        ReliablePMedian.read(write("m", COSTS), p=2, failure=0, radius=5)


def test_a_problem_without_rules_has_no_trace_of_them():
    problem = PMedian(DISTANCES, 2, required=[], forbidden="", radius=np.inf)
    assert "_site_rules" not in vars(problem)
    assert vars(problem._costs).keys().isdisjoint({"locks", "reach", "fine"})
