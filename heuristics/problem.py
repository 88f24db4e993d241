"""The class that users subclass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from heuristics.arrays import Array
from heuristics.goals import Goal, Minimize
from heuristics.spaces.base import Space


class Problem:
    """A problem adapter. It needs a `space` and an `objective`, and nothing else.

    Everything below is optional; docs/adapters.md describes each. The methods of the first group
    may be `@compiled`, and from the deltas on they may take `cache` as a last parameter.

    - `violation(x)`: 0 if `x` is feasible, otherwise by how much it is not.
    - `inequalities(x)` and `equalities(x)`: numbers that must each be at most 0, or be 0, to
      within `inequality_tolerance` and `equality_tolerance`.
    - `gradient(x)`: the objective's slope in each real variable.
    - `<move>_delta(x, ...)` and `<move>_violation_delta(x, ...)`: what a move would change.
    - `fill_cache(x, cache)` and `<move>_update(x, ..., cache)`: keep the cache in step with `x`.
    - `local_search(x, budget)`: improve `x` in place.
    - `rebuild(x, size, budget)`: destroy about `size` elements of `x`, and repair it.
    - `crossover(x, other, budget)`: make `x` a child of itself and `other`.

    These run as plain Python, a few times in a search:

    - `new_cache()`: an object of arrays and numbers that belongs to one run.
    - `moves()`: the problem's own neighbourhood, in place of the space's.
    - `initial_solution(rng)`, `bound()`, `weighted(weights)` and `default_searcher()`.
    - `decode(x)` and `encode(solution)`: between the space's encoding and the user's labels.
    - `verify(solution)`: its value, computed independently of `objective`.
    - `details(x)`, `draw(solution, axes)`, `write_solution(solution, path)` with
      `solution_formats`, and `read_solution(path)`.
    """

    space: Space
    goals: Sequence[Goal] = (Minimize(),)
    inequality_tolerance: float = 0.0
    equality_tolerance: float = 1e-6

    def objective(self, x: Array) -> Any:
        """The value of `x`: a number, or a tuple with one for each goal."""
        raise NotImplementedError
