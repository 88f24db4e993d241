"""What a mechanism returns: one outcome, or a lottery over outcomes."""

from __future__ import annotations

import itertools
import numbers
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from heuristics import InputError
from heuristics.support.arrays import whole_number
from mechanisms.numerals import Number, show
from mechanisms.spaces.base import Point

MOST_LISTED = 200_000  # facilities, over all outcomes of a built-in rule's lottery


class Outcome:
    """The `facilities` that are built. `bindings` tie agents, counted from 0, to one of them."""

    __slots__ = ("bindings", "facilities")

    def __init__(
        self, facilities: Iterable[Point], bindings: Mapping[int, Point] | None = None
    ) -> None:
        self.facilities, self.bindings = tuple(facilities), dict(bindings or {})

    def __repr__(self) -> str:
        return f"Outcome({list(self.facilities)}{f', {self.bindings}' * bool(self.bindings)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outcome) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def open_to(self, agent: int) -> tuple[Point, ...]:
        return (self.bindings[agent],) if agent in self.bindings else self.facilities

    def _content(self) -> tuple[frozenset[Any], frozenset[Any]]:
        return frozenset(self.facilities), frozenset(self.bindings.items())


Draw = Callable[[random.Random], Outcome | Sequence[Point]]


class Lottery:
    """Outcomes with their probabilities: pairs of the two, or a dict from one to the other.

    An outcome is a list of facilities or an `Outcome`. Iterating gives `(Outcome, probability)`.
    """

    __slots__ = ("_draw", "_pairs")

    def __init__(self, outcomes: Mapping[Any, Number] | Iterable[tuple[Any, Number]]) -> None:
        self._draw: Draw | None = None
        self._pairs: list[tuple[Outcome, Number]] = []
        for pair in outcomes.items() if isinstance(outcomes, Mapping) else outcomes:
            outcome, probability = _as_pair(pair)
            if not probability >= 0:
                raise InputError(f"A probability must be at least 0, not {probability}")
            if probability:
                self._pairs.append((as_outcome(outcome), probability))
        total = sum(probability for _, probability in self._pairs)
        if total != 1 and not (isinstance(total, float) and abs(total - 1) < 1e-9):
            raise InputError(f"A lottery's probabilities must sum to 1, not {show(total)}")

    @classmethod
    def sampled(cls, draw: Draw) -> Self:
        """A lottery too large to list. `draw(rng)` gives an outcome from a `random.Random`."""
        lottery = cls._of([])
        lottery._draw = draw
        return lottery

    @classmethod
    def _of(cls, pairs: list[tuple[Outcome, Number]]) -> Self:
        lottery = cls.__new__(cls)
        lottery._pairs, lottery._draw = pairs, None
        return lottery

    @property
    def is_listed(self) -> bool:
        return self._draw is None

    def __iter__(self) -> Iterator[tuple[Outcome, Number]]:
        if not self.is_listed:
            raise InputError("This lottery is too large to list, and can only be sampled")
        return iter(self._pairs)

    def __repr__(self) -> str:
        return f"Lottery({self._pairs})" if self.is_listed else "<Lottery, only sampled>"

    def sample(self, seed: int | None = None) -> Outcome:
        """One outcome. The same seed draws the same."""
        rng = random.Random(None if seed is None else whole_number("seed", seed, 0))
        if self._draw is not None:
            return as_outcome(self._draw(rng))
        return self._pairs[pick(rng, [probability for _, probability in self._pairs])][0]


def pick(rng: random.Random, weights: Iterable[Number]) -> int:
    """An index, with a probability in proportion to its weight."""
    totals = list(itertools.accumulate(map(float, weights)))
    return rng.choices(range(len(totals)), cum_weights=totals)[0]


def as_outcome(given: object) -> Outcome:
    if isinstance(given, Outcome):
        return given
    if not isinstance(given, list | tuple | set | frozenset | np.ndarray):
        raise InputError(f"An outcome must be a list of facilities, not {given!r:.60}")
    return Outcome(given)


def _as_pair(pair: Any) -> tuple[Any, Number]:
    """An outcome is never a number, so the two may come in either order."""
    if isinstance(pair, list | tuple) and len(pair) == 2:
        for outcome, probability in (pair, pair[::-1]):
            if type(probability) is float or isinstance(probability, numbers.Real):
                return outcome, probability
    raise InputError(f"A lottery holds pairs of an outcome and a probability, not {pair!r:.60}")
