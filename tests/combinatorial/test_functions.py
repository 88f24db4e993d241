import itertools

import numpy as np
import pytest

from combinatorial import IntegerChain, IntegerRosenbrock
from heuristics import check, solve

# The starting points in the tables of Shang, Sun and Jiang.
STARTS = {
    IntegerChain: [
        *[(-5, -3), (5, 5), (-4, 3), (-1, -4)],
        *[(-1, 3, -4, 3, 2), (2, -2, 1, 0, 0), (-2, 2, 0, 1, 1)],
    ],
    IntegerRosenbrock: [
        *[(-2, -3, -1, -4, 5), (-4, -2, -3, -1, 5), (0, 0, -2, 0, 0), (-3, -5, -4, -1, -2, 5)],
        *[(-3, -1, -2, -5, -4, 5), (0, 0, 0, 0, 0, 0), (0, -5, 0, 0, 0, -5)],
    ],
}


@pytest.mark.parametrize("function", STARTS)
def test_the_filled_function_solves_the_papers_examples(function):
    for start in [*STARTS[function], *((c,) * n for c in (0, -5) for n in range(2, 7))]:
        problem = function(len(start))
        result = solve(problem, "filled-function", start=start, evaluations=10**7, target=0, seed=1)
        assert (result.value, result.solution) == (0, [1] * len(start))


@pytest.mark.parametrize(
    ("function", "counts"), [(IntegerChain, [4, 5]), (IntegerRosenbrock, [5, 6])]
)
def test_the_functions_have_their_known_local_minima(function, counts):
    for n, count in enumerate(counts, 2):
        check(problem := function(n), solutions=2)
        value = {x: problem.objective(x) for x in itertools.product(range(-5, 6), repeat=n)}
        steps = np.vstack([np.eye(n), -np.eye(n)])
        is_least = [all(value.get(tuple(x + s), v) >= v for s in steps) for x, v in value.items()]
        assert sum(is_least) == count
