import itertools
from fractions import Fraction as F

import numpy as np
import pytest

from heuristics import Archive, Front, InputError
from mechanisms import Circle, Line, audit, design, mechanism, run

SAMPLE = np.random.default_rng(1).beta(1, 3, (30, 4)).round(2)


def means(rule, sample):
    return [
        np.mean([float(run(rule, Line(), own, objective=objective).value) for own in sample])
        for objective in ("social-cost", "max-cost")
    ]


def test_each_point_is_a_truthful_rule_with_the_values_shown(tmp_path):
    front = design(SAMPLE, evaluations=100_000, seed=1, archive=Archive(size=30)).front
    assert 5 < len(front) <= 30
    assert front.values[0, 0] == pytest.approx(means("median", SAMPLE)[0])
    percentiles = [means(mechanism("percentile", percentiles=F(k, 3)), SAMPLE) for k in range(4)]
    assert front.values[:, 1].min() < min(values[1] for values in percentiles)
    front.save(tmp_path / "front.json")
    for point in list(Front.load(tmp_path / "front.json"))[::9]:
        rule = mechanism(**point.solution)
        assert means(rule, SAMPLE) == pytest.approx(point.values)
        assert audit(rule, Line(0, 1), agents=4, evaluations=500, seed=1).manipulation is None


def test_the_percentile_front_equals_enumeration():
    rng = np.random.default_rng(2)
    sample = [rng.exponential(size=size).tolist() for size in (4, 7, 9) * 4]
    result = design(sample, facilities=2, seed=1)
    pairs = itertools.combinations_with_replacement([F(k, 24) for k in range(25)], 2)
    every = Front([means(mechanism("percentile", percentiles=pair), sample) for pair in pairs])
    assert result.status == "optimal"
    assert result.front.values == pytest.approx(every.values)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([[0, 1], [0, 1, 2]],), {"family": "generalized-median"}, "The family percentile fits"),
        (([[0, 1], [0, 2]], Line(0, 1)), {}, "Profile 2: The report 2 .* is outside"),
        (([[0, 1]], Circle(2)), {}, "on a line"),
        (([0, 1],), {}, "must be a list"),
        (([[0, 1]],), {"family": "percentiles"}, "did you mean percentile"),
    ],
)
def test_a_wrong_sample_is_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        design(*arguments, **options)
