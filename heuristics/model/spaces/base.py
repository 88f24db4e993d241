"""What searchers need to know of a space and of a move."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from heuristics.support.arrays import Array
from heuristics.support.errors import InputError

LONGEST = 10_000_000  # elements in a solution
LARGEST_SIZE = 2**53  # what a random float can index


class Move:
    """A kind of change to a solution. The changes of the kind are numbered from 0 to `size` - 1.

    A subclass writes two methods, plain or `@compiled`:

    - `pick(x, index)` returns the arguments of change number `index`, as a tuple, or None if that
      number means nothing for this `x`. It may take the problem's `cache` as a last parameter.
    - `apply(x, *arguments)` makes the change, in place.

    A problem prices it quickly with a method `<name>_delta(x, *arguments)`.
    """

    name: str
    size: int
    weight: float = 1.0
    """How often it is tried, from 0 to 1. Descents scan only the moves of full weight."""
    essential: bool = False
    """Whether the search needs it even when only other moves have deltas."""

    pick: Callable[..., tuple[Any, ...] | None]
    apply: Callable[..., None]


class Space(ABC):
    """A set of solutions. A search keeps each as a flat array, and all have the same length.

    Users get that array itself, or in some built-in spaces a view of it: see `_view`.
    """

    continuous: ClassVar[bool] = False
    """Whether solutions are float64 rather than int64."""

    @abstractmethod
    def sample(self, rng: np.random.Generator) -> Any:
        """A random solution."""

    @abstractmethod
    def moves(self) -> Sequence[Move]:
        """Moves that together lead from any solution to any other."""

    def validate(self, x: Any) -> None:  # noqa: B027
        """Raise an `InputError` with the cause if `x` is not a solution."""

    def list_all(self, most: int) -> Iterable[Any] | None:
        """Every solution, if there are at most `most`; otherwise None."""
        return None

    def normalize(self, x: Any) -> Any:
        """The form in which `x` is reported, where several arrays are the same solution."""
        return x

    @property
    def _is_flat(self) -> bool:
        return True

    def _view(self, x: Array) -> Any:
        """A flat array as users see it, on the same memory where possible."""
        return x

    def _flatten(self, values: Any) -> Any:
        """The flat numbers of a view, or of what `_plain` gives. A flat array stays as it is."""
        return values

    def _plain(self, x: Array) -> Any:
        """A flat array as a result's `solution`."""
        return self._view(x).tolist()

    def _normalized(self, x: Array) -> Array:
        """`normalize` for a flat array."""
        return np.asarray(self._flatten(self.normalize(self._view(x))), x.dtype)


def draw(space: Space, rng: np.random.Generator) -> Array:
    """A random solution, flat."""
    return np.asarray(space._flatten(space.sample(rng)))


def views(space: Space, rows: Array) -> Any:
    """Flat solutions as users see them: in one array if each is an array, or else in a list."""
    if space._is_flat:
        return rows
    each = list(map(space._view, rows))
    return np.array(each) if each and isinstance(each[0], np.ndarray) else each


def as_solution(space: Space, values: Any) -> Array:
    """`values` as a new flat array, or an error that says why they are not in the space."""
    x = as_numbers(space._flatten(values), space.continuous)
    space.validate(space._view(x))
    return x


def as_numbers(values: Any, continuous: bool) -> Array:
    try:
        given = np.asarray(values)
    except ValueError:
        given = np.empty((0, 0))
    if given.ndim != 1 or given.dtype.kind not in "biuf":
        raise InputError("a solution must be a flat sequence of numbers")
    if given.dtype.kind == "f":
        if not np.isfinite(given).all():
            raise InputError("a solution must hold finite numbers")
        if not continuous and ((given != np.rint(given)) | (abs(given) >= 2.0**63)).any():
            raise InputError("a solution in this space must hold whole numbers")
    return given.astype(np.float64 if continuous else np.int64)


def is_flat_array(values: Any, length: int) -> bool:
    return isinstance(values, np.ndarray) and values.shape == (length,) and values.dtype != object


def require_within(x: Array, length: int, low: Any, high: Any) -> None:
    if np.size(x) != length:
        raise InputError(f"a solution has {length} elements, not {np.size(x)}")
    shape, x = np.shape(x), np.ravel(x)
    outside = (x < low) | (x > high)
    if outside.any():
        i = outside.argmax()
        least, most = (np.broadcast_to(bound, length)[i] for bound in (low, high))
        place = ", ".join(map(str, np.unravel_index(i, shape)))
        raise InputError(f"x[{place}] is {x[i]}, outside {least} to {most}")


def require_distinct(x: Array) -> None:
    ordered = np.sort(x)
    repeated = ordered[1:] == ordered[:-1]
    if repeated.any():
        raise InputError(f"{ordered[repeated.argmax()]} occurs more than once")


def read_bounds(low: ArrayLike, high: ArrayLike) -> tuple[Array, Array]:
    """Finite, uncrossed bounds of one length. One of the two may be a single number."""
    try:
        least, most = np.asarray(low), np.asarray(high)
    except ValueError:
        least = most = np.empty((0, 0))
    if least.dtype.kind not in "biuf" or most.dtype.kind not in "biuf":
        raise InputError("low and high must hold numbers")
    if max(least.ndim, most.ndim) != 1:
        raise InputError(
            "low and high must be flat sequences, with a bound for each variable, "
            "unless shape is given"
        )
    if least.ndim == most.ndim and len(least) != len(most):
        raise InputError(f"low has {len(least)} bounds, but high has {len(most)}")
    least, most = np.broadcast_arrays(least, most)
    if not 1 <= len(least) <= LONGEST:
        raise InputError(f"a space has 1 to {LONGEST:,} variables, not {len(least)}")
    with np.errstate(all="ignore"):
        finite = np.isfinite(most.astype(float) - least)
    for fault, wrong in (("are not finite", ~finite), ("are crossed", least > most)):
        if wrong.any():
            i = wrong.argmax()
            raise InputError(f"the bounds of variable {i} {fault}: {least[i]} to {most[i]}")
    return least, most
