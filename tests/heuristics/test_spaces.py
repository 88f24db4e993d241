import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import every_solution

from heuristics import Binary, InputError, Integers, Permutation, Reals, Subset
from heuristics.model.spaces.base import as_solution

SMALL = [Permutation(4), Subset(5, 2), Binary(3), Integers([0, -1, 4], [2, 6, 4])]
LARGE = [
    Permutation(9),
    Subset(9, 8),
    Binary(9),
    Integers([0] * 4, [7] * 4),
    Integers([-(2**60), 0], [2**60, 5000]),
    Reals([0, -1e9, 3], [1e-9, 1e9, 3]),
    Reals([-0.5, 0, -1e6, 2], [1.5, 1, 1e6, 2], integers=[0, 2, 3]),
]


def neighbours(move, x):
    for number in range(move.size):
        if (arguments := move.pick(x, number)) is not None:
            y = x.copy()
            move.apply(y, *arguments)
            yield arguments, y


@given(st.sampled_from(LARGE), st.integers(0, 2**32))
def test_samples_and_moves_stay_in_the_space(space, seed):
    rng = np.random.default_rng(seed)
    x = space.sample(rng)
    for move in space.moves() * 10:
        if (arguments := move.pick(x, int(rng.integers(move.size)))) is not None:
            move.apply(x, *arguments)
        assert as_solution(space, x).tolist() == x.tolist()


@pytest.mark.parametrize("space", SMALL, ids=repr)
def test_moves_reach_every_solution_and_list_all_names_them(space):
    seen, pending = set(), [space.sample(np.random.default_rng(0))]
    while pending:
        x = pending.pop()
        if (key := tuple(space.normalize(x))) not in seen:
            seen.add(key)
            pending += [y for move in space.moves() for _, y in neighbours(move, x)]
    assert seen == set(every_solution(space)) == set(map(tuple, space.list_all(len(seen))))
    assert space.list_all(len(seen) - 1) is None


@pytest.mark.parametrize("n", [2, 3, 6, 7])
def test_permutation_moves_do_what_their_deltas_are_told(n):
    x, (swap, shift, reverse) = list(range(n)), Permutation(n).moves()
    pairs = [(i, j) for i in x for j in x if i != j]
    expected = {
        swap: {(i, j): [{i: j, j: i}.get(k, k) for k in x] for i, j in pairs if i < j},
        reverse: {(i, j): x[:i] + x[i : j + 1][::-1] + x[j + 1 :] for i, j in pairs if i < j},
        shift: {(i, j): np.insert(np.delete(x, i), j, i).tolist() for i, j in pairs},
    }
    for move, outcomes in expected.items():
        assert {key: y.tolist() for key, y in neighbours(move, np.array(x))} == outcomes
        assert move.size == len(outcomes)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Permutation(0), "at least 1"),
        (lambda: Permutation(2.5), "whole number"),
        (lambda: Permutation(10**12), "at most 10,000,000"),
        (lambda: Binary("3"), "finite number"),
        (lambda: Subset(3, 4), "at most 3"),
        (lambda: Integers([0, 5], [1, 4]), "variable 1 are crossed"),
        (lambda: Integers([0.5], [4]), "whole numbers"),
        (lambda: Integers([0, 0], [1]), "low has 2 bounds, but high has 1"),
        (lambda: Integers(0, 5), "sequences"),
        (lambda: Reals([0], [np.inf]), "not finite"),
        (lambda: Reals([], []), "1 to"),
        (lambda: Reals([0, 2], [1, 1]), "variable 1 are crossed"),
        (lambda: Reals([0.2], [0.8], integers=[0]), "hold no whole number"),
        (lambda: Reals([0, 0, 0], 1, integers=[1, 0, 1]), "different indices .* or 3 truth values"),
        (lambda: Reals([0, 0], 1, integers=[2]), "from 0 to 1"),
        (lambda: Reals(["a"], [1]), "numbers"),
    ],
)
def test_a_bad_space_is_refused_with_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
