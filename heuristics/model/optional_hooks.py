"""The methods that an adapter may have, declared for editors and type checkers.

`*cache, **_` stands for an optional last parameter, `cache`: a checker lets an override add or
leave out what follows the named parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.budget import Budget
from heuristics.model.spaces.base import Move
from heuristics.support.arrays import Array


class MoveHooks:
    """For the moves of the built-in spaces. A move of your own has the same three, by its name."""

    def swap_delta(self, x: Array, i: int, j: int, /, *cache: Any, **_: Any) -> Any:
        """What `swap` would add to the objective."""
        raise NotImplementedError

    def swap_violation_delta(self, x: Array, i: int, j: int, /, *cache: Any, **_: Any) -> Any:
        """What `swap` would add to the violation."""
        raise NotImplementedError

    def swap_update(self, x: Array, i: int, j: int, /, cache: Any) -> None:
        """Bring the cache to what it will be after `swap`."""
        raise NotImplementedError

    def shift_delta(self, x: Array, i: int, j: int, /, *cache: Any, **_: Any) -> Any:
        """What `shift` would add to the objective."""
        raise NotImplementedError

    def shift_violation_delta(self, x: Array, i: int, j: int, /, *cache: Any, **_: Any) -> Any:
        """What `shift` would add to the violation."""
        raise NotImplementedError

    def shift_update(self, x: Array, i: int, j: int, /, cache: Any) -> None:
        """Bring the cache to what it will be after `shift`."""
        raise NotImplementedError

    def reverse_delta(self, x: Array, i: int, j: int, /, *cache: Any, **_: Any) -> Any:
        """What `reverse` would add to the objective."""
        raise NotImplementedError

    def reverse_violation_delta(self, x: Array, i: int, j: int, /, *cache: Any, **_: Any) -> Any:
        """What `reverse` would add to the violation."""
        raise NotImplementedError

    def reverse_update(self, x: Array, i: int, j: int, /, cache: Any) -> None:
        """Bring the cache to what it will be after `reverse`."""
        raise NotImplementedError

    def replace_delta(self, x: Array, i: int, item: int, /, *cache: Any, **_: Any) -> Any:
        """What `replace` would add to the objective."""
        raise NotImplementedError

    def replace_violation_delta(self, x: Array, i: int, item: int, /, *cache: Any, **_: Any) -> Any:
        """What `replace` would add to the violation."""
        raise NotImplementedError

    def replace_update(self, x: Array, i: int, item: int, /, cache: Any) -> None:
        """Bring the cache to what it will be after `replace`."""
        raise NotImplementedError

    def flip_delta(self, x: Array, i: int, /, *cache: Any, **_: Any) -> Any:
        """What `flip` would add to the objective."""
        raise NotImplementedError

    def flip_violation_delta(self, x: Array, i: int, /, *cache: Any, **_: Any) -> Any:
        """What `flip` would add to the violation."""
        raise NotImplementedError

    def flip_update(self, x: Array, i: int, /, cache: Any) -> None:
        """Bring the cache to what it will be after `flip`."""
        raise NotImplementedError

    def change_delta(self, x: Array, i: int, value: Any, /, *cache: Any, **_: Any) -> Any:
        """What `change` would add to the objective."""
        raise NotImplementedError

    def change_violation_delta(self, x: Array, i: int, value: Any, /, *cache: Any, **_: Any) -> Any:
        """What `change` would add to the violation."""
        raise NotImplementedError

    def change_update(self, x: Array, i: int, value: Any, /, cache: Any) -> None:
        """Bring the cache to what it will be after `change`."""
        raise NotImplementedError


class OptionalHooks(MoveHooks):
    """Those up to `crossover` may be `@compiled`. The others run as plain Python, seldom."""

    def violation(self, x: Any, /) -> Any:
        """0 if `x` is feasible, and otherwise by how much it is not."""
        raise NotImplementedError

    def inequalities(self, x: Any, /) -> Any:
        """Numbers that must each be at most `inequality_tolerance`."""
        raise NotImplementedError

    def equalities(self, x: Any, /) -> Any:
        """Numbers that must each be 0, to within `equality_tolerance`."""
        raise NotImplementedError

    def gradient(self, x: Any, /) -> ArrayLike:
        """The objective's slope in each real variable."""
        raise NotImplementedError

    def fill_cache(self, x: Any, /, cache: Any) -> None:
        """Fill the cache for `x`, from scratch."""
        raise NotImplementedError

    def local_search(self, x: Any, budget: Budget, /, *cache: Any, **_: Any) -> None:
        """Improve `x` in place."""
        raise NotImplementedError

    def rebuild(self, x: Any, size: int, budget: Budget, /, *cache: Any, **_: Any) -> None:
        """Destroy about `size` elements of `x`, and repair it."""
        raise NotImplementedError

    def crossover(self, x: Any, other: Any, budget: Budget, /, *cache: Any, **_: Any) -> None:
        """Make `x` a child of itself and `other`."""
        raise NotImplementedError

    def new_cache(self) -> Any:
        """An array, or an object of arrays and numbers, that belongs to one run."""
        raise NotImplementedError

    def moves(self) -> Sequence[Move]:
        """The problem's own neighbourhood, in place of the space's."""
        raise NotImplementedError

    def initial_solution(self, rng: np.random.Generator, /) -> Any:
        """The solution to start from."""
        raise NotImplementedError

    def bound(self) -> float | Iterator[float | None] | None:
        """A value that no solution beats, or ever better ones."""
        raise NotImplementedError

    def weighted(self, weights: Array, /) -> Any:
        """A problem with one goal, on the same space, for this sum of the goals' costs."""
        raise NotImplementedError

    def default_searcher(self) -> Any:
        """The searcher, or its name, to use when none is given."""
        raise NotImplementedError

    def is_constrained(self) -> bool:
        """False where the violation is always 0, to save its time."""
        raise NotImplementedError

    def decode(self, x: Any, /) -> Any:
        """`x` in the user's labels."""
        raise NotImplementedError

    def encode(self, solution: Any, /) -> Any:
        """A solution in the user's labels as `x`."""
        raise NotImplementedError

    def verify(self, solution: Any, /) -> Any:
        """The value, computed apart from `objective`; an `InputError` if it is not feasible."""
        raise NotImplementedError

    def details(self, x: Any, /) -> Mapping[str, Any]:
        """What else `result.details` is to hold."""
        raise NotImplementedError

    def draw(self, solution: Any, axes: Any, /) -> None:
        """Draw on matplotlib's axes."""
        raise NotImplementedError

    def write_solution(self, solution: Any, path: Path, /) -> None:
        """Write a file with one of the suffixes that the attribute `solution_formats` lists."""
        raise NotImplementedError

    def read_solution(self, path: Path, /) -> Any:
        """Read such a file."""
        raise NotImplementedError
